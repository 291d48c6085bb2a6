"""What a project gains, by year, country and kind."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from epm.audit.books import Books
from epm.audit.quantities import capacity_of, sizes_of
from epm.case import Case
from epm.case.assets import Asset, AssetKind
from epm.case.costs import Cost
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.headlines import sums

ANNUITY, UPKEEP, TRADE = "The project's annuity", "The project's fixed O&M", "Trade with neighbours"


def _own_costs(books: Books, assets: list[Asset]) -> Iterator[tuple[int, str, str, str, float]]:
    """The year, the country, the kind, the component that it is a part of, and the amount in millions."""
    for asset in assets:
        vintages, is_line = list(zip(asset.vintages, sizes_of(books, asset), strict=True)), asset.kind is AssetKind.LINE
        for period, capacity in zip(books.case.periods, capacity_of(books, asset), strict=True):
            annuity = sum(size * v.annuity * v.share_paid(period) for v, size in vintages)
            for kind, part_of, amount in (
                (ANNUITY, Cost.CAPITAL, annuity),
                (UPKEEP, Cost.FIXED_OM, asset.fixed_om * capacity),
            ):
                for zone in asset.zones:
                    component = str(Cost.LINES if is_line else part_of)
                    yield (
                        period.year,
                        books.case.zones[zone].country,
                        kind,
                        component,
                        amount / len(asset.zones) / MILLION,
                    )


def yearly_benefits(case: Case, assets: list[Asset], having: Results, lacking: Results) -> pd.DataFrame:
    amounts: dict[tuple[Any, ...], float] = {}  # by year, country and kind

    def add(key: tuple[Any, ...], amount: float) -> None:
        amounts[key] = amounts.get(key, 0.0) + amount

    for results, sign in ((lacking, 1), (having, -1)):
        for key, amount in sums(results, "Costs", "Yearly", "Year", "Country", "Component").items():
            add(key, sign * amount)
        for key, amount in sums(results, "Cost of supply", "Net purchases from neighbours", "Year", "Country").items():
            add((*key, TRADE), sign * amount)
    for year, country, kind, component, amount in _own_costs(Books(case, having.tables), assets):
        add((year, country, component), amount)
        add((year, country, kind), -amount)
    worth = {period.year: period.worth for period in case.periods}
    rows = ([*key, amount, amount * worth[key[0]]] for key, amount in sorted(amounts.items()) if abs(amount) > 1e-10)
    return pd.DataFrame(rows, columns=["Year", "Country", "Kind", "Yearly", "Discounted"])


def before_capex(case: Case, assets: list[Asset], having: Results, lacking: Results) -> dict[int, float]:
    """Benefits by model year in millions, with the annuities that repay capex left out. Other annuities are costs."""
    books, saved = Books(case, having.tables), yearly_benefits(case, assets, having, lacking).groupby("Year")["Yearly"]
    vintages = [own for asset in assets for own in zip(asset.vintages, sizes_of(books, asset), strict=True)]
    return {
        period.year: float(saved.sum().get(period.year, 0.0))
        + sum(size * v.annuity * v.share_paid(period) for v, size in vintages if v.capex) / MILLION
        for period in case.periods
    }
