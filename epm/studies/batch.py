"""Runs many scenarios of one study. Each run is stored as it ends, so that a stopped batch can be resumed."""

import json
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from epm.case import Case
from epm.case.problems import InputError, NoPlanError, Problem
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study, in_scenario
from epm.inputs.tables import Tables
from epm.language import ENGLISH, current_language, labelled, tr, tr_name, tr_plural
from epm.language.threads import in_this_language
from epm.results import Outcome, Results
from epm.solver.clock import POLL_SECONDS, Clock, result_of
from epm.solver.memory import least_memory, solves_that_fit
from epm.solver.parallel.pool import physical_cores
from epm.solver.parallel.processes import process_pool
from epm.solver.warm import Warm
from epm.studies.inputs import input_cells
from epm.studies.solving import Solving
from epm.studies.store import Store

Call = Callable[..., Any]  # calls a function with its arguments, in another process or on a Dask cluster
_IDLE_SECONDS = 30.0  # after which an idle worker process ends


def run_batch(
    study: Study,
    chosen: Sequence[Variation],
    solving: Solving,
    store: Store,
    tell: Callable[[str], None],
    jobs: int | None = None,
    cluster: str | None = None,
) -> None:
    """Solves each chosen run that the store does not hold yet, and adds it to the store."""
    fingerprints = _fingerprints(study, chosen)
    given = asdict(replace(solving, time_limit=None)) | asdict(study.quick)
    if current_language() != ENGLISH:  # a stored run holds sentences
        given["language"] = current_language()
    options = json.dumps({key: value for key, value in given.items() if value is not None}, sort_keys=True)
    for warning in study.warnings:
        tell(labelled(tr("warning"), str(warning)))
    store.describe(list(study.variations.values()), fingerprints)
    searches_longer = solving.time_limit is not None  # only then can a run get further than it did
    waiting = [each for each in chosen if not store.holds(each.name, options, needs_proof=searches_longer)]
    if len(waiting) < len(chosen):
        tell(
            tr(
                "{unchanged} of {count} runs are unchanged, and are not solved again",
                unchanged=len(chosen) - len(waiting),
                count=len(chosen),
            )
        )
    if not waiting:
        return
    count = 0 if cluster is not None else _job_count(study, waiting, solving, jobs, tell)
    with _workers(count, cluster, tell) as calls:
        tell(tr_plural("Solving {count} run", "Solving {count} runs, {jobs} at a time", len(waiting), jobs=len(calls)))
        for number, (each, tables, outcome) in enumerate(_in_parallel(study, waiting, solving, calls), start=1):
            store.add(each, fingerprints[each.name], options, outcome, input_cells(tables))
            progress = tr(
                "{number} of {count}, {run}: {status}",
                number=number,
                count=len(waiting),
                run=each.name,
                status=tr_name(outcome.status),
            )
            if isinstance(outcome, Results):
                tell(tr("{progress}, NPV {npv:,.2f} million", progress=progress, npv=outcome.npv / 1e6))
            else:
                tell(f"{progress}. {outcome}")


def _job_count(
    study: Study, waiting: Sequence[Variation], solving: Solving, jobs: int | None, tell: Callable[[str], None]
) -> int:
    """Returns how many runs are solved at once: as asked, or else one for each core, as far as memory allows."""
    count = min(jobs or physical_cores(), len(waiting))
    if count == 1:
        return 1
    # The points of a sweep are alike in size, so the first stands for all.
    samples = {each.sweep or each.name: each for each in reversed(waiting)}.values()
    fitting = solves_that_fit(max(_least_memory(study, each, solving) for each in samples))
    if fitting >= count:
        return count
    if jobs:
        warning = tr(
            "{count} runs at once may not fit in memory. There is room for {fitting}", count=count, fitting=fitting
        )
        tell(labelled(tr("warning"), warning))
        return count
    tell(tr("There is memory for only {fitting} of these runs at once", fitting=fitting))
    return fitting


def _least_memory(study: Study, each: Variation, solving: Solving) -> float:
    try:
        return least_memory(*solving.stated(study.case(study.tables(each.changes), each.name)))
    except Exception:  # the run meets the same fault in its turn, and is stored with it
        return 0.0


def _fingerprints(study: Study, chosen: Sequence[Variation]) -> dict[str, str]:
    """Returns the fingerprint of each run's input. An invalid change in a chosen run refuses the whole batch."""
    fingerprints: dict[str, str] = {}
    problems: dict[tuple[str, str], Problem] = {}
    for each in study.variations.values():
        try:
            fingerprints[each.name] = study.tables(each.changes).fingerprint()
        except InputError as error:
            for problem in in_scenario(each.name, error.problems) if each in chosen else ():
                problems.setdefault((problem.sheet, problem.cell), problem)
    if problems:
        raise InputError(problems.values())
    return fingerprints


def solve_one(case: Case, solving: Solving, warm: Warm) -> tuple[Outcome, Warm]:
    """Solves one run in a worker, and returns its outcome with the warm start for the next run."""
    try:
        return solving.solve(case, warm=warm), warm
    except NoPlanError as error:
        return error, warm
    except MemoryError:
        return NoPlanError("out of memory", tr("The run does not fit in memory. Use fewer jobs.")), Warm()


def _in_parallel(
    study: Study, waiting: list[Variation], solving: Solving, calls: list[Call]
) -> Iterator[tuple[Variation, Tables, Outcome]]:
    """Yields each run as it ends.

    Each worker takes its own runs in order, so that each starts warm from the one before. It then helps with the
    longest queue.
    """
    count = len(waiting)
    queues = [deque(waiting[n * count // len(calls) : (n + 1) * count // len(calls)]) for n in range(len(calls))]
    done: queue.Queue[tuple[Variation, Tables, Outcome] | BaseException] = queue.Queue()
    taking = threading.Lock()

    def work(own: deque[Variation], call: Call) -> None:
        warm = Warm()
        try:
            while True:
                with taking:
                    if not (longest := max(queues, key=len)):
                        return
                    each = own.popleft() if own else longest.pop()
                tables = study.tables(each.changes)
                outcome, warm = _attempt(study, each, tables.copy(), partial(call, solve_one), solving, warm)
                done.put((each, tables, outcome))
        except BaseException as error:
            done.put(error)

    for own, call in zip(queues, calls, strict=True):
        threading.Thread(target=in_this_language(work), args=(own, call), daemon=True).start()
    try:
        for _ in waiting:
            yield _next_of(done)
    finally:
        with taking:
            for own in queues:
                own.clear()


def _next_of(done: "queue.Queue[Any]") -> Any:
    """Waits for the next item, and raises it if it is an error. It polls, so that Ctrl-C works on Windows."""
    while True:
        try:
            item = done.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if isinstance(item, BaseException):
            raise item
        return item


def _attempt(
    study: Study, each: Variation, tables: Tables, solve: Call, solving: Solving, warm: Warm
) -> tuple[Outcome, Warm]:
    """Solves one run, and returns any error as its outcome, so that one failure does not stop the others."""
    try:
        return solve(study.case(tables, each.name), solving, warm)
    except InputError as error:
        return NoPlanError("input refused", str(error)), warm
    except NoPlanError as error:
        return error, warm
    except BrokenExecutor:
        return NoPlanError("process lost", tr("Its process ended, perhaps for lack of memory. Use fewer jobs.")), Warm()
    except Exception as error:
        return NoPlanError(
            "failed", tr("An internal error occurred: {error!r}. See epm solve --scenario.", error=error)
        ), Warm()


@contextmanager
def _workers(count: int, cluster: str | None, tell: Callable[[str], None]) -> Iterator[list[Call]]:
    if cluster is not None:
        from epm.solver.parallel.dask_cluster import DaskCluster

        with closing(DaskCluster(cluster, Clock(progress=tell))) as workers:
            yield [workers.call] * workers.count()
        return
    with ExitStack() as stack:
        yield [stack.enter_context(closing(_Process(count))) for _ in range(count)]


class _Process:
    """The process of one worker. Each worker has its own, so that a crash ends only one run."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._executor: Any = None
        self._is_busy = False

    def __call__(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._executor = self._executor or process_pool(1, _IDLE_SECONDS, self._jobs)
        self._is_busy = True
        try:
            return result_of(self._executor.submit(in_this_language(function), *arguments))
        except BrokenExecutor:
            self._executor = None
            raise
        finally:
            self._is_busy = False

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=self._is_busy)
