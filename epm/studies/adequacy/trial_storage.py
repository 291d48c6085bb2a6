"""Storage in a trial dispatch: its state of charge in all steps at once, and its share of a lack or a surplus."""

import math

import numpy as np
from scipy import sparse

from epm.case.plants import Plant
from epm.case.time import Array
from epm.model import variables
from epm.solver.matrices.program import Positions
from epm.studies.adequacy.shortage_lp import TOLERANCE, Bounds, Marks, ShortageLP

LARGEST = 1e10  # MW or MWh, in place of no limit
LEAST_WEIGHT = 1e-6


class TrialStorage:
    """The storage balance of one unit, as the model states it."""

    def __init__(self, lp: ShortageLP, plant: Plant) -> None:
        assert plant.storage
        key, time, none = (plant.name,), lp.case.time, np.full(len(lp.case.time), len(lp.cost) - 1)
        self.plant, self._rows = plant, lp.storage_rows[key]
        self.level, self.output, self.charge, self._spill = (
            lp.columns[name].get(key, none)
            for name in (variables.STORED_ENERGY, variables.OUTPUT, variables.CHARGE, variables.SPILL)
        )
        self._matrix, self._length = lp.matrix[self._rows], time.length
        self._stored = plant.storage.charge_efficiency[lp.case.periods[-1].index] * time.length
        self._drawn = self._matrix[:, self.output].sum(axis=1)
        carried = sparse.coo_array(sparse.eye_array(len(time)) - self._matrix[:, self.level])
        kept, before = np.zeros(len(time)), np.arange(len(time))
        kept[carried.row], before[carried.row] = carried.data, carried.col
        # What is kept of the level 1, 2, 4... steps earlier, until that is once round its cycle.
        cycle = len(time) if plant.storage.cycle == "year" else max(len(day.steps) for day in time.days)
        self._earlier = [(kept, before)]
        for _ in range(math.ceil(math.log2(cycle))):
            self._earlier.append((kept := kept * kept[before], before := before[before]))

    def fill(self, values: Array, bounds: Bounds, is_open: Marks) -> Array:
        """Sets the highest levels that its flows allow, and returns the MWh that it lacks in each step.

        What does not fit is not charged, in the steps that are open, or else is spilled.
        """
        values[self.level] = 0
        net = gain = bounds.row_upper[self._rows] - self._matrix @ values
        level = np.minimum(bounds.upper[self.level], LARGEST)
        for kept, before in self._earlier:
            level, gain = np.minimum(level, kept * level[before] + gain), kept * gain[before] + gain
        kept, before = self._earlier[0]
        over = kept * level[before] + net - level
        less = np.minimum(values[self.charge], over.clip(min=0) / self._stored) * is_open
        values[self.level] = level
        values[self.charge] -= less
        values[self._spill] += (over - less * self._stored).clip(min=0) / self._length
        values[-1] = 0
        return np.maximum(bounds.lower[self.level] - level, -over)

    def gain(self, output: Array, charge: Array) -> Array:
        """Returns the MWh that these flows add to the level."""
        return self._stored * charge - self._drawn * output

    def cycle(self, values: Array, at_rest: Array, bounds: Bounds, most: Array, wished: Array) -> None:
        """Sets flows and levels that gain the `wished` MWh, or up to the `most` where a later step needs the energy.

        Both are beyond the flows `at_rest`.
        """
        (kept, before), rounds = self._earlier[0], len(self._earlier) - 1
        low, high = bounds.lower[self.level], np.minimum(bounds.upper[self.level], LARGEST)
        values[self.level], values[self.output], values[self.charge] = 0, at_rest[self.output], at_rest[self.charge]
        given, wished = bounds.row_upper[self._rows] - self._matrix @ values, np.minimum(wished, most)
        after, goes_on = np.arange(len(kept)), np.zeros(len(kept))
        after[before[kept > 0]], goes_on[before[kept > 0]] = np.flatnonzero(kept > 0), 1
        drop = (1 - kept) * high[before] - given - most  # with the standing loss of a full store
        needed = _run_through(low, goes_on, after, goes_on * drop[after], low, high, rounds)
        values[self.level] = level = _run_through(high, kept, before, given + wished, needed, high, rounds)
        gained = np.clip(level - kept * level[before] - given, np.minimum(wished, 0), most)
        values[self.charge] += gained.clip(min=0) / self._stored
        values[self.output] -= gained.clip(max=0) / np.maximum(self._drawn, 1e-12)
        values[-1] = 0

    def drawdown(self, values: Array, bounds: Bounds, marked: Marks) -> Marks:
        """Marks the steps from when it was last full until it is full again, around each of the marked steps."""
        is_full = values[self.level] >= bounds.upper[self.level] - TOLERANCE
        spell = is_full.cumsum() % max(int(is_full.sum()), 1)
        return np.isin(spell, spell[marked & ~is_full]) & ~is_full


def _run_through(
    start: Array, kept: Array, before: Positions, gain: Array, low: Array, high: Array, rounds: int
) -> Array:
    """Follows `level = clip(kept * level[before] + gain, low, high)` for 2 ** `rounds` steps, up to every step.

    Two such steps in a row have the same form as one, so each round doubles the steps that are covered.
    """
    for _ in range(rounds):
        least, most = (np.clip(kept * end[before] + gain, low, high) for end in (low, high))
        low, high, gain, kept, before = least, most, kept * gain[before] + gain, kept * kept[before], before[before]
    return np.clip(kept * start[before] + gain, low, high)


def battery_flows(stores: list[TrialStorage], values: Array, bounds: Bounds, spare: Array) -> tuple[Array, Array]:
    """Shares a lack of power among batteries as more output, and spare power as more charging, by their sizes."""
    sizes = np.array([np.minimum(bounds.upper[store.level].max(), LARGEST) for store in stores])[:, None]

    def shared(wanted: Array, columns: list[Positions]) -> Array:
        room = np.minimum(bounds.upper[np.array(columns)] - values[np.array(columns)], LARGEST)
        return shared_out(wanted, room, np.broadcast_to(sizes + LEAST_WEIGHT, room.shape))

    # A little of the spare power is left for the grid's losses.
    return shared(-spare, [store.output for store in stores]), shared(0.9 * spare, [store.charge for store in stores])


def shared_out(wanted: Array, room: Array, weight: Array) -> Array:
    """Shares out the MW that are wanted in each step in proportion to the weights, as far as each has room."""
    given, level = np.zeros(room.shape), np.zeros(len(wanted))
    wanted = np.minimum(wanted, room.sum(axis=0))
    at = np.flatnonzero(wanted > 0)
    own, sizes, shares = given[:, at], room[:, at], weight[:, at]
    for _ in range(len(room)):
        if not len(at):
            break
        level[at] += (wanted[at] - own.sum(axis=0)) / np.maximum((shares * (own < sizes)).sum(axis=0), 1e-12)
        given[:, at] = own = np.minimum(sizes, level[at] * shares)
        goes_on = wanted[at] - own.sum(axis=0) > TOLERANCE / 100
        at, own, sizes, shares = at[goes_on], own[:, goes_on], sizes[:, goes_on], shares[:, goes_on]
    return given
