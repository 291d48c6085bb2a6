"""From a case to a solution: compile the plan and its blocks, solve them by a method, and judge the result."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

from epm.case import Case
from epm.case.conditions import EachCase, each_condition
from epm.case.problems import NoPlanError
from epm.language import tr
from epm.model.part import Contradiction, Options
from epm.solver.assumptions import broken_by, give_up, suspected_of, until_assumptions_hold
from epm.solver.backends.highs import HIGHS
from epm.solver.backends.other_solvers import OtherSolver
from epm.solver.clock import Clock, Stopped
from epm.solver.gap import Gap, gap_for
from epm.solver.infeasibility.explain import no_plan_error, why_contradicted
from epm.solver.matrices.compile import Compiled, compile_plan, values_by_part
from epm.solver.memory import check_memory
from epm.solver.methods import Run
from epm.solver.modes.conditions import with_one_plan
from epm.solver.modes.hard_days import hard_blocks
from epm.solver.modes.myopic import decide_and_operate
from epm.solver.modes.stochastic import Future
from epm.solver.parallel.pool import WorkerPool
from epm.solver.result import INFEASIBLE, STOPPED
from epm.solver.solution import Solution
from epm.solver.status import judged
from epm.solver.warm import Warm


def solve_case(
    case: Case,
    options: Options,
    method: str,
    gap: float | None,
    clock: Clock,
    solver: str | None = None,
    cluster: str | None = None,
    warm: Warm | None = None,
    hard_days: Sequence[Case] = (),
) -> Solution:
    """Solves a case, or raises `NoPlanError`. A `gap` of None is the default, and a `solver` of None is HiGHS."""
    other = OtherSolver(solver) if solver else None

    def solve(case: Case, each: EachCase, options: Options, clock: Clock) -> Solution:
        case = case if case.conditions else each[0][2]

        def compiled_and_solved(options: Options) -> Solution:
            parts = [*_compile(case, each, options, clock, workers), *hard_blocks(case, options, hard_days)]
            return _solve(Run(case, options, parts, _gap(gap, options, parts), clock, workers, warm), method, other)

        return until_assumptions_hold(compiled_and_solved, options, clock.report)

    with _workers_for(case, options, clock, cluster) as workers:
        if case.settings.foresight is None and not hard_days:
            return solve(case, each_condition(case), options, clock)
        return decide_and_operate(case, options, clock, solve)


def solve_compiled(
    case: Case,
    options: Options,
    parts: list[Compiled],
    method: str,
    gap: Gap | float | None,
    clock: Clock,
    solver: str | None,
    warm: Warm,
) -> Solution:
    """Solves compiled parts. Call it within `until_assumptions_hold`, which has them compiled again if need be."""
    with _workers_for(case, options, clock) as workers:
        run = Run(case, options, parts, _gap(gap, options, parts), clock, workers, warm)
        return _solve(run, method, OtherSolver(solver) if solver else None)


def compile_case(case: Case, options: Options, clock: Clock) -> list[Compiled]:
    """Compiles the plan, and then its blocks: those of one hydro condition after another, if the case has any."""
    with _workers_for(case, options, clock) as workers:
        return _compile(case, each_condition(case), options, clock, workers)


@contextmanager
def _workers_for(case: Case, options: Options, clock: Clock, cluster: str | None = None) -> Iterator[WorkerPool]:
    """Opens a worker pool. Whatever stops its building is raised as `NoPlanError`."""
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
        raise no_plan_error(case, options, [], STOPPED, clock) from None


def _compile(case: Case, each: EachCase, options: Options, clock: Clock, workers: WorkerPool) -> list[Compiled]:
    """`each` has the case in each of its hydro conditions. Under myopia, each has a past of its own."""
    if not workers.is_remote:
        check_memory(case, options, clock)

    def compiled(name: str, own: Case) -> list[Compiled]:
        try:
            blocks = workers.build(own, options, clock)
        except Contradiction as contradiction:
            if not name:
                raise
            raise NoPlanError(
                INFEASIBLE, tr("In {runs}: {text}", runs=name, text=why_contradicted(own, options, contradiction))
            ) from None
        return [compile_plan(own, options, blocks), *blocks]

    with clock.stage("Building"):
        conditions = [Future(name, chance, own, compiled(name, own)) for name, chance, own in each]
        return with_one_plan(conditions) if case.conditions else conditions[0].parts


def _gap(given: Gap | float | None, options: Options, parts: list[Compiled]) -> Gap:
    if isinstance(given, Gap):
        return given
    return gap_for(given, options.variant, has_integer_builds=bool(parts[0].program.integer.any()))


def _solve(run: Run, method: str, other: OtherSolver | None) -> Solution:
    case, options, parts, clock = run.case, run.options, run.parts, run.clock
    try:
        with clock.stage("Solving"), clock.aiming_at(run.gap.aim):
            choice, result = run.with_other_solver(other) if other else run.with_highs(method)
        if not result.has_solution:
            raise no_plan_error(case, options, parts, result.status, clock)
    except NoPlanError as error:
        give_up(suspected_of(error.status, parts), options)
        raise
    broken = broken_by(parts, result.values)
    if clock.remaining:
        give_up(broken, options)
    if run.warm:
        run.warm.plan = values_by_part(parts, result.values)[0]
    result = judged(result, parts, run.gap, clock, broken)
    return Solution(case, options, *choice, other.name if other else HIGHS, parts, result, run.gap.accepted)
