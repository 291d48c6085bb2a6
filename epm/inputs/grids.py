"""Cells as a file holds them, before anything is made of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from epm.case.problems import refusal


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds something, but no value."""

    message: str
    remedy: str


@dataclass
class Grid:
    name: str
    rows: list[list[Any]]
    origins: dict[int, str] = field(default_factory=dict)  # where a row came from, if it was imported
    values_only: bool = False  # known to hold no formula
    separator: str = ""  # of a CSV file
    stands_for: str = ""  # the sheet that a scenario has swapped it for


def grid_of(name: str, records: Iterable[Mapping[Any, Any]]) -> Grid:
    """A grid with a header row, from one mapping for each row."""
    records = list(records)
    headers = list(dict.fromkeys(header for record in records for header in record))
    return Grid(name, [headers, *([record.get(header) for header in headers] for record in records)])


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or cell != cell


def address(row: int, column: int) -> str:
    """`B3` for row 2 and column 1."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def as_grid(name: str, table: Any) -> Grid:
    if hasattr(table, "columns"):
        table = table.reset_index(drop=table.index.names == [None]).astype(object)
        return Grid(name, [list(table.columns), *table.where(table.notna(), None).to_numpy().tolist()])
    if isinstance(table, str | Mapping) or not all(isinstance(row, Mapping) for row in table):
        raise refusal(name, "This is not a table.", "Give a DataFrame, or a list with one dict for each row.")
    return grid_of(name, table)
