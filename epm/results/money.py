"""Tables of costs, read from the ledger that the solver minimised, and of the weights that add them up."""

import pandas as pd

from epm.case.costs import PENALTIES, Cost
from epm.results.frames import MILLION, Tables, frame, ratio
from epm.results.operation import Operation


def costs(operation: Operation) -> pd.DataFrame:
    periods, order = operation.case.periods, list(Cost)
    ledger = sorted(
        operation.solution.costs().items(),
        key=lambda entry: (entry[0].period, entry[0].country, entry[0].zone, order.index(entry[0].component)),
    )
    rows = (
        [
            periods[at].year,
            country or "System",
            zone,
            component.value,
            "penalty" if component in PENALTIES else "cost",
            amount / MILLION,
            amount * periods[at].worth / MILLION,
        ]
        for (component, at, country, zone), amount in ledger
        if abs(amount) > 1e-6
    )
    figures = ["Yearly [$ million]", "Discounted [$ million]"]
    return frame(rows, ["Year", "Country", "Zone", "Component", "Kind", *figures]).astype(dict.fromkeys(figures, float))


def years(operation: Operation) -> pd.DataFrame:
    rows = ([p.year, p.first_year, p.last_year, p.weight, p.discount, p.worth] for p in operation.case.periods)
    return frame(
        rows, ["Year", "First year", "Last year", "Weight [years]", "Discount factor", "Weight x factor [years]"]
    )


def overview(operation: Operation, tables: Tables) -> pd.DataFrame:
    """The system's totals, added up from the other tables."""
    index = pd.Index([period.year for period in operation.case.periods], name="Year")

    def total(table: pd.DataFrame, column: str) -> pd.Series:
        return table.groupby("Year")[column].sum().reindex(index, fill_value=0.0).astype(float)

    paid, balance = tables["Costs"], tables["Balance"]
    table = pd.DataFrame(
        {column: total(balance, column) for column in ("Demand [GWh]", "Unserved [GWh]", "Generation [GWh]")}
    )
    table["Capacity [MW]"] = total(tables["Capacity"], "Capacity [MW]")
    table["CO2 [t]"] = total(tables["Emissions"], "CO2 [t]")
    table["Investment [$ million]"] = _investment_by_period(operation, tables["Investment"])
    table["Real cost [$ million]"] = total(paid[paid["Kind"] == "cost"], "Yearly [$ million]")
    table["Penalties [$ million]"] = total(paid[paid["Kind"] == "penalty"], "Yearly [$ million]")
    served = (table["Demand [GWh]"] - table["Unserved [GWh]"]).to_numpy()
    table["Real cost per MWh served [$/MWh]"] = ratio(1000 * table["Real cost [$ million]"].to_numpy(), served)
    table["Discounted cost [$ million]"] = total(paid, "Discounted [$ million]")
    return table.reset_index()


def _investment_by_period(operation: Operation, investment: pd.DataFrame) -> list[float]:
    """What is built after the previous model year, up to this one."""
    spans = (
        (period.parent.year + 1 if period.parent else period.first_year, period.year)
        for period in operation.case.periods
    )
    return [float(investment.loc[investment["Year"].between(*span), "Capex [$ million]"].sum()) for span in spans]
