"""The sheets that an import writes, with the origin of each row and notes on what was changed."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from epm.case.problems import Level
from epm.case.time import Array
from epm.inputs.base.grids import Grid, grid_of
from epm.inputs.base.report import Report, listed
from epm.language import tr, tr_name, tr_name_noop
from epm.schema import IMPORT_NOTES
from epm.schema.columns import ALL_YEARS, Column, Kind, Sheet
from epm.schema.settings import SETTING_ROWS, SETTINGS

Step = tuple[str, str, str]  # season, day and step
_SETTINGS = {column.key: column for column in SETTING_ROWS}
_UNUSED = tr_name_noop("Unused data")
DROPPED = tr_name_noop("Dropped rows")
# The sources of notes that are our own words, and not the World Bank's names.
_TOPICS = (
    _UNUSED,
    DROPPED,
    tr_name_noop("Dialect"),
    tr_name_noop("Sheets"),
    tr_name_noop("Formulas"),
    tr_name_noop("files"),
    tr_name_noop("demand"),
    tr_name_noop("storage"),
)
SEPARATOR = "; "  # of the subjects of a warning that names them all


class Note(NamedTuple):
    """A row for Import notes, which a source keeps until there are `Sheets` to add it to."""

    source: str
    message: str
    subject: str = ""
    level: Level = "warning"


class Sheets:
    """Collects the rows and notes of an import, and turns them into grids."""

    def __init__(self, years: Sequence[int], titles: Mapping[str, str]) -> None:
        self.years, self._titles = years, titles
        self._rows: dict[Sheet, list[tuple[str, dict[Any, Any]]]] = defaultdict(list)
        self._cited: dict[Sheet, dict[tuple[int, str], str]] = defaultdict(dict)  # by row number and column key
        self._notes: dict[tuple[Level, str, str], dict[str, None]] = defaultdict(dict)
        self._in_full: set[str] = set()  # the messages whose subjects are never cut short

    def add(self, sheet: Sheet, origin: str, spread: Mapping[Any, float] | None = None, /, **cells: Any) -> None:
        """Add one row. Its cells are given by column key, and None leaves a cell blank."""
        row = {
            sheet.by_key[key].name: _cell(value, sheet.by_key[key]) for key, value in cells.items() if value is not None
        }
        if sheet.value:
            unit = f" [{sheet.value.unit_in('MMBtu')}]" if sheet.across else ""
            row |= {
                f"{head}{unit}" if unit else head: _cell(value, sheet.value) for head, value in (spread or {}).items()
            }
        self._rows[sheet].append((origin, row))

    def cite(self, sheet: Sheet, key: str, origin: str) -> None:
        """Record that a cell of the last row comes from another table than the rest of that row."""
        self._cited[sheet][len(self._rows[sheet]), key] = origin

    def set(self, origin: str, **settings: Any) -> None:
        """Add a row to Settings for each value that is not None."""
        for key, value in settings.items():
            if value is not None:
                column = _SETTINGS[key]
                self._rows[SETTINGS].append((origin, {"Setting": column.name, "Value": _cell(value, column)}))

    def add_years(self, sheet: Sheet, origin: str, values: Array | float, **cells: Any) -> None:
        """Add one row to a sheet with years across, unless every value is NaN. A single value holds in all years."""
        by_year = np.atleast_1d(values)
        if not np.isnan(by_year).all():
            is_steady = (by_year == by_year[0]).all()
            spread = {ALL_YEARS: by_year[0]} if is_steady else dict(zip(self.years, by_year, strict=True))
            self.add(sheet, origin, spread, **cells)

    def add_steps(self, sheet: Sheet, origin: str, steps: Sequence[Step], columns: Mapping[str, Array]) -> None:
        """Add columns of values by year and step, in as few rows as can hold them."""
        rows: dict[tuple[Any, ...], dict[str, float]] = defaultdict(dict)
        for name, values in columns.items():
            by_year = np.broadcast_to(values, (len(self.years), len(steps)))
            steady = all(np.array_equal(by_year[0], other, equal_nan=True) for other in by_year)
            for year, layer in zip([None] if steady else self.years, by_year, strict=False):
                for where, value in _coarsest(steps, layer).items():
                    rows[year, *where][name] = value
        for (year, *labels), spread in sorted(rows.items(), key=lambda row: (row[0][0] or 0, -len(row[0]))):
            self.add(sheet, origin, spread, year=year, **dict(zip(("season", "day", "step"), labels, strict=False)))

    def merge(self, other: "Sheets") -> None:
        """Add the rows and notes of `other` after those that are here."""
        for sheet, rows in other._rows.items():
            before = len(self._rows[sheet])
            self._cited[sheet] |= {(before + at, key): origin for (at, key), origin in other._cited[sheet].items()}
            self._rows[sheet] += rows
        for note, subjects in other._notes.items():
            self._notes[note] |= subjects
        self._in_full |= other._in_full

    def column(self, sheet: Sheet, key: str) -> list[Any]:
        """List what has been written in a column so far."""
        return [row.get(sheet.by_key[key].name) for _, row in self._rows.get(sheet, ())]

    def _titled(self, source: str) -> str:
        """Replace the table and the setting at the start of `source` with the names that the planner knows."""
        if not self._titles:
            return source
        return re.sub(r"\w+", lambda word: self._titles.get(word[0], word[0]), source, count=2)

    def note(self, source: str, message: str, subject: str = "", level: Level = "note") -> None:
        """Add a note. Notes with the same message become one row, which lists their subjects."""
        subjects = self._notes[level, self._titled(source), message]
        if subject:
            subjects[subject] = None

    def warn(self, source: str, message: str, subject: str = "") -> None:
        self.note(source, message, subject, "warning")

    def list_unused(self, source: str, message: str, subject: str) -> None:
        """Add a warning that names all its subjects, however many there are."""
        self._in_full.add(message)
        self.warn(source, message, subject)

    def unused(self, subject: str) -> None:
        """Warn of data that could be modelled, but that the study's switches, zones or plants leave unused."""
        self.list_unused(_UNUSED, tr("The study holds these, but they play no part in its plan:"), subject)

    def grids(self) -> list[Grid]:
        grids = []
        for sheet, rows in self._rows.items():
            grids.append(grid_of(sheet.name, (row for _, row in rows)))
            grids[-1].origins = {number: self._titled(origin) for number, (origin, _) in enumerate(rows, start=1)}
            grids[-1].cell_origins = {cell: self._titled(origin) for cell, origin in self._cited[sheet].items()}
        notes = [
            {
                "Level": level,
                "Source": tr_name(source) if source in _TOPICS else source,
                "Note": message,
                "Concerns": SEPARATOR.join(subjects)
                if message in self._in_full
                else listed(subjects, most=12 if level == "warning" else 500),
            }
            for (level, source, message), subjects in sorted(  # a screen shows only the first few
                self._notes.items(), key=lambda note: (note[0][0] != "warning", note[0][1] in (_UNUSED, "files"))
            )
        ]
        return [*grids, grid_of(IMPORT_NOTES, notes)]


def with_warnings(grids: list[Grid], report: Report) -> list[Grid]:
    """Copy the warnings on how the files were read to Import notes, since a workbook cannot repeat them."""
    rows = [
        ["warning", "!".join(filter(None, (each.sheet, each.cell))), f"{each.message} {each.remedy}".strip(), ""]
        for each in report.problems
        if each.level == "warning"
    ]
    return [
        replace(grid, rows=[grid.rows[0], *rows, *grid.rows[1:]]) if grid.name == IMPORT_NOTES else grid
        for grid in grids
    ]


def _coarsest(steps: Sequence[Step], values: Array) -> dict[tuple[str, ...], float]:
    """Index values by nothing, by season, or by step: the first of these that loses no detail."""
    for detail in (0, 1):
        shared: dict[tuple[str, ...], float] = {}
        firsts = [shared.setdefault(step[:detail], value) for step, value in zip(steps, values, strict=True)]
        if np.array_equal(firsts, values, equal_nan=True):
            return shared
    return dict(zip(steps, values, strict=True))


def _cell(value: Any, column: Column) -> Any:
    """Turn a value into what a planner would type in that column."""
    if isinstance(value, float) and -math.inf < value <= 1:  # most cells
        return float(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    value = float(value)
    if math.isnan(value):
        return "none"
    if math.isinf(value):
        return "firm"
    if column.kind is Kind.SHARE and column.most is None and value > 1:
        return f"{value * 100!r}%"  # a bare number above 1 would be taken for a mistake
    return value
