"""The time limit and Ctrl-C of a solve, and where its progress is reported."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from epm.solver.log import Iteration, Log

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
    def __init__(
        self, time_limit: float | None = None, progress: Callable[[str], None] | None = None, log: Log | None = None
    ) -> None:
        self._start = time.monotonic()
        self._limit = math.inf if time_limit is None else time_limit
        self._progress, self._log = progress, log
        self._last_report = self._start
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
        return Clock(min(seconds, self._limit - self.elapsed), self._progress, self._log) if self.interrupted else self

    def extended(self, seconds: float) -> "Clock":
        """A clock that runs on for so long after this one's limit, and which Ctrl-C does not stop."""
        return Clock(self.remaining + seconds, self._progress, self._log)

    def share(self, share: float) -> "Clock":
        """A clock that runs out after a share of the time that is left, or on Ctrl-C."""
        return self.within(self.remaining * share)

    def within(self, seconds: float) -> "Clock":
        """A clock that runs out after so long at the latest, or on Ctrl-C."""
        part = Clock(min(self.remaining, seconds), self._progress, self._log)
        part._whole = self._whole or self
        return part

    def without_interrupts(self) -> "Clock":
        """A clock with the same time limit, which Ctrl-C does not stop."""
        return Clock(self._limit - self.elapsed, self._progress, self._log)

    def report(self, message: str) -> None:
        self._last_report = time.monotonic()
        if self._progress:
            self._progress(message)
        self.record(message)

    def record(self, entry: str | Iteration) -> None:
        if self._log:
            self._log(entry)

    def quiet_for(self, seconds: float) -> bool:
        return time.monotonic() - self._last_report > seconds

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
