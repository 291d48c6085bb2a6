"""What a task is given in its worker, and how it tells the app of its progress and its results."""

import math
import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from epm.app.job import Event, Job
from epm.app.stamps import stamp_of
from epm.case.heartbeat import Heartbeat
from epm.case.problems import Problem, refusal
from epm.inputs.base.confinement import check_place
from epm.language import tr

Send = Callable[[Event], None]
_SECONDS_BETWEEN_LOOKS = 0.1


class Work:
    def __init__(self, spec: dict[str, Any], send: Send) -> None:
        self.job, self.folder, self.home = Job(**spec["job"]), Path(spec["folder"]), Path(spec["home"])
        self.options = {key: value for key, value in self.job.options.items() if value not in (None, "")}
        self._earlier = {id: Job(**each) for id, each in spec["earlier"].items()}
        self._send = send
        self.progress = _Progress(self)

    @property
    def case(self) -> Path:
        return self.inside(self.job.case)

    def inside(self, name: str) -> Path:
        """Returns the whole path of a file, which must lie in the folder even if it is a link."""
        check_place(path := self.folder / name, name)
        return path

    def given(self, *keys: str) -> dict[str, Any]:
        """Returns those of these options that are not blank."""
        return {key: self.options[key] for key in keys if key in self.options}

    def earlier(self, id: str, *tasks: str) -> Job:
        """Returns a run of one of these tasks that this job builds on."""
        job = self._earlier.get(id)
        if not (job and job.task in tasks and job.state == "done"):
            raise refusal(
                tr("Results"), tr("A run that was chosen has no results for this."), tr("Choose another run.")
            )
        return job

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def offer(self, outcome: dict[str, Any] | None = None, **files: Path) -> None:
        """Hands over what is ready, so that it is kept whatever happens next."""
        self.send({"outcome": outcome or {}, "files": {role: self.name_of(path) for role, path in files.items()}})

    def list_problems(self, problems: Iterable[Problem]) -> None:
        self.send({"problems": [asdict(problem) for problem in problems]})

    def on_read(self, path: Path, is_unopened: bool) -> None:
        self._send({"read": str(path), "stamp": stamp_of(path), "is_unopened": is_unopened})

    def send(self, event: Event) -> None:
        self._send(self._plain(event))

    def _plain(self, value: Any) -> Any:
        """Makes data that JSON can hold, in which every path goes from the folder."""
        if isinstance(value, str):
            return value.replace(f"{self.folder}{os.sep}", "")
        if isinstance(value, dict):
            return {key: self._plain(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return list(map(self._plain, value))
        if hasattr(value, "item"):  # a number of numpy
            value = value.item()
        return None if isinstance(value, float) and not math.isfinite(value) else value


class _Progress(Heartbeat):
    """Sends each lasting message. The latest line and the gap are looked at, as a progress bar does."""

    def __init__(self, work: Work) -> None:
        super().__init__()
        self._work, self._sent = work, ""
        self._gap, self._sent_gap, self._aim = math.inf, math.inf, math.nan

    def __enter__(self) -> Self:
        threading.Thread(target=self._look, daemon=True).start()
        return super().__enter__()

    def note(self, message: str, gap: float = math.inf) -> None:
        super().note(message, gap)
        if goal := self.goal:
            self._gap, self._aim = goal.gap, goal.aim

    def show(self, message: str, is_lasting: bool) -> None:
        if is_lasting:
            self._sent = message
            self._work.send({"message": message})

    def end_at(self, gap: float) -> None:
        """Sends the gap of the plan as the last one."""
        with self._lock:
            self._gap, self._sent_gap = gap, math.inf
            self._send_gap()

    def _send_gap(self) -> None:
        if (gap := self._gap) != self._sent_gap and math.isfinite(gap):
            self._sent_gap = gap
            self._work.send({"gap": gap, "aim": self._aim})

    def _look(self) -> None:
        while not self._ended.wait(_SECONDS_BETWEEN_LOOKS):
            with self._lock:
                if self._ended.is_set():
                    return
                self._send_gap()
                if (latest := self.latest) != self._sent:
                    self._sent = latest
                    self._work.send({"latest": latest})
