"""What a standard table is made of: figures from the long tables, and rows with the years across."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epm.case.label_codes import label_codes
from epm.case.time import Array
from epm.language import tr_name
from epm.results import Results

SECTION, ROW, ITEM, UNIT = "Section", "Row", "Item", "Unit"
MOST_LISTED = 100  # projects in one table, which then takes two or three pages
NEGLIGIBLE = 1e-6
Key = tuple[str, ...]


class Row(StrEnum):
    """The part that a row plays in its table."""

    ITEM = "item"
    SUBTOTAL = "subtotal"  # the items since the last subtotal or total
    TOTAL = "total"  # the items since the last total
    MEMO = "memo"  # it is in no sum
    RESULT = "result"  # a memo that the table is read for, such as the reserve margin


class StandardTable(NamedTuple):
    """One page. Its `table` has the columns Section and Row, then those that are printed.

    Its title, sections, items and notes are in the language in use. Its name, headers and units are English.
    """

    name: str
    title: str
    table: pd.DataFrame
    notes: Sequence[str] = ()
    of_operation: bool = True  # or else it is the same in every hydro condition


@dataclass(frozen=True)
class LongTable:
    """Some rows of a result table. Columns go by their names without units, and one that is missing counts as 0.

    Results that were loaded from a workbook have no columns in an empty table, and older results lack the newer ones.
    """

    table: pd.DataFrame
    headers: Mapping[str, str]
    years: Sequence[int]
    rows: NDArray[np.intp]
    year_of_row: NDArray[np.intp]  # as a position in `years`

    @classmethod
    def of(cls, results: Results, name: str, years: Sequence[int] = (), year: str = "Year") -> Self:
        """Takes the rows of these years, which are by default the model years."""
        table, years = results.tables.get(name, pd.DataFrame()), years or model_years(results)
        given = table[year].to_numpy(dtype=float, na_value=np.nan) if len(table) else np.zeros(0)
        rows = np.flatnonzero(np.isin(given, years))
        headers = {header.partition(" [")[0]: header for header in table.columns}
        return cls(table, headers, years, rows, np.searchsorted(years, given[rows]))

    def __len__(self) -> int:
        return len(self.rows)

    def unit(self, column: str) -> str:
        return self.headers[column].partition(" [")[2].removesuffix("]")

    def figures(self, column: str) -> Array:
        """Returns the figure of each row."""
        if column not in self.headers:
            return np.zeros(len(self))
        figures: Array = self.table[self.headers[column]].to_numpy(dtype=float, na_value=np.nan)[self.rows]
        return figures

    def keys(self, *labels: str) -> list[Key]:
        """Returns these labels of each row."""
        if not len(self):
            return []
        columns = (self.table[label].take(self.rows).to_numpy(dtype=object, na_value="").tolist() for label in labels)
        return list(zip(*(map(str, column) for column in columns), strict=True))

    def where(self, label: str, *texts: str) -> Self:
        groups, keys = self._grouped([label])
        return self._taken(np.array([text in texts for (text,) in keys], dtype=bool)[groups])

    def split(self, *labels: str) -> dict[Key, Self]:
        groups, keys = self._grouped(labels)
        return {key: self._taken(groups == number) for number, key in enumerate(keys)}

    def _taken(self, positions: NDArray[Any]) -> Self:
        return replace(self, rows=self.rows[positions], year_of_row=self.year_of_row[positions])

    def total(self, column: str) -> Array:
        """Sums a column in each year."""
        return np.bincount(self.year_of_row, np.nan_to_num(self.figures(column)), len(self.years)).astype(float)

    def value(self, column: str) -> Array:
        """Returns the figure of each year's only row, and NaN in a year that has none."""
        values = np.full(len(self.years), np.nan)
        values[self.year_of_row] = self.figures(column)
        return values

    def by(self, column: str, *labels: str) -> dict[Key, Array]:
        """Sums a column in each year for each set of labels. Those that have only zeros are left out."""
        (groups, keys), width = self._grouped(labels), len(self.years)
        sums = np.bincount(groups * width + self.year_of_row, np.nan_to_num(self.figures(column)), len(keys) * width)
        sums = sums.reshape(-1, width)
        return {keys[at]: sums[at] for at in np.flatnonzero((abs(sums) > NEGLIGIBLE).any(axis=1))}

    def _grouped(self, labels: Sequence[str]) -> tuple[NDArray[np.intp], list[Key]]:
        """Numbers the rows by their labels, in the order in which these first appear, and lists the labels."""
        if not len(self):
            return self.rows, []
        groups = np.zeros(len(self), dtype=np.intp)
        for label in labels:
            codes, texts = label_codes(self.table[label])
            groups = pd.factorize(groups * (len(texts) + 1) + codes[self.rows] + 1)[0]
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
        return groups, self._taken(firsts).keys(*labels)


def model_years(results: Results) -> list[int]:
    return sorted(int(year) for year in results["Years"]["Year"])


def has_any(values: Array) -> bool:
    return bool((abs(values) > NEGLIGIBLE).any())


class Rows:
    """Collects a table's rows in order, and adds up its subtotals and totals."""

    def __init__(self, columns: Sequence[int | str], detail: str = "") -> None:
        self._columns, self._detail = list(columns), detail
        self._rows: list[list[Any]] = []
        self._section = self._unit = ""
        self._subtotal = self._total = np.zeros(len(columns))

    def section(self, name: str, unit: str) -> None:
        self._section, self._unit = name, unit

    def item(self, name: str, values: Array, detail: str = "") -> None:
        """Adds a row that counts in the sums, unless it has only zeros."""
        self._subtotal, self._total = self._subtotal + values, self._total + values
        if has_any(values):
            self._add(Row.ITEM, name, values, detail=detail)

    def items(self, by_name: Mapping[Key, Array], unnamed: str = "") -> None:
        for (name,), values in by_name.items():
            self.item(name or unnamed or tr_name("Other"), values)

    def subtotal(self, name: str) -> None:
        self._add(Row.SUBTOTAL, name, self._subtotal)
        self._subtotal = np.zeros(len(self._columns))

    def total(self, name: str) -> Array:
        total = self._total
        self._add(Row.TOTAL, name, total)
        self._subtotal = self._total = np.zeros(len(self._columns))
        return total

    def memo(self, name: str, values: Any, unit: str = "") -> None:
        self._add(Row.MEMO, name, values, unit)

    def memo_if_any(self, name: str, values: Array, unit: str = "") -> None:
        if has_any(values):
            self.memo(name, values, unit)

    def result(self, name: str, values: Array, unit: str = "") -> None:
        self._add(Row.RESULT, name, values, unit)

    def _add(self, row: Row, name: str, values: Any, unit: str = "", detail: str = "") -> None:
        details = [detail] if self._detail else []
        self._rows.append([self._section, row.value, name, *details, unit or self._unit, *np.asarray(values).tolist()])

    def frame(self) -> pd.DataFrame:
        details = [self._detail] if self._detail else []
        return pd.DataFrame(self._rows, columns=[SECTION, ROW, ITEM, *details, UNIT, *self._columns])
