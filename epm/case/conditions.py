"""Hydro conditions: dry, normal and wet years with their probabilities, which one plan must serve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from epm.case.fields import BySeason
from epm.case.plants import Plant
from epm.case.time import Array, Time

if TYPE_CHECKING:
    from epm.case import Case


@dataclass(frozen=True, eq=False)
class Condition:
    """A hydro condition. A plant with no factor has the case's own water."""

    name: str
    probability: float
    factors: Mapping[str, BySeason]  # by plant; then by period and season


def in_condition(case: "Case", condition: Condition) -> "Case":
    """Returns an ordinary case that has the water of one condition, and no conditions."""
    factors = condition.factors
    units = (_with_water(unit, factors[unit.name], case.time) if unit.name in factors else unit for unit in case.units)
    return replace(case, units=tuple(units), conditions=())


def each_condition(case: "Case") -> list[tuple[str, float, "Case"]]:
    """Lists the name, probability and case of each condition. A case with none is its own, with no name."""
    return [(each.name, each.probability, in_condition(case, each)) for each in case.conditions] or [("", 1.0, case)]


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
