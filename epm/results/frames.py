"""Lays arrays out as long tables, with units in their headers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epm.case import Case
from epm.case.time import Array

MILLION = 1e6
NOISE = 1e-7  # what is left of a zero after the solver's rounding
_ZERO = NOISE * 1e-2  # a smaller figure is shown as 0
Tables = Mapping[str, pd.DataFrame]
Entry = tuple[Sequence[Any], Sequence[Any]]  # labels, then an array for each figure


def frame(rows: Iterable[Sequence[Any]], columns: Sequence[str], floats: Collection[str] = ()) -> pd.DataFrame:
    """Makes a table. The columns `floats` have that type even if they hold only whole numbers, or nothing."""
    if not (listed := list(rows)):
        return _no_rows(tuple(columns), tuple(float if name in floats else object for name in columns)).copy()
    table = pd.DataFrame(listed, columns=list(columns))
    others = [name for name, dtype in zip(columns, table.dtypes, strict=True) if name in floats and dtype != "f8"]
    return table.astype(dict.fromkeys(others, float)) if others else table


def _like(columns: Mapping[str, Any]) -> pd.DataFrame:
    """Makes a table with no rows, and with the types of these columns."""
    return _no_rows(tuple(columns), tuple(column.dtype for column in columns.values())).copy()


@cache
def _no_rows(columns: tuple[str, ...], types: tuple[Any, ...]) -> pd.DataFrame:
    """Most tables of a case are empty, and pandas copies one much faster than it makes one."""
    return pd.DataFrame([], columns=list(columns)).astype(dict(zip(columns, types, strict=True))).copy()


def by_year(
    case: Case, labels: Sequence[str], figures: Sequence[str], entries: Iterable[Entry], keep_empty: bool = False
) -> pd.DataFrame:
    """Makes a table with a row for each entry and period. A row whose figures are all 0 or NaN is left out."""
    entries, count = list(entries), len(case.periods)
    values = np.empty((count, len(entries), len(figures)))
    for number, (_, arrays) in enumerate(entries):
        for at, array in zip(range(len(figures)), arrays, strict=True):
            values[:, number, at] = array
    values = _clean(values)
    period, entry = np.nonzero(np.nan_to_num(values).any(axis=-1) | keep_empty)
    columns: dict[str, Any] = {"Year": np.array([period.year for period in case.periods])[period]}
    columns |= _label_columns(labels, entries, entry)
    columns |= zip(figures, values[period, entry].T, strict=True)
    return pd.DataFrame(columns) if len(period) else _like(columns)


def by_step(
    case: Case, labels: Sequence[str], figures: Sequence[str], entries: Iterable[Entry], keep_empty: bool = False
) -> pd.DataFrame:
    """Makes a table with a row for each entry, period and step. A row whose figures are all 0 is left out."""
    entries, shape = list(entries), (len(case.periods), len(case.time))
    kept = np.full((shape[0], len(entries), shape[1]), keep_empty)
    for number, (_, arrays) in enumerate(entries):
        for array in arrays:
            kept[:, number] |= np.abs(array) >= _ZERO
    # An entry's rows in one period follow one another, so its labels are repeated, which is quicker than picking them.
    counts, step = kept.sum(axis=2), np.broadcast_to(np.arange(shape[1], dtype=np.int32), kept.shape)[kept]
    columns = {"Year": np.repeat([period.year for period in case.periods], counts.sum(axis=1))}
    by_step = zip(("Season", "Day", "Step"), case.time.labels.T, strict=True)
    columns |= {label: _as_column(own).take(step) for label, own in by_step}
    by_run = _label_columns(labels, entries, np.tile(np.arange(len(entries)), shape[0]))
    columns |= {label: own.repeat(counts.ravel()) for label, own in by_run.items()}
    values = np.empty(kept.shape)
    for at, figure in enumerate(figures):
        for number in np.flatnonzero(counts.any(axis=0)).tolist():
            values[:, number] = entries[number][1][at]
        columns[figure] = _clean(values[kept])
    if case.time.stamps:
        columns["Time stamp"] = pd.DatetimeIndex(case.time.stamps).to_numpy()[step]
    return pd.DataFrame(columns, copy=False) if len(step) else _like(columns)


def _label_columns(labels: Sequence[str], entries: Sequence[Entry], entry_of_row: Any) -> dict[str, Any]:
    by_entry = (np.array([names[at] for names, _ in entries], dtype=object) for at in range(len(labels)))
    return {label: _as_column(names).take(entry_of_row) for label, names in zip(labels, by_entry, strict=True)}


def _as_column(labels: NDArray[np.object_]) -> Any:
    """Gives labels the type that pandas would. It looks at every row, so this comes before they are repeated."""
    if not len(labels):
        return labels
    column = pd.Series(labels)
    return labels if column.dtype == object else column.array


def in_order(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Sorts a table by one column, and keeps the order of equal rows."""
    return table.sort_values(column, kind="stable", ignore_index=True)


def summed(table: pd.DataFrame, labels: Sequence[str], figures: Sequence[str]) -> pd.DataFrame:
    return table.groupby(list(labels), sort=False, as_index=False)[list(figures)].sum()


def ratio(top: Array, bottom: Array) -> Array:
    """Divides two arrays, and gives NaN where the divisor is 0."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=abs(bottom) > NOISE)


def decimals_for(size: float) -> int:
    """Returns the number of decimals that shows about four digits."""
    return 0 if size >= 10_000 or size == 0 else int(np.clip(3 - np.floor(np.log10(size)), 1, 6))


def with_units(case: Case, table: pd.DataFrame) -> pd.DataFrame:
    """Puts the case's currency and fuel unit in place of `$` and `{fuel}` in the headers."""

    def header(text: str) -> str:
        name, bracket, unit = text.partition(" [")
        return name + bracket + unit.replace("{fuel}", case.settings.fuel_unit).replace("$", case.settings.currency)

    headers = table.columns.tolist()
    shown = list(map(header, headers))
    return table.copy(deep=False) if headers and shown == headers else table.set_axis(shown, axis=1)


def _clean(values: Array) -> Array:
    """Sets the smallest figures to 0, in place."""
    values *= ~((values < _ZERO) & (values > -_ZERO))  # which is quicker than setting scattered places
    values += 0.0  # -0 becomes 0
    return values
