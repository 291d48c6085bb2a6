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
from epm.solver.result import INFEASIBLE, USES_SLACK, Result
from epm.solver.tuning import TUNING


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
        self._last: tuple[Array, Result] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Sends a subproblem to another process without its basis, so it starts cold there."""
        return Subproblem, (self._block,)

    def lower_bound(self, plan: Array) -> Result:
        """Gives a first optimality cut with no solve: the least cost that the variables' bounds allow."""
        return self._cuts_only(self._usual.lower_bound(plan))

    def solve(
        self,
        plan: Array,
        clock: Clock | None = None,
        price_factor: float = 1.0,
        tolerance: float = 0.0,
        with_values: bool = False,
    ) -> Result:
        """`plan` has a value for each link, and `price_factor` multiplies the price of slack.

        The optimality cut may lie below the cost by `tolerance`, in money.
        """
        if price_factor != self._price_factor:
            self._price_factor, self._elastic, self._last = price_factor, None, None
            if self._soft:
                self._usual = self._with_slack(self._soft)
        if self._last and np.array_equal(plan, self._last[0]) and self._last[1].cost - self._last[1].bound <= tolerance:
            result = self._last[1]
        else:
            solved = self._solved(plan, clock, tolerance)
            result = replace(self._cuts_only(solved), values=solved.values[: self._block.width])
            self._last = (plan, result) if result.has_solution else None
        return result if with_values else replace(result, values=np.zeros(0))

    def _solved(self, plan: Array, clock: Clock | None, tolerance: float) -> Result:
        solved = self._usual.solve(plan, clock, tolerance)
        if solved.status != INFEASIBLE:
            return solved
        every_link = dict.fromkeys(self._links.tolist(), TUNING.slack_price) | self._soft
        self._elastic = self._elastic or self._with_slack(every_link)
        solved = self._elastic.solve(plan, clock)
        return replace(solved, status=USES_SLACK) if solved.has_solution else solved

    def _with_slack(self, prices: dict[int, float]) -> ParametricLP:
        """`prices` has a multiple of the largest cost for each column that gets slack."""
        costs = self._largest_cost * self._price_factor * np.array(list(prices.values()))
        program = self._program.elastic(np.array(list(prices)), costs) if prices else self._program
        return ParametricLP(
            program,
            self._links,
            self._scale,
            slacks=2 * len(prices),
            with_presolve=self._block.has_boundary_links,  # in a month of hours, it halves the first solve
            algorithm="ipx" if _has_long_chains(self._block) else None,
        )

    def _cuts_only(self, solved: Result) -> Result:
        """Keeps only what is small enough to send from a worker in every iteration."""
        cuts = tuple(cut._replace(duals=cut.duals[self._block.priced_rows]) for cut in solved.cuts)
        return Result(solved.status, solved.cost, solved.bound, cuts=cuts)


def _has_long_chains(block: Compiled) -> bool:
    """Whether much runs on from step to step, such as storage and ramps. Each simplex pivot then touches them all."""
    chained = len(block.columns.get(variables.BOUNDARY, ())) * len(block.steps)
    return chained > TUNING.chained_steps_for_simplex and variables.ONLINE not in block.columns
