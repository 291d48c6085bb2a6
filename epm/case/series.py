"""The time series of a case, and the placeholders in them that must not be averaged."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.fields import Step, marked, rewritten, with_arrays
from epm.case.policies import Market
from epm.case.time import Array

PLACEHOLDER = 9e8  # a value this large means "no limit" or "at no price"


class Series(NamedTuple):
    """An array by period and step, with the record and the field that hold it."""

    owner: Any
    field: str
    kind: Step
    values: Array


def with_series(case: Case, change: Callable[[Series], Array]) -> Case:
    """Changes each time series of the case. A price that has one value for all steps is left as it is."""

    def changed(owner: Any, field: str, kind: Step, values: Array) -> Array:
        return change(Series(owner, field, kind, values)) if values.shape[1] == len(case.time) else values

    def changes(owner: Any) -> dict[str, Any]:
        return {
            field: with_arrays(value, partial(changed, owner, field, kind))
            for kind in Step
            for field, value in marked(owner, kind).items()
        }

    return rewritten(case, changes)


def series_in(case: Case) -> list[Series]:
    """Lists every time series of the case."""
    found: list[Series] = []

    def noted(series: Series) -> Array:
        found.append(series)
        return series.values

    with_series(case, noted)
    return found


def is_placeholder(values: Array, beyond: float = PLACEHOLDER) -> NDArray[np.bool_]:
    """Marks the values that must not be averaged: NaN, infinite, or so large that they mean "unlimited"."""
    return ~(abs(values) < PLACEHOLDER) | (values >= beyond)


def prohibitive_price(case: Case, external_zone: str) -> float:
    """Returns the price from which an external market counts as closed. No import is worth more than lost load."""
    buys = any(market.name == external_zone and market.direction == "export" for market in case.markets)
    return PLACEHOLDER if buys else case.settings.value_of_lost_load


def placeholders(case: Case, series: Series) -> NDArray[np.bool_]:
    """Marks the placeholders of a series, by period and step. Any price of a closed market is a placeholder."""
    if isinstance(market := series.owner, Market) and series.field == "price":
        return (market.limit == 0) | is_placeholder(market.price, prohibitive_price(case, market.name))
    return is_placeholder(series.values)


def kinds_of_step(case: Case) -> NDArray[np.int_]:
    """Numbers the steps, so that steps with the same number have placeholders in the same series and years."""
    rows = (row for series in series_in(case) for row in placeholders(case, series) if row.any() and not row.all())
    distinct = {row.tobytes(): row for row in rows}
    return np.unique([np.zeros(len(case.time), bool), *distinct.values()], axis=1, return_inverse=True)[1].ravel()
