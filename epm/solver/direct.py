"""The plan and all its blocks, solved as one program."""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property

import numpy as np

from epm.case.time import Array
from epm.solver.backends.highs import INFEASIBLE, OPTIMAL, STOPPED, Highs, Outcome
from epm.solver.backends.other_solvers import OtherSolver
from epm.solver.clock import Clock
from epm.solver.integers.commit import commit, has_whole_commitment
from epm.solver.integers.rounding import nearest_whole
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions, Program, join
from epm.solver.solution import UNPROVEN, Answer, relative_gap
from epm.solver.warm import Warm

PATIENCE = 60.0  # seconds; a search for whole commitment could go on for days, with no time limit


class Joined:
    def __init__(self, parts: list[Compiled]) -> None:
        self.parts = parts

    @cached_property
    def _joined(self) -> tuple[Program, list[Positions]]:
        return join([(part.program, part.links) for part in self.parts])

    @property
    def program(self) -> Program:
        return self._joined[0]

    @property
    def places(self) -> list[Positions]:
        """Where each part's columns are."""
        return self._joined[1]

    @cached_property
    def linear(self) -> Highs:
        return Highs(self.program.relaxed())

    def split(self, values: Array) -> list[Array]:
        return [values[place] for place in self.places]

    def merged(self, by_part: list[Array]) -> Array:
        values = np.zeros(len(self.program.cost))
        for place, own in zip(self.places, by_part, strict=True):
            values[place] = own
        return values

    def answer(self, outcome: Outcome) -> Answer:
        if outcome.values is None:
            return Answer(outcome.status)
        ends = np.cumsum([len(part.program.row_lower) for part in self.parts])[:-1]
        duals = np.split(outcome.duals, ends)
        return Answer(outcome.status, outcome.cost, outcome.bound, self.split(outcome.values), duals)

    def held_at(self, values: Array, clock: Clock | None = None) -> Outcome:
        """The LP with whole numbers held, which gives prices. Values for the plan alone hold only the plan's."""
        integer = np.flatnonzero(self.program.integer[: len(values)])
        self.linear.bound(integer, values[integer].round(), values[integer].round())
        with self.linear.watched(clock) if clock else nullcontext():
            return self.linear.solve(clock)

    def search(self, best: Outcome, bound: float, gap: float, clock: Clock, patience: float = math.inf) -> Outcome:
        """From the best plan so far, if any. After `patience` seconds, it settles for a plan whose gap is wider."""
        status = UNPROVEN
        starts = [None] if best.values is None else [best.values, None]
        for start in starts if relative_gap(best.cost, bound) > gap else ():
            so_far = f": gap {relative_gap(best.cost, bound):.3%}" * (best.values is not None)
            clock.report(f"Searching for whole units{so_far}")
            search = Highs(self.program)
            search.set(mip_rel_gap=gap, mip_abs_gap=0.0)
            if start is not None:
                search.start_from(start)
            with search.watched(clock, shows_gap=True):
                found = search.solve(clock, math.inf if best.values is None else patience)
            status, bound = found.status, max(bound, found.bound)
            if found.values is None:
                break
            cost = float(self.program.cost @ found.values) + self.program.offset
            if cost < best.cost:
                best = min(best, self.held_at(found.values), key=lambda outcome: outcome.cost)
            # HiGHS 1.16 can underprice a start in presolve, and then call it optimal. Its bound still holds.
            if math.isclose(cost, found.cost, rel_tol=1e-7):
                break
        return replace(best, status=UNPROVEN if status == STOPPED and clock.remaining else status, bound=bound)


def solve_direct(
    parts: list[Compiled],
    gap: float,
    clock: Clock,
    seconds: float = math.inf,
    patience: float = math.inf,
    warm: Warm | None = None,
) -> Answer:
    """`seconds` limits the first LP, before which there is no plan to keep, and `patience` the search at the end."""
    model = Joined(parts)
    if warm and warm.basis:
        model.linear.start_at(warm.basis)
    with model.linear.watched(clock):
        outcome = model.linear.solve(clock, seconds)
    if warm and outcome.status == OPTIMAL:
        warm.basis = model.linear.basis
    if outcome.values is not None and model.program.integer.any():
        outcome = model.search(_rounded(model, outcome, gap, clock), outcome.cost, gap, clock, patience)
    return model.answer(outcome)


def solve_elsewhere(parts: list[Compiled], solver: OtherSolver, gap: float, clock: Clock) -> Answer:
    model = Joined(parts)
    return model.answer(solver.solve(model.program, gap, clock))


def _rounded(model: Joined, outcome: Outcome, gap: float, clock: Clock) -> Outcome:
    """A first plan in whole numbers: what is built is rounded, and then the commitment that goes with it."""
    (plan, *blocks), values = model.parts, outcome.values
    clock.report("Rounding to whole units")
    if values is not None and plan.program.integer.any():
        values = nearest_whole(plan.program, plan.link_columns, values)
        outcome = Outcome(INFEASIBLE) if values is None else model.held_at(values)
    if outcome.values is None or not has_whole_commitment(blocks):
        return outcome
    own, *relaxed = model.split(outcome.values)
    committed = commit(blocks, relaxed, gap * abs(outcome.cost), clock)
    return Outcome(INFEASIBLE) if committed is None else model.held_at(model.merged([own, *committed]))
