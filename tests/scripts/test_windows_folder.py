"""The Windows folder works as a planner would start it. Most of these tests run only in it, by .ci/windows-python."""

import ast
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from conftest import ROOT

import epm
from epm.cli.launcher import dropped

FOLDER = Path(sys.executable).parents[1]
START = FOLDER / "Start epm.cmd"
in_the_folder = pytest.mark.skipif(not START.exists(), reason="It needs the Windows folder: see docs/windows.md.")


@pytest.mark.parametrize(
    ("line", "paths"),
    [
        (r'C:\Windows\system32\cmd.exe /c ""C:\R&D\Start epm.cmd" "', []),
        (
            r'cmd.exe /c ""C:\R&D\Start epm.cmd" C:\R&D\a,b^.xlsx "D:\é (1).xlsx""',
            [r"C:\R&D\a,b^.xlsx", r"D:\é (1).xlsx"],
        ),
        (r'"C:\Windows\system32\cmd.exe" ', []),
        (r'cmd.exe /c ""C:\another.cmd" C:\a.xlsx"', []),
    ],
)
def test_dropped_paths_are_read_from_the_line_that_explorer_writes(line, paths):
    assert dropped(line, Path("Start epm.cmd")) == paths


@pytest.fixture
def start(tmp_path):
    """Starts a batch file as Explorer does, with only Windows on the PATH, and with the settings of another Python."""
    (other := tmp_path / "other").mkdir()
    for module in ("typer", "sitecustomize", "usercustomize"):
        (other / f"{module}.py").write_text("raise SystemExit('This is another Python.')")
    environment = os.environ | dict.fromkeys(("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE"), str(other))
    environment |= {"PATH": str(Path(os.environ["COMSPEC"]).parent), "PYTHONIOENCODING": "no such encoding"}
    started = []

    def start(batch_file, *arguments):
        line = '"{}" /c "{}"'.format(os.environ["COMSPEC"], " ".join(f'"{each}"' for each in (batch_file, *arguments)))
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        started.append(subprocess.Popen(line, cwd=other, env=environment, encoding="utf-8", errors="replace", **pipes))
        return started[-1]

    yield start
    for process in started:
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()


@in_the_folder
def test_dropped_workbooks_are_solved(start, tmp_path):
    (studies := tmp_path / "Études & co (1)").mkdir()
    shutil.copyfile(FOLDER / "Examples" / "island.xlsx", studies / "île[1].xlsx")
    (studies / "île1.xlsx").write_text("What the name would match as a pattern.")
    process = start(START, studies / "lost.xlsx", studies / "île[1].xlsx")
    shown = process.communicate(timeout=600)[0]
    assert re.search(r"(?s)lost.xlsx: There is no such file.*Status +optimal.*Audit +passed.*any key", shown), shown
    assert process.returncode == 2
    assert (studies / "île[1]_results.xlsx").exists() and (studies / "île[1]_report.html").exists()


@in_the_folder
def test_a_double_click_serves_the_app(start):
    lines = start(START).stdout
    address = next(line.strip() for line in lines if print(line) or line.startswith("http://127.0.0.1:"))
    with build_opener(ProxyHandler({})).open(address, timeout=120) as page:
        assert "Studies" in page.read().decode()


@in_the_folder
def test_commands_can_be_typed(start):
    assert start(FOLDER / "python" / "bin" / "epm.cmd", "--version").communicate()[0] == f"epm {epm.__version__}\n"


@in_the_folder
@pytest.mark.parametrize("name", ["Start epm.cmd", "Type commands.cmd"])
def test_within_the_zip_it_says_to_unpack(start, tmp_path, name):
    """Explorer then unpacks only the file that was clicked."""
    shutil.copyfile(FOLDER / name, tmp_path / name)
    assert "Unpack the zip first" in start(tmp_path / name).communicate(timeout=60)[0]


@in_the_folder
def test_hipo_solves_on_a_disk_with_no_short_names():
    code = """
import ctypes
ctypes.windll.kernel32.GetShortPathNameW = lambda *_: 0
from epm.solver.backends.hipo import highspy
highs = highspy.Highs()
x, y = highs.addVariables(2)
highs.addConstrs(x + 2 * y >= 4, 3 * x + y >= 7)
highs.setOptionValue("solver", "hipo")
highs.setOptionValue("presolve", "off")
highs.minimize(x + y)
print("Cost", round(highs.getObjectiveValue(), 6))
"""
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "Running HiPO" in shown and "Cost 3.0" in shown, shown


@in_the_folder
def test_nothing_that_epm_imports_was_pruned():
    names = {"sklearn.cluster"}  # which tsam imports only as it picks days
    for path in (ROOT / "epm").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    for name in sorted(names):
        if name.partition(".")[0] not in ("distributed", "psycopg", "resource"):  # two extras, and one of Unix
            import_module(name)
