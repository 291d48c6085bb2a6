"""The Windows folder works as a planner would start it. Most of these tests run only in it, by .ci/windows-python."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener
from uuid import uuid4

import psutil
import pytest
from kit import case, plant, solve
from PIL import Image

from epm.cli.launcher import dropped

FOLDER = Path(sys.executable).parents[1]
START = FOLDER / "Start epm.cmd"
EPM = FOLDER / "python" / "bin" / "epm.cmd"
in_the_folder = pytest.mark.skipif(not START.exists(), reason="It needs the Windows folder: see docs/windows.md.")
in_the_zip = pytest.mark.skipif(
    not START.exists() or (FOLDER / "python" / "Lib").exists(),
    reason="It needs the compiled zip, and takes too long for every push: see docs/windows.md.",
)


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


def visitor_of(app):
    """Returns a function that fetches a page of the app, or posts a form to it."""
    address = next(line.strip() for line in app.stdout if print(line) or line.startswith("http://127.0.0.1:"))
    origin, key = address.split("/?key=")

    def visit(route, form=None, **query):
        url, data = f"{origin}{route}?{urlencode(query | {'key': key})}", form and urlencode(form).encode()
        with build_opener(ProxyHandler({})).open(url, data, timeout=120) as page:
            return page.url.removeprefix(origin).partition("?")[0], page.read().decode()

    return visit


def until(look):
    deadline = time.monotonic() + 300
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


@in_the_folder
def test_a_double_click_serves_the_app(start):
    app = start(START)
    visit = visitor_of(app)
    assert "Studies" in visit("/")[1]
    visit("/quit", {"sure": 1})
    assert app.wait(60) == 0


@in_the_zip
@pytest.mark.parametrize("ending", ["quit", "kill"])
def test_the_app_solves_and_stops_and_leaves_no_process(start, ending):
    app, studies, own = start(START), FOLDER / "Studies", uuid4().hex[:8]
    visit = visitor_of(app)

    def submit(name, gap):
        shutil.copyfile(FOLDER / "Examples" / f"{name}.xlsx", studies / f"{own}{name}.xlsx")
        return visit("/case/solve", {"gap": gap}, path=f"{own}{name}.xlsx")[0]

    def record(name):
        with suppress(OSError, StopIteration):
            return json.loads(next(studies.glob(f"Results/{own}{name} */run.json")).read_bytes())["job"]
        return {}

    def solving(name):
        run = submit(name, gap=0)
        until(lambda: "Solving " in visit(run)[1])
        return run

    submit("island", gap="")
    until(lambda: record("island").get("ended"))
    assert record("island")["outcome"].get("audit") == "passed", record("island")
    visit(solving("national") + "/stop", {"stop": 1})
    until(lambda: record("national").get("ended"))
    assert record("national")["state"] in ("cancelled", "done"), record("national")
    assert record("national")["outcome"].get("status") != "optimal"

    solving("full_year")
    (server,) = (child for child in psutil.Process(app.pid).children() if child.children())
    processes = [server, *server.children(recursive=True)]
    visit("/quit", {"sure": 1}) if ending == "quit" else server.kill()
    assert psutil.wait_procs(processes, timeout=120)[1] == []


@in_the_folder
def test_a_typed_command_solves_by_decomposition(start, island):
    shown = start(EPM, "solve", island, "--method", "decompose", "--json").communicate(timeout=600)[0]
    assert re.search('"status": "optimal".*"audit": "passed"', shown), shown


@in_the_zip
def test_the_main_commands(start, island):
    def typed(*arguments):
        process = start(EPM, *arguments)
        shown = process.communicate(timeout=900)[0]
        assert process.returncode == 0, shown
        return shown

    assert "Usage" in typed("--help")
    typed("new", scenarios := island.with_stem("new"), "--example", "three_countries")
    typed("run", scenarios, "--jobs", "2", "--resolution", "6h")
    assert "Résultats" in typed("solve", island, "--language", "fr")
    Image.new("RGB", (40, 20)).save(logo := island.with_name("logo.jpg"))
    for source, name in (("new_runs.duckdb", "report.html"), ("island_results.xlsx", "report.docx")):
        typed("report", island.with_name(source), "-o", island.with_name(name), "--logo", logo)
    typed("days", FOLDER / "Examples" / "full_year.xlsx", "-o", island.with_stem("days"))


@in_the_zip
def test_a_unit_is_converted():
    gas = plant("Gas", 50, 90)
    gas["Capacity [kW]"] = gas.pop("capacity") * 1000
    assert solve(case(40, gas)).npv == pytest.approx(solve(case(40, plant("Gas", 50, 90))).npv)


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


@in_the_zip
def test_nothing_that_epm_imports_was_pruned():
    names = {"sklearn.cluster"}  # which tsam imports only as it picks days
    for path in (FOLDER / "python" / "site" / "epm").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    for name in sorted(names):
        if name.partition(".")[0] not in ("distributed", "psycopg", "resource"):  # two extras, and one of Unix
            import_module(name)
