"""Integer builds under decomposition: the master MIP chooses the units, and iterations fit the rest of the plan."""

import math
from dataclasses import replace

import numpy as np

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.benders.master import Master
from epm.solver.benders.search import Ended, Search, solution_of
from epm.solver.clock import Clock
from epm.solver.integers.rounding import nearest_integer
from epm.solver.matrices.program import Positions
from epm.solver.result import FAILED, USES_SLACK, Result
from epm.solver.tuning import TUNING

_NEARLY_INTEGER = 0.02


def solve_with_integer_builds(search: Search, initial_plan: Array | None, gap: float) -> None:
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
        rounded = _solve_integer(master, gap / 4, Clock(TUNING.seconds_to_round), around=relaxed.values)
        plan = nearest_plan(master, relaxed.values, units_of=rounded.values if rounded.has_solution else None)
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
    cost = search.incumbent.cost
    enough = cost - TUNING.share_of_gap_for_search * gap * abs(cost) if cost < math.inf else math.inf
    proposal = _solve_integer(search.master, max(gap, min(search.gap_with_slack / 2, 0.01)) / 4, search.clock, enough)
    search.raise_bound(proposal.bound)
    if search.gap <= gap:
        return None
    plan, is_proven = solution_of(proposal), search.gap_with_slack <= TUNING.proven_share_of_gap * gap
    if search.incumbent.has_solution and not is_proven:
        # The rest of the MIP's plan goes where the cuts know least, so only its units are taken.
        near = nearest_plan(search.master, search.incumbent.values, units_of=plan)
        plan = near.values if near.has_solution else plan
    trial = search.evaluate(plan, search.clock)
    if is_proven and trial.status == USES_SLACK:
        search.raise_slack_price()
        return None
    return trial


def _solve_integer(
    master: Master, gap: float, clock: Clock, enough: float = math.inf, around: Array | None = None
) -> Result:
    """Solves the MIP, until its bound is `enough`. The units of a plan that is given `around` are only rounded."""
    highs, units = Highs(master.with_cuts(), 1 / master.money_unit), np.flatnonzero(master.program.integer)
    if around is not None:
        highs.bound(units, np.floor(around[units] + _NEARLY_INTEGER), np.ceil(around[units] - _NEARLY_INTEGER))
    highs.set(mip_rel_gap=gap, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-6 if gap > 1e-6 else 1e-9)
    highs.set(presolve="off")  # with it, HiGHS 1.16 can cut off the best units, and prove a false bound
    with highs.watched(clock, enough):
        return highs.solve(clock)


def nearest_plan(
    master: Master, plan: Array, units_of: Array | None = None, without: Positions | None = None
) -> Result:
    """The nearest plan in integer units: those of another plan, if one is given. `without` are fixed at 0."""
    program = master.program
    lower, upper, units = program.lower.copy(), program.upper.copy(), program.integer
    upper[without if without is not None else []] = 0
    if units_of is not None:
        lower[units] = upper[units] = units_of[units].round()
    own = replace(program, lower=lower, upper=upper, cost=np.where(np.isfinite(lower), program.cost, 0))
    return nearest_integer(own if units_of is None else own.relaxed(), master.linked, plan)
