"""The column Growth of the sheet Demand."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from epm.case.time import Array
from epm.inputs.base.rows import Row

Rates = Mapping[int, float]  # by the year from which each holds; 0 stands for a blank Year


def growth_rates(rows: Iterable[Row]) -> Rates:
    """Read the rates of one zone's rows."""
    return {row.get("year", 0): row.values["growth"] for row in rows if "growth" in row.values}


def rate_from(rates: Rates, year: int) -> float:
    """Return the growth from this year to the next."""
    return rates.get(max((given for given in rates if given <= year), default=-1), 0.0)


def last_typed(rows: Iterable[Row], key: str) -> int:
    """Return the last year that has a Peak, or an Energy. It is 0 if that has no Year, or is not given."""
    return max((row.get("year", 0) for row in rows if key in row.values), default=0)


def growth_factors(rates: Rates, since: int, years: list[int]) -> Array:
    """Compound the rates from a year up to each of these model years.

    Demand with no year of its own, for which `since` is 0, is that of the first rate's year or the first model year.
    """
    since = since or min(rates, default=0) or years[0]
    return np.array([math.prod(1 + rate_from(rates, at) for at in range(since, year)) for year in years], dtype=float)
