"""Changes to cells that go by year. Each such cell is given a row of its own on By year, which is then changed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from epm.inputs.base.rows import Row, Table
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.years import model_years
from epm.inputs.tables import Tables
from epm.inputs.tables.by_year import ByYear, Curve, Layer, Owner, name_in
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import Column, Sheet
from epm.schema.system import YEARS
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS

_EVER = 1800  # the earliest year that can be typed


class _Written(NamedTuple):
    """The values that a row of By year is to be given, for one row of another sheet."""

    row: Row
    sheet: Sheet
    curve: Curve
    points: dict[Any, float]


class DatedColumn:
    """The cells of one column that may go by year, as a change finds them."""

    def __init__(self, change: Change, column: Column, tables: Tables) -> None:
        self._change, self._column, self._tables, self._by_year = change, column, tables, ByYear(tables)
        self._technologies = {row.get("technology"): row for row in tables[TECHNOLOGIES].rows}

    def is_dated(self, row: Row) -> bool:
        """Whether By year gives values for the row's cell."""
        return any(not layer.is_cell for _, curve in self._curves(row) for layer in curve.layers)

    def own_values(self, rows: list[Row]) -> list[dict[Any, float]]:
        """Give each of these cells that By year covers a row of its own there, and return the values of those rows.

        They leave Growth out, so that it still applies to the changed values.
        """
        is_set = self._change.kind == "set"
        return self._write(
            [
                _Written(row, sheet, curve, {None: 0.0} if is_set else _typed(curve))
                for row in filter(self.is_dated, rows)
                for sheet, curve in self._curves(row)
                if any(not layer.is_cell for layer in curve.layers)
            ]
        )

    def in_every_year(self, held: dict[Row, float | None]) -> list[dict[Any, float]]:
        """Do the same with a value for each calendar year, Growth included. `held` has what each cell holds."""
        keys = ("year", "first_year", "last_year")
        span = [row.values[key] for row in self._tables[YEARS].usable for key in keys if key in row.values]
        written, first = [], model_years(self._tables)[0]
        for row, value in held.items():
            sheet, curve = next(self._curves(row), (row.table.sheet, Curve(self._column, (), None, ())))
            years = range(min(*span, row.get("start_year", first)), max(span) + 1)
            points = {y: (curve.typed(y) if curve.layers else value or 0.0) * curve.grown(y, first) for y in years}
            written.append(_Written(row, sheet, curve, points))
        return self._write(written)

    def _curves(self, row: Row) -> Iterator[tuple[Sheet, Curve]]:
        own, key = row.table.sheet, self._column.key
        technology = self._technologies.get(row.get("technology")) if own in UNIT_SHEETS else None
        for sheet in UNIT_SHEETS if own is TECHNOLOGIES else (own,):
            if curve := self._by_year.curve(key, [row, technology] if technology else [row], sheet):
                yield sheet, curve

    def _write(self, written: list[_Written]) -> list[dict[Any, float]]:
        if not written:
            return []
        table = self._tables.by_sheet.setdefault(BY_YEAR, Table(BY_YEAR, BY_YEAR.label))
        number = min([0, *(row.number for row in table.rows)]) - 1
        table.origins = table.origins | {number: "!".join(filter(None, self._change.at("value")))}
        for row, sheet, curve, points in written:
            owner = self._by_year.owner_of(row)
            for old in (old for old in curve.rows if _is_only_for(Owner.asked_by(old), owner)):
                old.spread = {}
            values = {
                "name": name_in(row),
                "technology": row.get("technology"),
                "where": "; ".join(sorted(owner.where)),
            }
            values |= {"column": self._column.name, "sheet": sheet.name}
            table.rows.append(Row(table, number, {key: value for key, value in values.items() if value}, points))
        return [each.points for each in written]


def _is_only_for(asked: Owner, owner: Owner) -> bool:
    """Whether a filter that covers a row covers no other."""
    return (asked.name, asked.where) == (owner.name, owner.where) and bool(asked.name or asked.technology)


def _typed(curve: Curve) -> dict[Any, float]:
    """Merge the rows of By year in a curve into one, which has the same values from its first year on."""
    rows: list[Layer] = [layer for layer in curve.layers if not layer.is_cell]
    if None in rows[-1].points:
        return dict(rows[-1].points)
    firsts = [min(year or _EVER for year in layer.points) for layer in rows]
    years = {*firsts, *(year - 1 for year in firsts), *(year for layer in rows for year in layer.points if year)}
    return {year: curve.typed(year) for year in sorted(years) if min(firsts) <= year <= max(rows[-1].points)}
