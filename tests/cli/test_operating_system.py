"""A run survives what an ordinary laptop does to it: locked files, accents in paths, full disks and little memory."""

import errno
import io
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import patch

import duckdb
import openpyxl
import psutil
import pytest
from kit import candidate, case, plant, solve

import epm
from epm import cli
from epm.api.sources import open_study
from epm.reports.files import write_safely
from epm.solver.backends import highs
from epm.solver.clock import results_of
from epm.solver.tuning import TUNING
from epm.studies import batch, store
from epm.studies.solving import Solving
from epm.studies.store import Store

TOWN = case(40, plant("Diesel", 30, 90), candidate("Gas", 50, 40, annuity=9000), weight=500, years=(2030, 2035))


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr("epm.case.held_files._PAUSES", (0,) * 5)


@contextmanager
def scanned(tries, is_held=lambda path: True):
    """Makes the first tries to rename or delete each file fail, as a virus scanner does on Windows."""
    failed = []

    def holding(method):
        def held(path, *arguments, **options):
            if path.exists() and is_held(path) and failed.count(path) < tries:
                failed.append(path)
                raise PermissionError(errno.EACCES, "Der Prozess kann nicht auf die Datei zugreifen")
            return method(path, *arguments, **options)

        return held

    with patch.multiple(Path, **{name: holding(getattr(Path, name)) for name in ("rename", "replace", "unlink")}):
        yield
    assert failed


def written_over(folder):
    (folder / "plan.txt").write_text("old")
    return write_safely(folder / "plan.txt", lambda draft: draft.write_text("new"), [].append).name


def contents(folder):
    return {path.name: path.read_text() for path in folder.glob("plan*")}


def test_files_that_are_locked_for_a_moment_are_still_replaced(tmp_path):
    with scanned(tries=3):
        assert written_over(tmp_path) == "plan.txt"
        epm.write_model(TOWN, tmp_path / "town.lp")
        Store(tmp_path / "town.duckdb", writing=True).close()
    assert contents(tmp_path) == {"plan.txt": "new", "plan (earlier 1).txt": "old"}
    assert {path.name for path in tmp_path.iterdir()} == {*contents(tmp_path), "town.lp", "town.duckdb"}


def test_a_temporary_file_that_stays_locked_is_copied(tmp_path):
    with scanned(tries=99, is_held=lambda path: path.suffix == ".tmp"):
        written_over(tmp_path)
    assert contents(tmp_path) == {"plan.txt": "new", "plan (earlier 1).txt": "old"}


def test_an_earlier_file_that_stays_locked_is_kept(tmp_path):
    with scanned(tries=99, is_held=lambda path: path.name == "plan.txt"):
        assert written_over(tmp_path) == "plan (2).txt"
    assert contents(tmp_path) == {"plan.txt": "old", "plan (2).txt": "new"}


def test_the_earlier_file_gets_its_name_back_if_the_new_one_cannot_be_placed(tmp_path):
    with (
        scanned(tries=99, is_held=lambda path: path.suffix == ".tmp"),
        patch("shutil.copyfile", side_effect=PermissionError),
        pytest.raises(OSError),
    ):
        written_over(tmp_path)
    assert contents(tmp_path) == {"plan.txt": "old"}


def test_a_file_that_is_really_open(tmp_path):
    """Windows refuses to rename an open file, and other systems allow it."""
    handles = []

    def write(draft):
        draft.write_text("new")
        handles.append(draft.open("rb"))

    (tmp_path / "plan.txt").write_text("old")
    write_safely(tmp_path / "plan.txt", write, [].append)
    handles[0].close()
    assert contents(tmp_path) == {"plan.txt": "new", "plan (earlier 1).txt": "old"}


@pytest.mark.parametrize("name", ["Réseau/modèle.lp", "Сеть 电网/m.mps"])
def test_a_model_file_under_any_name(tmp_path, name):
    before = Path.cwd()
    assert "power_balance" in epm.write_model(TOWN, tmp_path / name).read_text()
    assert ([path.name for path in (tmp_path / name).parent.iterdir()], Path.cwd()) == ([Path(name).name], before)


@pytest.mark.slow
def test_hipo_loads_wherever_python_is_installed():
    code = "from epm.solver.backends.highs import highspy; print(highspy.Highs().setOptionValue('solver', 'hipo').name)"
    assert "kOk" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()


def test_a_missing_hipo_is_reported():
    reported, set_option = [], highs.highspy.Highs.setOptionValue

    def without_hipo(solver, name, value):
        return highs.highspy.HighsStatus.kError if value == "hipo" else set_option(solver, name, value)

    with patch.object(TUNING, "simplex_rows", 0), patch.object(highs.highspy.Highs, "setOptionValue", without_hipo):
        assert solve(TOWN, method="direct", progress=reported.append).status == "optimal"
    assert any("HiPO, is missing" in line and "highspy-extras" in line for line in reported)


def test_ctrl_c_is_handled_while_threads_work():
    """A signal that reaches another thread wakes no untimed wait, just as Ctrl-C on Windows does not."""
    heard = threading.Event()

    def work(_):
        threading.Event().wait(0.1)  # until the main thread waits
        signal.raise_signal(signal.SIGINT)
        return heard.wait(60)

    earlier = signal.signal(signal.SIGINT, lambda *_: heard.set())
    try:
        with ThreadPoolExecutor(1) as threads:
            assert results_of(threads, work, [0]) == [True]
    finally:
        signal.signal(signal.SIGINT, earlier)


class FullDisk(io.StringIO):
    def write(self, text):
        super().write(text[:0])  # it refuses bytes, as any text stream does
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.slow
@pytest.mark.parametrize(("full", "code"), [(["stderr"], 0), (["stdout"], 2), (["stdout", "stderr"], 2)])
def test_a_log_on_a_full_disk_costs_no_solve(island, monkeypatch, full, code):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, FullDisk() if name in full else io.StringIO())
    monkeypatch.setattr(sys, "argv", ["epm", "solve", str(island), "--resolution", "6h"])
    with pytest.raises(SystemExit) as ending:
        cli.main()
    assert (ending.value.code, island.with_stem("island_results").exists()) == (code, True)
    assert ("The output cannot be printed" in sys.stderr.getvalue()) == (full == ["stdout"])


@pytest.mark.slow
def test_a_loaded_result_is_written_as_it_was(tmp_path):
    first = epm.write(solve(TOWN), tmp_path / "first.xlsx")
    again = epm.write(epm.load(first)["first"], tmp_path / "again.xlsx")
    old, new = map(openpyxl.load_workbook, (first, again))
    assert new.sheetnames == old.sheetnames
    for sheet in old:
        assert list(new[sheet.title].values) == [pytest.approx(row) for row in sheet.values]
    assert [cell.number_format for cell in new["Costs"][2]] == [cell.number_format for cell in old["Costs"][2]]


def test_the_store_is_in_a_format_that_older_duckdb_opens(tmp_path):
    Store(tmp_path / "s.duckdb", writing=True).close()
    with closing(Store(tmp_path / "s.duckdb", writing=True)) as opened:
        opened.describe([], {})
    header = (tmp_path / "s.duckdb").read_bytes()[8:20]
    assert (header[:4], int.from_bytes(header[4:], "little")) == (b"DUCK", 65)  # DuckDB's number for v1.2


def test_of_two_first_runs_neither_takes_the_others_store(tmp_path):
    with closing(Store(path := tmp_path / "s.duckdb", writing=True)) as first:
        first.query("CREATE TABLE mine AS SELECT 7 AS number")
        store._create(path)  # the second found no store either
    with closing(Store(path)) as opened:
        assert (opened.query("FROM mine")["number"][0], list(tmp_path.iterdir())) == (7, [path])


@pytest.mark.slow
def test_a_store_that_another_program_has_open(tmp_path):
    Store(path := tmp_path / "s.duckdb", writing=True).close()
    code = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print('open', flush=True); sys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", code, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with pytest.raises(epm.InputError, match="is in use"):
            epm.load(path)
    french = duckdb.IOException(f'IO Error: Cannot open file "{path}": Le processus ne peut pas accéder au fichier')
    with patch("duckdb.connect", side_effect=french), pytest.raises(epm.InputError, match="is in use"):
        epm.load(path)
    (tmp_path / "block.duckdb").write_text("notes")
    with pytest.raises(epm.InputError, match="not a results store"):
        epm.load(tmp_path / "block.duckdb")


@pytest.mark.slow
def test_workers_end_when_their_parent_is_killed():
    code = (
        "import os, time; from epm.solver.parallel.processes import process_pool; pool = process_pool(1, 600); "
        "pid = pool.submit(os.getpid).result(); print(pid, flush=True); pool.submit(time.sleep, 600).result()"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        worker.parent().kill()
        assert parent.communicate(timeout=120)[0] == b""  # the pipe ends once no process holds it


@pytest.mark.parametrize(
    ("gigabytes", "jobs", "count", "words"),
    [(64, None, 4, ""), (10, None, 2, "memory for only 2"), (1, None, 1, "only 1"), (10, 6, 6, "may not fit")],
)
def test_jobs_go_by_physical_cores_and_share_the_memory(monkeypatch, gigabytes, jobs, count, words):
    """Of nine runs, the largest needs 3 GB."""
    tables = TOWN | {"Scenarios": [{"scenario": f"S{number}", "builds_on": "Base"} for number in range(8)]}
    study, reported = open_study(tables, with_scenarios=True), []
    monkeypatch.setenv("EPM_MEMORY_GB", str(gigabytes))
    monkeypatch.setattr("epm.solver.parallel.pool.cores", lambda: 8)
    monkeypatch.setattr("psutil.cpu_count", lambda logical=True: 8 if logical else 4)
    monkeypatch.setattr(batch, "least_memory", lambda case, _: 3e9 if case.settings.name.endswith("S5") else 1e8)
    assert batch._job_count(study, list(study.variations.values()), Solving(), jobs, reported.append) == count
    assert words in "".join(reported) and len(reported) == bool(words)
