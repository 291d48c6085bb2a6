"""The app's jobs. Each is done by a process of its own, in one of two queues: for runs, and for short tasks."""

import logging
import os
import secrets
import shutil
import threading
import time
from collections import deque
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import psutil

from epm.app import records
from epm.app.job import RUNS, TASKS, VIEWS, Event, Job, State, after, ended
from epm.app.process import WorkerProcess
from epm.app.stamps import RESULTS, Watch
from epm.case.failures import failure_of
from epm.case.held_files import discard
from epm.case.problems import refusal
from epm.language import tr, use_language

__all__ = ["Job", "Jobs"]

SECONDS_TO_CLOSE = 60.0  # that a solve has to write its best plan when the app closes
_SCRATCH = ".app-"  # begins the name of the folder in Results that holds one app's previews
_MOST_SHORT_JOBS = 60  # that are remembered
_SECONDS_BETWEEN_SAVES = 10.0
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Entry:
    """A job of this app. Only the thread that has taken it from its queue saves it."""

    job: Job
    home: Path | None = None  # of a run
    watch: Watch | None = None  # of a check or a preview
    follows_a_save: bool = False
    is_outdated: bool = False
    process: WorkerProcess | None = None
    is_killed: bool = False
    saved: float = field(default_factory=time.time)


class Jobs:
    """The jobs of a folder. Any thread may call it, and no call waits for a job but `close`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._owner, self._records = records.this_app(), records.Records(self.folder)
        self._scratch = self.folder / RESULTS / f"{_SCRATCH}{os.getpid()}-{secrets.token_hex(4)}"
        self._entries: dict[str, _Entry] = {}  # the short jobs, and the runs that are not yet safe on the disk
        self._current: dict[tuple[str, str, str], _Entry] = {}
        self._queues: dict[bool, deque[_Entry]] = {True: deque(), False: deque()}  # by whether they are runs
        self._lock, self._is_closed = threading.Condition(), False
        self._threads = [
            threading.Thread(target=self._serve, args=(queue,), name="jobs", daemon=True)
            for queue in self._queues.values()
        ]
        self._sweep()
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(self, task: str, case: str, options: dict[str, Any], language: str) -> Job:
        if task not in TASKS:
            raise ValueError(f"There is no task '{task}'.")
        if not case and (earlier := self._earlier(options)):
            case = next(iter(earlier.values())).case
        entry = _Entry(Job(secrets.token_hex(6), task, case, deepcopy(options), language, created=time.time()))
        try:
            if task in (*RUNS, "preview") and not (self.folder / RESULTS).resolve().is_relative_to(self.folder):
                with use_language(language):
                    raise refusal(RESULTS, tr("This is outside the app's folder."), tr("Copy it into the folder."))
            if task in RUNS:
                entry.home = records.new_home(self.folder, case, task, entry.job.created)
                entry.job = replace(entry.job, id=records.id_of(entry.home))
                self._save(entry)
        except Exception as error:
            entry.job = _failed(entry.job, error)
        with self._lock:
            self._entries[entry.job.id] = entry
            if task in VIEWS:
                self._make_current(entry)
            self._forget_old()
            if not (entry.job.has_ended or self._is_closed):
                self._queues[task in RUNS].append(entry)
                self._lock.notify_all()
                return entry.job
        self._finish(entry, "cancelled")
        return entry.job

    def current(self, task: str, case: str, language: str) -> Job:
        """Returns the check or the preview of a case as it is saved now, which is a new job if a file has changed."""
        if task not in VIEWS:
            raise ValueError(f"The task '{task}' does not follow a case.")
        key = task, case, language
        entry = self._current.get(key)
        if entry and entry.watch and not entry.watch.has_changed():
            return entry.job
        with self._lock:
            latest = self._current.get(key)  # another thread may have been quicker
            return latest.job if latest and latest is not entry else self.submit(task, case, {}, language)

    def get(self, id: str) -> Job | None:
        if entry := self._entries.get(id):
            return entry.job
        home = self._records.homes().get(id)
        return self._records.job(home) if home else None

    def runs(self, case: str | None = None) -> list[Job]:
        """Lists the runs of this app, of earlier ones and of any other on the same folder, newest first."""
        with self._lock:
            own = {id: entry.job for id, entry in self._entries.items() if entry.job.task in RUNS}
        stored = (self._records.job(home) for id, home in self._records.homes().items() if id not in own)
        jobs = (job for job in (*own.values(), *stored) if job and case in (None, job.case))
        return sorted(jobs, key=lambda job: job.created, reverse=True)

    def stop(self, id: str) -> None:
        """Cancels a waiting job, or asks a run to stop and keep its best plan. Asked again, it kills the run."""
        if entry := self._entries.get(id):
            self._stop(entry)
        elif (home := self._records.homes().get(id)) and (job := self._records.job(home)) and not job.has_ended:
            _ask_to_stop(home)  # it is another app's

    def close(self, seconds: float = SECONDS_TO_CLOSE) -> None:
        """Ends every job. What is being solved or written has so long to keep its work, unless Ctrl-C comes first."""
        with self._lock:
            self._is_closed = True
            self._lock.notify_all()
            entries = list(self._entries.values())
        try:
            for entry in entries:
                if entry.job.state == "waiting" or (entry.job.state == "running" and (entry.home or entry.watch)):
                    self._stop(entry)
            self._join(seconds)
        finally:
            for entry in entries:
                self._kill(entry)
            self._join(10.0)
            self._remove(self._scratch)

    def _join(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            while thread.is_alive() and time.monotonic() < deadline:
                thread.join(0.1)  # on Windows, Ctrl-C does not wake a long wait

    def _stop(self, entry: _Entry) -> None:
        with self._lock:
            state, queue = entry.job.state, self._queues[entry.job.task in RUNS]
            if is_queued := entry in queue:
                queue.remove(entry)
            elif state == "running":
                entry.job = replace(entry.job, state="stopping")
        if is_queued:
            self._finish(entry, "cancelled")
        elif state == "stopping" or (state == "running" and not (entry.home and _ask_to_stop(entry.home))):
            self._kill(entry)

    def _kill(self, entry: _Entry) -> None:
        with self._lock:
            entry.is_killed, process = True, entry.process
        if process:
            process.kill()

    def _make_current(self, entry: _Entry) -> None:
        """Puts a check or a preview in the place of the one before it, whose process and page then go."""
        job = entry.job
        entry.watch = Watch(self.folder / job.case)
        if earlier := self._current.get(key := (job.task, job.case, job.language)):
            entry.follows_a_save = earlier.is_outdated = True
            self._stop(earlier)
            self._drop_page(earlier)
        self._current[key] = entry

    def _forget_old(self) -> None:
        short = [entry for entry in self._entries.values() if entry.job.has_ended and entry.job.task not in RUNS]
        short.sort(key=lambda entry: entry in self._current.values())  # those that are still shown go last
        for entry in short[:-_MOST_SHORT_JOBS]:
            job = self._entries.pop(entry.job.id).job
            if self._current.get(key := (job.task, job.case, job.language)) is entry:
                del self._current[key]
            self._drop_page(entry)

    def _drop_page(self, entry: _Entry) -> None:
        if entry.job.task == "preview":
            with suppress(OSError):  # on Windows, one that is being sent stays until the app closes
                (self._scratch / f"{entry.job.id}.html").unlink()

    def _serve(self, queue: deque[_Entry]) -> None:
        """Does the jobs of a queue in turn. No failure of one may end this thread."""
        while True:
            with self._lock:
                self._lock.wait_for(lambda: queue or self._is_closed)
                if self._is_closed:
                    return
                entry = queue.popleft()
                entry.job = replace(entry.job, state="running", started=time.time())
            try:
                last = self._do(entry)
            except Exception as error:
                _log.exception("The job %s could not be done.", entry.job.id)
                last = {"end": "failed", "errors": _failed(entry.job, error).errors}
            self._finish(entry, last["end"], last["errors"])

    def _do(self, entry: _Entry) -> Event:
        """Follows a worker until its process is gone, and returns the event that ends the job."""
        self._save(entry)
        if entry.watch:
            entry.watch.begin(entry.follows_a_save)
        spec, last = self._spec(entry), None
        with self._lock:
            if not (entry.is_killed or _is_asked_to_stop(entry)):
                entry.process = WorkerProcess(is_run=entry.home is not None)
        for event in entry.process.events(spec) if entry.process else ():
            if "end" in event:
                last = event
            else:
                self._hear(entry, event)
        if last:
            return last
        if entry.is_killed or _is_asked_to_stop(entry):
            return {"end": "cancelled", "errors": []}
        with use_language(entry.job.language):
            lost = tr(
                "The work ended before its time, perhaps for lack of memory. Close other programs and try again, or "
                "use fewer model years or longer steps."
            )
        return {"end": "failed", "errors": [lost]}

    def _spec(self, entry: _Entry) -> dict[str, Any]:
        earlier = self._earlier(entry.job.options)
        for job in list(earlier.values()):
            earlier |= self._earlier(job.options)  # the document of a comparison needs the runs that it compared
        return {
            "job": asdict(entry.job),
            "earlier": {id: asdict(job) for id, job in earlier.items()},
            "folder": str(self.folder),
            "home": str(entry.home or self._scratch),
            "stop": entry.home and str(entry.home / records.STOP),
            "parent": os.getpid(),
        }

    def _earlier(self, options: dict[str, Any]) -> dict[str, Job]:
        """Finds the runs that some options name."""
        ids = filter(None, (options.get("run"), *(options.get("runs") or ())))
        return {id: job for id in ids if (job := self.get(id))}

    def _hear(self, entry: _Entry, event: Event) -> None:
        if "traceback" in event:
            _log.error("%s", event["traceback"])
        elif "read" in event and entry.watch:
            entry.watch.add(Path(event["read"]), event["stamp"] and tuple(event["stamp"]), event["is_unopened"])
        with self._lock:
            entry.job = after(entry.job, event, time.time())
        if event.get("files") or time.time() - entry.saved > _SECONDS_BETWEEN_SAVES:
            self._save(entry)

    def _finish(self, entry: _Entry, state: State, errors: list[str] | None = None) -> None:
        """Ends a job. It is shown as ended only once its folder is in order."""
        job = entry.job if entry.job.has_ended else ended(entry.job, state, errors or [], time.time())
        if entry.home:
            with suppress(OSError):
                for left in (entry.home / records.STOP, *entry.home.glob(".*.tmp")):
                    discard(left)
        is_saved = self._save(entry, job)
        with self._lock:
            entry.job, entry.process = job, None
            if is_saved:
                del self._entries[job.id]
            if entry.is_outdated:
                self._drop_page(entry)

    def _save(self, entry: _Entry, job: Job | None = None) -> bool:
        """Saves a run's record, and says whether it could. A full disk must not lose what is in memory."""
        entry.saved = time.time()
        if entry.home:
            with suppress(OSError):
                records.save(job or entry.job, entry.home, self._owner)
                return True
        return False

    def _sweep(self) -> None:
        """Removes the previews of apps that were killed."""
        with suppress(OSError):
            for scratch in (self.folder / RESULTS).glob(f"{_SCRATCH}*-*"):
                if (pid := scratch.name.split("-")[1]).isdecimal() and not psutil.pid_exists(int(pid[:9])):
                    self._remove(scratch)

    def _remove(self, scratch: Path) -> None:
        if scratch.is_dir() and scratch.resolve().is_relative_to(self.folder):
            shutil.rmtree(scratch, ignore_errors=True)


def _ask_to_stop(home: Path) -> bool:
    """Leaves the file that a run's worker looks for, and says whether it could."""
    try:
        (home / records.STOP).touch()
    except OSError:
        return False
    return True


def _is_asked_to_stop(entry: _Entry) -> bool:
    return entry.home is not None and (entry.home / records.STOP).exists()


def _failed(job: Job, error: Exception) -> Job:
    with use_language(job.language):
        return ended(job, "failed", failure_of(error, with_flags=False).messages, time.time())
