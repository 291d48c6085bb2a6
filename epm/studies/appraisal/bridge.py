"""The bridge from the NPV of a project's cash flow to the difference between the two plans.

Each step is worked out by itself. None is a remainder, so their sum checks the cash flow against the plans.
"""

from collections.abc import Iterator

import pandas as pd

from epm.case.finance import salvage_share
from epm.language import tr
from epm.results.frames import MILLION
from epm.studies.appraisal.benefits import before_capex
from epm.studies.appraisal.cash_flow import purchases
from epm.studies.appraisal.plans import Pair
from epm.studies.appraisal.returns import present_value

UNEXPLAINED = "Not explained"
_ROUNDING = 1e-9  # as a share of a plan's cost


def bridge(pair: Pair, flow: pd.DataFrame) -> pd.DataFrame:
    """Returns the table Bridge, in millions. Its last row is the sum of the others. Steps of 0 are left out."""
    rows: list[tuple[str, float, str]] = []
    if len(flow):
        first, *steps = _steps(pair, flow)
        noise = 1e-12 * max(abs(amount) for _, amount, _ in (first, *steps))
        rows = [first, *(step for step in steps if abs(step[1]) > noise)]
        left = pair.npv / MILLION - sum(amount for _, amount, _ in rows)
        if abs(left) > 1e-6 + _ROUNDING * abs(pair.lacking.npv) / MILLION:
            rows.append((UNEXPLAINED, left, tr("The yearly costs of the plans do not add up to their NPVs.")))
        rows.append(("NPV", pair.npv / MILLION, tr("The cost of the plan without the project, less that with it.")))
    return pd.DataFrame(rows, columns=["Step", "Amount [$ million]", "Why"])


def _steps(pair: Pair, flow: pd.DataFrame) -> Iterator[tuple[str, float, str]]:
    periods, rate = pair.books.case.periods, pair.books.case.settings.discount_rate
    base, last, first_row = periods[0].first_year, periods[-1].last_year, int(flow["Calendar year"].iloc[0])
    period_of = {year: period for period in periods for year in range(period.first_year, period.last_year + 1)}
    earned = dict(zip(flow["Calendar year"].tolist(), flow["Benefits"].tolist(), strict=True))
    gross = before_capex(pair.books, pair.assets, pair.benefits)
    saved = pair.benefits.groupby("Year")["Yearly"].sum()
    net = {period: float(saved.get(period.year, 0.0)) for period in periods}

    def factor(year: int) -> float:
        return float((1 + rate) ** (base - year))

    npv = present_value(rate, flow["Net"])
    yield (
        "NPV of the cash flow",
        npv,
        tr("The project's whole life, valued at the start of {first_row}.", first_row=first_row),
    )
    yield (
        "Date of valuation",
        npv * (factor(first_row - 1) - 1),
        tr("The plans do not discount the costs of {base}, so they are valued at the end of that year.", base=base),
    )
    yield (
        "Benefits after the study",
        -sum(amount * factor(year) for year, amount in earned.items() if year > last),
        tr("The plans' own years end with {last}.", last=last),
    )
    yield (
        "Benefits between model years",
        -sum(amount * factor(year) for year, amount in earned.items() if year <= last and year not in period_of),
        tr("No model year stands for some calendar years, so the plans leave them out."),
    )
    capex = [
        (sum(amount * factor(year) for year, amount in each.paid.items()), each.life, last + 1 - each.first)
        for each in purchases(pair.books, pair.assets)
    ]
    later = sum(paid * _share_after(rate, life, years) for paid, life, years in capex)
    yield (
        "Capex for years after the study",
        later,
        tr("The plans pay only for the part of its life up to {last}.", last=last),
    )
    annuities = sum((gross[period.year] - net[period]) * factor(year) for year, period in period_of.items())
    yield (
        "Annuities in place of capex",
        sum(paid for paid, *_ in capex) - later - annuities,
        tr("The plans pay annuities, by the cost of capital, the annuity timing and the years in which they count."),
    )
    yield (
        "Model years for calendar years",
        sum((gross[period.year] - earned.get(year, 0.0)) * factor(year) for year, period in period_of.items()),
        tr("The plans give each year the benefits of its model year. The cash flow follows what is installed."),
    )
    exact = {period: sum(map(factor, range(period.first_year, period.last_year + 1))) for period in periods}
    yield (
        "Discounting convention",
        sum(net[period] * (period.own_worth - exact[period]) for period in periods),
        tr("The plans use the weights and discount factors of Years. The cash flow discounts each calendar year."),
    )
    yield (
        "End effects",
        sum(net[period] * period.end_effects for period in periods),
        tr("The plans repeat {year} after the study, with the project's annuity.", year=periods[-1].year),
    )


def _share_after(rate: float, life: float, years: float) -> float:
    """Returns the share of an asset's capex that serves the time after its first so many years."""
    return 1.0 if years <= 0 else salvage_share(rate, life, max(life - years, 0))
