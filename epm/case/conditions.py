"""Hydro conditions: dry, normal and wet years with their probabilities, which one plan must serve."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from epm.case.fields import BySeason, WeighsPlants
from epm.case.plants import Plant
from epm.case.time import Array, Period, Time

if TYPE_CHECKING:
    from epm.case import Case

EachCase = list[tuple[str, float, "Case"]]  # the name, probability and case of each condition


@dataclass(frozen=True, eq=False)
class Condition:
    """A hydro condition. A plant with no factor has the case's own water."""

    name: str
    probability: float
    factors: Mapping[str, BySeason]  # by plant; then by period and season


@dataclass(frozen=True, eq=False)
class _Waters(WeighsPlants):
    """Keeps plants apart whose water differs in any condition, so that all conditions have the same fleets."""

    kinds: Mapping[str, int]  # by plant

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        yield from self.kinds.items()


def in_condition(case: "Case", condition: Condition) -> "Case":
    """Returns an ordinary case that has the water of one condition, and no conditions."""
    factors = condition.factors
    units = (_with_water(unit, factors[unit.name], case.time) if unit.name in factors else unit for unit in case.units)
    return replace(case, units=tuple(units), conditions=(), features=(*case.features, _waters(case)))


def each_condition(case: "Case") -> EachCase:
    """Lists the name, probability and case of each condition. A case with none is its own, with no name."""
    return [(each.name, each.probability, in_condition(case, each)) for each in case.conditions] or [("", 1.0, case)]


def _waters(case: "Case") -> _Waters:
    numbers: dict[Hashable, int] = {}
    kinds = {}
    for unit in case.units:
        factors = [each.factors.get(unit.name) for each in case.conditions]
        if any(factor is not None for factor in factors):
            kind = tuple(None if own is None else own.tobytes() for own in (unit.availability, unit.profile, *factors))
            kinds[unit.name] = numbers.setdefault(kind, len(numbers))
    return _Waters(kinds)


def _with_water(plant: Plant, factor: Array, time: Time) -> Plant:
    """Scales a reservoir's inflow, or else a plant's profile, or else its availability."""
    by_step = factor[:, time.season_of]

    def scaled(share: Array, by: Array) -> Array:
        """A lake or a pond can keep a flood for later. Without one, what the turbine cannot take is lost."""
        return np.minimum(share * by, np.maximum(share, 1 + plant.overload))

    if (storage := plant.storage) and (lake := storage.reservoir):
        return replace(plant, storage=replace(storage, reservoir=replace(lake, inflow=lake.inflow * by_step)))
    if plant.pond:
        return replace(plant, pond=replace(plant.pond, flow=plant.pond.flow * by_step))
    if plant.profile is not None:
        return replace(plant, profile=scaled(plant.profile, by_step))
    return replace(plant, availability=scaled(plant.availability, factor))
