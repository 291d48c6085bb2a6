"""Forced outages, drawn unit by unit. Each unit or circuit works or is under repair, for random lengths of time."""

import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.assets import Line
from epm.case.plants import Plant, equal_units
from epm.case.time import Array
from epm.solver.modes.fixed_plan import Failing
from epm.studies.adequacy.chronology import start_hours

_SPELLS = 64  # drawn at a time; an even number
_start_hours = lru_cache(maxsize=4)(start_hours)


class Draw(NamedTuple):
    """What fixes the random numbers of one sample."""

    seed: int
    weather: str
    sample: int


class Units(NamedTuple):
    """The equal units of a plant, or circuits of a line, which fail independently."""

    capacity: float  # MW, of them all
    number: int
    outage_rate: float


def failing(case: Case) -> dict[Failing, Units]:
    """Returns the units of each plant, line and contract that is there in the last period, and has an outage rate."""
    return dict(_failing(case))


def _failing(case: Case) -> Iterator[tuple[Failing, Units]]:
    period = case.periods[-1]
    for plant in case.units:
        if (rate := plant.outage_rate.item(period.index)) and (size := plant.asset.bounds(period)[1]):
            yield plant, Units(size, round(size / equal_units(size, plant.unit_size or size)), rate)
    for line in case.lines:
        if (rate := line.outage_rate_in(period)) and (size := line.asset.bounds(period)[1]):
            yield line, Units(size, line.circuits, rate)
    for contract in case.import_contracts:
        if (rate := 1 - float(contract.in_service[period.index])) and (size := contract.asset.bounds(period)[1]):
            yield contract, Units(size, 1, rate)


def derated(case: Case) -> dict[Failing, Array]:
    """Returns the MW in each step that the plan counts on: all but lines are derated by their outage rate."""
    return {
        item: units.capacity * (1 if isinstance(item, Line) else 1 - units.outage_rate) * _left(case, item)
        for item, units in failing(case).items()
    }


def in_service(case: Case, draw: Draw) -> dict[Failing, Array]:
    """Draws the MW in service in each step.

    A unit's outages depend on the name of its plant or line, and so are the same in every plan.
    """
    starts, found = _start_hours(case.time), {}
    for item, (capacity, count, rate) in failing(case).items():
        names = draw.weather, item.name, *(["line"] if isinstance(item, Line) else [])
        key = draw.seed, draw.sample, case.periods[-1].year, *(zlib.crc32(name.encode()) for name in names)
        chances = (np.random.default_rng([*key, number]) for number in range(count))
        hours = np.concatenate([_changes(rate, item.repair_time, starts[-1], chance) for chance in chances])
        steps = np.searchsorted(starts, hours)
        failed, repaired = (np.bincount(steps[first::2], minlength=len(starts) + 1) for first in (0, 1))
        found[item] = capacity / count * (count - (failed - repaired)[:-1].cumsum()) * _left(case, item)
    return found


def _left(case: Case, item: Failing) -> Array:
    """Returns the share of each unit that planned maintenance leaves, in each step."""
    if not isinstance(item, Plant) or not item.maintenance:
        return np.ones(len(case.time))
    return item.left_by_maintenance(case.time)[case.periods[-1].index, case.time.season_of]


def _changes(rate: float, repair_time: float, last_hour: float, chance: np.random.Generator) -> Array:
    """Draws the hours at which one unit fails and is repaired, in pairs, until after the last hour.

    Times to failure and to repair are exponential, so the state at the start of the year lasts as long as any other.
    """
    is_out = chance.random() < rate
    means = np.empty(_SPELLS)
    means[int(is_out) :: 2], means[1 - is_out :: 2] = repair_time * (1 - rate) / rate, repair_time
    changes = [np.zeros(1)]
    while changes[-1][-1] <= last_hour:
        changes.append(changes[-1][-1] + (means * chance.standard_exponential(_SPELLS)).cumsum())
    return np.concatenate([*changes, [np.inf]] if is_out else changes[1:])
