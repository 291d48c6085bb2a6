"""Tables that are put together from the cells of others, each of which remembers where the planner typed it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from epm.importers.source import SourceTable, key_of
from epm.inputs.base.grids import BadValue, Grid, cell_at
from epm.inputs.base.numbers import to_number
from epm.inputs.base.rows import Place
from epm.schema.columns import header_key


@dataclass(frozen=True)
class Cell:
    value: Any = None
    place: Place | None = None
    origin: str = ""  # its row

    @property
    def key(self) -> str:
        return key_of(self.value)

    def holding(self, value: Any) -> "Cell":
        return replace(self, value=value)


Row = list[Cell]


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header."""

    source: SourceTable
    header: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, source: SourceTable, least_width: int = 1) -> "Table":
        width = max([least_width, *(len(row) for _, row in source.rows)])
        rows = [
            [
                Cell(_plain(cell_at(record.cells, at), source), source.place(record.number, at), record.origin)
                for at in range(width)
            ]
            for record in source.records(1)
        ]
        return cls(source, [*source.header, *[""] * (width - len(source.header))], rows)

    def column(self, *starts: str) -> int | None:
        """The first whose header begins with one of these, in any spelling."""
        keys = tuple(map(header_key, starts))
        return next((at for at, head in enumerate(self.header) if header_key(head).startswith(keys)), None)

    def picked(self, columns: Iterable[int]) -> "Table":
        order = list(columns)
        return Table(self.source, [self.header[at] for at in order], [[row[at] for at in order] for row in self.rows])

    def without(self, *columns: int | None) -> "Table":
        return self.picked(at for at in range(len(self.header)) if at not in columns)

    def with_blank(self, at: int, head: str) -> "Table":
        rows = [[*row[:at], Cell(), *row[at:]] for row in self.rows]
        return Table(self.source, [*self.header[:at], head, *self.header[at:]], rows)

    def changed(self, column: int | None, change: Callable[[Cell], Cell], head: str | None = None) -> "Table":
        header = [head if head and at == column else own for at, own in enumerate(self.header)]
        rows = [[change(cell) if at == column else cell for at, cell in enumerate(row)] for row in self.rows]
        return Table(self.source, header, rows)

    def with_rows(self, rows: Iterable[Row], header: Sequence[str] | None = None) -> "Table":
        return Table(self.source, list(header or self.header), list(rows))

    def as_source(self) -> SourceTable:
        numbered = dict(enumerate(self.rows, start=1))
        grid = Grid(
            self.source.grid.name,
            [list(self.header), *([cell.value for cell in row] for row in self.rows)],
            {number: next((cell.origin for cell in row if cell.origin), "") for number, row in numbered.items()},
        )
        places = {
            (number, at): cell.place for number, row in numbered.items() for at, cell in enumerate(row) if cell.place
        }
        table = SourceTable(self.source.name, grid, self.source.report, places=places)
        table.decimal = "."
        return table


def _plain(value: Any, source: SourceTable) -> Any:
    """Two files that are joined may differ in their decimal mark."""
    if source.decimal != "." and isinstance(value, str) and source.decimal in value:
        with suppress(BadValue):
            return to_number(value, source.decimal)
    return value
