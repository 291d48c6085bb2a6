"""The benefits of a project, by year, country and kind."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from epm.audit.books import Books
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.costs import Cost
from epm.case.time import Period
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.headlines import sums

ANNUITY, FIXED_OM, TRADE = "The project's annuity", "The project's fixed O&M", "Trade with neighbours"


def yearly_benefits(books: Books, assets: list[Asset], having: Results, lacking: Results) -> pd.DataFrame:
    """Returns the table Benefits: the costs of the plan without the project, less those of the plan with it."""
    amounts: dict[tuple[Any, ...], float] = defaultdict(float)  # by year, country and kind
    for results, sign in ((lacking, 1), (having, -1)):
        for key, amount in sums(results, "Costs", "Yearly", "Year", "Country", "Component").items():
            amounts[key] += sign * amount
        for key, amount in sums(results, "Cost of supply", "Net purchases from neighbours", "Year", "Country").items():
            amounts[*key, TRADE] += sign * amount
    case = books.case
    for asset in assets:  # the project's own costs move out of their components, into kinds of their own
        for period, capacity in zip(case.periods, books.capacity_of(asset), strict=True):
            annuity = sum(amount for _, amount in _annuities(books, asset, period))
            fixed_om = asset.fixed_om[period.index] * capacity / MILLION
            own = (ANNUITY, Cost.CAPITAL, annuity), (FIXED_OM, Cost.FIXED_OM, fixed_om)
            for (kind, component, amount), zone in product(own, asset.zones):
                where, share = (period.year, case.zones[zone].country), amount / len(asset.zones)
                amounts[*where, str(Cost.LINES if asset.kind is AssetKind.LINE else component)] += share
                amounts[*where, kind] -= share
    worth = {period.year: period.worth for period in case.periods}
    rows = ([*key, amount, amount * worth[key[0]]] for key, amount in sorted(amounts.items()) if abs(amount) > 1e-10)
    return pd.DataFrame(rows, columns=["Year", "Country", "Kind", "Yearly", "Discounted"])


def before_capex(books: Books, assets: list[Asset], benefits: pd.DataFrame) -> dict[int, float]:
    """Returns the benefits by model year in millions, without the annuities that repay capex.

    Other annuities count as costs.
    """
    saved = benefits.groupby("Year")["Yearly"].sum()
    return {
        period.year: float(saved.get(period.year, 0.0))
        + sum(amount for asset in assets for vintage, amount in _annuities(books, asset, period) if vintage.capex)
        for period in books.case.periods
    }


def _annuities(books: Books, asset: Asset, period: Period) -> Iterator[tuple[Vintage, float]]:
    """Yields each vintage of the asset, with the millions that it pays in a year of the period."""
    for vintage, size in zip(asset.vintages, books.sizes_of(asset), strict=True):
        yield vintage, size * vintage.annuity * vintage.share_paid(period) / MILLION
