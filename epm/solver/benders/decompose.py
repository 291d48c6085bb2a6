"""Benders decomposition, stage by stage: the LP relaxation, integer builds, near-zero builds, and the prices."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from epm.case.time import Array
from epm.solver.benders.search import LEAST_GAP, Ended, Search, Stage, solution_of
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import WorkerPool
from epm.solver.result import FAILED, OPTIMAL, UNBOUNDED, USES_SLACK, Result
from epm.solver.tuning import TUNING


def solve_decomposed(
    parts: list[Compiled], gap: float, clock: Clock, workers: WorkerPool, initial_plan: Array | None = None
) -> Result:
    """Solves the plan and its blocks to the gap. `initial_plan` has a value for each column of the plan."""
    gap = max(gap, LEAST_GAP)
    with workers.subproblems(parts[1:]) as subproblems:
        search, status = Search(parts, subproblems, clock, Stage.RELAXATION), OPTIMAL
        try:
            if parts[0].program.integer.any():
                _solve_with_integer_builds(search, initial_plan, gap)
            else:
                search.solve_relaxation(initial_plan, gap * TUNING.share_of_gap_for_search)
            with suppress(Ended):
                _remove_near_zero_builds(search, gap)
        except Ended as ended:
            status = ended.status
        try:
            return (
                _operated(search, status) if search.incumbent.has_solution and status != UNBOUNDED else Result(status)
            )
        except Ended:
            return Result(FAILED)


def _solve_with_integer_builds(search: Search, initial_plan: Array | None, gap: float) -> None:
    """The master MIP chooses the units, which is slow. Quick iterations then fit the rest of the plan to them."""
    try:
        search.solve_relaxation(initial_plan, gap * TUNING.relaxation_share_of_gap)
    except Ended:
        _round(search, gap)
        raise
    trial = _round(search, gap)
    gaps: list[float] = []
    while search.gap > gap:
        gaps.append(min(search.gap, 1.0) + search.gap_with_slack)
        if len(gaps) > TUNING.idle_choices and math.isclose(gaps[-1], gaps[-1 - TUNING.idle_choices], rel_tol=1e-6):
            raise Ended(FAILED)
        if trial:
            search.fit_to_units(trial, gap)
            if search.gap <= gap:
                return
        trial = _try_other_units(search, gap)
    search.report()


def _round(search: Search, gap: float) -> Result | None:
    """Rounds the relaxation to a first integer trial. It ignores the clock, or a stopped search would have no plan."""
    relaxed, master, trial = search.begin_integer_stage(), search.master, None
    if relaxed.has_solution:
        search.clock.report("Rounding to integer units")
        rounded = master.solve_integer(gap / 4, Clock(TUNING.seconds_to_round), around=relaxed.values)
        plan = master.nearest(relaxed.values, units_of=rounded.values if rounded.has_solution else None)
        for _ in range(TUNING.iterations_to_fit):
            if not plan.has_solution:
                break
            trial = search.evaluate(plan.values, None)
            master.fix_units(plan.values)
            if trial.status != USES_SLACK:
                break
            plan = master.solve(None)  # the rest of the plan must change before the blocks can follow it
    return trial


def _try_other_units(search: Search, gap: float) -> Result | None:
    """The trial of the units that the master MIP chooses. None if there is nothing to fit the plan to."""
    search.clock.report("Choosing other units")
    proposal = search.choose_units(gap)
    if search.gap <= gap:
        return None
    plan, is_proven = solution_of(proposal), search.gap_with_slack <= TUNING.proven_share_of_gap * gap
    if search.incumbent.has_solution and not is_proven:
        # The rest of the MIP's plan goes where the cuts know least, so only its units are taken.
        near = search.master.nearest(search.incumbent.values, units_of=plan)
        plan = near.values if near.has_solution else plan
    trial = search.evaluate(plan, search.clock)
    if is_proven and trial.status == USES_SLACK:
        search.raise_slack_price()
        return None
    return trial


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
            yield master.nearest(plan, units_of=plan, without=tiny)


def _operated(search: Search, status: str) -> Result:
    """The incumbent, with the values of every block and the prices."""
    master, plan = search.master, search.incumbent.values
    blocks = (result.values for result in search.solve_subproblems(plan, None, with_values=True))
    values = np.concatenate([plan[master.plan_columns], *blocks])
    return Result(status, search.incumbent.cost, search.bound, values, master.duals(plan))
