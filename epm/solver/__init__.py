"""From a case to a solution: compile the plan and its blocks, choose a method, and run it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.model.part import Contradiction, Options
from epm.solver import quick_start  # noqa: F401
from epm.solver.assumptions import broken_by, give_up, suspected_of, until_assumptions_hold
from epm.solver.backends.highs import FAILED, HIGHS, INFEASIBLE, STOPPED, TROUBLE, UNBOUNDED
from epm.solver.backends.other_solvers import OtherSolver
from epm.solver.benders.cost_cap import with_costs_capped
from epm.solver.benders.decompose import solve_decomposed
from epm.solver.benders.initial_plan import draft_plan
from epm.solver.benders.search import Ended
from epm.solver.choice import Choice, choose
from epm.solver.clock import Clock, Stopped
from epm.solver.direct import PATIENCE, solve_direct, solve_elsewhere
from epm.solver.infeasibility.explain import why_contradicted, why_endless, why_infeasible
from epm.solver.integers.commit import has_whole_commitment
from epm.solver.integers.relax_and_commit import relax_and_commit
from epm.solver.matrices.compile import Compiled, compile_plan, cost_of
from epm.solver.memory import check_memory
from epm.solver.modes.hard_days import hard_blocks
from epm.solver.modes.myopic import decide_and_operate
from epm.solver.parallel.pool import WorkerPool
from epm.solver.solution import Answer, Solution
from epm.solver.status import judged
from epm.solver.warm import Warm

_GRACE_SECONDS = 10.0  # to find a plan after Ctrl-C
_DIRECT_SHARE = 0.5  # of a time limit; a direct solve holds no plan until it ends, so decomposition gets the rest
_USELESS_GAP = 0.01  # a plan that decomposition leaves further off than this is worth a slow direct solve
_ROWS_WORTH_A_DIRECT_SOLVE = 400_000
_HUGE_COSTS = (
    "A penalty or price is so large that decomposition planned with a lower one, and prices stop at that. Type firm "
    "for a rule that must hold, or a penalty of at most 1,000,000 for a MWh."
)

_SECONDS_TO_EXPLAIN = 180.0
_UNEXPLAINED = {
    INFEASIBLE: "No plan keeps every rule, and the conflict was not found in time. Look at minimum outputs and flows, "
    "yearly limits, unit sizes and penalties set to firm; or try a quick run, with --resolution or --zones.",
    UNBOUNDED: "The cost can fall without end. Give a capacity to any candidate that earns more than it costs.",
}


def solve_case(
    case: Case,
    options: Options,
    method: str,
    gap: float,
    clock: Clock,
    solver: str | None = None,
    cluster: str | None = None,
    warm: Warm | None = None,
    hard_days: Sequence[Case] = (),
) -> Solution:
    """Raises `NoPlanError` unless it holds a plan that keeps every rule. With no `solver`, HiGHS is called directly."""
    other = OtherSolver(solver) if solver else None

    def solve(case: Case, options: Options, clock: Clock) -> Solution:
        def stated_and_solved(options: Options) -> Solution:
            parts = [*_compile(case, options, clock, workers), *hard_blocks(case, options, hard_days)]
            return _solve(case, options, parts, method, gap, clock, workers, other, warm)

        return until_assumptions_hold(stated_and_solved, options, clock.report)

    with _crew_for(case, options, clock, cluster) as workers:
        if case.settings.foresight is None and not hard_days:
            return solve(case, options, clock)
        return decide_and_operate(case, options, clock, solve)


def solve_compiled(
    case: Case,
    options: Options,
    parts: list[Compiled],
    method: str,
    gap: float,
    clock: Clock,
    solver: str | None,
    warm: Warm,
) -> Solution:
    """Call it within `until_assumptions_hold`, which has the parts compiled again if they must be."""
    with _crew_for(case, options, clock) as workers:
        return _solve(case, options, parts, method, gap, clock, workers, OtherSolver(solver) if solver else None, warm)


def compile_case(case: Case, options: Options, clock: Clock) -> list[Compiled]:
    """The plan, then its blocks."""
    with _crew_for(case, options, clock) as workers:
        return _compile(case, options, clock, workers)


@contextmanager
def _crew_for(case: Case, options: Options, clock: Clock, cluster: str | None = None) -> Iterator[WorkerPool]:
    """What stops its building is told as `NoPlanError`."""
    workers = WorkerPool()
    if cluster is not None:
        from epm.solver.parallel.dask_cluster import DaskCluster

        workers = DaskCluster(cluster, clock)
    try:
        with closing(workers):
            yield workers
    except Contradiction as contradiction:
        raise NoPlanError(INFEASIBLE, why_contradicted(case, options, contradiction)) from None
    except Stopped:
        raise _no_plan(case, options, [], STOPPED, clock) from None


def _compile(case: Case, options: Options, clock: Clock, workers: WorkerPool) -> list[Compiled]:
    if not workers.is_remote:
        check_memory(case, options, clock)
    blocks = workers.build(case, options, clock)
    return [compile_plan(case, options, blocks), *blocks]


def _solve(
    case: Case,
    options: Options,
    parts: list[Compiled],
    method: str,
    gap: float,
    clock: Clock,
    workers: WorkerPool,
    other: OtherSolver | None,
    warm: Warm | None,
) -> Solution:
    try:
        if other:
            choice = Choice("direct", "only HiGHS decomposes")
            clock.report(f"Solving with {other.name}, by the method {choice.method} ({choice.reason})")
            answer = solve_elsewhere(parts, other, gap, clock)
        else:
            choice, answer = _solve_with_highs(case, options, parts, method, gap, clock, workers, warm)
        if not answer.values:
            raise _no_plan(case, options, parts, answer.status, clock)
    except NoPlanError as error:
        give_up(suspected_of(error.status, parts), options)
        raise
    if clock.remaining:
        give_up(broken_by(parts, answer.values), options)
    if warm:
        warm.plan = answer.values[0]
    return Solution(case, options, *choice, other.name if other else HIGHS, parts, judged(answer, parts, gap, clock))


def _solve_with_highs(
    case: Case,
    options: Options,
    parts: list[Compiled],
    method: str,
    gap: float,
    clock: Clock,
    workers: WorkerPool,
    warm: Warm | None,
) -> tuple[Choice, Answer]:
    """With the method that gave the answer."""
    is_committed, is_limited = has_whole_commitment(parts[1:]), math.isfinite(clock.remaining)

    def decomposed(clock: Clock) -> Answer:
        capped = with_costs_capped(case, parts)
        answer = decomposed_as(capped, clock)
        if answer.values and capped != parts:
            return replace(answer, cost=cost_of(parts, answer.values), doubt=_HUGE_COSTS)
        return answer

    def decomposed_as(parts: list[Compiled], clock: Clock) -> Answer:
        if (draft := warm.draft(parts[0]) if warm else None) is None:
            try:
                draft = draft_plan(case, options, parts, clock, workers)
            except Ended as ended:
                return Answer(ended.status)
        if not is_committed and not any(block.carried for block in parts[1:]):
            return solve_decomposed(parts, gap, clock, workers, draft)
        return relax_and_commit(parts, gap, clock, workers, draft, searches_on=method == "auto" and is_limited)

    def direct(seconds: float = math.inf) -> Answer:
        is_hasty = is_committed and method != "direct" and not is_limited
        return solve_direct(parts, gap, clock, seconds, PATIENCE if is_hasty else math.inf, warm)

    rows, columns = (sum(part.program.matrix.shape[side] for part in parts) for side in (0, 1))
    choice = choose(parts, workers.is_remote) if method == "auto" else Choice(method, "it was asked for")
    clock.report(f"Solving {rows:,} rules on {columns:,} variables, by the method {choice.method} ({choice.reason})")
    if choice.method == "decompose":
        answer = decomposed(clock)
        has_failed = answer.status == FAILED and answer.gap > max(gap, _USELESS_GAP)
        pays_huge_costs = answer.doubt and answer.gap > gap and rows <= _ROWS_WORTH_A_DIRECT_SOLVE
        if answer.values and clock.remaining and (has_failed or pays_huge_costs):
            clock.report("Decomposition has met numbers that it cannot handle, so the method direct goes on")
            if (integer := direct()).gap < answer.gap:
                return Choice("direct", "decomposition failed"), integer
        if answer.values or answer.status == STOPPED:
            return choice, answer
        if error := _explained(case, options, parts, answer.status, clock):
            raise error
        # Only the whole model can tell for sure.
        clock.report("Decomposition found no plan, so the method direct looks for one")
        return Choice("direct", "decomposition found no plan"), direct()
    answer = direct(clock.remaining * _DIRECT_SHARE if method == "auto" else math.inf)
    if method == "direct" or answer.values or answer.status not in (STOPPED, FAILED):
        return choice, answer
    clock.report(
        "There is no plan to keep yet, so the method decompose looks for one"
        + ". Ctrl-C abandons it" * clock.interrupted
    )
    why = "the direct solve failed" if answer.status == FAILED else "the direct solve was stopped"
    return Choice("decompose", why), decomposed(clock.with_grace(_GRACE_SECONDS))


def _no_plan(case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock) -> NoPlanError:
    if status == STOPPED:
        why = "The solve was interrupted" if clock.interrupted else "The time limit was reached"
        return NoPlanError(clock.reason, f"{why} before a first plan was found.")
    if status not in _UNEXPLAINED:
        return NoPlanError(status, TROUBLE)
    if error := _explained(case, options, parts, status, clock):
        return error
    is_integer = status == INFEASIBLE and any(part.program.integer.any() for part in parts)
    why = why_infeasible(case, options, parts, clock.within(_SECONDS_TO_EXPLAIN), integer=True) if is_integer else ""
    return NoPlanError(status, why or _UNEXPLAINED[status])


def _explained(case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock) -> NoPlanError | None:
    """In any amounts. A solver may not know which of the two it is."""
    clock.report("Looking for the reason why there is no plan")
    own = clock.within(_SECONDS_TO_EXPLAIN)
    if status != UNBOUNDED and (why := why_infeasible(case, options, parts, own)):
        return NoPlanError(INFEASIBLE, why)
    if own.remaining and (why := why_endless(case, parts, own)):
        return NoPlanError(UNBOUNDED, why)
    return None
