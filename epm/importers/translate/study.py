"""What every part of a translation needs: the study's settings, years, zones and steps."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from itertools import compress
from typing import Protocol

import numpy as np

from epm.case.time import Array
from epm.importers import dialects
from epm.importers.dialect import Dialect
from epm.importers.old_settings import by_new_key, is_implied
from epm.importers.sheets import Sheets, Step
from epm.importers.source import Record, SourceTable, YearRule, is_year, key_of, read_and_meant
from epm.importers.subjects import misspelt
from epm.inputs.base.report import Report, listed, nearest
from epm.language import number_text, tr, tr_noop
from epm.schema.columns import label_key

Keys = tuple[str, ...]
FRAME = ("pSettings", "y", "zcmap", "pHours")  # the tables that a `Study` is made from
_PAIRS = (  # of zones
    *("pTransferLimit", "pLossFactorInternal", "pNewTransmission", "pMinImport", "sTopology", "pTransferOutage"),
    *("pContractedTradeFlag", "pContractedTradeEnergy", "pHistoricalTradeFlag", "pMaxAnnualTransfer"),
)
_MANY = 100  # names; plants are so many, and so alike, that a near one says nothing
_FIGURE = re.compile(r"[-+\d.,%]*")  # or a blank
WITH_NO_VALUE = {  # what follows in a year or step for which a table has no value
    **dict.fromkeys(("pDemandForecast", "pDemandProfile", "pDemandData"), tr_noop("There is no demand then.")),
    **dict.fromkeys(("pTransferLimit", "pExtTransferLimit"), tr_noop("The line is closed then.")),
    "pTradePrice": tr_noop("External trade is closed then."),
    "pFuelPrice": tr_noop("The fuel is free then."),
    "pVREProfile": tr_noop("The plants produce nothing then."),
}


@lru_cache(maxsize=1 << 12)
def _closest(label: str, names: tuple[str, ...]) -> str | None:
    return nearest(label, filter(None, names), cutoff=0.9)


def near_peak(demand: Array, threshold: float) -> Array:
    """Return 1 for the steps in which demand is within `threshold` of its year's peak, and 0 for the others."""
    peak = demand.max(axis=1, keepdims=True)
    return np.array(peak - demand < threshold * peak, dtype=float)


class Source(Protocol):
    """The tables of a study, under their version 9 names."""

    name: str
    model_type: str
    report: Report
    dialect: Dialect
    titles: Mapping[str, str]  # what the planner calls a table or setting, where that is not its version 9 name

    @property
    def table_names(self) -> Sequence[str]: ...

    def table(self, name: str, needed: bool = True) -> SourceTable: ...

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None: ...


class Study:
    """One translation of a study, with the record of what it has read and the sheets that it has written.

    Labels are matched by key. `zones`, `countries` and `spelling` give them back as they were written.
    """

    def __init__(self, source: Source, corrected: bool) -> None:
        self.source, self.corrected, self.report = source, corrected, source.report
        self.dialect = source.dialect
        self._clear_records()
        self.settings = by_new_key(self.table("pSettings").records(2))
        self.years = self._years()
        self.out = Sheets(self.years, source.titles)
        self.zone_rows = self.named_rows("zcmap")
        self.zones = {key: record.labels[0] for key, record in self.zone_rows.items()}
        self.country_of = {key: key_of(record.text_at(1)) or key for key, record in self.zone_rows.items()}
        self.countries = {
            self.country_of[key]: self.spelling("country", row.text_at(1) or row.labels[0])
            for key, row in self.zone_rows.items()
        }
        self.days = self.rows("pHours", 2)
        self.step_names = self._step_names()
        self.in_dispatch_mode = bool(self.setting("fDispatchMode"))
        if self.in_dispatch_mode or self.dialect.drops_blank_steps:
            self._drop_empty_days()
        self.seasons = {keys[0]: self.spelling("season", record.labels[0]) for keys, record in self.days.items()}
        every = [(keys[0], record, name) for keys, record in self.days.items() for name in self.step_names]
        self._exists = [bool(record.get(name)) or not self.dialect.drops_blank_steps for _, record, name in every]
        self.steps: list[Step] = [
            (self.seasons[season], record.labels[1], name) for season, record, name in compress(every, self._exists)
        ]
        self.hours = self.by_step(self.days, ())
        self.season_of = np.array([list(self.seasons.values()).index(step[0]) for step in self.steps], dtype=int)
        for name, found in (("y", self.years), ("zcmap", self.zones), ("pHours", self.steps)):
            if not found:
                remedy = tr("Every study needs it, with a header in its first row.")
                self.report.error((self.title(name), ""), tr("The table is empty."), remedy)
        self.report.refuse_if_errors()

    def _clear_records(self) -> None:
        self.tables_read: set[str] = set()
        self.tables_opened: list[SourceTable] = []
        self.settings_read: set[str] = set()
        self.records_kept: list[Record] = []
        # The tables that lose rows to each unknown name, and whether it stands for a zone or country.
        self.dropped: dict[tuple[bool, str], dict[str, None]] = {}
        self._steps_checked: set[str] = set()
        self._spellings: dict[tuple[str, str], str] = {}

    def part(self) -> "Study":
        """Return a copy of the study in which nothing has been read or written yet."""
        part = copy(self)
        part._clear_records()
        part.out = Sheets(self.years, self.source.titles)
        return part

    def merge(self, part: "Study") -> None:
        """Add what a part has read and written, as if that had been done here."""
        self.tables_read |= part.tables_read
        self.tables_opened += part.tables_opened
        self.settings_read |= part.settings_read
        self.records_kept += part.records_kept
        for name, tables in part.dropped.items():
            self.dropped.setdefault(name, {}).update(tables)
        self._steps_checked |= part._steps_checked
        self._spellings = part._spellings | self._spellings
        self.out.merge(part.out)

    def title(self, name: str) -> str:
        """Return the name by which the planner knows a table or setting."""
        return self.source.titles.get(name, name)

    def table(self, name: str) -> SourceTable:
        self.tables_read.add(label_key(name))
        self.tables_opened.append(table := self.source.table(name))
        return table

    def setting(self, name: str) -> float:
        """Read a setting, which is 0 if it is blank or missing."""
        self.settings_read.add(label_key(name))
        if name in self.dialect.always_on or is_implied(name, self.settings):
            return 1.0
        record = self.settings.get(label_key(name))
        return (record.number_at(2) if record else None) or 0.0

    def spelling(self, kind: str, label: str) -> str:
        """Return the first spelling that the study has used for this label."""
        return self._spellings.setdefault((kind, label_key(label)), label)

    def rows(self, name: str, keys: int, *known: Mapping[str, str] | None) -> dict[Keys, Record]:
        """Read a table's rows by their keys. A row is dropped if one of its first keys is not among `known`."""
        rows: dict[Keys, Record] = {}
        for record in self.records(name, keys, *known):
            if record.keys in rows and rows[record.keys].cells[keys:] != record.cells[keys:]:
                message = tr("These rows are given twice with different values. The last of each is used.")
                self.out.warn(name, message, record.name)
            rows[record.keys] = record
        return rows

    def named_rows(self, name: str, known: Mapping[str, str] | None = None) -> dict[str, Record]:
        """Read a table that has a single key column, by that key."""
        return {keys[0]: record for keys, record in self.rows(name, 1, known).items()}

    def yearly_rows(self, name: str) -> dict[int, Record]:
        """Read a table that has a row for each year."""
        return {int(key): record for key, record in self.named_rows(name).items() if is_year(key)}

    def flagged(self, name: str, known: Mapping[str, str] | None = None) -> dict[str, Record]:
        """Read the rows of a table of names and values in which the value is neither blank nor 0."""
        return {key: record for key, record in self.named_rows(name, known).items() if record.number_at(1)}

    def records(self, name: str, keys: int, *known: Mapping[str, str] | None) -> list[Record]:
        """Read a table's rows in their order. Unlike `rows`, this keeps all the rows that have the same keys."""
        kept: list[Record] = []
        dropped: dict[str, tuple[Mapping[str, str], Record]] = {}  # by label, with the names that it is not among
        table = self.table(name)
        self._report_missing_header(table, keys, known)
        for record in table.records(keys):
            if not record.keys[0]:
                continue
            labelled = zip(record.labels, record.keys, known, strict=False)
            if unknown := [(label, names) for label, key, names in labelled if names is not None and key not in names]:
                label, names = unknown[0]
                dropped.setdefault(label, (names, record))
                self.count_as_dropped(record, label, is_place=names is self.zones or names is self.countries)
            else:
                kept.append(record)
        self._report_dropped(name, dropped, {key for record in kept for key in record.keys})
        self.records_kept += kept
        return kept

    def count_as_dropped(self, record: Record, label: str, is_place: bool = False) -> None:
        """Remember that a row with data is lost to an unknown name, for the warning of dropped rows."""
        if record.holds_data:
            self.dropped.setdefault((is_place, label or tr("(blank)")), {})[record.table.name] = None

    def drop_limit(self, record: Record, why: str) -> None:
        """Drop a limit that matches no plant. That may be a mistake, so the warning of dropped rows names it too."""
        self.out.note(record.table.name, why, record.name)
        self.count_as_dropped(record, record.name)

    def _report_missing_header(self, table: SourceTable, keys: int, known: Iterable[Mapping[str, str] | None]) -> None:
        found = [key_of(cell) in names for cell, names in zip(table.header, known, strict=False) if names is not None]
        if found and all(found) and all(map(_FIGURE.fullmatch, table.header[keys:])):
            message = tr("The first row looks like data, but is taken for the header and lost. Put a header above it:")
            self.out.warn(table.name, message, " ".join(table.header[:keys]))

    def _report_dropped(
        self, table: str, dropped: Mapping[str, tuple[Mapping[str, str], Record]], kept: set[str]
    ) -> None:
        """Note the rows with unknown names, and warn of likely mistakes. Most belong to a larger region."""
        for label, (names, record) in dropped.items():
            self.out.note(table, tr("Rows for names that the study does not have are dropped."), label or tr("(blank)"))
            if not kept and record.keys[0] not in names and names.keys() & record.keys[1:2] and table not in _PAIRS:
                self.out.warn(
                    table, tr("All its rows are dropped. Check that its first columns are in the right order.")
                )
            elif len(names) < _MANY and (meant := _closest(label, tuple(names.values()))):
                message = tr("Rows for these names are dropped, and may be misspelt:")
                self.out.warn(table, message, misspelt(label, meant))

    def by_year(self, table: str, subject: str, points: Mapping[int, float], rule: YearRule) -> Array:
        """Compute a series in the model years by the dialect's rules, and report where that is not what was meant."""
        dialect = self.dialect
        if dialect.keeps_single_values:
            rule = replace(rule, keeps_single=True)
        if table in dialect.keeps_zeros_in:
            rule = replace(rule, zero_is_blank=False)
        is_filled = rule.filled and dialect.fills_years and table not in dialect.unfilled
        read, meant, agree = read_and_meant(rule, is_filled, tuple(points.items()), tuple(self.years))
        if not agree and rule.filled and not is_filled and not self.corrected:
            lost = (np.nan_to_num(read) == 0) & (np.nan_to_num(meant) != 0)
            if years := listed(year for year in compress(self.years, lost) if year not in points):
                message = tr("The table is not filled between years, and gives no value for {years}.", years=years)
                effect = tr(WITH_NO_VALUE.get(table, tr_noop("The value is 0 then.")))
                self.out.warn(table, f"{message} {effect}", subject)
        if not agree:
            self.fault(
                table,
                tr(
                    "The World Bank's program reads only the model years, drops a series with one value, and may "
                    "take a 0 for a blank or a blank for a 0."
                ),
                tr("The values that it would use are written."),
                tr("Every year that is given is used, with linear interpolation between them."),
                subject,
            )
        return (meant if self.corrected else read).copy()

    def year_row(self, record: Record, rule: YearRule) -> Array:
        return self.by_year(record.table.name, record.name, record.by_year(), rule)

    def unfilled_row(self, row: Record, blank: float) -> Array:
        """Read a limit that holds only in the years for which it is written, and report the years with no column."""
        points = row.by_year()
        values = np.array([points.get(year, blank) for year in self.years], dtype=float)
        for at, year in enumerate(self.years):
            if str(year) in row.positions or not points:
                continue
            if min(points) < year < max(points):
                self.fault(
                    row.table.name,
                    tr("The table is not filled between years, and has no column for some model years."),
                    tr("These years count as blank:"),
                    tr("These years are interpolated:"),
                    str(year),
                    warn=True,
                )
                if self.corrected:
                    values[at] = np.interp(year, sorted(points), [points[given] for given in sorted(points)])
            elif any(value != blank for value in points.values()):
                message = tr("The table has no column for these model years, which count as blank:")
                self.out.warn(row.table.name, message, str(year))
        return values

    def year_column(self, name: str, rule: YearRule) -> tuple[Array, str]:
        """Read a table with a row for each year and a value in its second column. Return the values and origin."""
        table = self.table(name)
        records = list(table.records(1))
        self.records_kept += records
        if table.header and is_year(table.header[0]):
            self.fault(
                name,
                tr("The first row holds data, but is taken for a header."),
                tr("It is skipped."),
                tr("It is read."),
            )
            records += [Record(table, *table.rows[0], 1, {})] if self.corrected else []
        values = {int(record.keys[0]): record.number_at(1) for record in records if is_year(record.keys[0])}
        given = {year: value for year, value in values.items() if value is not None}
        return self.by_year(name, "", given, rule), table.grid.name

    def by_step(self, rows: Mapping[Keys, Record], before: Keys, after: Keys = (), blank: float = 0.0) -> Array:
        """Read a value for every step from the rows whose keys are `before`, a season, a day and `after`."""
        values, names = np.full((len(self.days), len(self.step_names)), math.nan), tuple(self.step_names)
        for number, day in enumerate(self.days):
            if record := rows.get((*before, *day, *after)):
                values[number] = record.series(names)
                if record.table.name not in self._steps_checked:
                    self._report_missing_steps(record)
        return np.where(np.isnan(values), blank, values).ravel()[self._exists]

    def _report_missing_steps(self, record: Record) -> None:
        table = record.table
        self._steps_checked.add(table.name)
        if lacking := [name for name in dict.fromkeys(step[2] for step in self.steps) if record.lacks(name)]:
            effect = tr(WITH_NO_VALUE.get(table.name, tr_noop("Its values are blank then.")))
            message = tr(
                "The table has no column for the steps {steps} of pHours. {effect}",
                steps=listed(lacking, most=12),
                effect=effect,
            )
            steps = set(map(key_of, self.step_names))
            if unknown := [name for name in table.header[record.key_count :] if name and key_of(name) not in steps]:
                message += " " + tr(
                    "Its columns {names} match no step: name them as pHours does.", names=listed(unknown, most=12)
                )
            self.out.warn(table.name, message)

    def check_margin(self, source: str, margin: float, subject: str = "") -> None:
        """Warn of a planning margin above 100 %, which was most likely typed as a percentage."""
        if margin > 1:
            taken = tr(
                "A planning margin of {margin:g} is taken as {percent:,.0f} %.", margin=margin, percent=margin * 100
            )
            self.out.warn(
                source,
                tr("{taken} For {margin:g} %, type {share:g}.", taken=taken, margin=margin, share=margin / 100),
                subject,
            )

    def check_shares(self, source: str, shares: Iterable[float], subject: str = "") -> None:
        """Warn of shares of 2 or more, which are most likely percentages. One just above 1 only lifts a cap."""
        if most := max((share for share in shares if share >= 2), default=0):
            message = tr("A share of 1 is 100 %, so these hardly limit anything. For 30 %, type 0.3:")
            self.out.warn(source, message, f"{subject} {number_text(most, 'g')}".strip())

    def fault(self, source: str, found: str, kept: str, fixed: str, subject: str = "", warn: bool = False) -> None:
        """Report something that the World Bank's program does, and that the study's author cannot have meant.

        `found` says what the program does, `kept` what an import writes, and `fixed` what a corrected import writes.
        """
        if self.corrected:
            self.out.note(source, tr("{found} Corrected: {fixed}", found=found, fixed=fixed), subject)
        else:
            self.out.note(source, f"{found} {kept}", subject, "warning" if warn else "note")

    def report_assumed(self, field: str, if_set: str, if_not: str, subject: str) -> None:
        """Report which rule is assumed, if the dialect and its look-alike differ in `field`.

        `if_set` and `if_not` are sentences that state the rule for each value of the field.
        """
        own = self.dialect
        other = dialects.named(own.look_alike) if own.look_alike else own
        if getattr(own, field) != getattr(other, field):
            assumed, otherwise = (if_set, if_not) if getattr(own, field) else (if_not, if_set)
            self.out.note(
                "Dialect",
                tr(
                    "The files do not show which of two rules is meant. Assumed: {assumed} "
                    "With --dialect {dialect}: {otherwise} It concerns:",
                    assumed=assumed,
                    dialect=other.name,
                    otherwise=otherwise,
                ),
                subject,
                # A dialect with no signs was asked for by name, or is the base, whose rules are known.
                "warning" if own.signs else "note",
            )

    def _years(self) -> list[int]:
        years = set()
        for record in self.table("y").records(1):
            if is_year(record.keys[0]):
                years.add(int(record.keys[0]))
            elif record.keys[0]:
                self.report.error(
                    (record.origin, ""),
                    tr("'{text}' is not a year.", text=record.name),
                    tr("Type a year such as 2030."),
                )
        return sorted(years)

    def _drop_empty_days(self) -> None:
        """Drop the days with no hours, such as 30 February, which would come between two real days."""
        for keys, record in list(self.days.items()):
            if not any(record.get(name) for name in self.step_names):
                self.out.note("pHours", tr("These days have no hours, and are left out."), record.name)
                del self.days[keys]

    def _step_names(self) -> list[str]:
        """List the steps of a day in the order in which they run."""
        header = self.table("pHours").header[2:]
        written = list(dict.fromkeys(name for name in header if name and not name.lower().startswith("unnamed")))

        def rank(name: str) -> float:
            return int(name[1:]) if re.fullmatch(r"[tT]([1-9]|1\d|2[0-4])", name) else math.inf

        operated = sorted(written, key=rank) if self.dialect.sorts_steps else written
        if operated != written:
            self.fault(
                "pHours",
                tr("The World Bank's program runs the steps t1 to t24 before any others."),
                tr("Each day starts at {step}.", step=operated[0]),
                tr("Steps run in the order in which they are written."),
                warn=True,
            )
        return written if self.corrected else operated
