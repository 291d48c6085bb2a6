"""The few figures that sum a plan up, for the terminal and for the workbook's first sheet."""

from typing import NamedTuple

import pandas as pd

from epm.case.costs import Cost
from epm.results import Results


class Headline(NamedTuple):
    name: str
    value: float | str
    unit: str = ""
    remark: str = ""


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    """A column by its name, whatever its unit. An empty table of a result workbook has no columns."""
    if not len(table.columns):
        return pd.Series(dtype=float)
    return table[next(header for header in table.columns if header.partition(" [")[0] == name)]


def sums(results: Results, table: str, column: str, *labels: str) -> pd.Series:
    rows = results[table]
    if not len(rows):
        return pd.Series(
            dtype=float,
            index=pd.MultiIndex.from_tuples([], names=labels) if labels[1:] else pd.Index([], name=labels[0]),
        )
    keys = [rows[label].astype(int) if label == "Year" else rows[label].fillna("").astype(str) for label in labels]
    return column_of(rows, column).astype(float).groupby(keys, sort=False).sum()


def over_the_study(results: Results, name: str, weight: str = "Weight") -> float:
    return float(column_of(results["Overview"], name) @ column_of(results["Years"], weight))


def known_to(one: Results, other: Results) -> float:
    """The most by which the difference of their NPVs could be off, either way."""
    return max(one.gap * abs(one.npv), other.gap * abs(other.npv))


def headlines(results: Results) -> list[Headline]:
    overview, years, millions = results["Overview"], results["Years"], f"{results.currency} million"

    about = dict(zip(results["About"]["Item"], results["About"]["Value"], strict=True))
    real = results.npv - results.penalties
    served = 1000 * over_the_study(results, "Served", "Weight x factor")
    delivered = sums(results, "Carrier balance", "Demand", "Year") - sums(results, "Carrier balance", "Unmet", "Year")
    delivered = float(delivered.reindex(years["Year"], fill_value=0.0).to_numpy() @ column_of(years, "Weight"))
    demand, unserved = over_the_study(results, "Demand"), over_the_study(results, "Unserved")
    span = f"{years['First year'].min()} to {years['Last year'].max()}"
    return [
        Headline(
            "Status",
            results.status,
            remark="the least-cost plan, to within the gap"
            if results.status == "optimal"
            else "the best plan found before the solve ended",
        ),
        Headline("Gap", 100 * results.gap, "%", "the most by which a better plan could be cheaper"),
        *(
            [Headline("Variant", about["Variant"], remark=f"prices are {about['Prices']}")]
            if about["Variant"] != "lp"
            else []
        ),
        Headline("Audit", results.audit, remark="balances, limits and costs, checked apart from the model"),
        Headline("Net present cost (NPV)", results.npv / 1e6, millions, span),
        Headline(
            "  Real costs",
            real / 1e6,
            millions,
            "annuities of new assets, fuel, O&M, starts, reserves, carbon and external trade"
            + ", with take-or-pay" * ("Take-or-pay" in results.costs)
            + ", less renewable support" * (Cost.SUPPORT in results.costs),
        ),
        Headline("  Penalties", results.penalties / 1e6, millions, "prices put on shortfalls, which nobody pays"),
        Headline(
            "Cost per MWh",
            real / served if served > 0 else "none served",
            f"{results.currency}/MWh",
            "real costs over power served, both discounted" + "; includes making other carriers" * (delivered > 0),
        ),
        Headline(
            "Unserved energy", unserved, "GWh", f"{span}; {100 * unserved / demand if demand else 0:.2g}% of demand"
        ),
        *(
            [Headline("Other carriers delivered", delivered, "GWh", f"{span}; see Carrier balance")]
            if delivered > 0
            else []
        ),
        Headline("Emissions", over_the_study(results, "CO2") / 1e6, "Mt CO2", span),
        Headline(
            "Investment",
            float(column_of(overview, "Investment").sum()),
            millions,
            "the overnight cost of what is built, not discounted",
        ),
        Headline(
            "Annuities left to pay",
            float(column_of(results["Investment"], "Left to pay").sum()),
            millions,
            "due after the study ends; not discounted, and not in the NPV",
        ),
    ]
