"""Input past the limits, files that cannot be read, and writes that cannot end."""

import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pytest
from kit import case, day, plant, problems
from savers import SAVERS, island_sheets, rezipped, save, save_binary, save_open

import epm
from epm.inputs.files import limits

TINY = {"Years": [["Year"], [2030]]}


def capped(*arguments, **caps):
    """Runs the command under resource limits, such as AS and CPU."""
    import resource

    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        for name, most in caps.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))

    command = [sys.executable, "-B", "-m", "epm", *map(str, arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    environment.pop("COVERAGE_PROCESS_CONFIG", None)  # coverage cannot save its data under these limits
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


def swollen(path, part, filling, megabytes):
    with (
        zipfile.ZipFile(save(TINY, path.with_stem("plain"))) as plain,
        zipfile.ZipFile(path, "w", 8, compresslevel=1) as new,
    ):
        for name in plain.namelist():
            with new.open(name, "w") as file:
                file.write(plain.read(name))
                file.writelines([filling * (limits.MB // len(filling))] * megabytes * (part in name))
    return path


def far_cell(path):
    return rezipped(save(TINY, path), lambda _, xml: xml.replace(b'r="2"', b'r="900000000"'))


def repeated(path):
    cell = '<t:table-cell t:number-columns-repeated="9000" o:value-type="float" o:value="1"/>'
    return save_open({"Time": [f'<t:table-row t:number-rows-repeated="900000">{cell}</t:table-row>']}, path)


def sparse(path):
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    return path


def long_csv(path):
    path.mkdir()
    (path / "Time.csv").write_text("a,b\n" * 1_100_000)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "name", "words"),
    [
        (sparse, "a.xlsx", "The file takes 200 MB, and the limit is 200 MB"),
        (lambda path: swollen(path, "sheet1", b" ", 501), "a.xlsx", "Unpacked, the workbook takes 501 MB"),
        (lambda path: swollen(path, "styles", b"<xf/>", 101), "a.xlsx", "texts and styles takes 101 MB"),
        (lambda path: swollen(path, "sheet1", b"<c/>", 90), "a.xlsx", "more cells than the limit of 20,000,000"),
        (far_cell, "a.xlsx", "The sheet Years has more rows than the limit of 1,048,576"),
        (repeated, "a.ods", "more cells than the limit"),
        (lambda path: save_binary({"A": [[None] * 9000 + [1], *[[]] * 9000, [1]]}, path), "a.xlsb", "more cells"),
        (long_csv, "case", "more rows than the limit"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_past_a_limit_the_refusal_fits_in_a_gigabyte(tmp_path, make, name, words):
    code, reported = capped("check", make(tmp_path / name), AS=10**9, CPU=60)
    assert (code, words in reported) == (2, True), reported


def test_the_size_of_the_model_has_limits():
    assert "201 model years, and the limit is 200" in problems(case(1, years=range(2000, 2201)))[0]
    plants = (plant(f"P{number}", 1) for number in range(1300))
    (error,) = problems(case(1, *plants, time=day(1000), years=range(2000, 2200)))
    assert (
        "200 model years x 1,000 steps x 1,302 zones, plants, storage units, lines and series make 260,400,000" in error
    )


@pytest.mark.slow
def test_a_solve_that_will_not_fit_is_refused_before_it_is_built(monkeypatch):
    plants = (plant(f"P{number}", 1, number + 1) for number in range(497))
    tables, reported = case(1, *plants, time=day(2000), years=range(2000, 2100)), []
    monkeypatch.setenv("EPM_MEMORY_GB", "8")
    with pytest.raises(
        epm.NoPlanError, match=r"(?s)needs 1\d\.\d GB.*100 model years x 2,000 steps.*--resolution"
    ) as raised:
        epm.solve(tables, progress=reported.append)
    assert (raised.value.status, reported) == ("out of memory", [])
    monkeypatch.setenv("EPM_MEMORY_GB", "lots")
    with pytest.raises(epm.InputError, match="no amount of memory"):
        epm.solve(tables)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xlsx", b"", "it is empty"),
        ("a.xls", b"<html><table>", "another kind of file"),
        ("~$a.xlsx", b"\x05Excel", "the lock file that Excel puts"),
        (
            "a.xlsx",
            b"\xd0\xcf\x11\xe0" + bytes(900) + "EncryptedPackage".encode("utf-16-le"),
            "protected by a password",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_workbook_is_refused_with_the_reason(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    (error,) = problems(tmp_path / name)
    assert words in error


@pytest.mark.slow
@pytest.mark.parametrize("name", list(SAVERS)[:4])
def test_a_file_that_is_cut_short(tmp_path, name):
    path = SAVERS[name](island_sheets(), tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "damaged or cut short" in problems(path)[0]


def test_an_open_document_with_a_password(tmp_path):
    path = rezipped(save_open(TINY, tmp_path / "a.ods"), lambda *_: b"<manifest:encryption-data/>")
    assert "protected by a password" in problems(path)[0]


def test_a_file_that_another_program_has_locked(island):
    with patch.object(Path, "open", side_effect=PermissionError(13, "Permission denied", str(island))):
        assert "cannot be opened: Permission denied. If another program has it open" in problems(island)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name"), [("solve", "old.xlsx"), ("model", "old.lp"), ("check", "old.xlsx"), ("run", "new.duckdb")]
)
def test_a_full_disk_leaves_earlier_files_whole(island, command, name):
    (earlier := island.with_name(name).with_stem("old")).write_text("earlier")
    code, reported = capped(command, island, "-o", island.with_name(name), FSIZE=9000)
    assert (code, "room" in reported) == (2, True), reported
    assert earlier.read_text() == "earlier" and set(island.parent.iterdir()) == {island, earlier}


@pytest.mark.slow
def test_a_kill_in_mid_write_leaves_the_earlier_file_whole(island):
    (earlier := island.with_stem("island_results")).write_text("earlier")
    kill = "import os, epm; os.fsync = lambda _: os.kill(os.getpid(), 9)"
    script = f"{kill}; epm.write(epm.solve({str(island)!r}), {str(earlier)!r})"
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert earlier.read_text() == "earlier"
    assert "Summary" in openpyxl.load_workbook(epm.write(epm.solve(island), earlier)).sheetnames
    assert earlier.with_stem("island_results (earlier 1)").read_text() == "earlier"


@pytest.mark.slow
def test_a_stray_cell_in_the_far_corner_of_a_result_workbook(tmp_path):
    book = openpyxl.load_workbook(path := epm.write(epm.solve(case(5, plant("Gas", 9, 1))), tmp_path / "a.xlsx"))
    book["Costs"]["XFD1048576"].number_format = "0.0"
    book.save(path)
    assert capped("report", path, AS=3_000_000_000)[0] == 0
    book["Costs"]["XFD1048576"] = "x"
    book.save(path)
    code, reported = capped("report", path, AS=3_000_000_000)
    assert code == 2 and "Costs!XFD1048576: The sheet reaches this far" in reported
