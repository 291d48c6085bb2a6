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
from epm.case.fields import constant
from epm.case.policies import Area
from epm.case.time import Array, Period, Time
from epm.inputs.base.report import Report, listed
from epm.inputs.base.rows import Place, Row
from epm.inputs.resolve.yearly import Yearly
from epm.inputs.tables import Tables
from epm.inputs.tables.interpolation import between
from epm.language import number_text, tr, tr_name
from epm.schema.columns import AREA_KEYS, POWER, Column, Sheet
from epm.schema.projects import TECHNOLOGY_GROUPS
from epm.schema.settings import FUEL_PER_MWH, SETTING_ROWS, SETTINGS
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.system import ZONES
from epm.schema.technologies import TECHNOLOGIES

Points = Mapping[int | None, float]  # by year; None stands for all years
Subject = tuple[str, str]  # what a row names: ("plant", name), ("asset", name) or ("technology", name)
_FAR = 60  # years


@dataclass
class Scope:
    """The tables, settings, periods, steps and zones, with the helpers that read rows into them."""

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
        """List the rows of a sheet whose keys and required cells could be read."""
        return self.tables[sheet].usable

    def named(self, sheet: Sheet) -> dict[str, Row]:
        """Index the rows of a sheet by the name in their first key."""
        return {name_of(row): row for row in self.rows(sheet)}

    def rows_by(self, sheet: Sheet, key: str) -> dict[str, list[Row]]:
        """Group the rows of a sheet by their value in one column. Any other value has an empty list."""
        groups = defaultdict(list)
        for row in self.rows(sheet):
            groups[row.values[key]].append(row)
        return groups

    def rows_by_subject(self, sheet: Sheet, key: str = "plant") -> dict[Subject, list[Row]]:
        """Group the rows of a sheet by the plant, asset or technology that each names."""
        groups: dict[Subject, list[Row]] = {}
        for row in self.rows(sheet):
            if subject := self.subject(row, key):
                groups.setdefault(subject, []).append(row)
        return groups

    def setting_row(self, key: str) -> Row | None:
        name = next(column.name for column in SETTING_ROWS if column.key == key)
        return next((row for row in self.rows(SETTINGS) if row.values["setting"] == name), None)

    def setting_at(self, key: str) -> Place:
        """Find the cell of a setting's value, or its sheet if the setting has no row."""
        row = self.setting_row(key)
        return row.at("value") if row else (SETTINGS.label, "")

    def constant(self, value: float) -> Array:
        """Make an array with the same value in every period."""
        return np.full(len(self.periods), float(value))

    def peak_weights(self, demand: Array, time: Time) -> Array:
        """Return the weights of the steps in which demand is within the peak window, and 0 for the other steps."""
        peak = demand.max(axis=-1, keepdims=True)
        return (demand >= peak - abs(peak) * self.settings.peak_window) * np.maximum(time.weight, 1e-12)

    @cached_property
    def zone_rows(self) -> dict[str, Row]:
        return self.named(ZONES)

    @cached_property
    def technology_rows(self) -> dict[str, Row]:
        return self.named(TECHNOLOGIES)

    @cached_property
    def solar_thermal_rows(self) -> dict[str, Row]:
        return self.named(SOLAR_THERMAL)

    @cached_property
    def _countries(self) -> dict[str | None, Area]:
        """The area of each country, and of the whole system under the key None."""
        zones: dict[str, list[str]] = defaultdict(list)
        for zone, area in self.zones.items():
            zones[area.country].append(zone)
        return {None: Area(tuple(self.zones))} | {country: Area(tuple(own), country) for country, own in zones.items()}

    def area(self, row: Row) -> Area | None:
        """Find the zones that a row's Country and Zone cells cover."""
        country, zone = row.get("country"), row.get("zone")
        if zone is None:
            return self._countries.get(country) or Area((), country)
        if zone in self.zones and country not in (None, self.zones[zone].country):
            message = tr("{zone} does not lie in {country}.", zone=zone, country=country)
            self.report.error(row.at("zone"), message, tr("Clear the country, or fix the zone."))
            return None
        return self.zones.get(zone)

    def technologies_under(self, row: Row) -> set[str] | None:
        """List the members of the technology group that a row names. Return None if it names no group."""
        if (group := row.get("technology_group")) is None:
            return None
        rows = self.rows(TECHNOLOGY_GROUPS)
        return {member.values["technology"] for member in rows if member.values["technology_group"] == group}

    def subject(self, row: Row, key: str) -> Subject | None:
        """Find what a row covers: either the one thing in the column `key`, or a technology."""
        named = [(key, row.values[key]) for key in (key, "technology") if key in row.values]
        if len(named) != 1:
            if key == "plant":
                message = tr("The row must name either one plant or one technology.")
            else:
                message = tr("The row must name either one asset or one technology.")
            self.report.error(row.at(), message, tr("Fill in exactly one of the two."))
            return None
        return named[0]

    def valued_rows(self, sheet: Sheet, or_with: str = "") -> list[Row]:
        """List the rows of a sheet with years across that have a value or the cell `or_with`. Warn of the others."""
        rows = []
        for row in self.rows(sheet):
            if row.spread or row.refused or or_with in row.values:
                rows.append(row)
            else:
                message = tr("The row has no values, and has no effect.")
                self.report.warning(row.at(), message, tr("Fill in a year, or remove the row."))
        return rows

    def year_table(self, sheet: Sheet) -> dict[Row, Array]:
        """Compute the value of each row of a sheet in every model year."""
        return {
            row: self.fill(row.spread or {None: 0}, row, from_first_year=sheet.from_first_year)
            for row in self.valued_rows(sheet)
        }

    def layered(self, base: Array | float | None, rows: Iterable[Row]) -> Array | None:
        """Lay rows over a base value, the most specific row last. A row has no effect before its first year."""
        values = None if base is None else self.constant(1) * base
        for row in rows:
            layer = self.fill(row.spread or {None: 0}, row, from_first_year=values is not None)
            values = layer if values is None else np.where(np.isnan(layer), values, layer)
        return values

    def covering(self, zone: str, rows: Iterable[Row]) -> list[Row]:
        """Sort the rows that cover a zone: those for the system, then for its country, then for the zone."""
        rows = (row for row in rows if (area := self.area(row)) and zone in area.zones)
        return sorted(rows, key=lambda row: ("zone" in row.values, "country" in row.values))

    def area_rows(self, sheet: Sheet) -> Iterator[tuple[Row, Area, Array]]:
        """Yield each row of a sheet with years across, with its area and its values in the model years."""
        seen = set()
        for row, values in self.year_table(sheet).items():
            if area := self.area(row):
                key = area, *(row.get(key) for key in sheet.keys if key not in AREA_KEYS)
                if key in seen:
                    self.report.error(
                        row.at(), tr("This is a second row for {area}.", area=area.label), tr("Remove one of the two.")
                    )
                seen.add(key)
                yield row, area, values

    def by_year_rows(self, rows: Iterable[Row], what: str, cell: str) -> Array | None:
        """Compute a value in every model year from rows that each have a Year. `cell` is a column's key or header."""
        given = [row for row in rows if cell in row.values or cell in row.spread]
        points = {row.get("year"): row.spread.get(cell, row.get(cell)) for row in given}
        return self.fill(points, given[0], what) if given else None

    def fill(self, points: Points, row: Row, what: str = "", from_first_year: bool = False) -> Array:
        """Compute a value in every model year: interpolated between the years given, and constant beyond them."""
        what = what or tr("The value")
        if None in points:
            if len(points) > 1:
                message = tr("{what} is given both for all years and for single years.", what=what)
                self.report.error(row.at(), message, tr("Keep one of the two."))
            return self.constant(points[None])
        dated = {year: value for year, value in points.items() if year is not None}
        if from_first_year and min(dated) > self.years[-1]:
            message = tr("The row begins in {year}, after the last model year, and has no effect.", year=min(dated))
            self.report.warning(row.at(), message, tr("Give an earlier year too."))
        self.note_filling(sorted(dated), row, what, from_first_year)
        values = np.array([between(dated, year) for year in self.years])
        return np.where(np.array(self.years) < min(dated), math.nan, values) if from_first_year else values

    def note_filling(self, given: list[int], row: Row, what: str, from_first_year: bool = False) -> None:
        """Note the model years whose value is not given, but is interpolated or held."""
        self._warn_of_far_year(given, row, what)
        first, last = given[0], given[-1]
        if years := listed((year for year in self.years if year < first), most=100):
            if from_first_year:
                self.report.applied(
                    row,
                    tr("{what} does not hold before {first}, so not in {years}.", what=what, first=first, years=years),
                )
            else:
                self.report.applied(
                    row, tr("{what} is held at that of {first} in {years}.", what=what, first=first, years=years)
                )
        if years := listed((year for year in self.years if first < year < last and year not in given), most=100):
            self.report.applied(row, tr("{what} is interpolated in {years}.", what=what, years=years))
        if years := listed((year for year in self.years if year > last), most=100):
            self.report.applied(
                row, tr("{what} is held at that of {last} in {years}.", what=what, last=last, years=years)
            )

    def _warn_of_far_year(self, given: list[int], row: Row, what: str) -> None:
        """Warn if a model year is interpolated from a year far outside the study. `row` is the series' first."""
        drawn_on = {
            near
            for year in set(self.years) - set(given)
            for near in given[max(bisect(given, year) - 1, 0) : bisect(given, year) + 1]
        }
        for far in sorted(year for year in drawn_on if not self.years[0] - _FAR <= year <= self.years[-1] + _FAR):
            keys = {key: row.get(key) for key in row.table.sheet.keys} | {"year": far}
            own = next((other for other in row.table.rows if all(other.get(k) == v for k, v in keys.items())), row)
            message = tr("{what} is given for {far}, far from every model year.", what=what, far=far)
            remedy = tr("Check that year: the model years are interpolated from it.")
            self.report.warning(own.at("year" if "year" in own.values else far), message, remedy)

    @cached_property
    def by_year(self) -> Yearly:
        return Yearly(self.tables, self.years, self.note_filling)

    def is_given(self, row: Row, key: str) -> bool:
        """Whether a cell is filled in, or has values on By year."""
        return key in row.values or bool((curve := self.by_year.curve(key, [row])) and curve.layers)

    def yearly(self, row: Row, key: str, *defaults: Row) -> Array:
        """Read a cell that may go by year, in every period. `defaults` fill it if it is blank, or else it is 0."""
        curve = self.by_year.curve(key, [row, *defaults])
        if curve and curve.layers:
            return self.by_year.values(curve, self.years, 0.0)
        cell = self.default(next((own for own in (row, *defaults) if key in own.values), row), key) or 0.0
        return self.by_year.values(curve, self.years, cell) if curve else constant(cell, len(self.periods))

    def yearly_or(self, row: Row, key: str, blank: Array) -> Array:
        """Read such a cell, if a blank stands for other values."""
        if self.is_given(row, key):
            return self.yearly(row, key)
        self.default(row, key)
        return self.by_year.values(curve, self.years, blank) if (curve := self.by_year.curve(key, [row])) else blank

    def default(self, row: Row, key: str) -> Any:
        """Return a cell's value or, if it is blank, note and return its column's default."""
        if key in row.values:
            return row.values[key]
        column = row.table.sheet.by_key[key]
        if column.default is not None or column.blank:
            default = default_in_words(column)
            self.report.applied(
                row, tr("{column} is blank. The default is used: {default}.", column=column.label, default=default)
            )
        return column.default


def name_of(row: Row) -> str:
    """Return the name in a row's first key."""
    return row.values[row.table.sheet.keys[0]]


def default_in_words(column: Column) -> str:
    """Say what a blank cell stands for."""
    return tr(column.blank) or in_words(column, column.default)


def in_words(column: Column, value: Any) -> str:
    """Format a cell's value for a message, in the language in use. A name that the planner gave stays as it is."""
    if isinstance(value, bool):
        return tr_name("yes") if value else tr_name("no")
    if isinstance(value, float | int):
        return number_text(value, ".10g")
    return tr_name(value) if value in (*column.choices, POWER) else str(value)


def shown(value: Any) -> str:
    """Format a value as a planner would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float | int) else str(value)
