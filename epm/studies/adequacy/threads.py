"""Runs independent jobs side by side. Each keeps its own warm starts, so no result depends on the number of cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from epm.case import Case
from epm.language.threads import Threads
from epm.solver.clock import POLL_SECONDS, Clock, result_of
from epm.solver.parallel.pool import cores
from epm.solver.parallel.processes import jobs_at_once

T = TypeVar("T")
Job = Callable[[Clock], T]  # it should end soon once that clock is interrupted
_SAMPLED_AT_ONCE = 2_000_000  # years of this size in all take about a GB to sample


def on_threads(jobs: Iterable[Job[T]], threads: int) -> list[T]:
    """Runs at most so many jobs at once, on threads, which HiGHS lets run while it solves.

    The next job is taken only when a thread is free. So jobs that a generator makes are not all in memory together.
    """
    threads, stop, futures = min(threads, cores() // jobs_at_once()), Clock(), list[Future[T]]()
    if threads <= 1:
        return list(map(lambda job: job(stop), jobs))  # noqa: C417 - a loop would hold each job while the next is made
    with Threads(threads) as pool:
        try:
            for future in map(lambda job: pool.submit(job, stop), jobs):  # noqa: C417
                futures.append(future)
                while len(busy := [each for each in futures if not each.done()]) >= threads:
                    wait(busy, POLL_SECONDS, FIRST_COMPLETED)
                if any(each.done() and each.exception() for each in futures):
                    break
            return [result_of(future) for future in futures]
        finally:
            stop.interrupted = True  # after Ctrl-C or an error, the other jobs end


def size_of(case: Case) -> int:
    """Returns a measure of the memory that the LP of one year takes: its steps times its assets and zones."""
    return len(case.time) * (len(case.assets) + len(case.zones))


def threads_to_sample(case: Case) -> int:
    """Returns how many years of a case may be sampled at once, with its days laid out."""
    repeats = max(case.time.weight.sum() / case.time.length.sum(), 1.0)
    return int(_SAMPLED_AT_ONCE / (repeats * size_of(case)))
