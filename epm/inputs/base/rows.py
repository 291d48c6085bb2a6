"""Tables of parsed rows, whose values remember their cells."""

from dataclasses import dataclass, field
from typing import Any

from epm.inputs.base.conversions import Conversion
from epm.inputs.base.grids import address
from epm.schema.columns import Kind, Sheet

Place = tuple[str, str]  # sheet and cell


@dataclass(eq=False)
class Row:
    """One row of data. `values` holds its named columns, and `spread` its columns of years or of names."""

    table: "Table"
    number: int
    values: dict[str, Any] = field(default_factory=dict)  # by column key; blanks are left out
    spread: dict[Any, float] = field(default_factory=dict)  # by year (None for all years), or by name
    refused: set[Any] = field(default_factory=set)  # keys of cells whose error has been reported
    steps: list[int] | None = None  # the steps that its time stamp covers

    def copy(self, table: "Table") -> "Row":
        return Row(table, self.number, dict(self.values), dict(self.spread), set(self.refused), self.steps)

    def get(self, key: str, blank: Any = None) -> Any:
        return self.values.get(key, blank)

    def at(self, key: Any = None) -> Place:
        """Return the place of one of the row's cells, or of its first cell if it has no such column."""
        if origin := self.table.cell_origins.get((self.number, key)) or self.table.origins.get(self.number):
            return origin, ""
        positions = self.table.positions
        return self.table.place(self.number, positions[key] if key in positions else min(positions.values(), default=0))

    @property
    def name(self) -> str:
        """The plant, fuel or the like that the row is about. It is empty if the row names none."""
        sheet = self.table.sheet
        naming = (self.get(key) for key in sheet.keys or [sheet.columns[0].key] if sheet.by_key[key].kind is Kind.TEXT)
        return next(filter(None, naming), "")

    @property
    def source(self) -> str:
        return self.first_given(())

    def first_given(self, keys: tuple[str, ...]) -> str:
        """Return the address of the first of these cells that is filled, or else that of the row."""
        return "!".join(filter(None, self.at(next((key for key in keys if key in self.values), None))))

    @property
    def whole(self) -> bool:
        """Whether the row's keys and required cells could be read."""
        sheet = self.table.sheet
        return not self.refused or not any(
            key in sheet.keys or (key in sheet.by_key and sheet.by_key[key].required) for key in self.refused
        )


@dataclass(eq=False)
class Table:
    """The rows of one sheet or file, and where its columns are."""

    sheet: Sheet
    title: str
    header_row: int = 0
    positions: dict[Any, int] = field(default_factory=dict)  # column numbers, by key, year or ("name", name)
    rows: list[Row] = field(default_factory=list)
    origins: dict[int, str] = field(default_factory=dict)
    cell_origins: dict[tuple[int, Any], str] = field(default_factory=dict)
    in_percent: set[Any] = field(default_factory=set)  # keys of the shares whose header says %
    conversions: dict[Any, Conversion] = field(default_factory=dict)  # by key, for the headers in another unit
    stamp_header: str = ""  # as typed, since it may name a time zone, or say that they end their steps
    states_year: bool = True  # false for numbered hours or a typical year, whose stamps are given a year
    moved: dict[tuple[int, int], str] = field(default_factory=dict)  # as on its grid
    is_unread: bool = False  # its layout has been refused
    has_unread_figures: bool = False  # it has numbers in a column whose header names nothing in the case

    def place(self, row: int, column: int) -> Place:
        return self.title, self.moved.get((row, column)) or address(row, column)

    def header_at(self, key: Any) -> Place:
        return self.place(self.header_row, self.positions[key])

    @property
    def usable(self) -> list[Row]:
        return [row for row in self.rows if not row.refused or row.whole]

    @property
    def names(self) -> list[str]:
        """The names in the headers of the table's value columns."""
        return [key[1] for key in self.positions if isinstance(key, tuple)]
