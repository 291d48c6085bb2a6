"""Resolves the sheet External costs into one record for each row and zone."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.costs import Cost, CostComponent
from epm.case.fields import WeighsPlants
from epm.case.time import Array, Period
from epm.case.totals import Quantity, Terms, factors_on_plants
from epm.features.external_costs import EXTERNAL_COSTS
from epm.inputs.base.rows import Row
from epm.inputs.resolve.groups import Group
from epm.inputs.resolve.scope import Scope
from epm.language import tr

_RATES = ("per_tonne", "per_fuel", "per_output", "per_capacity")


@dataclass(frozen=True, eq=False)
class ExternalCost(WeighsPlants):
    """The cost of one harm in one zone, as a price on each quantity in `terms`."""

    harm: str
    zone: str
    terms: Terms
    in_npv: bool

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        return factors_on_plants({each: rates[period.index] for each, rates in self.terms.items() if self.in_npv})


def in_npv(case: Case) -> list[ExternalCost]:
    """Returns the external costs that the plan minimises. The others are only reported."""
    return [cost for cost in case.records(ExternalCost) if cost.in_npv]


def plant_costs(case: Case) -> list[tuple[CostComponent, Terms]]:
    return [(Cost.EXTERNAL, cost.terms) for cost in in_npv(case)]


def resolve(scope: Scope, case: Case) -> Iterator[ExternalCost]:
    report = scope.report
    for row in (row for row in scope.rows(EXTERNAL_COSTS) if not row.refused):
        rates = {key: scope.yearly(row, key) for key in _RATES if scope.is_given(row, key)}
        if not rates:
            report.error(
                row.at(), tr("The row gives no cost."), tr("Fill in Per tonne, Per fuel, Per output or Per capacity.")
            )
        elif ("per_tonne" in rates) != ("pollutant" in row.values):
            report.error(
                row.at("pollutant"), tr("Pollutant and Per tonne go together."), tr("Fill in both, or neither.")
            )
        elif area := scope.area(row):
            by_zone = {zone: _terms(Group(scope, case, row, case.zones[zone]), row, rates) for zone in area.zones}
            if not any(by_zone.values()) and any(map(np.any, rates.values())):
                report.warning(
                    row.at(), tr("No plant falls under this row."), tr("Check its area, technology and fuel.")
                )
            counts = scope.default(row, "in_the_npv")
            yield from (
                ExternalCost(row.values["harm"], zone, terms, counts) for zone, terms in by_zone.items() if terms
            )


def _terms(group: Group, row: Row, given: Mapping[str, Array]) -> Terms:
    per_tonne, per_fuel, per_output, per_capacity = (given.get(key, 0.0) for key in _RATES)
    terms: dict[Quantity, Array] = {
        **group.fired(lambda burn: per_fuel * burn.heat_rate + per_tonne * burn.emitted(row.get("pollutant", ""))),
        **{quantity: per_output * ones for quantity, ones in group.generated().items()},
        **{quantity: per_capacity * ones for quantity, ones in group.capacity().items()},
    }
    return {quantity: rates for quantity, rates in terms.items() if rates.any()}
