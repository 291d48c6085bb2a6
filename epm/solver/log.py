"""The log of a solve: a CSV file with a row for each progress message and each Benders iteration."""

import csv
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from epm.case.problems import NoPlanError, refusal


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


_COLUMNS = ("seconds", *Iteration._fields, "message")
Log = Callable[[str | Iteration], None]


@contextmanager
def log_to(path: Path) -> Iterator[Log]:
    """Each row is written at once, so the file can be read during the solve, and after a crash."""
    try:
        if path.is_file() and path.stat().st_size and not _is_log(path):
            raise refusal(path, "This file is not a log, and would be lost.", "Name another file for the log.")
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("w", buffering=1, newline="", encoding="utf-8-sig")
    except OSError as error:
        raise refusal(path, f"The log cannot be written: {error.strerror}.", "Close it, or name another.") from None
    start, rows = time.monotonic(), csv.DictWriter(file, _COLUMNS)

    def log(entry: str | Iteration) -> None:
        cells = {"message": entry} if isinstance(entry, str) else entry._asdict()
        finite = {name: cell for name, cell in cells.items() if isinstance(cell, str) or math.isfinite(cell)}
        rows.writerow({"seconds": round(time.monotonic() - start, 3), **finite})

    with file:
        rows.writeheader()
        try:
            yield log
        except NoPlanError as error:
            log(f"The solve ended with the status {error.status}")
            raise


def _is_log(path: Path) -> bool:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(1000).strip() == ",".join(_COLUMNS)
