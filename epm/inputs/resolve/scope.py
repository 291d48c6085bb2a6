"""What every part of resolving needs: the tables, the years, the steps and the zones."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epm.case import Settings
from epm.case.policies import Area
from epm.case.time import Array, Period, Time
from epm.inputs.base.report import Report, listed
from epm.inputs.base.rows import Place, Row
from epm.inputs.tables import Tables
from epm.inputs.tables.interpolation import between
from epm.schema.columns import AREA_KEYS, Sheet
from epm.schema.projects import TECHNOLOGY_GROUPS
from epm.schema.settings import FUEL_PER_MWH, SETTING_ROWS, SETTINGS
from epm.schema.system import ZONES

Points = Mapping[int | None, float]  # by year; None stands for all years
_FAR = 60  # years


@dataclass
class Scope:
    tables: Tables
    settings: Settings
    periods: tuple[Period, ...]
    time: Time
    zones: dict[str, Area]
    with_advice: bool = True  # the slow checks that give only warnings

    @property
    def report(self) -> Report:
        return self.tables.report

    @cached_property
    def years(self) -> list[int]:
        return [period.year for period in self.periods]

    @property
    def fuel_per_mwh(self) -> float:
        return FUEL_PER_MWH[self.settings.fuel_unit]

    def rows(self, sheet: Sheet) -> list[Row]:
        return self.tables[sheet].usable

    def setting_row(self, key: str) -> Row | None:
        name = next(column.name for column in SETTING_ROWS if column.key == key)
        return next((row for row in self.rows(SETTINGS) if row.values["setting"] == name), None)

    def setting_at(self, key: str) -> Place:
        """The cell of a setting's value, or the sheet if the setting has no row."""
        row = self.setting_row(key)
        return row.at("value") if row else (SETTINGS.name, "")

    def constant(self, value: float) -> Array:
        return np.full(len(self.periods), float(value))

    @cached_property
    def zone_rows(self) -> dict[str, Row]:
        return {row.values["zone"]: row for row in self.rows(ZONES)}

    @cached_property
    def _countries(self) -> dict[str | None, Area]:
        """None is the whole system."""
        zones: dict[str, list[str]] = defaultdict(list)
        for zone, area in self.zones.items():
            zones[area.country].append(zone)
        return {None: Area(tuple(self.zones))} | {country: Area(tuple(own), country) for country, own in zones.items()}

    def area(self, row: Row) -> Area | None:
        """The zones that a row's Country and Zone cells cover."""
        country, zone = row.get("country"), row.get("zone")
        if zone is None:
            return self._countries.get(country) or Area((), country)
        if zone in self.zones and country not in (None, self.zones[zone].country):
            self.report.error(
                row.at("zone"), f"{zone} does not lie in {country}.", "Clear the country, or mend the zone."
            )
            return None
        return self.zones.get(zone)

    def technologies_under(self, row: Row) -> set[str] | None:
        """The members of the technology group that a row names, if it names one."""
        if (group := row.get("technology_group")) is None:
            return None
        rows = self.rows(TECHNOLOGY_GROUPS)
        return {member.values["technology"] for member in rows if member.values["technology_group"] == group}

    def subject(self, row: Row, key: str) -> tuple[str, str] | None:
        """What a row covers: the one thing under `key`, or a technology."""
        named = [(key, row.values[key]) for key in (key, "technology") if key in row.values]
        if len(named) != 1:
            self.report.error(
                row.at(),
                f"The row must name either {'an' if key == 'asset' else 'a'} {key} or a technology.",
                "Fill in exactly one of the two.",
            )
            return None
        return named[0]

    def valued_rows(self, sheet: Sheet, or_with: str = "") -> list[Row]:
        """The rows of a sheet that has years across. One with no values counts if it has the cell `or_with`."""
        rows = []
        for row in self.rows(sheet):
            if row.spread or row.refused or or_with in row.values:
                rows.append(row)
            else:
                self.report.warning(
                    row.at(), "The row has no values, and has no effect.", "Fill in a year, or remove the row."
                )
        return rows

    def year_table(self, sheet: Sheet) -> dict[Row, Array]:
        """Each row, in the model years."""
        return {
            row: self.fill(row.spread or {None: 0}, row, from_first_year=sheet.from_first_year)
            for row in self.valued_rows(sheet)
        }

    def layered(self, base: float | None, rows: Iterable[Row]) -> Array | None:
        """Rows laid over a base, the most exact last. Before its first year, a row leaves what is under it."""
        values = None if base is None else self.constant(base)
        for row in rows:
            layer = self.fill(row.spread or {None: 0}, row, from_first_year=values is not None)
            values = layer if values is None else np.where(np.isnan(layer), values, layer)
        return values

    def covering(self, zone: str, rows: Iterable[Row]) -> list[Row]:
        """Those for the system, then for the zone's country, then for the zone."""
        rows = (row for row in rows if (area := self.area(row)) and zone in area.zones)
        return sorted(rows, key=lambda row: ("zone" in row.values, "country" in row.values))

    def area_rows(self, sheet: Sheet) -> Iterator[tuple[Row, Area, Array]]:
        """The rows of a year table, each with the area that it covers."""
        seen = set()
        for row, values in self.year_table(sheet).items():
            if area := self.area(row):
                key = area, *(row.get(key) for key in sheet.keys if key not in AREA_KEYS)
                if key in seen:
                    self.report.error(row.at(), f"This is a second row for {area.name}.", "Remove one of the two.")
                seen.add(key)
                yield row, area, values

    def by_year_rows(self, rows: Iterable[Row], what: str, cell: str) -> Array | None:
        """One column of rows that each have a Year cell, in the model years. `cell` is a key or a spread name."""
        given = [row for row in rows if cell in row.values or cell in row.spread]
        points = {row.get("year"): row.spread.get(cell, row.get(cell)) for row in given}
        return self.fill(points, given[0], what) if given else None

    def fill(self, points: Points, row: Row, what: str = "The value", from_first_year: bool = False) -> Array:
        """Values in the model years: straight lines between the years given, and flat beyond them."""
        if None in points:
            if len(points) > 1:
                self.report.error(
                    row.at(), f"{what} is given both for all years and for single years.", "Keep one of the two."
                )
            return self.constant(points[None])
        dated = {year: value for year, value in points.items() if year is not None}
        if from_first_year and min(dated) > self.years[-1]:
            self.report.warning(
                row.at(),
                f"The row begins in {min(dated)}, after the last model year, and has no effect.",
                "Give an earlier year too.",
            )
        self.note_filling(sorted(dated), row, what, from_first_year)
        values = np.array([between(dated, year) for year in self.years])
        return np.where(np.array(self.years) < min(dated), math.nan, values) if from_first_year else values

    def note_filling(self, given: list[int], row: Row, what: str, from_first_year: bool = False) -> None:
        self._warn_of_far_year(given, row, what)
        filled = defaultdict(list)
        for year in self.years:
            if year < given[0]:
                filled[
                    f"does not hold before {given[0]}, so not" if from_first_year else f"is held at that of {given[0]}"
                ].append(year)
            elif year > given[-1]:
                filled[f"is held at that of {given[-1]}"].append(year)
            elif year not in given:
                filled["is interpolated"].append(year)
        for how, years in filled.items():
            self.report.applied(row, f"{what} {how} in {listed(years, most=100)}.")

    def _warn_of_far_year(self, given: list[int], row: Row, what: str) -> None:
        """Of one that a model year draws on. `row` is the first of the series."""
        drawn_on = {
            near
            for year in set(self.years) - set(given)
            for near in given[max(bisect(given, year) - 1, 0) : bisect(given, year) + 1]
        }
        for far in sorted(year for year in drawn_on if not self.years[0] - _FAR <= year <= self.years[-1] + _FAR):
            keys = {key: row.get(key) for key in row.table.sheet.keys} | {"year": far}
            own = next((other for other in row.table.rows if all(other.get(k) == v for k, v in keys.items())), row)
            message = f"{what} is given for {far}, far from every model year."
            remedy = "Check that year: the model years draw on it."
            self.report.warning(own.at("year" if "year" in own.values else far), message, remedy)

    def default(self, row: Row, key: str) -> Any:
        """A cell's value, or its column's default, which is then reported."""
        if key in row.values:
            return row.values[key]
        column = row.table.sheet.by_key[key]
        if column.default is not None or column.blank:
            self.report.applied(row, f"{column.name} is blank: {column.blank or shown(column.default)}.")
        return column.default


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float | int) else str(value)
