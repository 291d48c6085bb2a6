"""Prices of fuel and carbon: by place, by year, and through the year where a row names a series."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

import numpy as np

from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import step_table
from epm.language import tr
from epm.schema.columns import Sheet
from epm.schema.policies import CARBON_PRICE
from epm.schema.system import FUEL_PRICES, FUELS, PRICE_SERIES, SERIES


class Prices:
    """The prices of fuels and carbon. Each is an array by period and step, with one column if all steps are alike."""

    def __init__(self, scope: Scope) -> None:
        self.scope, self._series = scope, step_table(scope, PRICE_SERIES)
        self._rows = cache(self._rows_by_zone)
        named = (row for sheet in (FUELS, FUEL_PRICES, CARBON_PRICE) for row in scope.tables[sheet].rows)
        for name in self._series.keys() - {row.get(SERIES.key) for row in named}:
            scope.report.warning(
                scope.tables.header_of(PRICE_SERIES, name),
                tr("No price follows the series {name}.", name=name),
                sending_to(
                    tr("Name it under Price series on Fuels, Fuel prices or Carbon price."),
                    FUELS,
                    FUEL_PRICES,
                    CARBON_PRICE,
                ),
            )

    def of_fuel(self, row: Row, zone: str) -> Array | None:
        """Compute a fuel's price in a zone, from its `row` on Fuels and the rows of Fuel prices."""
        blank = 1 if SERIES.key in row.values else 0 if row.refused or "carrier" in row.values else None
        price = row.get("price", blank)
        base = None if price is None else self._shaped(self.scope.constant(price), row)
        return self._layered(base, self.scope.covering(zone, self._rows(FUEL_PRICES)[zone, row.values["fuel"]]))

    def of_carbon(self, zone: str) -> Array:
        none = np.zeros((len(self.scope.periods), 1))
        return np.asarray(self._layered(none, self.scope.covering(zone, self._rows(CARBON_PRICE)[zone, None])))

    def _rows_by_zone(self, sheet: Sheet) -> dict[tuple[str, str | None], list[Row]]:
        """Group the rows of a sheet by zone and fuel."""
        rows = defaultdict(list)
        for row in self.scope.valued_rows(sheet, or_with=SERIES.key):
            for zone in area.zones if (area := self.scope.area(row)) else ():
                rows[zone, row.get("fuel")].append(row)
        return rows

    def _layered(self, prices: Array | None, rows: Iterable[Row]) -> Array | None:
        """Lay rows over a price, the most specific row last. A row has no effect before its first year."""
        for row in rows:
            if SERIES.key not in row.values and prices is not None and prices.shape[1] > 1:
                self.scope.report.warning(
                    row.at(SERIES.key),
                    tr("This price is the same all year, and takes the place of one that follows a series."),
                    tr("To keep that, name the series in this row too."),
                )
            points = row.spread or {None: float(SERIES.key in row.values)}
            layer = self._shaped(self.scope.fill(points, row, from_first_year=prices is not None), row)
            prices = np.where(np.isnan(layer), prices, layer) if prices is not None and np.isnan(layer).any() else layer
        return prices

    def _shaped(self, prices: Array, row: Row) -> Array:
        name, report = row.get(SERIES.key), self.scope.report
        if name is None:
            return prices[:, None]
        if name not in self._series:
            message = tr("The series '{name}' has no values.", name=name)
            report.error(
                row.at(SERIES.key),
                message,
                sending_to(tr("Fill it in on {price_series}.", price_series=PRICE_SERIES.label), PRICE_SERIES),
            )
            return prices[:, None]
        stated = next((found for found in row.table.conversions.values() if found.factor != 1), None)
        if stated and not row.spread and "price" not in row.values:
            report.warning(
                row.at(SERIES.key),
                tr(
                    "The series {name} is read in {expected}, though the prices here are in '{written}'.",
                    name=name,
                    expected=stated.expected,
                    written=stated.written,
                ),
                tr("If the series is in {written}, type 1 as this row's price.", written=stated.written),
            )
        mean = float(self._series[name].mean())
        if not 0.3 <= mean <= 3 and np.nanmax(abs(prices), initial=0) > (stated.of(1) if stated else 1):
            report.warning(
                row.at(SERIES.key),
                tr("The price is multiplied by {name}, whose mean is {mean:.3g}.", name=name, mean=mean),
                tr("If the series is the price itself, clear this row's price."),
            )
        return prices[:, None] * self._series[name]
