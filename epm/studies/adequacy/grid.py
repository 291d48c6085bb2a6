"""The flows that follow from each zone's supply and load, and a redispatch that brings them within the lines' limits.

A line whose flow is controlled is given a reactance too. That picks one of the flows that it could have.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER
from epm.case.time import Array
from epm.schema.columns import POWER
from epm.solver.matrices.program import Positions
from epm.studies.adequacy.shortage_lp import TOLERANCE, Marks

_REDISPATCHES = 30
_BEYOND = 1.2  # times a line's overload is taken off it, or two lines would hand ever less of it back and forth
_TINY = 1e-12


class Island(NamedTuple):
    """Zones that lines join, and those lines."""

    zones: Positions
    lines: Positions
    shift_factors: Array  # the flow on each line for one MW supplied in each zone, if the island balances


class Grid:
    """The power lines that are installed in the last period of a case."""

    def __init__(self, case: Case) -> None:
        period, zones = case.periods[-1], list(case.zones)
        self.lines = [line for line in case.lines if line.carrier == POWER and line.asset.bounds(period)[1] > 0]
        self.ends = np.array([[zones.index(z) for z in line.asset.zones] for line in self.lines], int).reshape(-1, 2)
        self.losses = np.array([[way.loss[period.index] for way in line.directions] for line in self.lines]).T
        self._incidence = np.eye(len(zones))[self.ends[:, 0]] - np.eye(len(zones))[self.ends[:, 1]]
        sizes = np.array([min(line.asset.bounds(period)[1], case.largest_load, UNLIMITED_POWER) for line in self.lines])
        reactances = np.array([line.reactance for line in self.lines])
        angle = np.median((sizes * reactances)[reactances > 0]) if reactances.any() else 1.0
        self._susceptances = 1 / np.where(reactances > 0, reactances, angle / sizes)
        self._islands = lru_cache(maxsize=256)(self._find_islands)

    def islands(self, is_working: Marks) -> list[Island]:
        """Lists the islands that these lines make. Each has the lines between its zones, even those that are out."""
        return self._islands(is_working.tobytes())

    def states(self, is_working: Marks, steps: Positions) -> Iterator[tuple[list[Island], Positions]]:
        """Groups steps by the lines that work in them. `is_working` goes by line and step."""
        own = is_working[:, steps]
        kinds = np.random.default_rng(0).random(len(own)) @ own
        for kind in np.unique(kinds):
            at = steps[kinds == kind]
            yield self.islands(is_working[:, at[0]]), at

    def _find_islands(self, working: bytes) -> list[Island]:
        laplacian = self._incidence.T * (self._susceptances * np.frombuffer(working, dtype=bool)) @ self._incidence
        count, numbers = connected_components(laplacian != 0, directed=False)
        islands = []
        for number in range(count):
            zones = np.flatnonzero(numbers == number)
            lines = np.flatnonzero((numbers[self.ends] == number).all(axis=1))
            angles = np.zeros((len(zones), len(zones)))
            angles[1:, 1:] = np.linalg.inv(laplacian[np.ix_(zones[1:], zones[1:])])
            factors = self._susceptances[lines, None] * self._incidence[np.ix_(lines, zones)] @ angles
            islands.append(Island(zones, lines, factors))
        return islands

    def lost(self, island: Island, sent: Array) -> Array:
        """Returns the MW that each zone loses of what it is sent. `sent` goes by direction, line and step."""
        lost = self.losses[:, island.lines, None] * sent
        incidence = self._incidence[np.ix_(island.lines, island.zones)].T
        return (incidence < 0) @ lost[0] + (incidence > 0) @ lost[1]


def redispatch(factors: Array, limits: Array, supply: Array, most: Array, load: Array) -> Array:
    """Moves supply between zones to relieve the most overloaded line of each step, again and again.

    It changes `supply`, within 0 and `most`, and returns the flows. `limits` go by direction, line and step.
    """
    flows, at = factors @ (supply - load), np.arange(supply.shape[1])
    beyond = np.maximum(flows - limits[0], -flows - limits[1])
    for _ in range(_REDISPATCHES):
        is_over = beyond.max(axis=0) > TOLERANCE / 2
        if not is_over.any():
            break
        at, beyond = at[is_over], beyond[:, is_over]
        line, down = beyond.argmax(axis=0), supply[:, at]
        push, up = factors[line].T * np.sign(flows[line, at]), most[:, at] - down
        # The zones that load the line more than the mean give way to those that load it less.
        mean = sum((room * push).sum(axis=0) / (room.sum(axis=0) + _TINY) for room in (up, down)) / 2
        rise, fall = (room * (sign * (push - mean)).clip(min=0) ** 2 for room, sign in ((up, -1), (down, 1)))
        can_move = (rise.sum(axis=0) > TOLERANCE) & (fall.sum(axis=0) > TOLERANCE)
        rise, fall = (share / (share.sum(axis=0) + _TINY) for share in (rise, fall))
        wanted = _BEYOND * beyond.max(axis=0) / np.maximum((push * (fall - rise)).sum(axis=0), _TINY)
        fullest = np.maximum(rise / (up + _TINY), fall / (down + _TINY)).max(axis=0)
        moved = np.minimum(wanted, 1 / (fullest + _TINY)) * (rise - fall)
        at = at[can_move]
        supply[:, at] = (supply[:, at] + moved[:, can_move]).clip(0, most[:, at])
        flows[:, at] = own = factors @ (supply[:, at] - load[:, at])
        beyond = np.maximum(own - limits[0][:, at], -own - limits[1][:, at])
    return flows
