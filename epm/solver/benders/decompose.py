"""Benders decomposition, stage by stage: the LP relaxation, integer builds, near-zero builds, and the prices."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from epm.case.time import Array
from epm.solver.benders.search import LEAST_GAP, Ended, Search, Stage
from epm.solver.benders.split import Split
from epm.solver.clock import Clock
from epm.solver.gap import Gap
from epm.solver.integers.builds import nearest_plan, solve_with_integer_builds
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import WorkerPool
from epm.solver.result import FAILED, OPTIMAL, UNBOUNDED, Result
from epm.solver.tuning import TUNING


def solve_decomposed(
    parts: list[Compiled], gap: Gap, clock: Clock, workers: WorkerPool, initial_plan: Array | None = None
) -> Result:
    """Solves the plan and its blocks to the gap. `initial_plan` has a value for each column of the plan."""
    split = Split(parts)
    return split.joined(_solved(split.parts, gap._replace(aim=max(gap.aim, LEAST_GAP)), clock, workers, initial_plan))


def _solved(parts: list[Compiled], gap: Gap, clock: Clock, workers: WorkerPool, initial_plan: Array | None) -> Result:
    with workers.subproblems(parts[1:]) as subproblems:
        search, status = Search(parts, subproblems, clock, Stage.RELAXATION), OPTIMAL
        try:
            if parts[0].program.integer.any():
                solve_with_integer_builds(search, parts, initial_plan, gap)
            else:
                share = TUNING.share_of_gap_for_search
                search.solve_relaxation(initial_plan, gap.aim * share, gap.for_prices * share)
            with suppress(Ended):
                _remove_near_zero_builds(search, gap.with_room(search.gap))
        except Ended as ended:
            status = ended.status
        try:
            return (
                _operated(search, status) if search.incumbent.has_solution and status != UNBOUNDED else Result(status)
            )
        except Ended:
            return Result(FAILED)


def _remove_near_zero_builds(search: Search, gap: float) -> None:
    """A trial is a blend of earlier ones, so it builds and retires tiny amounts. They go if the gap still holds."""
    for plan in _tidier_plans(search):
        if plan.has_solution and search.adopt(plan.values, gap):
            return


def _tidier_plans(search: Search) -> Iterator[Result]:
    master, plan = search.master, search.incumbent.values
    master.fix_units(plan)
    own = master.solve(search.clock)  # this is no blend; but if it is far off, it is slow to try and seldom good
    near = TUNING.near_plan * search.typical_demand
    if own.has_solution and abs(own.values - plan)[master.linked].max(initial=0) <= near:
        yield own
    for size in TUNING.near_zero_builds:
        tiny = master.changes[plan[master.changes] < size]
        if plan[tiny].any():
            yield nearest_plan(master, plan, units_of=plan, without=tiny)


def _operated(search: Search, status: str) -> Result:
    """The incumbent, with the values of every block and the prices."""
    master, plan = search.master, search.incumbent.values
    blocks = search.solve_subproblems(plan, None, with_values=True)
    values = np.concatenate([plan[master.plan_columns], *(block.values for block in blocks)])
    return Result(status, master.cost(plan, blocks), search.bound, values, master.duals(plan))
