"""The time series of a case, found by one walk over it, so that no rewrite of time can miss one."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.assets import Asset
from epm.case.places import Places
from epm.case.policies import Market
from epm.case.time import Array, Period, Time

PLACEHOLDER = 9e8  # from here on, a figure means "no limit" or "at no price"
_HOLD_NO_SERIES = (str, float, int, Asset, Period, Places, Time)  # passed over only to save time


class Series(NamedTuple):
    """An array by period and step."""

    owner: Any  # the plant, market or other item of the case that it belongs to; else the case itself
    field: str  # the name of the field that holds it
    values: Array


def with_series(case: Case, change: Callable[[Series], Array]) -> Case:
    """The case with each of its time series changed. Whatever holds no changed series stays the same object."""

    def walked(item: Any, owner: Any, field: str) -> Any:
        if item is None or isinstance(item, _HOLD_NO_SERIES):
            return item
        if isinstance(item, np.ndarray):
            return change(Series(owner, field, item)) if item.shape[1:] == (len(case.time),) else item
        if is_dataclass(item) and not isinstance(item, type):
            owner = item if owner is case else owner
            old = {each.name: getattr(item, each.name) for each in fields(item)}
            new = {name: walked(value, owner, name) for name, value in old.items()}
            return item if _are_same(old, new) else replace(item, **new)
        if isinstance(item, Mapping | tuple):
            parts = item if isinstance(item, Mapping) else dict(enumerate(item))
            made = {key: walked(value, owner, field) for key, value in parts.items()}
            return item if _are_same(parts, made) else made if isinstance(item, Mapping) else tuple(made.values())
        return item

    return walked(case, case, "")


def _are_same(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> bool:
    return all(new[key] is value for key, value in old.items())


def series_in(case: Case) -> list[Series]:
    found: list[Series] = []

    def noted(series: Series) -> Array:
        found.append(series)
        return series.values

    with_series(case, noted)
    return found


def is_placeholder(values: Array, beyond: float = PLACEHOLDER) -> NDArray[np.bool_]:
    """Where the figures are no data to be averaged: NaN, infinite, or so large as to mean that."""
    return ~(abs(values) < PLACEHOLDER) | (values >= beyond)


def prohibitive_price(case: Case, external_zone: str) -> float:
    """The price from which an outside market is as good as closed: no import is worth more than lost load."""
    buys = any(market.name == external_zone and market.direction == "export" for market in case.markets)
    return PLACEHOLDER if buys else case.settings.value_of_lost_load


def placeholders(case: Case, series: Series) -> NDArray[np.bool_]:
    """By period and step. A closed market has no price, whatever stands in its place."""
    if isinstance(market := series.owner, Market) and series.field == "price":
        return (market.limit == 0) | is_placeholder(market.price, prohibitive_price(case, market.name))
    return is_placeholder(series.values)


def kinds_of_step(case: Case) -> NDArray[np.int_]:
    """A number for each step. Steps with the same number have their placeholders in the same series and years."""
    rows = (row for series in series_in(case) for row in placeholders(case, series) if row.any() and not row.all())
    distinct = {row.tobytes(): row for row in rows}
    return np.unique([np.zeros(len(case.time), bool), *distinct.values()], axis=1, return_inverse=True)[1].ravel()
