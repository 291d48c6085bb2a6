"""The time and memory of a whole command, from the start of its process to its end."""

import json
import math
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float  # the peak of resident memory, summed over all its processes
    answer: dict[str, Any] | None  # the JSON that it printed; None if it was stopped
    last_words: str

    @property
    def npv(self) -> float:
        assert self.answer
        return self.answer["npv"]

    def __str__(self) -> str:
        seconds = f"{self.seconds:.2f}" if self.seconds < 10 else f"{self.seconds:,.0f}"
        return f"{'stopped at ' * (self.answer is None)}{seconds} s, {self.gigabytes:.2f} GB"


def measure(*arguments: Any, stop_after: float = math.inf) -> Run:
    """Runs Python with these arguments."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=errors)
        watched = psutil.Process(process.pid)
        ended = threading.Thread(target=process.wait)  # `wait` with a time limit would notice the end late
        ended.start()
        while ended.is_alive() and time.perf_counter() - start < stop_after:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (watched, *watched.children(recursive=True))))
            ended.join(_SECONDS_BETWEEN_LOOKS)
        seconds, is_stopped = time.perf_counter() - start, ended.is_alive()
        if is_stopped:
            for each in (*watched.children(recursive=True), watched):
                each.kill()
            ended.join()
        output.seek(0)
        errors.seek(0)
        if process.returncode and not is_stopped:
            raise SystemExit(f"{arguments} failed:\n{errors.read()}")
        lines = output.read().strip().splitlines() or [""]
    # HiGHS's log and Python's output do not keep their order.
    answer = next((line for line in lines if line.startswith("{")), "{}")
    return Run(seconds, peak / 1e9, None if is_stopped else json.loads(answer), lines[-1])
