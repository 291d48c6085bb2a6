"""Twins: plants that would be run alike share their hourly variables, and results are shared out by capacity."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.assets import Plant
from epm.case.rules import in_force
from epm.case.time import Period
from epm.model.part import Part, Term
from epm.schema.assets import PLANTS

_OPERATING = tuple(column.key for column in PLANTS.columns if column.operating)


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
    """Every plant and store that can stand in the period. Stores are never merged."""
    limits = in_force(case.generation_limits, period)

    def likeness(plant: Plant) -> Hashable:
        if plant.storage or not merge:
            return plant.name
        values = (getattr(plant, key) for key in _OPERATING)
        operating = tuple(value[period.index].tobytes() if isinstance(value, np.ndarray) else value for value in values)
        return operating, tuple(limit.covers(plant) for limit in limits)

    groups = defaultdict(list)
    for plant in case.plants:
        if plant.asset.bounds(period)[1] > 0:
            groups[likeness(plant)].append(plant)
    return [Fleet(tuple(members)) for members in groups.values()]
