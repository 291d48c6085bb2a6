"""What a project gains, by year, country and kind, and as a cash flow with its rate of return."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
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
                    component = (Cost.LINES if is_line else part_of).value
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


def cash_flow(case: Case, assets: list[Asset], having: Results, benefits: pd.DataFrame) -> pd.DataFrame:
    """What a model year gains counts for the years of its span in which the project stands."""
    spending = having["Spending"]
    own = spending[[(kind, name) in {a.key for a in assets} for kind, name in spending[["Kind", "Name"]].to_numpy()]]
    if not len(own):
        return pd.DataFrame(columns=["Calendar year", "Capex", "Benefits", "Net"])
    capex = own.iloc[:, -1].groupby(own["Calendar year"]).sum()
    start = int(own["Start year"].min())
    ends = (min(v.end, v.first_year + asset.life) for asset in assets for v in asset.vintages if v.capex)
    end = int(min(max(ends), start + 200))
    yearly = benefits[benefits["Kind"] != ANNUITY].groupby("Year")["Yearly"].sum()
    running = [period for period in case.periods if any(asset.bounds(period)[1] for asset in assets)]
    gains = {year: yearly.get(running[-1].year, 0.0) for year in range(start, end)}
    for period in case.periods:
        span = range(period.first_year, period.last_year + 1)
        if period in running or period.year < start:  # the plan may change in wait for the project
            years = (year for year in span if (start <= year < end if period in running else year < start))
            gains |= dict.fromkeys(years, yearly.get(period.year, 0.0))
    gains |= {year: yearly.get(running[0].year, 0.0) for year in range(start, running[0].first_year)}
    table = pd.DataFrame({"Capex": capex, "Benefits": pd.Series(gains, dtype=float)}).sort_index().fillna(0.0)
    table = table[table.abs().sum(axis=1).cumsum() > 1e-9]
    return table.assign(Net=table["Benefits"] - table["Capex"]).rename_axis("Calendar year").reset_index()


def rate_of_return(flow: pd.DataFrame) -> float | None:
    """The lowest rate at which the flow's worth turns from a gain to a loss."""
    from scipy.optimize import brentq

    years = flow["Calendar year"].to_numpy(dtype=float) - flow["Calendar year"].min()

    def worth(rate: float) -> float:
        return float(flow["Benefits"] @ (1 + rate) ** -(years + 1) - flow["Capex"] @ (1 + rate) ** -years)

    rates = np.r_[np.arange(-0.5, 1, 0.01), np.arange(1, 20, 0.5)]
    turns = ((low, high) for low, high in pairwise(rates) if worth(low) >= 0 > worth(high))
    return next((brentq(worth, *turn) for turn in turns), None) if len(flow) and flow["Capex"].any() else None
