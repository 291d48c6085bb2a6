"""The tables of an older folder as cells, and the operations that rearrange them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from epm.importers.cells import Cell, Row
from epm.importers.sheets import Note
from epm.importers.source import Record, SourceTable
from epm.inputs.base.grids import BadValue, cell_at
from epm.inputs.base.numbers import to_number
from epm.schema.columns import header_key


@dataclass(frozen=True)
class Table:
    """A table of cells, in which every row is as long as the header."""

    source: SourceTable
    header: list[str]
    rows: list[Row]

    def column(self, *starts: str) -> int | None:
        """Find the first column whose header begins with one of `starts`, in any spelling."""
        keys = tuple(map(header_key, starts))
        return next((at for at, head in enumerate(self.header) if header_key(head).startswith(keys)), None)

    def picked(self, columns: Iterable[int]) -> "Table":
        """Return the table with only these columns, in this order."""
        order = list(columns)
        return Table(self.source, [self.header[at] for at in order], [[row[at] for at in order] for row in self.rows])

    def without(self, column: int | None) -> "Table":
        return self.picked(at for at in range(len(self.header)) if at != column)

    def with_blank(self, at: int, head: str) -> "Table":
        """Return the table with an empty column inserted."""
        rows = [[*row[:at], Cell(), *row[at:]] for row in self.rows]
        return Table(self.source, [*self.header[:at], head, *self.header[at:]], rows)

    def changed(self, column: int | None, change: Callable[[Cell], Cell], head: str | None = None) -> "Table":
        """Return the table with `change` applied to each cell of a column, and `head`, if given, as its header."""
        header = [head if head and at == column else own for at, own in enumerate(self.header)]
        rows = [[change(cell) if at == column else cell for at, cell in enumerate(row)] for row in self.rows]
        return Table(self.source, header, rows)

    def with_rows(self, rows: Iterable[Row], header: Sequence[str] | None = None) -> "Table":
        return Table(self.source, list(header or self.header), list(rows))


@dataclass(frozen=True)
class Files:
    """The files of an older folder, from which one version 9 table is put together."""

    as_written: Callable[[str, bool], SourceTable]
    needed: bool  # whether the translation uses the table, so that a missing file is an error
    notes: list[Note]

    def table(self, name: str, least_width: int = 1) -> Table:
        """Read a table as cells, with blank columns added to make it `least_width` wide."""
        source = self.as_written(name, self.needed)
        width = max([least_width, *(len(row) for _, row in source.rows)])
        rows = [[_cell(record, at) for at in range(width)] for record in source.records(1)]
        return Table(source, [*source.header, *[""] * (width - len(source.header))], rows)

    def warn(self, table: str, message: str, subject: str = "") -> None:
        self.notes.append(Note(table, message, subject))


def _cell(record: Record, at: int) -> Cell:
    """Read a cell. A figure with a decimal comma becomes a number, since joined files may differ in their marks."""
    source, value = record.table, cell_at(record.cells, at)
    if source.decimal != "." and isinstance(value, str) and source.decimal in value:
        with suppress(BadValue):
            value = to_number(value, source.decimal)
    return Cell(value, *source.typed_at(record.number, at))
