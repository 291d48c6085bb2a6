"""Forced outages, drawn unit by unit. Each unit is in service or under repair, for random lengths of time."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.plants import Plant, equal_units
from epm.case.time import Array

_SPELLS = 64  # drawn at a time; an even number


class Draw(NamedTuple):
    """What fixes the random numbers of one sample."""

    seed: int
    weather: str
    sample: int


def failing(case: Case) -> dict[Plant, float]:
    """Returns the installed MW in the last period of each plant that has an outage rate."""
    sizes = {unit: unit.asset.bounds(case.periods[-1])[1] for unit in case.units if unit.outage_rate}
    return {unit: size for unit, size in sizes.items() if size}


def derated(case: Case) -> dict[Plant, Array]:
    """Returns the MW in each step of each such plant, when it is derated by its outage rate."""
    return {plant: np.full(len(case.time), plant.in_service * size) for plant, size in failing(case).items()}


def in_service(case: Case, draw: Draw) -> dict[Plant, Array]:
    """Draws the MW in service in each step.

    A unit's outages depend on its plant's name, and so are the same in every plan.
    """
    starts, found = case.time.length.cumsum() - case.time.length, {}
    for plant, capacity in failing(case).items():
        unit = equal_units(capacity, plant.unit_size or capacity)
        names = (zlib.crc32(name.encode()) for name in (draw.weather, plant.name))
        key = draw.seed, draw.sample, case.periods[-1].year, *names
        chances = (np.random.default_rng([*key, number]) for number in range(round(capacity / unit)))
        found[plant] = unit * np.sum([_is_working(plant, starts, chance) for chance in chances], axis=0)
    return found


def _is_working(plant: Plant, hours: Array, chance: np.random.Generator) -> NDArray[np.bool_]:
    """Draws whether one unit works at each of these hours.

    Times to failure and to repair are exponential, so the state at the start of the year lasts as long as any other.
    """
    is_out = chance.random() < plant.outage_rate
    means = np.array([plant.repair_time * plant.in_service / plant.outage_rate, plant.repair_time])
    means = np.tile(means[::-1] if is_out else means, _SPELLS // 2)
    changes = [np.zeros(1)]
    while changes[-1][-1] <= hours[-1]:
        changes.append(changes[-1][-1] + chance.exponential(means).cumsum())
    return np.searchsorted(np.concatenate(changes[1:]), hours, side="right") % 2 == is_out
