"""The sheets of a chronological case, written again for the days that were picked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epm.case import Case
from epm.case.series import PLACEHOLDER, prohibitive_price
from epm.case.time import Array, Window
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import step_table
from epm.inputs.tables import Tables
from epm.inputs.tables.as_typed import Record, record_of, setting_records, typed, value_header
from epm.language import tr, tr_noop
from epm.schema import SHEETS, STEP_SHEETS
from epm.schema.assets import AVAILABILITY, STORAGE
from epm.schema.columns import Sheet
from epm.schema.hydro import RESERVOIR_LIMITS
from epm.schema.observed import DAY_ERRORS, OBSERVED_GENERATION, OBSERVED_PRICES, OBSERVED_TRADE
from epm.schema.settings import SETTINGS
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.system import CALENDAR, FILES, TIME
from epm.schema.technologies import TECHNOLOGIES
from epm.schema.trade import EXTERNAL_PRICES
from epm.studies.days.picking import Pick, in_calendar_order, on_picked_days

SERIES_SHEETS = tuple(sheet for sheet in STEP_SHEETS if sheet is not OBSERVED_PRICES)
_OBSERVED = (OBSERVED_GENERATION, OBSERVED_TRADE)
_REMADE = (SETTINGS, TIME, CALENDAR, FILES, DAY_ERRORS, *STEP_SHEETS)
_ONE_SEASON = tr_noop("All year")


def has_seasonal_input(tables: Tables, case: Case) -> bool:
    """Whether any input goes by season, apart from the time series, whose values go with the days."""
    rows = (row for sheet in SHEETS if sheet not in (*_REMADE, *_OBSERVED) for row in tables[sheet].rows)
    return (
        any("season" in row.values for row in rows)
        or bool(tables[AVAILABILITY].rows)
        or case.has_maintenance
        or any(row.values.keys() & {"first_level", "least_output"} for row in tables[RESERVOIR_LIMITS].rows)
        or any(pool.window is Window.SEASON for pool in case.pools)
    )


def series_of(tables: Tables, case: Case) -> dict[Sheet, dict[str, Array]]:
    scope = Scope(tables, case.settings, case.periods, case.time, dict(case.zones))
    return {sheet: step_table(scope, sheet) for sheet in SERIES_SHEETS}


@dataclass
class Reduction:
    """A case with the days that were picked for it."""

    case: Case
    picks: list[Pick]
    by_season: bool
    warnings: dict[str, None] = field(default_factory=dict)

    @cached_property
    def labels(self) -> list[Record]:
        """The season and the name of each picked day."""
        time, labels = self.case.time, []
        for day in (time.days[each.day] for each in self.picks):
            season = time.seasons[day.season]
            name = f"{day.name} {season}" if time.stamps else f"{season} {day.name}"
            labels.append({"Season": season if self.by_season else tr(_ONE_SEASON), "Day": name})
        return labels

    def sheets(self, tables: Tables) -> dict[Sheet, list[Record]]:
        time, series = self.case.time, series_of(tables, self.case)
        settings = [row for row in setting_records(tables) if row["Setting"] not in ("Days follow on", "Name")]
        calendar = zip(time.days, in_calendar_order(self.picks), strict=True)
        name = tr("{case}, {count} days", case=self.case.settings.name, count=len(self.picks))
        return {sheet: self.copied(tables, sheet) for sheet in SHEETS if sheet not in _REMADE} | {
            SETTINGS: [{"Setting": "Name", "Value": name}, *settings],
            TIME: list(self._time()),
            CALENDAR: [
                {"Order": order, **self.labels[number], "Repeats": time.repeats(day)}
                for order, (day, number) in enumerate(calendar, start=1)
            ],
            **{sheet: self.by_step(sheet, columns) for sheet, columns in series.items()},
        }

    def prohibitive(self, sheet: Sheet, name: str) -> float:
        """Returns the value from which a column of the sheet holds placeholders."""
        return prohibitive_price(self.case, name) if sheet is EXTERNAL_PRICES else PLACEHOLDER

    def reduced(self, values: Array, prohibitive: float) -> Array:
        time = self.case.time
        return on_picked_days(values, self.picks, time.weight[time.days[0].steps], prohibitive)

    def through_the_year(self, values: Array, prohibitive: float = PLACEHOLDER) -> Array:
        """Replaces each day of a series by the picked day that stands for it."""
        by_pick = self.reduced(values, prohibitive).reshape(len(values), len(self.picks), -1)
        return by_pick[:, in_calendar_order(self.picks)].reshape(values.shape)

    def by_step(self, sheet: Sheet, columns: Mapping[str, Array]) -> list[Record]:
        """Makes the rows of a sheet of time series.

        A series that changes with the year has rows for each model year.
        """
        steps = [{key: step[key] for key in ("Season", "Day", "Step")} for step in self._time()]
        rows: dict[int | None, list[Record]] = {}
        for name, values in columns.items():
            assert sheet.value
            is_steady = all(np.array_equal(year, values[0], equal_nan=True) for year in values)
            years = [None] if is_steady else [period.year for period in self.case.periods]
            header = value_header(sheet, name, self.case.settings.fuel_unit)
            reduced = self.reduced(values[: len(years)], self.prohibitive(sheet, name))
            for year, own in zip(years, reduced, strict=True):
                records = rows.setdefault(year, [step | {"Year": year} for step in steps])
                for record, value in zip(records, own.tolist(), strict=True):
                    record[header] = typed(float(f"{value:.9g}"), sheet.value)
        return [record for records in rows.values() for record in records]

    def copied(self, tables: Tables, sheet: Sheet) -> list[Record]:
        rows = tables[sheet].rows
        if sheet in _OBSERVED and not self.by_season and any("season" in row.values for row in rows):
            self.warnings[tr("The rows of {sheet} that name a season are left out.", sheet=sheet.label)] = None
            rows = [row for row in rows if "season" not in row.values]
        return [record_of(row, self.case.settings.fuel_unit) | self._cycle(tables, row) for row in rows]

    def _time(self) -> Iterator[Record]:
        time = self.case.time
        for each, label in zip(self.picks, self.labels, strict=True):
            day, repeats = time.days[each.day], sum(time.repeats(time.days[other]) for other in each.stands_for)
            for step in day.steps:
                length = float(time.length[step])
                flags = {} if day.keeps_minimum else {"Minimum output": "no"}
                yield label | {"Step": time.names[step], "Weight": repeats * length, "Length": length} | flags

    def _cycle(self, tables: Tables, row: Row) -> Record:
        """Writes out a storage unit's yearly cycle, since a blank means the year only in a case with time stamps.

        Excluded units get it too, since a scenario may include them.
        """
        if row.table.sheet not in (STORAGE, SOLAR_THERMAL) or not self.case.time.stamps:
            return {}
        technology = (own for own in tables[TECHNOLOGIES].rows if own.get("technology") == row.get("technology"))
        return {} if any("cycle" in own.values for own in (row, *technology)) else {"Cycle": "year"}
