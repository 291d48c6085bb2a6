"""Lays arrays out as long tables, with units in their headers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.time import Array

MILLION = 1e6
NOISE = 1e-7  # what is left of a zero after the solver's rounding
Tables = Mapping[str, pd.DataFrame]
Entry = tuple[Sequence[Any], Sequence[Any]]  # labels, then an array for each figure


def frame(rows: Iterable[Sequence[Any]], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(columns))


def by_year(
    case: Case, labels: Sequence[str], figures: Sequence[str], entries: Iterable[Entry], keep_empty: bool = False
) -> pd.DataFrame:
    """Makes a table with a row for each entry and period. A row whose figures are all 0 or NaN is left out."""
    entries, count = list(entries), len(case.periods)
    arrays = [[np.broadcast_to(array, count) for array in own] for _, own in entries]
    values = _clean(np.array(arrays, dtype=float).reshape(len(entries), len(figures), count)).transpose(2, 0, 1)
    period, entry = np.nonzero(np.nan_to_num(values).any(axis=-1) | keep_empty)
    columns: dict[str, Any] = {"Year": np.array([period.year for period in case.periods])[period]}
    columns |= {label: np.array([entries[at][0][n] for at in entry], dtype=object) for n, label in enumerate(labels)}
    return pd.DataFrame(columns | dict(zip(figures, values[period, entry].T, strict=True)))


def by_step(
    case: Case, labels: Sequence[str], figures: Sequence[str], entries: Iterable[Entry], keep_empty: bool = False
) -> pd.DataFrame:
    """Makes a table with a row for each entry, period and step. A row whose figures are all 0 is left out."""
    shape = len(case.periods), len(case.time)
    names, places, values = [], [np.zeros((0, 3), dtype=int)], [np.zeros((0, len(figures)))]
    for number, (entry_names, arrays) in enumerate(entries):
        stacked = _clean(np.stack([np.broadcast_to(array, shape) for array in arrays], axis=-1).astype(float))
        period, step = np.nonzero(np.nan_to_num(stacked).any(axis=-1) | keep_empty)
        names.append(entry_names)
        places.append(np.column_stack([period, step, np.full(len(step), number)]))
        values.append(stacked[period, step])
    place, value = np.concatenate(places), np.concatenate(values)
    order = np.argsort(place[:, 0], kind="stable")
    period, step, entry = place[order].T
    columns = {"Year": np.array([period.year for period in case.periods])[period]}
    columns |= dict(zip(("Season", "Day", "Step"), case.time.labels[step].T, strict=True))
    columns |= dict(zip(labels, np.array(names, dtype=object).reshape(-1, len(labels))[entry].T, strict=True))
    columns |= dict(zip(figures, value[order].T, strict=True))
    if case.time.stamps:
        columns["Time stamp"] = pd.DatetimeIndex(case.time.stamps).to_numpy()[step]
    return pd.DataFrame(columns)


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

    return table.set_axis(list(map(header, table.columns)), axis=1)


def _clean(values: Array) -> Array:
    return np.where(abs(values) < NOISE * 1e-2, 0.0, values)
