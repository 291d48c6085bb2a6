"""A block, run for one plan after another, with its commitment in any amounts."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epm.case.time import Array
from epm.model import variables
from epm.solver.backends.highs import INFEASIBLE, OPTIMAL, Outcome, money_scale
from epm.solver.backends.parametric import Pinned
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled

_SOFT = {variables.BOUNDARY: 1.0, variables.SHARE: 100.0}  # a MW of a share is one of every hour, and is worth far more
_NO_STRAIN = 5e-6  # MW or MWh; the master's own plans are no more exact


class Edge(NamedTuple):
    """A limit on the plans that a block can follow: excess + slopes . (plan - the plan tried) <= 0."""

    excess: float
    slopes: Array
    duals: Array  # what it takes of each priced rule


@dataclass(frozen=True, eq=False)
class Operation:
    """It is small enough to keep for every round, unless it has `values`."""

    status: str
    cost: float
    slopes: Array  # of the cost, by link
    duals: Array  # of the priced rules
    strained: bool = False  # it could be run only by departing from the plan
    values: Array | None = None
    edges: tuple[Edge, ...] = ()  # that the plan is beyond


class Operator:
    """Links are pinned to the plan. Where the block cannot follow it, they give way at a price."""

    def __init__(self, block: Compiled) -> None:
        self._block = block
        self.price = 10 * max(float(abs(block.program.cost).max(initial=0)), 1.0)
        self._program, self._pins = block.program.relaxed(), block.link_columns
        # Levels and shares are often at the edge of what a block can reach, so they can give way from the start. A
        # proof that one is beyond takes a cold solve, and letting capacities give way too can take 100 times longer.
        self._soft = {at: _SOFT[link[0]] for link, at in block.links.items() if link[0] in _SOFT}
        self._scale, self._dearer = money_scale(block.program.cost), 1.0
        self._first = self._giving_way(self._soft)
        self._second: Pinned | None = None

    def _giving_way(self, links: dict[int, float]) -> Pinned:
        """Each column at so many times the price."""
        prices = self.price * self._dearer * np.array(list(links.values()))
        program = self._program.elastic(np.array(list(links)), prices) if links else self._program
        pinned = Pinned(program, self._pins, self._scale)
        if any(
            link[0] == variables.BOUNDARY for link in self._block.links
        ):  # in a month of hours it halves the first solve
            pinned.highs.set(presolve="on")
        return pinned

    def __reduce__(self) -> tuple[Any, ...]:
        """Moved to another process, it starts cold."""
        return Operator, (self._block,)

    def floor(self, plan: Array) -> Operation:
        """A cost that no plan goes below, given as its value and slopes at this one."""
        return self._operation(self._first, self._first.floor(plan))

    def run(self, plan: Array, clock: Clock | None = None, dearer: float = 1.0, with_values: bool = False) -> Operation:
        """`plan` holds a value for each link. `dearer` multiplies the price of departing from it."""
        if dearer != self._dearer:
            self._dearer, self._second = dearer, None
            if self._soft:
                self._first = self._giving_way(self._soft)
        pinned = self._first
        outcome = pinned.solve(plan, clock, with_values or bool(self._soft))
        if outcome.status == INFEASIBLE:
            pinned = self._second = self._second or self._giving_way(
                dict.fromkeys(self._pins.tolist(), 1.0) | self._soft
            )
            outcome = pinned.solve(plan, clock, with_values=True)
        operation, own = self._operation(pinned, outcome), len(self._program.cost)
        if outcome.values is None:
            return operation
        slacks = np.arange(own, len(outcome.values))
        if len(used := slacks[outcome.values[slacks] > _NO_STRAIN]) or pinned is self._second:
            edges = (
                Edge(excess, -pinned.pushed_by(factors), factors[self._block.priced_rows])
                for excess, factors in pinned.proofs(plan, slacks, used)
            )
            operation = replace(operation, strained=True, edges=tuple(edges))
        return operation if with_values else replace(operation, values=None)

    def _operation(self, pinned: Pinned, outcome: Outcome) -> Operation:
        if outcome.status != OPTIMAL:
            return Operation(outcome.status, outcome.cost, np.zeros(0), np.zeros(0))
        values = None if outcome.values is None else outcome.values[: len(self._block.program.cost)]
        duals = outcome.duals
        return Operation(OPTIMAL, outcome.cost, pinned.slopes(duals), duals[self._block.priced_rows], values=values)
