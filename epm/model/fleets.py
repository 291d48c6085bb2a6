"""Identical plants share their hourly variables as one fleet, and its results are divided by capacity."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, AssetKind
from epm.case.commitment import Commitment
from epm.case.fields import Role, marks_of
from epm.case.plants import Burn, Corner, Plant
from epm.case.reserves import Offer
from epm.case.time import Array, Period
from epm.model import variables
from epm.model.expressions import Term
from epm.model.part import Options, Part

_operating = attrgetter(*(name for name, marks in marks_of(Plant).items() if Role.NOT_OPERATING not in marks))
# The plan, every block of a period and the results all ask for the same fleets.
_FOUND: WeakKeyDictionary[Case, dict[Hashable, tuple["Fleet", ...]]] = WeakKeyDictionary()
_TRAITS: WeakKeyDictionary[Plant, tuple[Hashable, list[Array]]] = WeakKeyDictionary()
_COMPARED_BY_FIELD = (Burn, Commitment, Corner, Offer)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Plants that would be operated alike, and are therefore modelled as one."""

    members: tuple[Plant, ...]

    @property
    def plant(self) -> Plant:
        """The member that lends the fleet its name and its operating attributes."""
        return self.members[0]

    @property
    def name(self) -> str:
        return self.plant.name

    def capacity(self, part: Part, period: Period) -> Term:
        if not self.plant.asset.bounds(period)[1]:
            # Storage with no power. With a constant 0, its machines would lack the variables of their constraints.
            return part.variable(variables.NO_POWER, (self.name,), most=0)
        if len(self.members) == 1:
            return part.capacity_in(self.plant.asset, period)
        least, most = map(sum, zip(*(member.asset.bounds(period) for member in self.members), strict=True))
        if least >= most:
            return float(most)
        return part.link(variables.FLEET_CAPACITY, (self.name, period.index), least, most)

    def places_maintenance(self, part: Part, period: Period) -> bool:
        """Whether the plan places the fleet's maintenance. It never does so with foresight of drawn outages."""
        plant = self.plant
        is_open = plant.left_by_season is None and not part.options.draws_outages
        return bool(plant.maintenance and is_open and plant.asset.bounds(period)[1])

    def not_on_maintenance(self, part: Part, period: Period, season: int) -> Term:
        """Returns the capacity that planned maintenance leaves in a season."""
        time = part.case.time
        if self.places_maintenance(part, period) and time.hours_in(season).any():
            most = sum(member.asset.bounds(period)[1] for member in self.members)
            return part.link(variables.NOT_ON_MAINTENANCE, (self.name, period.index, season), 0, most)
        return float(self.plant.left_by_maintenance(time)[period.index, season]) * self.capacity(part, period)


def is_operated(plant: Plant, period: Period) -> bool:
    """Whether the plant may have capacity in the period. A lake with no turbine still holds water for dams below."""
    parts = (plant.asset, plant.storage.energy) if plant.storage else (plant.asset,)
    return any(part.bounds(period)[1] > 0 for part in parts)


def fleets_of(case: Case, period: Period, options: Options) -> tuple[Fleet, ...]:
    """Groups all that can run in the period. Only generators are merged, and none that a storage unit charges from."""
    found, key = _FOUND.setdefault(case, {}), (period, options.merge_identical, options.integer_commitment)
    if key not in found:
        found[key] = _grouped(case, *key)
    return found[key]


def _traits_of(plant: Plant) -> tuple[Hashable, list[Array]]:
    """Splits a plant's operating fields into those that never change, and arrays that go by period."""
    if plant not in _TRAITS:
        arrays: list[Array] = []
        fixed = _without_arrays(_operating(plant), arrays)
        figures = np.array([values for values in arrays if values.ndim == 1]).T + 0.0  # -0.0 has other bytes
        _TRAITS[plant] = fixed, [figures, *(values for values in arrays if values.ndim > 1)]
    return _TRAITS[plant]


def _without_arrays(value: Any, arrays: list[Array]) -> Hashable:
    """Moves each array in a value to the list, and leaves a mark in its place."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return ...
    if isinstance(value, _COMPARED_BY_FIELD):
        value = tuple(getattr(value, name) for name in value.__dataclass_fields__)
    return tuple([_without_arrays(member, arrays) for member in value]) if isinstance(value, tuple) else value


def _grouped(case: Case, period: Period, merge_identical: bool, integer_commitment: bool) -> tuple[Fleet, ...]:
    tied = {unit.storage.charges_from for unit in case.units if unit.storage}
    factors: dict[str, list[Hashable]] = defaultdict(list)
    for record in case.weighing_plants:
        for name, factor in record.plant_factors(period):
            factors[name].append((record, factor))

    def has_integers(plant: Plant) -> bool:
        """Whether the plant has integer variables, which could not be divided among a fleet."""
        return integer_commitment and bool(plant.commitment or case.uncertain_share(plant).any())

    def likeness(plant: Plant) -> Hashable:
        if (
            not merge_identical
            or plant.asset.kind is not AssetKind.PLANT
            or plant.name in tied
            or has_integers(plant)
            or plant.asset.bounds(period)[0] >= UNLIMITED_POWER  # another plant's size would be lost in rounding
        ):
            return plant.name
        at, (fixed, arrays) = period.index, _traits_of(plant)
        operating: list[Hashable] = [fixed, *[values[at].tobytes() for values in arrays]]
        if plant.maintenance:  # it takes from the planning reserve by this credit
            operating.append(plant.capacity_credit[at])
        return *operating, *factors[plant.name]

    groups = defaultdict(list)
    for unit in case.units:
        if is_operated(unit, period):
            groups[likeness(unit)].append(unit)
    return tuple(Fleet(tuple(members)) for members in groups.values())
