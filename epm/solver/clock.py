"""The time limit and Ctrl-C of a solve, and where its progress is reported."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from epm.case.heartbeat import Goal, as_heartbeat
from epm.solver.log import Iteration

T = TypeVar("T")
POLL_SECONDS = 0.2  # On Windows, Ctrl-C does not wake a wait that has no timeout.


def result_of(future: Future[T]) -> T:
    """Waits as `future.result()` does, but so that Ctrl-C is heard on Windows too."""
    while not future.done():
        wait([future], POLL_SECONDS)
    return future.result()


def results_of(executor: Executor, function: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Runs as `list(executor.map(...))` does, but so that Ctrl-C is heard on Windows too."""
    futures = [executor.submit(function, *each) for each in zip(*arguments, strict=True)]
    try:
        return [result_of(future) for future in futures]
    finally:
        for future in futures:
            future.cancel()


class Stopped(Exception):
    """The clock ran out before there was anything to keep."""


class Clock:
    def __init__(self, time_limit: float | None = None, progress: Callable[[str], None] | None = None) -> None:
        self._start = time.monotonic()
        self._limit = math.inf if time_limit is None else time_limit
        self._heartbeat = as_heartbeat(progress)
        self._whole: Clock | None = None  # that this one is a share of
        self._interrupted = False

    def __reduce__(self) -> tuple[type["Clock"], tuple[float]]:
        """Sends a clock to another process with the time that is left."""
        return Clock, (self.remaining,)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def interrupted(self) -> bool:
        return (self._whole or self)._interrupted

    @interrupted.setter
    def interrupted(self, value: bool) -> None:
        self._interrupted = value

    def interrupt(self) -> None:
        """Acts as Ctrl-C does, for when another library has taken that signal."""
        (self._whole or self)._interrupted = True

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self._limit - self.elapsed, 0.0)

    @property
    def reason(self) -> str:
        """The status of a solve that this clock has stopped."""
        return "interrupted" if self.interrupted else "time limit"

    def with_grace(self, seconds: float) -> "Clock":
        """Returns a clock that runs on a little after Ctrl-C."""
        return Clock(min(seconds, self._limit - self.elapsed), self._heartbeat) if self.interrupted else self

    def extended(self, seconds: float) -> "Clock":
        """A clock that runs on for so long after this one's limit, and which Ctrl-C does not stop."""
        return Clock(self.remaining + seconds, self._heartbeat)

    def share(self, share: float) -> "Clock":
        """A clock that runs out after a share of the time that is left, or on Ctrl-C."""
        return self.within(self.remaining * share)

    def within(self, seconds: float) -> "Clock":
        """A clock that runs out after so long at the latest, or on Ctrl-C."""
        part = Clock(min(self.remaining, seconds), self._heartbeat)
        part._whole = self._whole or self
        return part

    def without_interrupts(self) -> "Clock":
        """A clock with the same time limit, which Ctrl-C does not stop."""
        return Clock(self._limit - self.elapsed, self._heartbeat)

    def report(self, message: str) -> None:
        """Says a message that stays on the screen."""
        self._heartbeat(message)

    def update(self, message: str, gap: float = math.inf) -> None:
        """Says a message that the next one outdates. A terminal shows it in the progress bar."""
        self._heartbeat.update(message, gap)

    def note(self, message: str, gap: float = math.inf) -> None:
        """Keeps a message for the progress bar, and for the heartbeat to say if there is a silence."""
        self._heartbeat.note(message, gap)

    def record(self, entry: str | Iteration) -> None:
        """Writes to the log only."""
        self._heartbeat.record(entry)

    def stage(self, name: str) -> AbstractContextManager[None]:
        """Logs the time that a stage takes."""
        return self._heartbeat.stage(name)

    @contextmanager
    def aiming_at(self, gap: float) -> Iterator[None]:
        """Tells the progress bar where a solve will end."""
        self._heartbeat.goal = Goal(gap, lambda: self.elapsed / self._limit if self._limit > 0 else 1.0)
        try:
            yield
        finally:
            self._heartbeat.goal = None

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C asks for a stop. The second is an ordinary `KeyboardInterrupt`."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        earlier = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)
