"""Progress messages, and the thread that speaks up when there has been none for a while."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, Protocol, Self, TypeVar

from epm.language import tr, tr_noop

P = ParamSpec("P")
T = TypeVar("T")
QUIET_SECONDS = 5.0  # half of the ten that are promised, since a library may hold up the thread
READING = tr_noop("Reading the input")  # the first step of most functions
_LEAST_GAP = 1e-9


class Recorder(Protocol):
    """What a heartbeat needs of a log."""

    def write(self, entry: Any) -> None: ...

    def stage(self, name: str) -> AbstractContextManager[None]: ...


@dataclass
class Goal:
    """The gap and the time limit at which a solve will end, and the gaps that it has reported."""

    aim: float
    share_of_time: Callable[[], float]
    first_gap: float = math.inf
    gap: float = math.inf

    @property
    def share_done(self) -> float:
        """The share of the way to the nearer end. A gap shrinks by like factors, so its logarithm counts."""
        share, aim = 0.0, max(self.aim, _LEAST_GAP)
        if self.gap <= aim:
            share = 1.0
        elif self.gap < (first := min(self.first_gap, 1.0)):
            share = math.log(first / self.gap) / math.log(first / aim)
        return min(max(share, self.share_of_time()), 1.0)


class Heartbeat:
    """Passes messages to a `progress` function and a log, one at a time.

    Within a `with` block, a thread breaks every silence: with the latest `note`, or else by recalling the last message.
    """

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self.latest = ""
        self.goal: Goal | None = None
        self.log: Recorder | None = None
        self._progress = progress
        self._is_latest_said = True
        self._changed = self._spoke = time.monotonic()
        self._lock, self._ended = threading.RLock(), threading.Event()
        # The thread shares the choice of language, which the case may yet decide.
        self._thread = threading.Thread(target=copy_context().run, args=(self._beat,), name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        with suppress(RuntimeError):  # a system that has no thread to spare can still solve
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._ended.set()

    def __call__(self, message: str) -> None:
        """Says a message that stays on the screen."""
        with self._lock:
            self.note(message)
            self._say(message, is_lasting=True)

    def update(self, message: str, gap: float = math.inf) -> None:
        """Says a message that the next one outdates, such as that of an iteration."""
        with self._lock:
            self.note(message, gap)
            self._say(message, is_lasting=False)

    def note(self, message: str, gap: float = math.inf) -> None:
        """Keeps a message, to be said only if there is a silence. It is cheap enough for an inner loop."""
        if message != self.latest:
            self.latest, self._is_latest_said, self._changed = message, False, time.monotonic()
        if (goal := self.goal) and math.isfinite(gap):
            goal.first_gap, goal.gap = goal.first_gap if math.isfinite(goal.first_gap) else gap, gap

    def record(self, entry: Any) -> None:
        """Writes to the log only."""
        with self._lock:
            if self.log:
                self.log.write(entry)

    def stage(self, name: str) -> AbstractContextManager[None]:
        """Logs the time that a stage takes."""
        return self.log.stage(name) if self.log else nullcontext()

    @contextmanager
    def logging(self, log: AbstractContextManager[Recorder]) -> Iterator[None]:
        with log as self.log:
            try:
                yield
            finally:
                with self._lock:
                    self.log = None

    def show(self, message: str, is_lasting: bool) -> None:
        if self._progress:
            self._progress(message)

    def _say(self, message: str, is_lasting: bool) -> None:
        self._spoke, self._is_latest_said = time.monotonic(), True
        self.record(message)
        self.show(message, is_lasting)

    def _beat(self) -> None:
        while not self._ended.wait(self._spoke + QUIET_SECONDS - time.monotonic()):
            # A `progress` function that works only in the main thread must not end the solve.
            with self._lock, suppress(Exception):
                now = time.monotonic()
                if now - self._spoke < QUIET_SECONDS or self._ended.is_set():
                    continue
                self._spoke = now
                if self.latest:
                    again = tr(
                        "Still working, {seconds:.0f} s after: {latest}",
                        seconds=now - self._changed,
                        latest=self.latest,
                    )
                    self._say(again if self._is_latest_said else self.latest, is_lasting=False)


def as_heartbeat(progress: Callable[[str], None] | None) -> Heartbeat:
    return progress if isinstance(progress, Heartbeat) else Heartbeat(progress)


def with_heartbeat(first_step: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Gives a public function a running `Heartbeat` as its `progress`, unless its caller has passed one."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def beating(*arguments: P.args, **options: P.kwargs) -> T:
            progress: Any = options.get("progress")
            if isinstance(progress, Heartbeat):
                return function(*arguments, **options)
            with Heartbeat(progress) as heartbeat:
                heartbeat.note(tr(first_step))
                options["progress"] = heartbeat
                return function(*arguments, **options)

        return beating

    return decorate
