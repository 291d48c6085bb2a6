"""Evaluates the curves of By year, checks their values, and reports the rows that have no effect."""

from collections.abc import Callable, Sequence

import numpy as np

from epm.case.time import Array
from epm.inputs.base.grids import BadValue
from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.inputs.tables.by_year import ByYear, Curve, name_in
from epm.inputs.values.parse import check_range
from epm.language import tr, tr_name
from epm.schema.by_year import BY_YEAR


class Yearly(ByYear):
    """The sheet By year, with a record of the rows that have given a value."""

    def __init__(
        self, tables: Tables, years: list[int], note_filling: Callable[[list[int], Row, str, bool], None]
    ) -> None:
        super().__init__(tables)
        self._years, self._note_filling = years, note_filling
        self._asked: set[Row] = set()
        self._used: set[Row] = set()

    def values(self, curve: Curve, years: Sequence[int], blank: Array | float) -> Array:
        """Compute a cell's value in these years. `blank` is its value if only a Growth is given."""
        self._asked.update(curve.rows)
        if curve.layers:
            blank = np.array([curve.typed(year) for year in years])
            self._note(curve, {curve.layer_in(year).row for year in years})
        values = blank * np.array([curve.grown(year, self._years[0]) for year in years])
        if curve.growth:
            self._used.update([curve.growth] if np.any(blank) else [])
            self._check(curve, curve.growth, dict(zip(years, values.tolist(), strict=True)))
        return values

    def _note(self, curve: Curve, used: set[Row]) -> None:
        for layer in (layer for layer in curve.layers if layer.row in used - self._used and not layer.is_cell):
            self._used.add(layer.row)
            if None not in layer.points and layer.row.number >= 0:  # a row that a scenario has made has no number
                is_held = curve.layer_in(self._years[0]) is layer
                self._note_filling(sorted(layer.points), layer.row, curve.column.label, not is_held)

    def _check(self, curve: Curve, growth: Row, values: dict[int, float]) -> None:
        for year, value in (each for each in values.items() if each[1]):
            try:
                check_range(value, curve.column, in_percent=True)
            except BadValue as bad:
                message = tr(
                    "This growth gives a value that is out of range in {year}. {reason}", year=year, reason=bad.message
                )
                self._tables.report.error(
                    growth.at("growth"), message, tr("Lower the rate, or give the values by year.")
                )
                return

    def report_unused_rows(self) -> None:
        tables = self._tables
        for row in tables[BY_YEAR].usable:
            if row in self._used or row.refused or not (row.spread or "growth" in row.values):
                continue
            if row not in self._asked or tables.is_varied or tables.dropped:
                tables.report.note(
                    row.at(), tr("Nothing in the study uses this {column}.", column=tr_name(row.values["column"]))
                )
            elif not row.spread:
                message = tr("The row has no effect: what it covers is 0, or has a Growth of its own.")
                tables.report.warning(row.at("growth"), message, tr("Give the cells a value, or remove the row."))
            elif name_in(row):
                message = tr("The row's values have no effect: they begin too late, or another row takes their place.")
                tables.report.warning(row.at(), message, tr("Give an earlier year too, or remove the row."))
            else:
                message = tr("The row's values have no effect: they begin too late, or all that it covers has its own.")
                tables.report.warning(
                    row.at(), message, tr("Give an earlier year too, clear those cells, or fill in Name.")
                )
