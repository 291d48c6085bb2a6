"""Twins: plants that would be run alike share their hourly variables, and results are shared out by capacity."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, AssetKind
from epm.case.plants import Plant
from epm.case.policies import in_force
from epm.case.time import Period
from epm.case.totals import Measure
from epm.model import variables
from epm.model.part import Options, Part, Term
from epm.schema.assets import PLANTS

_HELD_IN = dict.fromkeys(("fuel", "heat_rate", "capture_rate", "capture_cost", "renewable"), "burns")
_HELD_IN["ramp_rate"] = "ramp_up"
_OPERATING = (
    *{_HELD_IN.get(column.key, column.key) for column in PLANTS.columns if column.operating},
    *("commitment", "corners", "heat_rate_steps", "pond", "offers", "support"),  # from sheets of their own
)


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
        if not self.plant.asset.bounds(period)[1]:
            # A store with only energy. For a known 0, its machines would lack the variables that their rules name.
            return part.variable(variables.NO_POWER, (self.name,), most=0)
        if len(self.members) == 1:
            return part.capacity_in(self.plant.asset, period)
        least, most = np.sum([member.asset.bounds(period) for member in self.members], axis=0).tolist()
        return (
            float(most)
            if least >= most
            else part.link(variables.FLEET_CAPACITY, (self.name, period.index), least, most)
        )


def is_operated(plant: Plant, period: Period) -> bool:
    """Whether any of a plant may stand in the period. A lake with no turbine still holds water for the dams below."""
    parts = (plant.asset, plant.storage.energy) if plant.storage else (plant.asset,)
    return any(part.bounds(period)[1] > 0 for part in parts)


def fleets_of(case: Case, period: Period, options: Options) -> list[Fleet]:
    """Everything that can run in the period. Only plain plants are merged, and none that a store is tied to."""
    tied = {unit.storage.charges_from for unit in case.units if unit.storage}
    factors: dict[str, list[Hashable]] = defaultdict(list)
    for total in in_force((*case.totals, *case.output_limits), period):
        for quantity, factor in total.factors(period).items():
            if quantity.measure in (Measure.OUTPUT, Measure.FIRED):
                factors[quantity.key[0]].append((total, quantity.measure, quantity.key[1], factor))
    for cost in (cost for cost in case.external_costs if cost.in_npv):
        for quantity, rates in cost.terms.items():
            if not quantity.measure.is_planned:
                factors[quantity.key[0]].append((cost, quantity.measure, quantity.key[1], rates[period.index]))
    for need in in_force(case.reserve_needs, period):
        for kind, by_plant in enumerate((need.of_output, need.of_capacity)):
            for name, shares in by_plant.items():
                factors[name].append((need, kind, shares[period.index]))

    def is_counted(plant: Plant) -> bool:
        """Whether it has whole numbers of its own, which could not be shared out."""
        return options.integer_commitment and bool(plant.commitment or case.uncertain_share(plant).any())

    def likeness(plant: Plant) -> Hashable:
        if (
            not options.merge_identical
            or plant.asset.kind is not AssetKind.PLANT
            or plant.name in tied
            or is_counted(plant)
            or plant.asset.bounds(period)[0] >= UNLIMITED_POWER  # a twin's size would be lost in its rounding
        ):
            return plant.name
        values = (getattr(plant, key) for key in _OPERATING)
        operating = tuple(value[period.index].tobytes() if isinstance(value, np.ndarray) else value for value in values)
        return operating, tuple(factors[plant.name])

    groups = defaultdict(list)
    for unit in case.units:
        if is_operated(unit, period):
            groups[likeness(unit)].append(unit)
    return [Fleet(tuple(members)) for members in groups.values()]
