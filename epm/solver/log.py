"""The log of a solve: a CSV file with a row for each progress message, Benders iteration and stage."""

import csv
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TextIO

from epm.case.problems import NoPlanError, refusal
from epm.language import tr


class Iteration(NamedTuple):
    """The figures of one Benders iteration. Costs and bounds are NPVs in the case's currency."""

    stage: str
    iteration: int
    trial_cost: float
    optimality_cuts: int
    feasibility_cuts: int
    master_seconds: float
    subproblem_seconds: float
    upper_bound: float = math.inf
    lower_bound: float = -math.inf
    gap: float = math.inf


_COLUMNS = ("seconds", *Iteration._fields, "message", "cpu_seconds")


class Log:
    """Writes rows, each with the wall time and the CPU time since the log began."""

    def __init__(self, file: TextIO) -> None:
        self._rows, self._lock = csv.DictWriter(file, _COLUMNS), threading.Lock()
        self._cpu_by_process: dict[int, float] = {}
        self._start = self._times()
        self._rows.writeheader()

    def write(self, entry: str | Iteration) -> None:
        cells = {"message": entry} if isinstance(entry, str) else entry._asdict()
        finite = {name: cell for name, cell in cells.items() if isinstance(cell, str) or math.isfinite(cell)}
        with self._lock:
            seconds, cpu_seconds = self._since(self._start)
            self._rows.writerow({"seconds": round(seconds, 3), **finite, "cpu_seconds": round(cpu_seconds, 3)})

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Writes the times of a stage as it ends."""
        with self._lock:
            start = self._times()
        yield
        with self._lock:
            seconds, cpu_seconds = self._since(start)
        self.write(f"{name} took {seconds:.2f} s, and {cpu_seconds:.2f} s of CPU time")

    def _since(self, start: tuple[float, float]) -> tuple[float, float]:
        wall, cpu = self._times()
        return wall - start[0], cpu - start[1]

    def _times(self) -> tuple[float, float]:
        """Returns the wall clock, and the CPU time of this process and of its workers as each was last seen."""
        import psutil

        for worker in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                self._cpu_by_process[worker.pid] = sum(worker.cpu_times()[:2])
        return time.monotonic(), time.process_time() + sum(self._cpu_by_process.values())


@contextmanager
def log_to(path: Path) -> Iterator[Log]:
    """Each row is written at once, so the file can be read during the solve, and after a crash."""
    try:
        if path.is_file() and path.stat().st_size and not _is_log(path):
            raise refusal(path, tr("This file is not a log, and would be lost."), tr("Name another file for the log."))
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("w", buffering=1, newline="", encoding="utf-8-sig")
    except OSError as error:
        raise refusal(
            path,
            tr("The log cannot be written: {strerror}.", strerror=error.strerror),
            tr("Close it, or name another."),
        ) from None
    with file:
        log = Log(file)
        try:
            yield log
        except NoPlanError as error:
            log.write(f"The solve ended with the status {error.status}")
            raise


def _is_log(path: Path) -> bool:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(1000).startswith(",".join(_COLUMNS[:-1]))  # older logs lack the last column
