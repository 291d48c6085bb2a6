"""The plan and all its blocks, solved as one program."""

import math

import numpy as np

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.highs import INFEASIBLE, OPTIMAL, Highs, Outcome
from epm.solver.other_solvers import OtherSolver
from epm.solver.program import Positions, Program, join
from epm.solver.rounding import nearest_whole
from epm.solver.solution import Answer, relative_gap

_SECONDS_FOR_CONFLICT = 10.0


def solve_direct(parts: list[Compiled], gap: float, clock: Clock, seconds: float = math.inf) -> Answer:
    """`seconds` limits the first LP, before which there is no plan to keep."""
    program, places = join([(part.program, part.links) for part in parts])
    linear = Highs(program.relaxed())
    with linear.watched(clock):
        outcome = linear.solve(clock, seconds)
    if outcome.status == INFEASIBLE:
        return Answer(INFEASIBLE, conflict=linear.conflict(min(_SECONDS_FOR_CONFLICT, clock.remaining)))
    if outcome.values is not None and program.whole.any():
        outcome = _with_whole_units(program, parts[0], linear, outcome, gap, clock)
    return _by_part(outcome, parts, places)


def solve_elsewhere(parts: list[Compiled], solver: OtherSolver, gap: float, clock: Clock) -> Answer:
    program, places = join([(part.program, part.links) for part in parts])
    return _by_part(solver.solve(program, gap, clock), parts, places)


def _by_part(outcome: Outcome, parts: list[Compiled], places: list[Positions]) -> Answer:
    if outcome.values is None:
        return Answer(outcome.status)
    ends = np.cumsum([len(part.program.row_lower) for part in parts])[:-1]
    return Answer(
        outcome.status,
        outcome.cost,
        outcome.bound,
        [outcome.values[place] for place in places],
        np.split(outcome.duals, ends),
    )


def _with_whole_units(
    program: Program, plan: Compiled, linear: Highs, relaxed: Outcome, gap: float, clock: Clock
) -> Outcome:
    """Rounding gives a first plan. Prices come from the LP with the whole numbers held."""
    assert relaxed.values is not None
    whole = np.flatnonzero(program.whole)

    def held_at(values: Array) -> Outcome:
        linear.bound(whole, values[whole].round(), values[whole].round())
        return linear.solve()

    clock.tell("Rounding to whole units")
    rounded = nearest_whole(plan.program, np.array(list(plan.links.values())), relaxed.values)
    best = Outcome(INFEASIBLE) if rounded is None else held_at(rounded)
    status, bound = OPTIMAL, relaxed.cost
    if relative_gap(best.cost, bound) > gap:
        clock.tell(
            "Searching for whole units"
            + (f": gap {relative_gap(best.cost, bound):.3%}" if best.values is not None else "")
        )
        search = Highs(program)
        search.set(mip_rel_gap=gap, mip_abs_gap=0.0)
        # It is not given the rounded plan to start from: HiGHS 1.16 can misprice a start, and call it optimal.
        with search.watched(clock):
            found = search.solve(clock)
        status, bound = found.status, max(bound, found.bound)
        if found.values is not None and found.cost < best.cost:
            best = min(best, held_at(found.values), key=lambda outcome: outcome.cost)
    return Outcome(status, best.cost, bound, best.values, best.duals)
