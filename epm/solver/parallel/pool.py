"""The worker pool that builds blocks and solves subproblems on the cores of this machine."""

import os
import pickle
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from epm.case import Case
from epm.language import tr
from epm.language.threads import Threads, in_this_language
from epm.model import cut_into_blocks
from epm.model.part import Options
from epm.solver.benders.subproblem import Subproblem
from epm.solver.clock import Clock, Stopped, result_of, results_of
from epm.solver.matrices.compile import Compiled, compile_block
from epm.solver.parallel.processes import jobs_at_once, process_pool
from epm.solver.result import Result
from epm.solver.tuning import TUNING

# Calls a method of `Subproblem` for every block, each with its own arguments.
Subproblems = Callable[[Callable[..., Result], Sequence[tuple[Any, ...]]], list[Result]]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def physical_cores() -> int:
    """The cores that this process may use, counting each once however many threads it has."""
    import psutil

    return min(cores(), psutil.cpu_count(logical=False) or cores())


def pack(case: Case, options: Options) -> bytes:
    """All that another process needs to build blocks. The planner's own functions stay here."""
    stated = replace(options, plan_rules=None, step_rules=None)
    return zlib.compress(pickle.dumps((case, stated)), 1)


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> tuple[Case, Options]:
    return pickle.loads(zlib.decompress(packed))


def build_packed(packed: bytes, number: int) -> Compiled:
    case, options = _unpacked(packed)
    return compile_block(case, options, *cut_into_blocks(case, options)[number])


class WorkerPool:
    """Building a block holds the interpreter, so it is done in processes. HiGHS lets go of it, and runs on threads."""

    is_remote = False

    def __init__(self) -> None:
        self._processes: Any = None
        self._count = 0

    def close(self) -> None:
        if self._processes:
            self._processes.shutdown()

    def build(self, case: Case, options: Options, clock: Clock) -> list[Compiled]:
        """Compiles every block, or raises `Stopped` if the clock runs out."""
        stretches = cut_into_blocks(case, options)
        waiting = deque(range(len(stretches)))
        blocks: dict[int, Compiled] = {}

        def build_here(number: int) -> None:
            if not clock.remaining:
                raise Stopped
            say = clock.note if blocks or len(stretches) == 1 else clock.update
            say(tr("Building the model: block {number} of {count}", number=len(blocks) + 1, count=len(stretches)))
            blocks[number] = compile_block(case, options, *stretches[number])

        def build_elsewhere(packed: bytes) -> None:
            with suppress(BrokenExecutor, OSError):  # what a lost process leaves undone is built here
                for number in _taken_from(waiting):
                    blocks[number] = result_of(self._processes.submit(in_this_language(build_packed), packed, number))

        start = time.perf_counter()
        build_here(waiting.popleft())
        helpers = 0 if options.step_rules else self._start_processes((time.perf_counter() - start) * len(waiting))
        packed = pack(case, options) if helpers else b""
        with Threads(max(helpers, 1)) as threads:
            feeding = [threads.submit(build_elsewhere, packed) for _ in range(helpers)]
            try:
                for number in _taken_from(waiting):
                    build_here(number)
            finally:
                waiting.clear()
            for feeder in feeding:
                result_of(feeder)
        for number in range(len(stretches)):
            if number not in blocks:
                build_here(number)
        return [blocks[number] for number in range(len(stretches))]

    @contextmanager
    def subproblems(self, blocks: list[Compiled]) -> Iterator[Subproblems]:
        """Makes a subproblem of each block. Each keeps its basis until this context ends."""
        with Threads(cores()) as threads:
            subproblems = results_of(threads, Subproblem, blocks)

            def each(method: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]) -> list[Result]:
                # The last years take longest, so they go first, and the cores finish together.
                calls = list(zip(subproblems, arguments, strict=True))[::-1]
                return results_of(threads, lambda call: method(call[0], *call[1]), calls)[::-1]

            try:
                yield each
            finally:
                threads.shutdown(cancel_futures=True)
                subproblems.clear()

    def _start_processes(self, seconds_of_work: float) -> int:
        """Starts as many processes as the work repays, and returns their number. Those that run already are used."""
        if self._processes:
            return self._count
        count = min(
            max(cores() // jobs_at_once() - 1, 0),
            TUNING.most_processes,
            int(seconds_of_work / TUNING.seconds_per_process),
        )
        if count:
            self._processes, self._count = process_pool(count, TUNING.idle_seconds), count
        return count


def _taken_from(waiting: deque[int]) -> Iterator[int]:
    """Yields the numbers that are waiting. Several threads may take from the queue at once."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()
