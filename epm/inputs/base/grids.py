"""Grids of raw cells as a file holds them, and what can be said of one cell without its column."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from epm.case.problems import InputError, refusal
from epm.inputs.base.confinement import note_read
from epm.language import tr

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\ufeff\u00ad\u2060\u202a\u202b\u202c"))

OWN_COLUMNS = {"note", "notes", "comment", "comments", "source", "remark", "remarks"}
OWN_COLUMNS |= {"commentaire", "commentaires", "remarque", "remarques"}
# As Excel and LibreOffice spell them in a CSV file, in the most used languages.
_ERROR = re.compile(r"#([¡¿]?[A-ZÀ-ÝА-Я][A-ZÀ-ÝА-Я/0]*[!?]|N/[ADB]|N\.A\.|NV|Н/Д|#{3,})|Err:5\d\d")  # noqa: RUF001


@dataclass(frozen=True)
class Unreadable:
    """A cell that is not blank but has no value, such as a formula error."""

    message: str
    remedy: str
    content: str = ""  # what the cell holds, for a message that names the cell


class Percent(float):
    """A number that its cell shows with a percent sign."""


class BadValue(Exception):
    """A cell cannot be read. The caller, which knows the cell's address, reports the message and the remedy."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.message = message
        self.remedy = remedy


class BadLayout(BadValue):
    """A whole table cannot be read, because of its layout."""

    def __init__(self, cell: str, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.cell = cell


class Span(NamedTuple):
    """A range of merged cells. All four edges belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The raw cells of one sheet or CSV file. Rows and columns count from 0, and rows may differ in length."""

    name: str
    rows: list[list[Any]]
    origins: dict[int, str] = field(default_factory=dict)  # where a row came from, if it was imported
    cell_origins: dict[tuple[int, Any], str] = field(default_factory=dict)  # where that differs from their row's
    values_only: bool = False  # known to hold no formula
    separator: str = ""  # of a CSV file
    stands_for: str = ""  # the sheet that a scenario has swapped it for
    merged: list[Span] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)  # rows
    guess: str = ""  # what had to be guessed of a CSV file's encoding
    moved: dict[tuple[int, int], str] = field(default_factory=dict)  # where a cell was, if the rows are rearranged
    states_year: bool = True  # false for numbered hours, whose time stamps are given a year
    time_zone: str = ""  # of its time stamps, if a title states it
    is_hidden: bool = False  # the whole sheet
    hidden_columns: list[range] = field(default_factory=list)
    only_english: bool = False  # its case is in English, so a translated name is not read

    def address(self, row: int, column: int) -> str:
        """The address of a cell in the user's own file."""
        return self.moved.get((row, column)) or address(row, column)

    def filled_rows(self) -> Iterator[int]:
        """Yield the numbers of the rows that are not empty."""
        return (number for number, row in enumerate(self.rows) if not all(map(is_blank, row)))


def error_cell(error: object) -> Unreadable:
    return _holding(tr("the error {error}", error=error), tr("Fix its formula, or type a value."))


def not_calculated() -> Unreadable:
    remedy = tr("Open the workbook in a spreadsheet program, recalculate, and save it.")
    return _holding(tr("a formula with no stored value"), remedy)


def _holding(content: str, remedy: str) -> Unreadable:
    return Unreadable(tr("The cell holds {content}.", content=content), remedy, content)


def spelt_error(cell: Any) -> Unreadable | None:
    """Return the error, if the cell is a spreadsheet error that was saved or pasted as text."""
    is_error = isinstance(cell, str) and _ERROR.fullmatch(cell.strip())
    return error_cell(cell.strip()) if is_error else None


def unopened(path: Path, error: OSError) -> InputError:
    """Make the error for a file that the operating system cannot open."""
    note_read(path, is_unopened=True)
    remedy = (
        tr("If another program has it open, close it there; or copy it.") if path.exists() else tr("Check the path.")
    )
    return refusal(path, tr("The file cannot be opened: {reason}.", reason=error.strerror), remedy)


def trimmed(row: list[Any]) -> list[Any]:
    """Remove the empty cells at the end of a row, in place."""
    while row and row[-1] is None:
        row.pop()
    return row


def cell_at(row: list[Any], position: int) -> Any:
    return row[position] if position < len(row) else None


def with_cell(row: list[Any], position: int, value: Any) -> list[Any]:
    """Return a copy of the row with one cell replaced."""
    return [*row[:position], *[None] * (position - len(row)), value, *row[position + 1 :]]


def grid_of(name: str, records: Iterable[Mapping[Any, Any]]) -> Grid:
    """Make a grid with a header row, from one mapping for each row."""
    records = list(records)
    headers = list(dict.fromkeys(header for record in records for header in record))
    return Grid(name, [headers, *([record.get(header) for header in headers] for record in records)])


def filled_cells(row: list[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or cell != cell


def address(row: int, column: int) -> str:
    """Return a cell's address as Excel writes it: `B3` for row 2 and column 1."""
    return f"{_letters(column)}{row + 1}"


@lru_cache(maxsize=1024)
def _letters(column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def as_grid(name: str, table: Any) -> Grid:
    """Make a grid from a DataFrame, or from a list with one dict for each row."""
    if hasattr(table, "columns"):
        table = table.reset_index(drop=table.index.names == [None]).astype(object)
        return Grid(name, [list(table.columns), *table.where(table.notna(), None).to_numpy().tolist()])
    if isinstance(table, str | Mapping) or not all(isinstance(row, Mapping) for row in table):
        raise refusal(name, tr("This is not a table."), tr("Give a DataFrame, or a list with one dict for each row."))
    return grid_of(name, table)


def to_label(cell: Any) -> str:
    """Return a cell as text, without stray spaces or invisible characters. A whole number has no decimals."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _tidied(str(cell))


@lru_cache(maxsize=1 << 14)  # the labels of a long table repeat
def _tidied(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    if re.fullmatch(r"\d(\.\d+)?E\+0\d", text) and float(text).is_integer():  # a numbered step, as Excel may show it
        return str(int(float(text)))
    return re.sub(r"^(\d+)\.0$", r"\1", text)  # as a program writes a step or day that is numbered


@lru_cache
def is_percent_format(code: str) -> bool:
    """Whether an Excel number format shows 0.9 as 90%. A sign that is quoted or escaped is only text."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def shows_percent(cell: Any) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.strip().endswith("%"))
