"""The Benders master problem: the plan, and an estimate of each subproblem's cost, which the cuts bound from below."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.time import Array
from epm.model import variables
from epm.model.part import Key
from epm.solver.backends.highs import Highs, money_scale
from epm.solver.benders.shares import Shares
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled, risk_premium, with_cvar
from epm.solver.matrices.program import Program, join
from epm.solver.result import Result


class Master:
    """The master has two warm solvers: an unrestricted one for the lower bound, and one for the trust region."""

    def __init__(self, parts: list[Compiled]) -> None:
        plan, *self._blocks = parts
        self.money_unit = 1e3 / float(np.median([money_scale(block.program.cost) for block in self._blocks]))
        stand_ins = map(self._stand_in, self._blocks)
        self._expected, (self.plan_columns, *places) = join([(plan.program, plan.links), *stand_ins])
        self.links, self._estimates = [place[:-1] for place in places], np.array([place[-1] for place in places])
        estimated = [(place[-1:], np.array([self.money_unit]), 0.0) for place in places]
        self._parts, self.program = parts, with_cvar(self._expected, parts, estimated, self.money_unit)
        self.linked = np.unique(np.concatenate(self.links))
        self._units = np.flatnonzero(self.program.integer)
        changes = (plan.columns[name].at for name in (variables.BUILD, variables.RETIRE) if name in plan.columns)
        self.changes = self.plan_columns[np.concatenate([np.zeros(0, dtype=int), *changes])]
        self._unrestricted, self._boxed = (Highs(self.program.relaxed(), 1 / self.money_unit) for _ in range(2))
        for highs in (self._unrestricted, self._boxed):
            highs.expect_short_solves()
        self._unrestricted.set(dual_feasibility_tolerance=1e-9)  # with steep cuts, the usual one overstates the bound
        self.shares = Shares(plan, self._blocks, self.plan_columns, self.program)
        self._cut_duals: list[tuple[int, Array]] = []
        self._marks: set[int] = set()  # of the cuts so far: a block whose links stay as they were gives the same again

    def _stand_in(self, block: Compiled) -> tuple[Program, dict[Key, int]]:
        """A block's columns in the master: its links, and then the estimate of its cost."""
        links = block.link_columns
        count, none = len(links) + 1, np.zeros(0)
        lower, upper = np.r_[block.program.lower[links], -np.inf], np.r_[block.program.upper[links], np.inf]
        cost = np.r_[np.zeros(count - 1), self.money_unit]
        program = Program(sparse.csc_array((0, count)), none, none, lower, upper, np.zeros(count, dtype=bool), cost)
        return program, {link: at for at, link in enumerate(block.links)}

    def cost(self, plan: Array, operated: list[Result]) -> float:
        """The cost of a plan, with that of its subproblems in place of their estimates."""
        own, costs = np.delete(np.arange(len(self._expected.cost)), self._estimates), [each.cost for each in operated]
        expected = float(self._expected.cost[own] @ plan[own]) + self._expected.offset + sum(costs)
        return expected + risk_premium(self._parts, plan, costs)

    def add_cuts(self, plan: Array, results: list[Result]) -> None:
        """Adds the optimality and feasibility cuts that the subproblems gave for this plan."""
        entries, columns, floors = [], [], []
        for block, (links, result) in enumerate(zip(self.links, results, strict=True)):
            for cut in result.cuts:
                unit, estimate = (1.0, []) if cut.is_feasibility_cut else (self.money_unit, [self._estimates[block]])
                slopes = cut.slopes / unit
                kept = abs(slopes) > 1e-9  # HiGHS would drop the others, and the cut would shift
                floor = np.float64(cut.value / unit - slopes[kept] @ plan[links[kept]])
                if (mark := hash((block, cut.is_feasibility_cut, floor.tobytes(), slopes.tobytes()))) in self._marks:
                    continue
                self._marks.add(mark)
                entries.append(np.concatenate([-slopes[kept], np.ones(len(estimate))]))
                columns.append(np.concatenate([links[kept], np.array(estimate, dtype=int)]))
                floors.append(floor)
                self._cut_duals.append((block, cut.duals / unit))
        if floors:
            ends = np.cumsum([0, *map(len, entries)])
            rows = sparse.csr_array((np.concatenate(entries), np.concatenate(columns), ends))
            for highs in (self._unrestricted, self._boxed):
                highs.add_rows(rows, np.array(floors))

    def solve_without_operation(self) -> Result:
        """The cheapest plan if operating it cost nothing."""
        cost = np.r_[self._expected.cost, np.zeros(len(self.program.cost) - len(self._expected.cost))]
        cost[self._estimates] = 0
        return Highs(replace(self.program.relaxed(), cost=cost)).solve()

    def solve(self, clock: Clock | None) -> Result:
        """The cheapest plan by the cuts. Its cost is a lower bound."""
        return self._unrestricted.solve(clock)

    def solve_within(self, lower: Array, upper: Array, clock: Clock | None) -> Result:
        """The cheapest plan by the cuts whose linked columns are within these limits.

        Cuts of very different slopes can stall the simplex method. It then fails, and the search goes on without it.
        """
        linked = self.linked
        self._boxed.bound(
            linked, lower.clip(min=self.program.lower[linked]), upper.clip(max=self.program.upper[linked])
        )
        return self._boxed.solve(clock, may_fail=True)

    def has_reduced_cost(self) -> NDArray[np.bool_]:
        """Whether each linked column, in the last solve within limits, would save by going past its bound."""
        return self._boxed.has_reduced_cost(self.linked)

    def with_cuts(self) -> Program:
        """The master as it stands: its own constraints, and then a row for each cut."""
        return self.program.with_rows(*self._unrestricted.rows_from(len(self.program.row_lower)))

    def fix_units(self, plan: Array) -> None:
        for highs in (self._unrestricted, self._boxed):
            highs.bound(self._units, plan[self._units].round(), plan[self._units].round())

    def duals(self, incumbent: Array) -> Array:
        """The duals of the whole model: each cut's duals, weighted by the master's dual on that cut.

        A subproblem's own duals at one plan would miss the scarcity rents.
        """
        self.fix_units(incumbent)
        own = len(self.program.row_lower)
        duals = self._unrestricted.solve().duals
        duals = duals if len(duals) else np.full(own + len(self._cut_duals), np.nan)
        blocks = [np.zeros(len(block.program.row_lower)) for block in self._blocks]
        for weight, (block, cut) in zip(duals[own:], self._cut_duals, strict=True):
            blocks[block][self._blocks[block].priced_rows] += weight * cut
        return np.concatenate([duals[: self._parts[0].height], *blocks])
