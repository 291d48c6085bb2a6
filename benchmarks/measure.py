"""The time, memory and use of cores of a whole command, from the start of its process to its end."""

import json
import math
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

_SECONDS_BETWEEN_LOOKS = 0.1
_LOOKS_IN_AN_INTERVAL = 3  # CPU time comes in ticks of 10 ms or more, which would blur a shorter interval
_LEAST_FREE_BYTES = 300e6


class Failed(Exception):
    """A command ended with an error."""

    def __init__(self, message: str, exit_code: int | None = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float  # the peak of resident memory, summed over all its processes
    one_core: float  # the share of `seconds` in which at most one core was busy
    answer: dict[str, Any] | None  # the JSON that it printed; None if it was stopped
    last_words: str
    is_out_of_memory: bool = False
    progress: str = ""  # what it wrote to standard error

    @property
    def npv(self) -> float:
        assert self.answer
        return self.answer["npv"]

    @property
    def is_stopped(self) -> bool:
        return self.answer is None

    def __str__(self) -> str:
        seconds = f"{self.seconds:.1f}" if self.seconds < 100 else f"{self.seconds:,.0f}"
        ending = "out of memory at " if self.is_out_of_memory else "stopped at " if self.is_stopped else ""
        return f"{ending}{seconds} s, {self.gigabytes:.2f} GB"


def one_core_share(looks: list[tuple[float, float]]) -> float:
    """Returns the share of the time in which at most one core was busy, from pairs of wall and CPU seconds.

    An interval with one busy core or fewer counts in full, and one with two or more not at all. Between those it counts
    in proportion: 1.25 busy cores are taken to be one core for three quarters of the interval, and two for the rest.
    """
    serial = 0.0
    for (start, cpu_at_start), (end, cpu_at_end) in pairwise([*looks[:-1:_LOOKS_IN_AN_INTERVAL], looks[-1]]):
        wall, cpu = end - start, cpu_at_end - cpu_at_start
        serial += min(max(2 * wall - cpu, 0.0), wall)
    return serial / looks[-1][0]


def measure(*arguments: Any, stop_after: float = math.inf, python: str | Path = sys.executable, **how: Any) -> Run:
    """Runs Python with these arguments, and stops it before it fills the memory. `how` goes to `subprocess.Popen`."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak, is_full = time.perf_counter(), 0, False
        looks, cpu_by_process = [(0.0, 0.0)], {}
        process = subprocess.Popen([python, *map(str, arguments)], stdout=output, stderr=errors, **how)
        watched = psutil.Process(process.pid)
        ended = threading.Thread(target=process.wait)  # `wait` with a time limit would notice the end late
        ended.start()
        try:
            while ended.is_alive() and time.perf_counter() - start < stop_after and not is_full:
                resident = 0
                for each in _tree(watched):
                    with suppress(psutil.Error):
                        resident += each.memory_info().rss
                        cpu_by_process[each.pid] = sum(each.cpu_times()[:2])
                peak, is_full = max(peak, resident), psutil.virtual_memory().available < _LEAST_FREE_BYTES
                looks.append((time.perf_counter() - start, sum(cpu_by_process.values())))
                ended.join(_SECONDS_BETWEEN_LOOKS)
            seconds, is_stopped = time.perf_counter() - start, ended.is_alive()
        finally:
            for each in _tree(watched):
                with suppress(psutil.Error):
                    each.kill()
            ended.join()
        output.seek(0)
        errors.seek(0)
        if process.returncode and not is_stopped:
            raise Failed(f"{' '.join(map(str, arguments))} failed:\n{errors.read()}", process.returncode)
        lines, progress = output.read().strip().splitlines() or [""], errors.read()
    # HiGHS's log and Python's output do not keep their order.
    answer = None if is_stopped else json.loads(next((line for line in lines if line.startswith("{")), "{}"))
    one_core = one_core_share([*looks, (seconds, looks[-1][1])])
    return Run(seconds, peak / 1e9, one_core, answer, lines[-1], is_full and is_stopped, progress)


def _tree(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [*process.children(recursive=True), process]
    except psutil.Error:
        return []
