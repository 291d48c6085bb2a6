"""A block, run for one plan after another, with its commitment in any amounts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.highs import INFEASIBLE, OPTIMAL, Outcome
from epm.solver.pinned import Pinned


@dataclass(frozen=True, eq=False)
class Operation:
    """It is small enough to keep for every round, unless it has `values`."""

    status: str
    cost: float
    slopes: Array  # of the cost, by link
    duals: Array  # of the priced rules
    strained: bool = False  # it could be run only by departing from the plan
    values: Array | None = None


class Operator:
    """Links are pinned to the plan. Where the block cannot follow it, they give way at a price."""

    def __init__(self, block: Compiled) -> None:
        self._block = block
        self.price = 10 * max(float(abs(block.program.cost).max(initial=0)), 1.0)
        self._rigid = Pinned(block.program.relaxed(), block.link_columns)
        self._elastic: dict[float, Pinned] = {}  # by price

    def __reduce__(self) -> tuple[Any, ...]:
        """Moved to another process, it starts cold."""
        return Operator, (self._block,)

    def floor(self, plan: Array) -> Operation:
        """A cost that no plan goes below, given as its value and slopes at this one."""
        return self._operation(self._rigid, self._rigid.floor(plan))

    def run(self, plan: Array, clock: Clock | None = None, dearer: float = 1.0, with_values: bool = False) -> Operation:
        """`plan` holds a value for each link. `dearer` multiplies the price of departing from it."""
        outcome = self._rigid.solve(plan, clock, with_values)
        if outcome.status != INFEASIBLE:
            return self._operation(self._rigid, outcome)
        price, rigid = self.price * dearer, self._rigid
        if price not in self._elastic:
            self._elastic = {price: Pinned(rigid.program.elastic(rigid.pins, price), rigid.pins, rigid.highs.scale)}
        elastic = self._elastic[price]
        return replace(self._operation(elastic, elastic.solve(plan, clock, with_values)), strained=True)

    def _operation(self, pinned: Pinned, outcome: Outcome) -> Operation:
        if outcome.status != OPTIMAL:
            return Operation(outcome.status, outcome.cost, np.zeros(0), np.zeros(0))
        values = None if outcome.values is None else outcome.values[: len(self._block.program.cost)]
        duals = outcome.duals
        return Operation(OPTIMAL, outcome.cost, pinned.slopes(duals), duals[self._block.priced_rows], values=values)
