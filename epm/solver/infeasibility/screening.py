"""Whether a large model has any plan at all. With no costs, and a year at a time, that is quick to test."""

from dataclasses import replace

from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.matrices.compile import Compiled
from epm.solver.result import INFEASIBLE


def has_no_plan(parts: list[Compiled], clock: Clock) -> bool:
    """Whether the LP relaxation is proven infeasible before the clock runs out."""
    program = Joined(parts).program.relaxed()
    solver = Highs(replace(program, cost=0 * program.cost), algorithm="simplex")
    with solver.watched(clock):
        return solver.solve(clock).status == INFEASIBLE


def year_with_no_plan(parts: list[Compiled], clock: Clock) -> list[Compiled] | None:
    """Finds an infeasible year, and returns the plan with that year's blocks.

    Limits tighten over time, so the search goes back from the last year.
    """
    plan, *blocks = parts
    found = None
    for period in sorted({block.period or 0 for block in blocks}, reverse=True):
        own = [plan, *(block for block in blocks if block.period == period)]
        if clock.remaining and has_no_plan(own, clock):
            found = own
        elif found:
            break
    return found
