"""Cells that remember where the planner typed them, for the tables that are put together from several others."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from epm.case.problems import InputError, Problem
from epm.importers.source import SourceTable, key_of, tidy
from epm.importers.subjects import row_of
from epm.inputs.base.grids import Grid, Unreadable, address
from epm.inputs.base.report import Report
from epm.language import tr

YES, NO = ("yes", "y", "1", "true", "x"), ("no", "n", "0", "false")
# The version 9 name of each column of version 8.5's storage table.
ENERGY_COLUMNS = {
    "Capacity": "CapacityMWh",
    "Capex": "CapexMWh",
    "VOM": "VOMMWh",
    "FixedOM": "FixedOMMWh",
    "Efficiency": "Efficiency",
    "Life": "LifeMWh",
}


@dataclass(frozen=True)
class Cell:
    """A value, with the sheet or file, the row and the column that it comes from."""

    value: Any = None
    sheet: str = ""
    row: int = 0
    column: int = 0

    @property
    def key(self) -> str:
        return key_of(self.value)

    @property
    def text(self) -> str:
        return tidy(self.value)

    @property
    def is_filled(self) -> bool:
        """Whether the cell is neither blank nor 0, which the template shows in its spare rows."""
        return self.key not in ("", "0")

    @property
    def is_yes(self) -> bool:
        """Whether the cell says yes. Raises `InputError` if it holds something other than yes or no."""
        if self.readable().key not in (*YES, *NO, ""):
            raise self.refusal(tr("'{text}' is neither yes nor no.", text=self.text), tr("Type YES or NO."))
        return self.key in YES

    def readable(self) -> "Cell":
        """Return the cell, or raise `InputError` if it holds an error."""
        if isinstance(self.value, Unreadable):
            raise self.refusal(self.value.message, self.value.remedy)
        return self

    def holding(self, value: Any) -> "Cell":
        """Return a cell in the same place with another value."""
        return Cell(value, self.sheet, self.row, self.column)

    def refusal(self, message: str, remedy: str) -> InputError:
        return InputError([Problem("error", self.sheet, address(self.row, self.column), message, remedy)])


Row = list[Cell]
Decoder = Callable[[Cell], Cell]


def decoder(entries: Iterable[Sequence[Cell]], listed_in: str | None) -> Decoder:
    """Make a function that turns the code of a zone, technology or fuel into its name, and leaves a name as it is.

    Each entry begins with a name and its code. An unknown code is an error that names the list `listed_in`. If that is
    None, an unknown code is left as it is.
    """
    pairs = [entry[:2] for entry in entries][::-1]
    names = {name.key: name.value for name, _ in pairs} | {code.key: name.value for name, code in pairs}

    def decoded(cell: Cell) -> Cell:
        if not cell.is_filled:
            return cell.holding(None)
        if cell.key in names or not listed_in or isinstance(cell.value, Unreadable):
            return cell.holding(names.get(cell.key, cell.value))
        message = tr(
            "{text} is not a code that {listed_in} lists for this column.", text=cell.text, listed_in=listed_in
        )
        return cell.holding(Unreadable(message, tr("Use a code that is listed there.")))

    return decoded


def first_year_hours(rows: Iterable[Row], years: set[str], warn: Callable[[str, str], None]) -> list[Row]:
    """Keep each day's hours of the first model year. A row has a season, a day, a year and then the hours."""
    first: dict[tuple[str, str], Row] = {}
    for row in sorted((row for row in rows if row[2].key in years), key=lambda row: row[2].key):
        used = first.setdefault((row[0].key, row[1].key), row)
        if [cell.key for cell in used[3:]] != [cell.key for cell in row[3:]]:
            message = tr("Every year takes the hours of the first. The different hours of these years are not used:")
            warn(message, row[2].key)
    return [[*row[:2], *row[3:]] for row in first.values()]


def as_source(name: str, title: str, header: list[str], rows: list[Row], report: Report) -> SourceTable:
    """Make a source table whose errors and origins point to the cells that the planner typed."""
    typed = {number: [cell for cell in row if cell.sheet] for number, row in enumerate(rows, start=1)}
    origins = {number: row_of(cells[0].sheet, cells[0].row) for number, cells in typed.items() if cells}
    grid = Grid(title, [list(header), *([cell.value for cell in row] for row in rows)], origins)
    places = {
        (number, at): (cell.sheet, cell.row, cell.column)
        for number, row in enumerate(rows, start=1)
        for at, cell in enumerate(row)
        if cell.sheet
    }
    return SourceTable(name, grid, report, places)
