"""A Benders subproblem: one operating block, solved for one trial plan after another, with commitment relaxed."""

from dataclasses import replace
from typing import Any

import numpy as np

from epm.case.time import Array
from epm.model import variables
from epm.solver.backends.highs import money_scale
from epm.solver.backends.parametric import ParametricLP
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.result import INFEASIBLE, OPTIMAL, USES_SLACK, Cut, Result
from epm.solver.tuning import TUNING

_NO_SLACK = 5e-6  # MW or MWh; the master's own plans are no more exact


class Subproblem:
    """A block whose links are fixed at the trial plan. If it cannot follow that, they take slack at a price."""

    def __init__(self, block: Compiled) -> None:
        self._block, self._program, self._links = block, block.program.relaxed(), block.link_columns
        self._largest_cost = max(float(abs(block.program.cost).max(initial=0)), 1.0)
        # Boundary values and shares are often just beyond what a block can reach, so they have slack from the start.
        # A proof of infeasibility takes a cold solve, and slack on the capacities too can take 100 times longer.
        prices = {variables.BOUNDARY: TUNING.slack_price, variables.SHARE: TUNING.share_slack_price}
        self._soft = {at: prices[link[0]] for link, at in block.links.items() if link[0] in prices}
        self._scale, self._price_factor = money_scale(block.program.cost), 1.0
        self._usual = self._with_slack(self._soft)
        self._elastic: ParametricLP | None = None  # with slack on every link, made when it is first needed

    def __reduce__(self) -> tuple[Any, ...]:
        """Sends a subproblem to another process without its solver, so it starts cold there."""
        return Subproblem, (self._block,)

    def lower_bound(self, plan: Array) -> Result:
        """Gives a first optimality cut with no solve: the least cost that the variables' bounds allow."""
        return self._with_cut(self._usual, self._usual.lower_bound(plan))

    def solve(
        self, plan: Array, clock: Clock | None = None, price_factor: float = 1.0, with_values: bool = False
    ) -> Result:
        """`plan` has a value for each link, and `price_factor` multiplies the price of slack."""
        if price_factor != self._price_factor:
            self._price_factor, self._elastic = price_factor, None
            if self._soft:
                self._usual = self._with_slack(self._soft)
        lp = self._usual
        solved = lp.solve(plan, clock, with_values or bool(self._soft))
        if solved.status == INFEASIBLE:
            every_link = dict.fromkeys(self._links.tolist(), TUNING.slack_price) | self._soft
            lp = self._elastic = self._elastic or self._with_slack(every_link)
            solved = lp.solve(plan, clock, with_values=True)
        result, width = self._with_cut(lp, solved), len(self._program.cost)
        slacks = np.arange(width, len(solved.values))
        used = slacks[solved.values[slacks] > _NO_SLACK]
        if solved.status == OPTIMAL and (len(used) or lp is self._elastic):
            feasibility_cuts = (
                Cut(excess, -lp.coefficients(ray), ray[self._block.priced_rows], is_feasibility_cut=True)
                for excess, ray in lp.dual_rays(plan, slacks, used)
            )
            result = replace(result, status=USES_SLACK, cuts=(*result.cuts, *feasibility_cuts))
        return replace(result, values=solved.values[:width]) if with_values else result

    def _with_slack(self, prices: dict[int, float]) -> ParametricLP:
        """`prices` has a multiple of the largest cost for each column that gets slack."""
        costs = self._largest_cost * self._price_factor * np.array(list(prices.values()))
        program = self._program.elastic(np.array(list(prices)), costs) if prices else self._program
        lp = ParametricLP(program, self._links, self._scale)
        if self._block.has_boundary_links:  # in a month of hours, presolve halves the first solve
            lp.highs.set(presolve="on")
        return lp

    def _with_cut(self, lp: ParametricLP, solved: Result) -> Result:
        """Keeps only the optimality cut, which is small enough to send from a worker in every iteration."""
        if solved.status != OPTIMAL:
            return Result(solved.status)
        cut = Cut(solved.cost, lp.slopes(solved.duals), solved.duals[self._block.priced_rows])
        return Result(OPTIMAL, solved.cost, cuts=(cut,))
