"""When new assets enter service, and how their running costs follow that between the model years."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.plants import Plant
from epm.case.time import Array
from epm.features.financing.inputs import Finance
from epm.results.assets import new_vintages
from epm.results.operation import Operation
from epm.schema.columns import POWER


def years_of_entry(case: Case, finance: Finance, asset: Asset, vintage: Vintage) -> list[int]:
    """Lists the calendar years in which equal parts of a vintage enter service."""
    period = case.arrival(asset, vintage)
    assert period
    earliest, latest = finance.start_years.get(asset.name, (-math.inf, math.inf))
    years = [year for year in range(period.first_year, period.last_year + 1) if earliest <= year <= latest]
    return years if years and (asset.status == "candidate" or earliest < latest) else [vintage.first_year]


class Shifts:
    """Corrects the straight line between two model years for new assets that do not enter service evenly.

    On that line, a dam that opens in the later model year would save fuel for years before it is paid for. Each
    correction is a matrix by calendar year and period, which multiplies a cost by period. It is 0 in the model years.
    """

    def __init__(self, operation: Operation, finance: Finance, years: range) -> None:
        self._operation, self._years = operation, np.array(years)
        case = operation.case
        self._none = np.zeros((len(years), len(case.periods)))
        self.standing: dict[Asset, Array] = defaultdict(self._none.copy)  # for fixed costs
        self.running: dict[Plant, Array] = defaultdict(self._none.copy)  # for costs that go with output
        for asset, vintage, size in new_vintages(operation):
            period = case.arrival(asset, vintage)
            if period and period.index and (installed := operation.capacity[asset][period.index]) > 0:
                ahead = self._ahead(years_of_entry(case, finance, asset, vintage), period.index)
                if np.abs(ahead).max() > 1e-9:
                    self.standing[asset][:, period.index] += min(size / installed, 1.0) * ahead
        if self.standing:
            self._shift_output([unit for unit in case.units if finance.share_of(case, (unit.zone,))])

    def _ahead(self, entries: list[int], index: int) -> Array:
        """Returns the share of a vintage that is in service in each year, less that on the straight line."""
        years, (before, own) = self._years, (self._operation.case.periods[at].year for at in (index - 1, index))
        in_service = (years[:, None] >= np.array(entries)).mean(axis=1)
        return np.where((before < years) & (years < own), in_service - (years - before) / (own - before), 0.0)

    def _shift_output(self, units: list[Plant]) -> None:
        """Has the plants that burnt fuel in the earlier model year make up the difference, in their shares of then."""
        operation = self._operation
        made = {unit: operation.yearly(operation.supplied(unit)) for unit in self._generators(units)}
        burning = [unit for unit in made if any(burn.fuel and burn.takes_fuel for burn in unit.burns)]
        new = [unit for unit in made if unit.asset in self.standing]
        for index in range(1, len(operation.case.periods)):
            if (burnt := sum(made[unit][index - 1] for unit in burning)) < 1:
                continue
            early = np.zeros(len(self._years))
            for unit in new:
                self.running[unit][:, index] += self.standing[unit.asset][:, index]
                early += self.standing[unit.asset][:, index] * made[unit][index]
            for unit in burning:
                self.running[unit][:, index - 1] -= early / burnt

    def _generators(self, units: list[Plant]) -> Iterator[Plant]:
        """Yields the units that add power, and do not only move it in time."""
        for unit in (unit for unit in units if unit.carrier == POWER):
            water = self._operation.water.get(unit.name) if unit.storage else None
            if not unit.storage or (water and not water.pumped.any()):
                yield unit
