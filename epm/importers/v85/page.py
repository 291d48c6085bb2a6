"""One sheet of the workbook. Tables are found on it by their labels, never by their addresses."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from epm.case.problems import refusal
from epm.importers.cells import Cell, Row
from epm.importers.source import is_year, key_of, tidy
from epm.inputs.base.grids import Grid, cell_at
from epm.inputs.base.report import listed
from epm.language import tr


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number other than 0 or a year. The empty template has only those, and names."""
    return isinstance(cell, int | float) and bool(cell) and not is_year(key_of(cell))


@dataclass
class Block:
    """A table that is gathered from the cells of the workbook."""

    header: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


class Page:
    """A sheet, which records the rows and columns that have been read from it."""

    def __init__(self, grid: Grid) -> None:
        self.name, self.rows, self.values_only = grid.name, grid.rows, grid.values_only
        self._rows_under: dict[int, set[int]] = defaultdict(set)  # those read, by their header row
        self._columns_read: set[int] = set()
        self.blank_keys: set[tuple[int, int]] = set()  # the first cells of rows that hold figures but no name

    @cached_property
    def keys(self) -> list[dict[int, str]]:
        """The keys of the filled cells in each row, by column."""
        return [
            {at: key for at, cell in enumerate(row) if cell is not None and (key := key_of(cell))} for row in self.rows
        ]

    def cell(self, row: int, column: int) -> Cell:
        self._columns_read.add(column)
        return Cell(cell_at(self.rows[row], column), self.name, row, column)

    def has(self, label: str) -> bool:
        return any(key_of(label) in keys.values() for keys in self.keys)

    def header_row(self, labels: Iterable[str], first: int = 0) -> int:
        """Find the first row that holds the most of the labels."""
        names = list(labels)
        wanted = set(map(key_of, names))
        counts = [len(wanted.intersection(keys.values())) for keys in self.keys[first:]]
        if not any(counts):
            raise refusal(
                self.name,
                tr("No row holds the headers {names}.", names=listed(names)),
                tr("Restore the sheet's header row."),
            )
        return first + counts.index(max(counts))

    def row_titled(self, title: str) -> int:
        for row, keys in enumerate(self.keys):
            if any(key.startswith(key_of(title)) for key in keys.values()):
                return row
        raise refusal(self.name, tr("No cell is headed '{title}'.", title=title), tr("Restore that heading."))

    def column(self, row: int, label: str, after: int = -1) -> int:
        """Find the first column whose header is the label or, if there is none, begins with the label."""
        keys, wanted = {at: key for at, key in self.keys[row].items() if at > after}, key_of(label)
        found = [at for at, key in keys.items() if key.startswith(wanted)]
        if not found:
            raise refusal(
                self.name,
                tr("Row {row} has no column '{label}'.", row=row + 1, label=label),
                tr("Restore that header."),
            )
        return next((at for at in found if keys[at] == wanted), found[0])

    def under(self, row: int, columns: list[int], end: int | None = None) -> list[Row]:
        """Read the given columns of the rows below a header. Rows whose first cell is blank are skipped."""
        rows = (number for number in range(row + 1, end or len(self.rows)) if columns[0] in self.keys[number])
        found = [cells for number in rows if (cells := [self.cell(number, at) for at in columns])[0].is_filled]
        self._rows_under[row].update(cells[0].row for cells in found)
        for number in set(range(row + 1, end or len(self.rows))).difference(cells[0].row for cells in found):
            if any(is_figure(cell_at(self.rows[number], at)) for at in columns[1:]) and not self._is_title(number):
                self.blank_keys.add((number, columns[0]))
        return found

    def _is_title(self, row: int) -> bool:
        """Whether a row is the title of another table, with a blank row above it and a row of headers below."""
        below = self.rows[row + 1] if row + 1 < len(self.rows) else []
        return not self.keys[row - 1] and any(below) and all(cell is None or isinstance(cell, str) for cell in below)

    def unread_headers(self) -> list[str]:
        """List the headers of the columns that hold figures but were not read."""
        return [
            tidy(self.rows[row][at])
            for row, below in sorted(self._rows_under.items())
            for at in self.keys[row]
            if at not in self._columns_read and any(is_figure(cell_at(self.rows[own], at)) for own in below)
        ]

    def labelled(self, *labels: str, end: int | None = None) -> Block:
        """Read the columns with these headers. Of a repeated header, take the first one after the first label."""
        row = self.header_row(labels)
        first = self.column(row, labels[0])
        later = [key for at, key in self.keys[row].items() if at > first]
        columns = [first] + [
            self.column(row, label, first if any(key.startswith(key_of(label)) for key in later) else -1)
            for label in labels[1:]
        ]
        return Block(list(labels), self.under(row, columns, end))

    def keyed(
        self,
        keys: int,
        labels: Iterable[str],
        names: Collection[str],
        first: int = 0,
        after: int = -1,
        most: int | None = None,
    ) -> Block:
        """Read a table with `keys` columns of names, and up to `most` columns of values from the first of `labels` on.

        Key columns often have no header, so they are taken to be the columns that hold the most of `names`.
        """
        labels = list(labels)
        row, wanted = self.header_row(labels, first), set(map(key_of, labels))
        heads = {at: key for at, key in self.keys[row].items() if at > after}
        start = min((at for at, key in heads.items() if key in wanted), default=0)
        values = [at for at in heads if at >= start][:most]
        below = self.keys[row + 1 :]
        scores = {
            at: (sum(cells.get(at) in names for cells in below), sum(at in cells for cells in below))
            for at in range(after + 1, start)
        }
        if len(scores) < keys:
            message = tr("The values need {keys} columns of names to their left.", keys=keys)
            raise refusal(self.name, message, tr("Restore those columns."))
        columns = sorted(sorted(scores, key=lambda at: scores[at], reverse=True)[:keys])
        header = [""] * keys + [tidy(self.rows[row][at]) for at in values]
        return Block(header, self.under(row, columns + values))
