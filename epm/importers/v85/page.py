"""One sheet of the workbook, in which things are found by their labels and never by their addresses."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from epm.case.problems import InputError, Problem, refusal
from epm.importers.source import is_year, key_of, tidy
from epm.inputs.base.grids import Grid, Unreadable, address, cell_at
from epm.inputs.base.report import listed

YES, NO = ("yes", "y", "1", "true", "x"), ("no", "n", "0", "false")


def is_figure(cell: Any) -> bool:
    """The template gives some tables names, years and zeros, and nothing else."""
    return isinstance(cell, int | float) and bool(cell) and not is_year(key_of(cell))


@dataclass(frozen=True)
class Cell:
    value: Any
    sheet: str = ""
    row: int = 0
    column: int = 0

    @property
    def key(self) -> str:
        return key_of(self.value)

    @property
    def is_filled(self) -> bool:
        """The template's spare rows show 0."""
        return self.key not in ("", "0")

    @property
    def is_yes(self) -> bool:
        if isinstance(self.value, Unreadable):
            raise self.refusal(self.value.message, self.value.remedy)
        if self.key not in (*YES, *NO, ""):
            raise self.refusal(f"'{tidy(self.value)}' is neither yes nor no.", "Type YES or NO.")
        return self.key in YES

    def holding(self, value: Any) -> "Cell":
        return Cell(value, self.sheet, self.row, self.column)

    def refusal(self, message: str, remedy: str) -> InputError:
        return InputError([Problem("error", self.sheet, address(self.row, self.column), message, remedy)])


@dataclass
class Block:
    """A table gathered from the workbook. Each cell remembers where it stands."""

    header: list[str] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)


class Page:
    def __init__(self, grid: Grid) -> None:
        self.name, self.rows, self.values_only = grid.name, grid.rows, grid.values_only
        self._rows_under: dict[int, set[int]] = defaultdict(set)  # those read, by their header row
        self._columns_read: set[int] = set()
        self.blank_keys: set[tuple[int, int]] = set()  # the first cells of rows that hold figures but no name

    @cached_property
    def keys(self) -> list[dict[int, str]]:
        """The filled cells of each row, by column."""
        return [
            {at: key for at, cell in enumerate(row) if cell is not None and (key := key_of(cell))} for row in self.rows
        ]

    def cell(self, row: int, column: int) -> Cell:
        self._columns_read.add(column)
        return Cell(self.rows[row][column] if column < len(self.rows[row]) else None, self.name, row, column)

    def has(self, label: str) -> bool:
        return any(key_of(label) in keys.values() for keys in self.keys)

    def header_row(self, labels: Iterable[str], first: int = 0) -> int:
        """The first row that holds the most of the labels."""
        names = list(labels)
        wanted = set(map(key_of, names))
        counts = [len(wanted.intersection(keys.values())) for keys in self.keys[first:]]
        if not any(counts):
            raise refusal(self.name, f"No row holds the headers {listed(names)}.", "Restore the sheet's header row.")
        return first + counts.index(max(counts))

    def row_titled(self, title: str) -> int:
        for row, keys in enumerate(self.keys):
            if any(key.startswith(key_of(title)) for key in keys.values()):
                return row
        raise refusal(self.name, f"No cell is headed '{title}'.", "Restore that heading.")

    def column(self, row: int, label: str, after: int = -1) -> int:
        """The first column that is headed by the label or, failing that, begins with it."""
        keys, wanted = {at: key for at, key in self.keys[row].items() if at > after}, key_of(label)
        found = [at for at, key in keys.items() if key == wanted] or [
            at for at, key in keys.items() if key.startswith(wanted)
        ]
        if not found:
            raise refusal(self.name, f"Row {row + 1} has no column '{label}'.", "Restore that header.")
        return found[0]

    def under(self, row: int, columns: list[int], end: int | None = None) -> list[list[Cell]]:
        """The rows below a header whose first cell is filled."""
        rows = (number for number in range(row + 1, end or len(self.rows)) if columns[0] in self.keys[number])
        found = [cells for number in rows if (cells := [self.cell(number, at) for at in columns])[0].is_filled]
        self._rows_under[row].update(cells[0].row for cells in found)
        for number in set(range(row + 1, end or len(self.rows))).difference(cells[0].row for cells in found):
            if any(is_figure(cell_at(self.rows[number], at)) for at in columns[1:]) and not self._is_title(number):
                self.blank_keys.add((number, columns[0]))
        return found

    def _is_title(self, row: int) -> bool:
        """Of another table: it stands between a blank row and a row of headers."""
        below = self.rows[row + 1] if row + 1 < len(self.rows) else []
        return not self.keys[row - 1] and any(below) and all(cell is None or isinstance(cell, str) for cell in below)

    def unread_headers(self) -> list[str]:
        """Those beside the headers that were read, over figures that were not."""
        return [
            tidy(self.rows[row][at])
            for row, below in sorted(self._rows_under.items())
            for at in self.keys[row]
            if at not in self._columns_read and any(is_figure(cell_at(self.rows[own], at)) for own in below)
        ]

    def labelled(self, *labels: str, end: int | None = None) -> Block:
        """The columns with these headers. Where a header is repeated, it is the next after the first label."""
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
        """Up to `most` columns from the first of `labels` on, after the `keys` columns that hold the most `names`.

        Key columns often have no header, so they are told from notes and blank columns by what they hold.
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
            raise refusal(
                self.name, f"The values need {keys} columns of names to their left.", "Restore those columns."
            )
        columns = sorted(sorted(scores, key=lambda at: scores[at], reverse=True)[:keys])
        header = [""] * keys + [tidy(self.rows[row][at]) for at in values]
        return Block(header, self.under(row, columns + values))
