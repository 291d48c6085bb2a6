"""Which plan to try next.

The master's own proposal leaps about, and a block that follows a leap takes many times longer to solve. So each link
may move only within a reach of its own, which grows while it keeps its direction and shrinks when it turns.
"""

import numpy as np

from epm.case.time import Array
from epm.solver.backends.highs import INFEASIBLE, OPTIMAL, UNBOUNDED, Outcome
from epm.solver.benders.master import Master
from epm.solver.clock import Clock

_GROWTH, _SHRINKAGE, _WIDENING = 1.6, 0.5, 3.0
_SHORTEST = 1e-3  # of the first reach
_ENDLESS = 1e12
_TRIES_BEYOND_AN_EDGE = 4
# Stopping short of the proposal leaves a little of every asset. At none at all, its duals say too little of its worth.
_STRIDE = 0.5


class Steering:
    def __init__(self, master: Master, reach: Array) -> None:
        self._master, self._reach, self._shortest = master, reach.copy(), reach * _SHORTEST
        self._heading = np.zeros(len(reach))
        self._proposed = np.full(len(reach), np.nan)

    def propose(self, plan: Array, wanted: float, bound: float, clock: Clock | None) -> Outcome:
        """The cheapest plan near this one. Reaches widen until the cuts let it cost `wanted`, or none holds it back."""
        here = plan[self._master.linked]
        while self._reach.max(initial=0) < _ENDLESS:
            proposal = self._master.cheapest_within(here - self._reach, here + self._reach, clock)
            for _ in range(_TRIES_BEYOND_AN_EDGE):
                if proposal.status == INFEASIBLE:
                    self._reach *= _WIDENING
                    proposal = self._master.cheapest_within(here - self._reach, here + self._reach, clock)
            if proposal.status != OPTIMAL or proposal.values is None:
                return proposal
            move = proposal.values[self._master.linked] - here
            held_back = (abs(move) >= 0.999 * self._reach) & self._master.is_pressed()
            if proposal.cost <= max(wanted, bound) or not held_back.any():
                turned = move * self._heading < 0
                self._reach *= np.where(turned, _SHRINKAGE, np.where(held_back, _GROWTH, 1))
                self._reach = np.maximum(self._reach, self._shortest)
                self._heading = np.where(abs(move) > 1e-6, move, self._heading)
                return proposal
            self._reach[held_back] *= _WIDENING
        return Outcome(UNBOUNDED)

    def step(self, plan: Array, proposal: Array) -> Array:
        """Part of the way to the proposal; all of it, if the last step taught the master nothing."""
        before, self._proposed = self._proposed, proposal[self._master.linked]
        return proposal if np.allclose(before, self._proposed) else plan + _STRIDE * (proposal - plan)
