"""The tables that compare the model with observations."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.results.frames import Tables, frame, ratio
from epm.results.operation import Operation
from epm.schema.observed import DAY_ERRORS

_FIGURES = ["Observed", "Modelled"]


def _pairs(operation: Operation) -> Iterator[list[Any]]:
    case, time = operation.case, operation.case.time
    for seen in case.observed_energy:
        modelled = operation.added_up(seen.terms, seen.season)[seen.period.index] / 1000
        when = "" if seen.season is None else time.seasons[seen.season]
        yield [seen.period.year, seen.quantity, seen.subject, when, "GWh", seen.gigawatt_hours, modelled]
    for price in case.observed_prices:
        steps = list(price.steps)
        paid = np.nan_to_num(operation.prices[price.zone][price.period.index, steps]) @ time.weight[steps]
        modelled = paid / hours if (hours := time.weight[steps].sum()) else math.nan
        unit = f"{case.settings.currency}/MWh"
        yield [price.period.year, "Price", price.zone, price.when, unit, price.price, modelled]


def side_by_side(operation: Operation) -> pd.DataFrame:
    table = frame(_pairs(operation), ["Year", "Quantity", "Subject", "When", "Unit", *_FIGURES])
    observed, modelled = (table[name].to_numpy(dtype=float) for name in _FIGURES)
    errors = {"Error": modelled - observed, "Against observed [share]": ratio(modelled - observed, abs(observed))}
    return table.assign(Observed=observed, Modelled=modelled, **errors)


def errors(operation: Operation, tables: Tables) -> pd.DataFrame:
    """Makes the error statistics. Prices go by zone, and each observation counts once."""
    means = ["Mean observed", "Mean modelled", "Mean error", "Mean absolute error"]
    columns = ["Year", "Quantity", "Subject", "Unit", "Observations", *means, "Root mean square error", "Correlation"]
    if tables["Calibration"].empty:
        return frame([], columns)
    table = tables["Calibration"].dropna(subset="Modelled")
    subjects = table["Subject"].where(table["Quantity"] == "Price", "All")
    rows = []
    for labels, group in table.groupby(["Year", "Quantity", subjects, "Unit"], sort=False):
        observed, modelled, error = (group[name].to_numpy() for name in (*_FIGURES, "Error"))
        varies = len(group) > 2 and min(np.ptp(observed), np.ptp(modelled)) > 1e-6
        sizes = error.mean(), abs(error).mean(), math.sqrt((error**2).mean())
        correlation = np.corrcoef(observed, modelled)[0, 1] if varies else math.nan
        rows.append([*labels, len(group), observed.mean(), modelled.mean(), *sizes, correlation])
    return frame(rows, columns)


def day_errors(operation: Operation) -> pd.DataFrame:
    name, *figures = (column.header("") for column in DAY_ERRORS.columns)
    return frame(operation.case.day_errors, [name, *figures], floats=figures)
