"""The method `direct`: the plan and all its blocks, solved as one LP or MIP."""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property

import numpy as np

from epm.case.time import Array
from epm.language import tr
from epm.solver.backends.highs import Highs, money_scale
from epm.solver.clock import Clock
from epm.solver.gap import Gap
from epm.solver.integers.commit import commit, has_integer_commitment
from epm.solver.integers.rounding import nearest_integer
from epm.solver.matrices.compile import Compiled, with_cvar
from epm.solver.matrices.program import Positions, Program, join
from epm.solver.result import INFEASIBLE, OPTIMAL, STOPPED, UNPROVEN, Result, relative_gap
from epm.solver.warm import Warm


class Joined:
    """Parts as one program, in which each link is one column."""

    def __init__(self, parts: list[Compiled]) -> None:
        self.parts = parts

    @cached_property
    def _joined(self) -> tuple[Program, list[Positions]]:
        program, places = join([(part.program, part.links) for part in self.parts])
        if self.parts[0].cvar:
            costs = [(at, part.program.cost, part.program.offset) for part, at in zip(self.parts, places, strict=True)]
            program = with_cvar(program, self.parts, costs[1:], unit=1e3 / money_scale(program.cost))
        return program, places

    @property
    def program(self) -> Program:
        return self._joined[0]

    @property
    def places(self) -> list[Positions]:
        """Where each part's columns are in the program."""
        return self._joined[1]

    @cached_property
    def relaxation(self) -> Highs:
        return Highs(self.program.relaxed())

    def split(self, values: Array) -> list[Array]:
        return [values[place] for place in self.places]

    def merged(self, by_part: Array) -> Array:
        """The program's values, from those of one part after another."""
        values = np.zeros(len(self.program.cost))
        values[np.concatenate(self.places)] = by_part
        return values

    def by_part(self, result: Result) -> Result:
        """A result of the program, with the values of one part after another."""
        return replace(result, values=result.values[np.concatenate(self.places)]) if result.has_solution else result

    def with_integers_fixed(self, values: Array, clock: Clock | None = None) -> Result:
        """Solves the LP that is left, which gives prices. Values for the plan alone fix only the plan's integers."""
        integer = np.flatnonzero(self.program.integer[: len(values)])
        self.relaxation.bound(integer, values[integer].round(), values[integer].round())
        with self.relaxation.watched(clock) if clock else nullcontext():
            return self.relaxation.solve(clock)

    def branch_and_bound(self, best: Result, bound: float, gap: Gap, clock: Clock, seconds: float) -> Result:
        """Improves on the best plan so far. If there is one, it settles for a wider gap after so many seconds."""
        status, is_timed = UNPROVEN, math.isfinite(clock.remaining)

        def ends(reached: float, nodes: int) -> bool:
            # HiGHS ends by itself at the aim, and its bound is then final.
            return reached > gap.aim and gap.ends_search(reached, nodes, len(self.program.row_lower), is_timed)

        for start in [best.values, None] if best.has_solution else [None]:
            if status == UNPROVEN and relative_gap(best.cost, bound) <= gap.aim:
                break
            if best.has_solution:
                clock.report(tr("Searching for an integer solution: gap {gap:.3%}", gap=relative_gap(best.cost, bound)))
            else:
                clock.report(tr("Searching for an integer solution"))
            mip = Highs(self.program)
            mip.set(mip_rel_gap=gap.aim, mip_abs_gap=0.0)
            if start is not None:
                mip.start_from(start)
            with mip.watched(clock, ends):
                found = mip.solve(clock, seconds if best.has_solution else math.inf)
            status, bound = found.status, max(bound, found.bound)
            if not found.has_solution:
                break
            cost = float(self.program.cost @ found.values) + self.program.offset
            if cost < best.cost:
                best = min(best, self.with_integers_fixed(found.values), key=lambda result: result.cost)
            # HiGHS 1.16 can underprice a start in presolve, and then call it optimal. Its bound still holds.
            if math.isclose(cost, found.cost, rel_tol=1e-7):
                break
        return replace(best, status=UNPROVEN if status == STOPPED and clock.remaining else status, bound=bound)


def solve_direct(
    parts: list[Compiled], gap: Gap, clock: Clock, lp_seconds: float, search_seconds: float, warm: Warm | None
) -> Result:
    """Solves the LP relaxation, before which there is no plan to keep; and then any integers."""
    model = Joined(parts)
    if warm and warm.basis:
        model.relaxation.start_at(warm.basis)
    with model.relaxation.watched(clock):
        result = model.relaxation.solve(clock, lp_seconds)
    if warm and result.status == OPTIMAL:
        warm.basis = model.relaxation.basis
    if result.has_solution and model.program.integer.any():
        rounded = _rounded(model, result, gap.aim, clock)
        result = model.branch_and_bound(rounded, result.cost, gap, clock, search_seconds)
    return model.by_part(result)


def _rounded(model: Joined, result: Result, gap: float, clock: Clock) -> Result:
    """A first integer solution: the builds are rounded, and then the commitment that goes with them."""
    plan, *blocks = model.parts
    clock.report(tr("Rounding to integer units"))
    if plan.program.integer.any():
        builds = nearest_integer(plan.program, plan.link_columns, result.values)
        result = model.with_integers_fixed(builds.values) if builds.has_solution else Result(INFEASIBLE)
    if not result.has_solution or not has_integer_commitment(blocks):
        return result
    own, *relaxed = model.split(result.values)
    if (committed := commit(blocks, relaxed, gap * abs(result.cost), clock)) is None:
        return Result(INFEASIBLE)
    return model.with_integers_fixed(model.merged(np.concatenate([own, *committed])))
