"""Twins: plants that would be run alike share their hourly variables, and results are shared out by capacity."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.assets import AssetKind
from epm.case.plants import Plant
from epm.case.rules import in_force
from epm.case.time import Period
from epm.case.totals import Measure
from epm.model.part import Part, Term
from epm.schema.assets import PLANTS

_HELD_IN = dict.fromkeys(("fuel", "heat_rate", "capture_rate", "capture_cost", "renewable"), "burns")
_OPERATING = tuple({_HELD_IN.get(column.key, column.key) for column in PLANTS.columns if column.operating})


@dataclass(frozen=True, eq=False)
class Fleet:
    members: tuple[Plant, ...]

    @property
    def plant(self) -> Plant:
        """The member that lends the fleet its name and its operating attributes."""
        return self.members[0]

    @property
    def name(self) -> str:
        return self.plant.name

    def capacity(self, part: Part, period: Period) -> Term:
        if len(self.members) == 1:
            return part.capacity_in(self.plant.asset, period)
        least, most = np.sum([member.asset.bounds(period) for member in self.members], axis=0).tolist()
        return float(most) if least >= most else part.link("fleet_capacity", (self.name, period.index), least, most)


def fleets_of(case: Case, period: Period, merge: bool) -> list[Fleet]:
    """Everything that can run in the period. Only plain plants are merged, and none that a store is tied to."""
    tied = {unit.storage.charges_from for unit in case.units if unit.storage}
    factors = defaultdict(list)
    for total in in_force(case.totals, period):
        for quantity, factor in total.factors(period).items():
            if quantity.measure is Measure.OUTPUT:
                factors[quantity.key[0]].append((total, quantity.key[1], factor))

    def likeness(plant: Plant) -> Hashable:
        if not merge or plant.asset.kind is not AssetKind.PLANT or plant.name in tied:
            return plant.name
        values = (getattr(plant, key) for key in _OPERATING)
        operating = tuple(value[period.index].tobytes() if isinstance(value, np.ndarray) else value for value in values)
        return operating, tuple(factors[plant.name])

    groups = defaultdict(list)
    for unit in case.units:
        if unit.asset.bounds(period)[1] > 0:
            groups[likeness(unit)].append(unit)
    return [Fleet(tuple(members)) for members in groups.values()]
