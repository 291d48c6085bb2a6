"""A World Bank table as it is written, and the rules by which their program reads its numbers and years."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from epm.case.time import Array
from epm.importers.layout import Layout, has_keys_first, lay_out
from epm.importers.subjects import row_of
from epm.inputs.base.grids import BadValue, Grid, Unreadable, address, is_blank, spelt_error, to_label
from epm.inputs.base.numbers import DecimalMarks, to_number
from epm.inputs.base.report import Report
from epm.language import tr
from epm.schema.columns import header_key, label_key

_NOT_AVAILABLE = {"nan", "na", "n/a", "#n/a", "null", "none"}
_NOTHING = re.compile(r"\s*(0+([.,]0*)?%?|nan)\s*", re.IGNORECASE)
_PLAIN = re.compile(r"\d{1,9}(\.\d*)?")
_SAMPLE = 20  # rows


@lru_cache(maxsize=1 << 14, typed=True)
def tidy(cell: Any) -> str:
    """Turn a label into text, with `2018.0` as `2018`."""
    if isinstance(cell, Unreadable):
        return "#error"
    return "" if is_blank(cell) else re.sub(r"^(\d+)\.0+$", r"\1", to_label(cell))


def _error_in(cell: Any) -> Any:
    """Find the spreadsheet error that a cell spells. The World Bank's program takes #N/A for a blank."""
    return cell if not isinstance(cell, str) or cell.strip().lower() in _NOT_AVAILABLE else spelt_error(cell)


@lru_cache(maxsize=1 << 14, typed=True)
def key_of(cell: Any) -> str:
    """Turn a cell into the key by which labels are matched."""
    return label_key(tidy(cell))


@lru_cache(maxsize=1 << 14)
def _header_keys(header: str) -> tuple[str, str]:
    return label_key(header), header_key(header)


@dataclass
class Usage:
    """The parts of a table that one translation has read, from which the unused parts are reported."""

    columns: set[int] = field(default_factory=set)
    rows: set[int] = field(default_factory=set)  # from which a number has been read
    absent: set[str] = field(default_factory=set)  # the headers that were looked for and not found
    # Every attribute of a plant is read, to fill its blanks. These show which of them never went into the case.
    attributes_given: set[str] = field(default_factory=set)
    attributes_used: set[str] = field(default_factory=set)

    def add(self, other: "Usage") -> "Usage":
        for name, own in vars(self).items():
            own.update(getattr(other, name))
        return self


@dataclass(eq=False)
class SourceTable:
    """A table whose first row is its header. Keys are found by position, and values by their header."""

    name: str
    grid: Grid
    report: Report
    # The sheet, row and column of each cell that was gathered from elsewhere.
    places: Mapping[tuple[int, int], tuple[str, int, int]] = field(default_factory=dict)
    key_count: int | None = None  # once its records have been read
    usage: Usage = field(default_factory=Usage)
    _records: dict[int, list["Record"]] = field(default_factory=dict)  # by their number of keys
    _at_fault: set["Record"] = field(default_factory=set)

    def reporting_to(self, report: Report) -> "SourceTable":
        """Hand the table to the translation that has this report, without reading its file again."""
        if report is not self.report:
            self.report, self.usage = report, Usage()
            while self._at_fault:
                self._at_fault.pop().forget()
            if "_layout" in vars(self) and self.grid.separator:
                self._report_layout(self._layout)
        return self

    def typed_at(self, row: int, column: int) -> tuple[str, int, int]:
        """Find the sheet or file, the row and the column in which the planner typed a cell."""
        in_file = self._layout.columns[column] if column < len(self._layout.columns) else column
        return self.places.get((row, column), (self.grid.name, row, in_file))

    def refuse(self, row: int, column: int, fault: Unreadable | BadValue) -> None:
        """Report an error in a cell."""
        sheet, row, column = self.typed_at(row, column)
        self.report.error((sheet, address(row, column)), fault.message, fault.remedy)

    @cached_property
    def _layout(self) -> Layout:
        rows = [(number, row) for number, row in enumerate(self.grid.rows) if not all(map(is_blank, row))]
        if not self.grid.separator:
            return Layout(rows, [], [], [])
        self._report_layout(layout := lay_out(rows))
        return layout

    def _report_layout(self, layout: Layout) -> None:
        self.report.guessed(self.grid)
        if layout.rows and list(map(key_of, layout.rows[0][1])) in (["country", "zone"], ["c", "z"]):
            message = tr("The first column is read as the zones, whatever its header says.")
            self.report.warning((self.grid.name, ""), message, tr("If it has the countries, swap the two."))
        for number in layout.titles:
            self.report.note((self.grid.name, address(number, 0)), tr("This row is read as a title."))
        for number in layout.asides:
            self.report.note(
                (self.grid.name, address(number, 0)), tr("This row is read as a note or a sum, not as data.")
            )
        widths = [sum(not is_blank(cell) for cell in row) for _, row in layout.rows[:_SAMPLE]]
        if widths and max(widths) > 2 * widths[0] + 2:
            message = tr("This row is read as the header, but it names few of the columns. The others are not read.")
            remedy = tr("If it is a title, start it with '# '.")
            self.report.warning((self.grid.name, address(layout.rows[0][0], 0)), message, remedy)

    @property
    def rows(self) -> list[tuple[int, list[Any]]]:
        return self._layout.rows

    @cached_property
    def header(self) -> list[str]:
        return [tidy(cell) for cell in self.rows[0][1]] if self.rows else []

    @cached_property
    def decimal(self) -> str:
        return DecimalMarks([self.grid]).of(self.grid) or "."

    def records(self, keys: int) -> Iterator["Record"]:
        """Iterate over the rows under the header, with the first `keys` columns as their keys."""
        self.key_count = keys
        if keys not in self._records:
            self._records[keys] = list(self._read_records(keys))
        return iter(self._records[keys])

    def _read_records(self, keys: int) -> Iterator["Record"]:
        if self.grid.separator and not has_keys_first(self.rows):
            fault = Unreadable(
                tr(
                    "The table begins with '{header}', and not with the columns that name its rows.",
                    header=self.header[0],
                ),
                tr("Put its columns back in the World Bank's order."),
            )
            self.refuse(self.rows[0][0], 0, fault)
            self.report.refuse_if_errors()
        positions: dict[str, int] = {}
        for position, header in enumerate(self.header[keys:], start=keys):
            positions.setdefault(label_key(header), position)
        for header, position in list(positions.items()):  # Heat rate is HeatRate, if that is not there too
            positions.setdefault(header_key(header) or header, position)
        for number, row in self.rows[1:]:
            yield Record(self, number, row, keys, positions)


@dataclass(eq=False)
class Record:
    """One row of a source table, which reads its cells on demand and records which were read."""

    table: SourceTable
    number: int
    cells: list[Any]
    key_count: int
    positions: Mapping[str, int]
    # What has been read, so that each scenario need not read it again.
    _numbers: dict[int, float | None] = field(default_factory=dict)  # by column
    _series: dict[tuple[str, ...], tuple[Array, set[int]]] = field(default_factory=dict)
    _by_year: tuple[dict[int, float], list[int]] | None = None

    def forget(self) -> None:
        """Clear what has been read, so that the next translation reports the errors of this row too."""
        self._numbers, self._series, self._by_year = {}, {}, None
        for name in ("labels", "keys"):
            vars(self).pop(name, None)

    def _refuse(self, position: int, fault: Unreadable | BadValue) -> None:
        self.table._at_fault.add(self)
        self.table.refuse(self.number, position, fault)

    @property
    def is_used(self) -> bool:
        """Whether this translation has read a number from the row."""
        return self.number in self.table.usage.rows

    def _count_as_used(self, columns: Collection[int]) -> None:
        if columns:
            self.table.usage.columns.update(columns)
            self.table.usage.rows.add(self.number)

    @cached_property
    def filled(self) -> set[int]:
        """The positions of the value columns in which the row holds something other than 0."""
        cells = enumerate(self.cells[self.key_count :], start=self.key_count)
        return {at for at, cell in cells if not (is_blank(cell) or _NOTHING.fullmatch(str(cell)))}

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.text_at(position) for position in range(self.key_count))

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(label_key, self.labels))

    @property
    def name(self) -> str:
        """The row's labels as one text, by which messages name it."""
        return " ".join(self.labels)

    @property
    def origin(self) -> str:
        return self.table.grid.origins.get(self.number) or row_of(self.table.grid.name, self.number)

    def _position(self, header: str) -> int | None:
        exact, loose = _header_keys(header)
        position = self.positions.get(exact, self.positions.get(loose))
        if position is None:
            self.table.usage.absent.add(header)
        return position

    def lacks(self, header: str) -> bool:
        return self._position(header) is None

    @cached_property
    def holds_data(self) -> bool:
        """Whether the row has any value, even a 0. In a table with no value columns, the keys are the data."""
        return not any(self.table.header[self.key_count :]) or not all(map(is_blank, self.cells[self.key_count :]))

    def expect(self, header: str) -> None:
        """Count a column as read, so that it is not reported as unused where its value is not needed."""
        if (position := self._position(header)) is not None:
            self.table.usage.columns.add(position)

    def text_at(self, position: int) -> str:
        self.table.usage.columns.add(position)
        cell = self.cells[position] if position < len(self.cells) else None
        if isinstance(error := _error_in(cell), Unreadable):
            self._refuse(position, error)
        return tidy(cell)

    def text(self, header: str) -> str:
        position = self._position(header)
        return "" if position is None else self.text_at(position)

    def get(self, header: str) -> float | None:
        position = self._position(header)
        return None if position is None else self.number_at(position)

    def series(self, headers: tuple[str, ...]) -> Array:
        """Read the row's numbers under these headers, with NaN for a blank."""
        if headers not in self._series:
            columns = {at for at in map(self._position, headers) if at is not None}
            self._series[headers] = np.array([self.get(header) for header in headers], dtype=float), columns
        values, columns = self._series[headers]
        self._count_as_used(columns)
        return values

    def number_at(self, position: int) -> float | None:
        self._count_as_used((position,))
        if position not in self._numbers:
            self._numbers[position] = self._read_number(position)
        return self._numbers[position]

    def _read_number(self, position: int) -> float | None:
        cell = self.cells[position] if position < len(self.cells) else None
        if isinstance(cell, str) and self.table.decimal == "." and _PLAIN.fullmatch(cell):  # most cells
            return float(cell)
        if is_blank(cell) or (isinstance(cell, str) and cell.strip().lower() in _NOT_AVAILABLE):
            return None
        try:
            if isinstance(error := _error_in(cell), Unreadable):
                raise BadValue(error.message, error.remedy)
            return to_number(cell, self.table.decimal)
        except BadValue as bad:
            self._refuse(position, bad)
            return None

    def by_year(self) -> dict[int, float]:
        """Read the row's numbers under the headers that are years."""
        if self._by_year is None:
            columns = {int(header): at for header, at in self.positions.items() if is_year(header)}
            values = {year: value for year, at in columns.items() if (value := self.number_at(at)) is not None}
            self._by_year = values, list(columns.values())
        self._count_as_used(self._by_year[1])
        return dict(self._by_year[0])


@lru_cache(maxsize=1 << 12)
def is_year(text: str) -> bool:
    return re.fullmatch(r"\d{4}", text) is not None


@dataclass(frozen=True)
class YearRule:
    """How the World Bank's program makes a value for each model year out of a row."""

    filled: bool = False
    zero_is_blank: bool = False
    zero_is_meant: bool = False  # that a zero counts as blank is a fault
    keeps_single: bool = False
    missing: float = 0.0  # in a year with no value
    missing_meant: float | None = None  # where the author meant something else by a row with no values
    fills_backwards: bool = True  # if not, the years before the first value other than 0 are 0

    def as_read(self, points: Mapping[int, float], years: Sequence[int]) -> Array:
        """Compute the value in each model year as the World Bank's program does."""
        given = {year: value for year, value in points.items() if year in years}
        kept = {year: value for year, value in given.items() if value or not self.zero_is_blank}
        begun = self._has_begun(given, years)
        if not self.filled:
            return np.array([kept.get(year, self.missing) for year in years], dtype=float) * begun
        # The years before a series begins have values too, so it is then not left with a single one.
        dropped = len(kept) == 1 and len(years) > 1 and not self.keeps_single and begun.all()
        return _line({} if dropped else kept, years, self.missing) * begun

    def as_meant(self, points: Mapping[int, float], years: Sequence[int]) -> Array:
        """Compute the value in each model year as the study's author meant it."""
        kept = {year: value for year, value in points.items() if value or self.zero_is_meant or not self.zero_is_blank}
        values = _line(kept, years, self.missing if self.missing_meant is None else self.missing_meant)
        if kept and not self.filled:
            # Such a table is a policy or a requirement, which begins when its first value does.
            values[np.array(years) < min(kept)] = self.missing if self.missing_meant is None else self.missing_meant
            values[[points.get(year) == 0 and year not in kept for year in years]] = self.missing
        return values * self._has_begun(points, years)

    def _has_begun(self, points: Mapping[int, float], years: Sequence[int]) -> Array:
        first = 0 if self.fills_backwards else min((year for year, value in points.items() if value), default=0)
        return np.array([float(year >= first) for year in years])


@lru_cache(maxsize=1 << 14)
def read_and_meant(
    rule: YearRule, is_filled: bool, points: tuple[tuple[int, float], ...], years: tuple[int, ...]
) -> tuple[Array, Array, bool]:
    """Compute a series as the World Bank's program reads it and as it is meant, and whether they agree."""
    read, meant = replace(rule, filled=is_filled).as_read(dict(points), years), rule.as_meant(dict(points), years)
    return read, meant, np.allclose(read, meant, rtol=1e-9, atol=0, equal_nan=True)


def _line(points: Mapping[int, float], years: Sequence[int], missing: float) -> Array:
    if not points:
        return np.full(len(years), missing, dtype=float)
    given = sorted(points)
    return np.interp(years, given, [points[year] for year in given])
