"""A block, run for one plan after another."""

import math
from dataclasses import dataclass

import numpy as np

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.highs import INFEASIBLE, OPTIMAL, Highs, Outcome


@dataclass(frozen=True, eq=False)
class Operation:
    outcome: Outcome
    plan: Array  # the value of each link
    slopes: Array  # of the cost, by link
    strained: bool  # it could be run only by departing from the plan


class Operator:
    """Links are pinned by their bounds. Where the block cannot follow the plan, they give way at a price."""

    def __init__(self, block: Compiled) -> None:
        self._program = block.program
        self.links = np.array(list(block.links.values()), dtype=int)
        self.price = 10 * max(float(abs(block.program.cost).max(initial=0)), 1.0)
        self._rigid = Highs(block.program)
        self._elastic: Highs | None = None

    def least_cost(self, clock: Clock) -> Operation:
        """A floor under its cost for any plan. Call it before `run`."""
        program, none = self._program, np.zeros(len(self.links))
        paid = program.cost != 0
        floor = program.offset + float(
            program.cost[paid] @ np.where(program.cost > 0, program.lower, program.upper)[paid]
        )
        outcome = (
            Outcome(OPTIMAL, floor, duals=np.zeros(len(program.row_lower)))
            if math.isfinite(floor)
            else self._rigid.solve(clock)
        )
        if outcome.values is None:
            return Operation(outcome, none, none, False)
        return Operation(outcome, outcome.values[self.links], outcome.reduced_costs[self.links], False)

    def run(self, plan: Array, clock: Clock | None = None) -> Operation:
        """`plan` holds a value for each link."""
        self._rigid.bound(self.links, plan, plan)
        outcome = self._rigid.solve(clock)
        strained = outcome.status == INFEASIBLE
        if strained:
            self._elastic = self._elastic or Highs(self._program.elastic(self.links), self._rigid.scale)
            own = self._program.cost[self.links]
            self._elastic.price(
                len(self._program.cost) + np.arange(2 * len(own)), np.r_[self.price + own, self.price - own]
            )
            self._elastic.bound(self.links, plan, plan)
            outcome = self._elastic.solve(clock)
        return Operation(
            outcome, plan, outcome.reduced_costs[self.links] if outcome.values is not None else plan * 0, strained
        )
