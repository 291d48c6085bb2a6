"""The app's jobs. Most tests do the worker's part in this process, since starting one takes a second or two."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from dataclasses import asdict
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
import v9
from editing import as_folder, set_cells, write_csv
from kit import candidate, case, near, plant
from running_app import is_gone, until, workers_of

import epm
from epm.app import records, stamps, verdicts
from epm.app.job import Job, after
from epm.app.jobs import Jobs
from epm.app.site import make_site
from epm.app.state import State
from epm.app.tasks import perform
from epm.case.heartbeat import Heartbeat

# Gas costs 50 an hour for each of 100 MW. New costs 10 for each of its 40 MW, and nothing to build.
HIGH = {"scenario": "High", "change": "scale", "sheet": "Plants", "column": "Variable O&M", "value": 2}
SMALL = case(100, plant("Gas", 200, 50), candidate("New", 40, 10, capex=0, lifetime=20), scenarios=[HIGH])


class InProcess:
    """Takes the place of a worker process."""

    def __init__(self, is_run):
        pass

    def events(self, spec):
        lines = []
        perform(json.loads(json.dumps(spec)), lambda event: lines.append(json.dumps(event, allow_nan=False)))
        return map(json.loads, lines)

    def kill(self):
        pass


class Held(InProcess):
    """A worker that says nothing until it is killed."""

    def __init__(self, is_run):
        self.killed = threading.Event()

    def events(self, spec):
        self.killed.wait(60)
        return []

    def kill(self):
        self.killed.set()


@pytest.fixture
def folder(tmp_path):
    as_folder(SMALL, tmp_path / "small")
    return tmp_path.resolve()


@pytest.fixture
def worker(monkeypatch):
    """Gives the function that chooses the kind of worker."""
    return partial(monkeypatch.setattr, "epm.app.jobs.WorkerProcess")


@pytest.fixture
def jobs(folder, worker, monkeypatch):
    worker(InProcess)
    monkeypatch.setattr(stamps, "_STILL_SECONDS", 0)
    with Jobs(folder) as jobs:
        yield jobs
        jobs.close(0)


@pytest.fixture
def no_report(monkeypatch):
    """Leaves out the page, which takes most of the time of a small case."""
    monkeypatch.setattr("epm.app.tasks._report", lambda *_: None)


def ended(jobs, job):
    until(lambda: jobs.get(job.id).has_ended)
    return jobs.get(job.id)


def do(jobs, task, case="small", language="en", **options):
    return ended(jobs, jobs.submit(task, case, options, language))


def checked(jobs, case="small"):
    return ended(jobs, jobs.current("check", case, "en"))


def errors_of(job):
    return [problem.message for problem in job.problems if problem.level == "error"]


def in_main_thread(folder, task, case, **options):
    """Does a task where a signal reaches it."""
    job, events = Job("1", task, case, options, "en"), []
    spec = {"job": asdict(job), "earlier": {}, "folder": str(folder), "home": str(folder / "out"), "stop": None}
    (folder / "out").mkdir()
    perform(spec, events.append)
    for event in events:
        job = after(job, event, 0)
    return job


@pytest.mark.slow
def test_a_solve_is_kept_and_later_jobs_build_on_it(jobs, folder):
    first = do(jobs, "solve", gap=None, scenario="")
    assert (first.state, first.outcome["status"], first.outcome["npv"]) == ("done", "optimal", near(3400))
    assert {"topic", "text", "tone"} == set(first.outcome["findings"][0])
    assert first.messages[0] == "Reading small" and first.gaps and first.target_gap == 1e-4
    assert all((folder / first.files[role]).is_file() for role in ("workbook", "report"))
    with Jobs(folder) as restarted:
        assert restarted.runs() == restarted.runs("small") == [first] and not restarted.runs("other")

    adequacy = do(jobs, "adequacy", "", run=first.id)
    assert (adequacy.state, adequacy.case) == ("done", "small") and adequacy.outcome["headlines"]
    compared = do(jobs, "compare", runs=[first.id, first.id])
    assert set(compared.files) == {"workbook", "report"}
    assert first.outcome["warnings"] and "warnings of their own" in compared.outcome["warnings"][0]
    assert do(jobs, "document", run=compared.id).files["document"].endswith("compare/small_report.docx")
    assert [job.task for job in jobs.runs()] == ["compare", "adequacy", "solve"]
    assert "two plans" in do(jobs, "compare", runs=[first.id]).errors[0]
    assert "no results" in do(jobs, "adequacy", run=compared.id).errors[0]


@pytest.mark.slow
def test_a_reliability_check_says_if_the_input_has_changed(jobs, folder, no_report):
    def is_warned():
        return "input has changed" in str(do(jobs, "adequacy", run=plan.id).outcome["warnings"])

    plan = do(jobs, "solve", gap=0.01, language="fr")
    assert not is_warned()
    write_csv(folder / "small" / "plants.csv", [SMALL["plants"][0] | {"variable_om": 60}, *SMALL["plants"][1:]])
    assert is_warned()


@pytest.mark.slow
def test_the_status_says_which_plans_leave_demand_unserved(jobs, folder, no_report):
    write_csv(folder / "small" / "scenarios.csv", [HIGH | {"column": "Capacity", "value": 0.1}])
    short = "Some demand is not served"
    assert verdicts.of_job(do(jobs, "solve", scenario="High")).label == short
    both = do(jobs, "run")
    assert verdicts.of_job(both).label == short
    assert [verdicts.of_plan(plan).label == short for plan in both.outcome["runs"]] == [False, True]


def test_the_page_of_a_run_says_if_the_case_has_been_saved_since(folder):
    def is_warned(started):
        jobs = Mock(Jobs, **{"get.return_value": Job("1", "adequacy", "small", {}, "en", "done", started=started)})
        client = make_site(State(folder, jobs, "localhost", key="k")).test_client()
        page = client.get("/runs/1?key=k")
        assert page.status_code == 200
        return "saved since this run" in page.text

    assert is_warned(1) and not is_warned(time.time() + 1)


@pytest.mark.slow
def test_a_project_is_appraised(jobs, no_report):
    assert do(jobs, "appraise", project="New", capacity=20).outcome["npv"] == near(800)


def interrupt_once(monkeypatch, when):
    """Acts as Ctrl-C at the first progress message and gap of which `when` is true."""
    note, stops = Heartbeat.note, []

    def note_and_stop(self, message, gap=math.inf):
        note(self, message, gap)
        if when(message, gap) and not stops:
            stops.append(message)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Heartbeat, "note", note_and_stop)


@pytest.mark.slow
def test_a_stop_keeps_the_best_plan_and_says_that_it_is_not_proven(island, monkeypatch):
    interrupt_once(monkeypatch, lambda message, gap: math.isfinite(gap))
    monkeypatch.setattr(epm, "solve", partial(epm.solve, method="decompose"))
    job = in_main_thread(island.parent.resolve(), "solve", island.name, gap=0)
    assert (job.state, job.outcome["status"], set(job.files)) == ("done", "interrupted", {"workbook", "report"})
    assert "not proven" in job.outcome["findings"][0]["text"]


@pytest.mark.slow
@pytest.mark.parametrize(("at", "kept"), [("Solving", []), ("1 of 2", ["Base"])])
def test_a_stopped_run_keeps_the_scenarios_that_had_ended(folder, monkeypatch, no_report, at, kept):
    interrupt_once(monkeypatch, lambda message, gap: message.startswith(at))
    monkeypatch.setattr("epm.studies.batch._Process.__call__", lambda self, function, *given: function(*given))
    monkeypatch.setattr(epm, "run", partial(epm.run, jobs=1))
    monkeypatch.setattr(epm, "write", lambda results, path, **_: path.touch() or path)  # a store is slow to read
    job = in_main_thread(folder, "run", "small")
    runs = job.outcome.get("runs", [])
    assert (job.state, [run["name"] for run in runs]) == ("done" if kept else "cancelled", kept)
    assert [run["npv"] for run in runs] == near([3400, 6800][: len(kept)])
    assert all((folder / run["workbook"]).is_file() for run in runs)
    assert ("was stopped" in str(job.outcome.get("warnings"))) == (len(kept) == 1)


@pytest.mark.parametrize(("error", "words"), [(MemoryError, "not fit in memory"), (KeyError, "internal error")])
def test_a_failure_is_told_plainly_and_the_workbook_outlives_its_report(jobs, folder, monkeypatch, error, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(epm, "report", fail)
    job = do(jobs, "solve")
    assert (job.state, job.errors, list(job.files)) == ("done", [], ["workbook"])
    assert "report could not be made" in job.outcome["warnings"][0]
    monkeypatch.setattr(epm, "solve", fail)
    job = do(jobs, "solve")
    assert job.state == "failed" and words in job.errors[0] and "--" not in job.errors[0]


def test_the_plans_of_a_run_outlive_a_failure_to_write_their_workbooks():
    def failed(npv):
        job = Job("1", "run", "small", {}, "en", outcome={"runs": [{"npv": npv}]}, files={"store": "runs.duckdb"})
        return after(job, {"end": "failed", "errors": ["The disk is full."]}, 0)

    assert (failed(1.0).state, failed(None).state) == ("done", "failed")
    assert failed(1.0).outcome["warnings"][0].endswith("could be written. The disk is full.")


def test_a_refused_input_has_its_problems_in_the_language_of_the_job(jobs, folder):
    write_csv(folder / "small" / "plants.csv", [plant("Gas", "many")])
    english, french = do(jobs, "solve"), do(jobs, "solve", language="fr")
    assert english.state == "failed" and english.problems[0].cell == french.problems[0].cell == "D2"
    assert english.errors != french.errors and len(jobs.runs()) == 2


def test_a_check_has_the_problems_of_the_command_and_the_names(jobs, folder):
    job = checked(jobs)
    assert job.problems == epm.check(folder / "small")
    assert job.outcome == {
        "scenarios": ["Base", "High"],
        "sweeps": [],
        "projects": ["New", "Gas"],
        "is_imported": False,
    }
    assert not jobs.runs() and not (folder / "Results").exists()


@pytest.mark.slow
def test_new_cases_and_marked_copies_replace_nothing(jobs, folder):
    assert do(jobs, "new", "", name="Étude 1", example="island").files == {"case": "Étude 1.xlsx"}
    assert "exists already" in do(jobs, "new", "", name="Étude 1").errors[0]
    marked = [do(jobs, "mark").files["workbook"] for _ in range(2)]
    assert marked == ["small_checked.xlsx", "small_checked (2).xlsx"]


@pytest.mark.parametrize("name", ["", "../up", "a\\b", "what?", "CON", "nul.2030", ".hidden", "x" * 200])
def test_a_name_that_windows_forbids_is_refused(jobs, name):
    assert ("cannot be named" if name else "has no name") in do(jobs, "new", "", name=name).errors[0]


def test_nothing_outside_the_folder_is_read(folder, worker):
    worker(InProcess)
    (folder / "inner").mkdir()
    with Jobs(folder / "inner") as jobs:
        assert "outside" in do(jobs, "solve", "../small").errors[0]
        files = [{"sheet": "Demand by step", "file": "../../small/demand_by_step.csv"}]
        as_folder(case(None, plant("Gas", 200), files=files), folder / "inner" / "naming")
        assert "outside" in do(jobs, "solve", "naming").errors[0]


@pytest.mark.skipif(sys.platform == "win32", reason="A link takes special rights.")
def test_runs_outside_the_folder_are_not_listed(folder):
    records.save(Job("1", "solve", "small", {}, "en", "done"), records.new_home(folder, "small", "solve", 0), (0, 0))
    (folder / "small" / "Results").symlink_to(folder / "Results")
    with Jobs(folder) as outer, Jobs(folder / "small") as inner:
        assert outer.runs() and not inner.runs()


def test_a_check_is_made_again_only_after_a_save(jobs, folder, island):
    path = island
    first, whole = checked(jobs, path.name), path.read_bytes()
    (folder / "~$island.xlsx").touch()
    assert checked(jobs, path.name) == first and not errors_of(first)
    set_cells(path, "Plants", 2, capacity="many")
    assert errors_of(checked(jobs, path.name))
    path.write_bytes(whole[:2000])
    assert "cut short" in errors_of(checked(jobs, path.name))[0]
    path.unlink()
    assert "no such file" in errors_of(checked(jobs, path.name))[0]
    path.write_bytes(whole)
    assert not errors_of(checked(jobs, path.name))


def test_a_check_follows_a_csv_file_that_the_case_names(jobs, folder):
    tables = SMALL | {"files": [{"sheet": "Demand by step", "file": "../data/load.csv"}]}
    demand = tables.pop("demand_by_step")
    as_folder(tables, folder / "named")
    assert "There is no file" in errors_of(checked(jobs, "named"))[0]
    (folder / "data").mkdir()
    write_csv(folder / "data" / "load.csv", demand)
    assert not errors_of(checked(jobs, "named"))
    write_csv(folder / "data" / "load.csv", [demand[0] | {"A": "plenty"}])
    assert errors_of(checked(jobs, "named"))


def test_a_check_is_made_again_when_a_locked_file_is_let_go(jobs, folder, monkeypatch):
    opened = Path.open

    def locked(path, *arguments, **options):
        if path.name == "plants.csv":
            raise PermissionError(13, "Permission denied", str(path))
        return opened(path, *arguments, **options)

    monkeypatch.setattr(stamps, "_RETRY_SECONDS", -1)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked)
        first = checked(jobs)
        assert "cannot be opened" in errors_of(first)[0] and checked(jobs) == first
    assert not errors_of(checked(jobs))


@pytest.mark.slow
def test_a_world_bank_study_is_followed_and_imported(jobs, folder):
    study = v9.write(folder, v9.plant("Gas"))
    name = study.relative_to(folder).as_posix()
    first = checked(jobs, name)
    assert first.outcome["is_imported"] and not errors_of(first) and checked(jobs, name) == first
    (study / "scenarios.csv").write_text("paramNames,BASE,Dry,Lost\npSettings,,,absent.csv\n")
    second = checked(jobs, name)
    assert second.outcome["scenarios"] == ["Base", "Dry"]
    assert any(each.level == "warning" and "Lost" in each.message for each in second.problems)
    assert do(jobs, "import", name, name="Imported").files == {"case": "Imported.xlsx"}


def test_only_the_latest_preview_is_kept_and_none_outlives_the_app(jobs, folder):
    for capacity in (100, 1000):
        write_csv(folder / "small" / "plants.csv", [plant("Gas", capacity)])
        job = ended(jobs, jobs.current("preview", "small", "en"))
        assert list(folder.rglob("*.html")) == [folder / job.files["report"]]
    jobs.close()
    assert not list((folder / "Results").iterdir())


def test_saves_in_a_row_leave_one_check(jobs, folder, worker):
    worker(Held)
    made = []
    for capacity in (1, 10, 100):
        write_csv(folder / "small" / "plants.csv", [plant("Gas", capacity)])
        made.append(jobs.current("check", "small", "en"))
        until(lambda: jobs._entries[made[-1].id].process)
    assert [jobs.get(job.id).state for job in made] == ["cancelled", "cancelled", "running"]


def test_runs_take_turns_and_a_second_stop_kills(jobs, worker):
    worker(Held)
    first, second, third = (jobs.submit("solve", "small", {}, "en") for _ in range(3))
    until(lambda: jobs._entries[first.id].process)
    worker(InProcess)
    assert checked(jobs).state == "done"
    jobs.stop(second.id)
    jobs.stop(first.id)
    assert [jobs.get(job.id).state for job in (first, second, third)] == ["stopping", "cancelled", "waiting"]
    worker(Held)
    jobs.stop(first.id)
    until(lambda: jobs.get(third.id).state == "running")
    assert jobs.get(first.id).state == "cancelled"
    jobs.close(0)
    assert jobs.get(third.id).state == jobs.submit("solve", "small", {}, "en").state == "cancelled"


def test_a_second_app_shows_the_runs_of_the_first_and_leaves_them_alone(jobs, folder, worker):
    worker(Held)
    first = jobs.submit("solve", "small", {}, "en")
    until(lambda: jobs._entries[first.id].process)
    with Jobs(folder) as other:
        assert other.get(first.id).state == "running"
        assert other.submit("solve", "small", {}, "en").id != first.id
        other.close(0)
    assert [job.state for job in jobs.runs()] == ["cancelled", "running"]


def test_damaged_and_newer_records_are_passed_over_and_a_renamed_run_is_found(jobs, folder):
    home = records.new_home(folder, "small", "solve", 0)
    job = Job("1", "solve", "small", {}, "en", "done", files={"workbook": "Results/old/small.xlsx"})
    records.save(job, home, (0, 0))
    record = json.loads((home / "run.json").read_text())
    wrong = [{"created": "today"}, {"state": "new"}, {"files": {"report": 1}}, {"problems": [1]}, {"gaps": [1]}]
    others = [[], record | {"format": 2}, *(record | {"job": record["job"] | change} for change in wrong)]
    for number, text in enumerate([b"", b'{"format": 1, "jo', b"\xff\x00", *(json.dumps(r).encode() for r in others)]):
        (folder / "Results" / str(number)).mkdir()
        (folder / "Results" / str(number) / "run.json").write_bytes(text)
    home.rename(home.with_name("Final"))
    assert [job.files for job in jobs.runs()] == [{"workbook": "Results/Final/small.xlsx"}]
    shutil.rmtree(folder / "Results")
    assert not jobs.runs()
    (folder / "Results").touch()
    assert "cannot be used" in do(jobs, "solve").errors[0]


@pytest.mark.slow
def test_a_killed_worker_ends_one_run_and_the_next_imports_nothing_of_the_users(folder, monkeypatch):
    (folder / "numpy.py").write_text("raise SystemExit")
    monkeypatch.chdir(folder)
    with Jobs(folder) as jobs:
        killed, following = (jobs.submit("solve", "small", {"gap": 2}, "en") for _ in range(2))
        until(lambda: workers_of(os.getpid()))[0].kill()
        assert "lack of memory" in ended(jobs, killed).errors[0]
        assert "The gap is 2" in ended(jobs, following).errors[0]
    assert not workers_of(os.getpid())


_APP = """
import sys, time
from pathlib import Path
from epm.app.jobs import Jobs
jobs = Jobs(Path(sys.argv[1]))
job = jobs.submit("solve", "small", {}, "en")
while not jobs.get(job.id).messages:
    time.sleep(0.01)
print({"pandas", "highspy"} & set(sys.modules), flush=True)
time.sleep(120)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="A named pipe holds the worker up.")
def test_a_killed_app_leaves_no_process_and_its_run_is_shown_as_cut_off(folder):
    (folder / "small" / "plants.csv").unlink()
    os.mkfifo(folder / "small" / "plants.csv")
    with subprocess.Popen([sys.executable, "-c", _APP, folder], stdout=subprocess.PIPE, text=True) as app:
        try:
            assert app.stdout.readline() == "set()\n"
            (process,) = workers_of(app.pid)
        finally:
            app.kill()
    until(lambda: is_gone(process))
    with Jobs(folder) as jobs:
        assert "cut off" in jobs.runs()[0].errors[0]
