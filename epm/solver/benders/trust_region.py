"""The trust region, within which the master problem chooses the next trial plan.

Left free, the master's plans leap about, and a subproblem that follows a leap takes many times longer to solve. So
each link has a radius of its own, which grows while the link keeps its direction and shrinks when it turns.
"""

import math

import numpy as np

from epm.case.time import Array
from epm.solver.benders.master import Master
from epm.solver.clock import Clock
from epm.solver.result import INFEASIBLE, OPTIMAL, UNBOUNDED, Result
from epm.solver.tuning import TUNING

_ENDLESS = 1e12
_TRIES_IF_INFEASIBLE = 4


class TrustRegion:
    def __init__(self, master: Master, radius: Array) -> None:
        self._master, self._radius, self._least = master, radius.copy(), radius * TUNING.least_radius
        self._direction = np.zeros(len(radius))
        self._proposed = math.inf  # the cost of the last proposal

    def propose(self, centre: Array, target: float, bound: float, clock: Clock | None) -> Result:
        """The cheapest plan near the centre. The region widens until that costs `target`, or no radius binds."""
        here = centre[self._master.linked]
        while self._radius.max(initial=0) < _ENDLESS:
            proposal = self._master.solve_within(here - self._radius, here + self._radius, clock)
            for _ in range(_TRIES_IF_INFEASIBLE):
                if proposal.status == INFEASIBLE:
                    self._radius *= TUNING.radius_widening
                    proposal = self._master.solve_within(here - self._radius, here + self._radius, clock)
            if proposal.status != OPTIMAL:
                return proposal
            move = proposal.values[self._master.linked] - here
            binds = (abs(move) >= 0.999 * self._radius) & self._master.has_reduced_cost()
            if proposal.cost <= max(target, bound) or not binds.any():
                turned = move * self._direction < 0
                self._radius *= np.where(turned, TUNING.radius_shrinkage, np.where(binds, TUNING.radius_growth, 1))
                self._radius = np.maximum(self._radius, self._least)
                self._direction = np.where(abs(move) > 1e-6, move, self._direction)
                return proposal
            self._radius[binds] *= TUNING.radius_widening
        return Result(UNBOUNDED)

    def step(self, centre: Result, proposal: Result) -> Array:
        """Goes part of the way to the proposal; or all of it, if the last step taught the master next to nothing."""
        before, self._proposed = self._proposed, proposal.cost
        is_known = abs(proposal.cost - before) <= TUNING.least_lesson * (centre.cost - proposal.cost)
        return centre.values + (1.0 if is_known else TUNING.step_length) * (proposal.values - centre.values)
