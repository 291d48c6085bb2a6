"""The names that a result workbook was written with, if it is not in English. They are kept on a hidden sheet.

A workbook is read through its own names, and not through the catalogue, which a later version may reword.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from epm.inputs.base.grids import Grid
from epm.inputs.files.workbooks import read_workbook, sheet_names

if TYPE_CHECKING:
    import pandas as pd

WRITTEN_NAMES = "epm result names"  # the title of the hidden sheet, in every language
HEADERS = "Table", "Column", "English", "As written"
_LANGUAGE = "", "Language"


class WrittenNames:
    """Pairs of names. A label has a table and a column, a header has only a table, and a sheet's title has neither."""

    def __init__(self, rows: Iterable[Sequence[str]] = ()) -> None:
        self._english: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for table, column, english, written in rows:
            self._english[table, column][written] = english

    @classmethod
    def of_language(cls, code: str) -> Self:
        return cls([(*_LANGUAGE, "code", code)])

    @classmethod
    def read(cls, path: Path, sheets: Sequence[str] | None = None) -> Self:
        """Reads the names of a workbook, whose `sheets` may be known already. One in English has none."""
        if WRITTEN_NAMES not in (sheet_names(path) if sheets is None else sheets):
            return cls()
        rows = (row for grid in read_workbook(path, only=(WRITTEN_NAMES,)) for row in grid.rows[1:])
        return cls(["" if cell is None else str(cell) for cell in [*row, *[None] * 4][:4]] for row in rows)

    def add(self, english: str, written: str, table: str = "", column: str = "") -> None:
        if english != written:
            self._english[table, column][written] = english

    def add_table(self, name: str, table: "pd.DataFrame", shown: "pd.DataFrame") -> None:
        """Keeps each header and label in which a table differs from what is written of it."""
        for (header, column), (written, cells) in zip(table.items(), shown.items(), strict=True):
            self.add(str(header), str(written), name)
            if cells.dtype == object:
                firsts = ~cells.duplicated().to_numpy()
                for english, label in zip(column[firsts], cells[firsts], strict=True):
                    if isinstance(label, str):
                        self.add(english, label, name, str(header))

    def rows(self) -> Iterator[tuple[str, str, str, str]]:
        for (table, column), pairs in self._english.items():
            yield from ((table, column, english, written) for written, english in pairs.items())

    def title(self, name: str) -> str:
        """Returns the title of the sheet that has this English name."""
        return next((written for written, english in self._english["", ""].items() if english == name), name)

    def has(self, sheets: Iterable[str], *names: str) -> bool:
        return set(map(self.title, names)) <= set(sheets)

    def table_in_english(self, name: str, table: "pd.DataFrame") -> "pd.DataFrame":
        table = table.rename(columns=self._english[name, ""])
        for header in table.columns:
            if labels := self._english.get((name, header)):
                table[header] = table[header].replace(labels)
        return table

    def grid_in_english(self, grid: Grid) -> Grid:
        name = self._english["", ""].get(grid.name, grid.name)
        if not grid.rows or not self._english:
            return replace(grid, name=name)
        headers = [self._english[name, ""].get(cell, cell) for cell in grid.rows[0]]
        labels = {at: own for at, header in enumerate(headers) if header and (own := self._english.get((name, header)))}

        def cells(row: Sequence[Any]) -> list[Any]:
            return [labels[at].get(cell, cell) if at in labels else cell for at, cell in enumerate(row)]

        return replace(grid, name=name, rows=[headers, *(map(cells, grid.rows[1:]) if labels else grid.rows[1:])])


def read_in_english(path: Path, only: Iterable[str] | None = None) -> list[Grid]:
    """Reads sheets of a result workbook as they would be in English. `only` has their English names."""
    names = WrittenNames.read(path)
    grids = read_workbook(path, None if only is None else list(map(names.title, only)))
    return list(map(names.grid_in_english, grids))
