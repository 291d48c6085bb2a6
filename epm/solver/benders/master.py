"""The master problem: the plan, with one more column for the cost of each block, which cuts hold up."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.time import Array
from epm.model import variables
from epm.model.part import Key
from epm.solver.backends.highs import OPTIMAL, Highs, Outcome, money_scale
from epm.solver.benders.shares import Shares
from epm.solver.benders.subproblem import Operation
from epm.solver.clock import Clock
from epm.solver.integers.rounding import nearest_whole
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions, Program, join

_NEARLY_WHOLE = 0.02


class Master:
    """It is solved in two ways, each with a warm solver of its own: for a bound, and within a box for the next plan."""

    def __init__(self, parts: list[Compiled]) -> None:
        plan, *self._blocks = parts
        # Of money, in the cuts.
        self._unit = 1e3 / float(np.median([money_scale(block.program.cost) for block in self._blocks]))
        stand_ins = map(self._stand_in, self._blocks)
        self.program, (self.plan_columns, *places) = join([(plan.program, plan.links), *stand_ins])
        self.links, self._estimates = [place[:-1] for place in places], np.array([place[-1] for place in places])
        self.linked = np.unique(np.concatenate(self.links))
        self.integer = np.flatnonzero(self.program.integer)
        changes = (plan.columns[name].at for name in (variables.BUILD, variables.RETIRE) if name in plan.columns)
        self.changes = self.plan_columns[np.concatenate([np.zeros(0, dtype=int), *changes])]
        self._open, self._boxed = (Highs(self.program.relaxed(), 1 / self._unit) for _ in range(2))
        self.shares = Shares(plan, self._blocks, self.plan_columns, self.program)
        self._cut_duals: list[tuple[int, Array]] = []

    def _stand_in(self, block: Compiled) -> tuple[Program, dict[Key, int]]:
        links = block.link_columns
        count, none = len(links) + 1, np.zeros(0)
        lower, upper = np.r_[block.program.lower[links], -np.inf], np.r_[block.program.upper[links], np.inf]
        cost = np.r_[np.zeros(count - 1), self._unit]
        program = Program(sparse.csc_array((0, count)), none, none, lower, upper, np.zeros(count, dtype=bool), cost)
        return program, {link: at for at, link in enumerate(block.links)}

    def plan_cost(self, plan: Array) -> float:
        own = np.delete(np.arange(len(plan)), self._estimates)
        return float(self.program.cost[own] @ plan[own]) + self.program.offset

    def add_cuts(self, plan: Array, operations: list[Operation]) -> None:
        """One on the cost of each block that was run to its end, and one for each edge that the plan is beyond."""
        entries, columns, floors = [], [], []

        def add(block: int, value: float, slopes: Array, of_cost: bool, duals: Array) -> None:
            kept, links = abs(slopes) > 1e-9, self.links[block]  # HiGHS would drop the others, and the cut would shift
            entries.append(np.r_[-slopes[kept], [1] * of_cost])
            columns.append(np.r_[links[kept], [self._estimates[block]] * of_cost].astype(int))
            floors.append(value - slopes[kept] @ plan[links[kept]])
            self._cut_duals.append((block, duals))

        unit = self._unit
        for block, operation in enumerate(operations):
            if operation.status == OPTIMAL:
                add(block, operation.cost / unit, operation.slopes / unit, True, operation.duals / unit)
            for edge in operation.edges:
                add(block, edge.excess, edge.slopes, False, edge.duals)
        if floors:
            ends = np.cumsum([0, *map(len, entries)])
            rows = sparse.csr_array((np.concatenate(entries), np.concatenate(columns), ends))
            for highs in (self._open, self._boxed):
                highs.add_floors(rows, np.array(floors))

    def barest(self) -> Outcome:
        """The cheapest plan if running it cost nothing."""
        cost = self.program.cost.copy()
        cost[self._estimates] = 0
        return Highs(replace(self.program.relaxed(), cost=cost)).solve()

    def cheapest(self, clock: Clock | None) -> Outcome:
        """By the cuts, so that no plan costs less."""
        return self._open.solve(clock)

    def cheapest_within(self, lower: Array, upper: Array, clock: Clock | None) -> Outcome:
        """The limits are on the linked columns."""
        linked = self.linked
        self._boxed.bound(
            linked, lower.clip(min=self.program.lower[linked]), upper.clip(max=self.program.upper[linked])
        )
        return self._boxed.solve(clock)

    def is_pressed(self) -> NDArray[np.bool_]:
        """Whether each linked column, in the last plan within limits, would save by going further."""
        return self._boxed.is_pressed(self.linked)

    def cheapest_in_units(
        self, gap: float, clock: Clock, enough: float = math.inf, around: Array | None = None
    ) -> Outcome:
        """It stops once its bound is `enough`. The units of a plan that is given `around` are only rounded."""
        highs, integer = self._open, self.integer
        lower, upper = self.program.lower[integer], self.program.upper[integer]
        if around is not None:
            lower, upper = np.floor(around[integer] + _NEARLY_WHOLE), np.ceil(around[integer] - _NEARLY_WHOLE)
        highs.bound(integer, lower, upper)
        highs.make_whole(integer, True)
        highs.set(mip_rel_gap=gap, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-6 if gap > 1e-6 else 1e-9)
        highs.set(presolve="off")  # with it, HiGHS 1.16 can cut off the best units, and prove a false bound
        with highs.watched(clock, enough):
            outcome = highs.solve(clock)
        highs.set(presolve="choose")
        highs.make_whole(integer, False)
        return outcome

    def nearest(self, plan: Array, units_of: Array | None = None, without: Positions | None = None) -> Array | None:
        """The nearest plan in whole units: those of another plan, if one is given. Some columns may be held at 0."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        upper[without if without is not None else []] = 0
        if units_of is not None:
            lower[self.integer] = upper[self.integer] = units_of[self.integer].round()
        own = replace(self.program, lower=lower, upper=upper, cost=np.where(np.isfinite(lower), self.program.cost, 0))
        return nearest_whole(own if units_of is None else own.relaxed(), self.linked, plan)

    def hold_units(self, plan: Array) -> None:
        for highs in (self._open, self._boxed):
            highs.bound(self.integer, plan[self.integer].round(), plan[self.integer].round())

    def duals(self, best: Array) -> list[Array]:
        """A block's duals at one plan miss scarcity rents. Its cuts' duals, weighted by the master, do not."""
        self.hold_units(best)
        own = len(self.program.row_lower)
        duals = self._open.solve().duals
        duals = duals if len(duals) else np.full(own + len(self._cut_duals), np.nan)
        blocks = [np.zeros(len(block.program.row_lower)) for block in self._blocks]
        for weight, (block, cut) in zip(duals[own:], self._cut_duals, strict=True):
            blocks[block][self._blocks[block].priced_rows] += weight * cut
        return [duals[:own], *blocks]
