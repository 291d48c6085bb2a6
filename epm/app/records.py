"""The folders of the runs. Each has a run.json, from which any app on the same folder lists that run."""

import hashlib
import json
import logging
import time
from contextlib import suppress
from dataclasses import asdict, fields, replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any, get_args

import psutil

from epm.app.folder import within
from epm.app.job import RUNS, Job, State, ended
from epm.app.stamps import RESULTS, Stamp, stamp_of
from epm.case.held_files import discard, move
from epm.case.paths import file_part
from epm.case.problems import Problem
from epm.language import LANGUAGES, tr, use_language

RECORD = "run.json"
STOP = ".stop"  # a file of this name in its folder asks a run to stop
FORMAT = 1
Owner = tuple[int, float]  # the id of an app's process and when it began, since ids are used again
_MOST_BYTES = 50_000_000
_NUMBER, _TIME = (int, float), (int, float, type(None))
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("task", "case", "language", "state", "latest"), str),
    **dict.fromkeys(("options", "outcome", "files"), dict),
    **dict.fromkeys(("messages", "gaps", "errors", "problems"), list),
    **dict.fromkeys(("started", "ended", "target_gap"), _TIME),
    "created": _NUMBER,
}


def this_app() -> Owner:
    process = psutil.Process()
    return process.pid, process.create_time()


def is_alive(owner: Owner) -> bool:
    try:
        process = psutil.Process(owner[0])
        # The time at which a process began moves a little when the clock is set.
        return abs(process.create_time() - owner[1]) < 5 and process.status() != psutil.STATUS_ZOMBIE
    except (psutil.Error, ValueError, OverflowError):
        return False


def short_name(case: str) -> str:
    """Returns a case's name for those of its files. It is short and has no dot, so that Windows allows any path."""
    path = PurePosixPath(case)
    name = path.parent.name or path.stem if path.suffix.lower() == ".csv" else path.stem
    return file_part(name.replace(".", "_"))[:40].strip("_") or "case"


def new_home(folder: Path, case: str, task: str, created: float) -> Path:
    """Makes the folder of a run. Making it is what claims the name, so two apps never share one."""
    (folder / RESULTS).mkdir(exist_ok=True)
    name = f"{short_name(case)} {time.strftime('%Y-%m-%d %H.%M.%S', time.localtime(created))} {task}"
    numbers = count(2)
    home = folder / RESULTS / name
    while True:
        try:
            home.mkdir()
            return home
        except FileExistsError:
            home = home.with_name(f"{name} ({next(numbers)})")


def id_of(home: Path) -> str:
    """Makes a run's id from the name of its folder, so that a copy of that folder is a run of its own."""
    return hashlib.sha256(home.name.encode(errors="replace")).hexdigest()[:12]


def save(job: Job, home: Path, owner: Owner) -> None:
    draft = home / f".{RECORD}.tmp"
    try:
        draft.write_text(json.dumps({"format": FORMAT, "owner": owner, "job": asdict(job)}), encoding="utf-8")
        move(draft, home / RECORD)
    finally:
        discard(draft)


class Records:
    """Lists the runs that are on the disk. A run.json is read again only when it has changed."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._results = folder, folder / RESULTS
        self._read: dict[Path, tuple[Stamp, tuple[Job, Owner] | None]] = {}

    def homes(self) -> dict[str, Path]:
        """Returns the folder of each run, by its id."""
        try:
            return {id_of(home): home for home in self._results.iterdir()}
        except OSError:
            return {}

    def job(self, home: Path) -> Job | None:
        """Returns the run of a folder, or None if it has no record that can be read."""
        if (stamp := stamp_of(home / RECORD)) is None:
            return None
        if home not in self._read or self._read[home][0] != stamp:
            with suppress(OSError):  # on Windows, another app may be replacing it: what was read before then holds
                is_inside = within(self._folder, f"{RESULTS}/{home.name}/{RECORD}")
                self._read[home] = stamp, _load(home) if is_inside else None
        if not (found := self._read.get(home, (None, None))[1]):
            return None
        job, owner = found
        if job.has_ended or is_alive(owner):
            return job
        with use_language(job.language):
            message = tr("The run was cut off, because the app or the computer was shut down. Start it again.")
        return ended(job, "failed", [message], stamp[0] / 1e9)


def _load(home: Path) -> tuple[Job, Owner] | None:
    with (home / RECORD).open("rb") as file:
        text = file.read(_MOST_BYTES)
    try:
        record = json.loads(text)
        if record["format"] > FORMAT:
            raise ValueError("it was made by a newer version of epm")
        pid, began = record["owner"]
        return _job_in(record["job"], home), (int(pid), float(began))
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        logging.getLogger(__name__).warning("%s is not listed: %r", home / RECORD, error)
        return None


def _job_in(stored: dict[str, Any], home: Path) -> Job:
    """Checks a stored job. Its files are taken to be in its folder, which may have been renamed."""

    def here(path: str) -> str:
        return f"{RESULTS}/{home.name}/{PurePosixPath(path).name}" if path else ""

    if wrong := [key for key, kind in _KINDS.items() if not isinstance(stored[key], kind)]:
        raise TypeError(wrong)
    job = Job(**{each.name: stored[each.name] for each in fields(Job)})
    if job.task not in RUNS or job.state not in get_args(State):
        raise ValueError(job.task, job.state)
    for moment in (job.created, job.started or 0, job.ended or 0):
        if not 0 <= moment < 2**33:
            raise ValueError(moment)
    outcome = job.outcome | {"warnings": list(job.outcome.get("warnings", ()))} if job.outcome else {}
    if "runs" in outcome:
        if not all("npv" in run for run in outcome["runs"]):
            raise ValueError(outcome["runs"])
        outcome["runs"] = [run | {"workbook": here(run["workbook"])} for run in outcome["runs"]]
    return replace(
        job,
        id=id_of(home),
        language=job.language if job.language in LANGUAGES else LANGUAGES[0],
        gaps=[(float(seconds), float(gap)) for seconds, gap in job.gaps],
        errors=list(map(str, job.errors)),
        problems=[Problem(**each) for each in stored["problems"]],
        outcome=outcome,
        files={role: here(path) for role, path in job.files.items()},
    )
