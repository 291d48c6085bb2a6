"""The tables of costs, which are read from the ledger that the solver minimised."""

from collections import defaultdict
from functools import partial

import numpy as np
import pandas as pd

from epm import features
from epm.case.assets import Direction, Line
from epm.case.costs import COMPONENTS, PENALTIES
from epm.case.policies import Area
from epm.case.time import Array
from epm.language import tr_name_noop
from epm.results.carriers import price_in
from epm.results.frames import MILLION, Tables, by_year, frame, ratio
from epm.results.fuel_tiers import with_tiers_by_zone
from epm.results.operation import Operation


def costs(operation: Operation) -> pd.DataFrame:
    ledger, rows = with_tiers_by_zone(operation), []
    for key in sorted(ledger, key=lambda key: (key.period, key.country, key.zone, COMPONENTS.index(key.component))):
        if abs(amount := ledger[key]) > 1e-6:
            period = operation.case.periods[key.period]
            kind = tr_name_noop("penalty") if key.component in PENALTIES else tr_name_noop("cost")
            labels = period.year, key.country or "System", key.zone, str(key.component), kind
            rows.append([*labels, amount / MILLION, amount * period.worth / MILLION])
    figures = ["Yearly [$ million]", "Discounted [$ million]"]
    return frame(rows, ["Year", "Country", "Zone", "Component", "Kind", *figures], floats=figures)


def years(operation: Operation) -> pd.DataFrame:
    periods = operation.case.periods
    rows = ([p.year, p.first_year, p.last_year, p.weight, p.discount, p.worth, p.end_effects] for p in periods)
    columns = ["Year", "First year", "Last year", "Weight [years]", "Discount factor", "Weight x factor [years]"]
    return frame(rows, [*columns, "Of which end effects [years]"])


def overview(operation: Operation, tables: Tables) -> pd.DataFrame:
    """Adds the system's totals up from the other tables."""
    total, paid, balance = partial(_by_period, operation), tables["Costs"], tables["Balance"]
    table = {column: total(balance, column) for column in ("Demand [GWh]", "Unserved [GWh]", "Generation [GWh]")}
    served, real = _served(operation, balance), total(paid[paid["Kind"] == "cost"], "Yearly [$ million]")
    table |= {
        "Served [GWh]": served,
        "Capacity [MW]": total(tables["Capacity"], "Capacity [MW]"),
        "CO2 [t]": total(tables["Emissions"], "CO2 [t]"),
        "Investment [$ million]": total(tables["Investment"], "Capex [$ million]"),
        "Real cost [$ million]": real,
        "Penalties [$ million]": total(paid[paid["Kind"] == "penalty"], "Yearly [$ million]"),
        "Real cost per MWh served [$/MWh]": ratio(1000 * real, served),
        "With existing debt [$/MWh]": ratio(1000 * total(tables["Cost of supply"], "Total [$ million]"), served),
        "Discounted cost [$ million]": total(paid, "Discounted [$ million]"),
        "Peak sent out [MW]": operation.case.peak_sent_out(Area(tuple(operation.case.zones))),
    }
    return by_year(operation.case, [], list(table), [((), list(table.values()))], keep_empty=True)


def cost_of_supply(operation: Operation, tables: Tables) -> pd.DataFrame:
    """Makes each country's cost per MWh. Trade is valued halfway between the prices at a line's two ends."""
    case, none = operation.case, np.zeros(len(operation.case.periods))
    bought: dict[str, Array] = defaultdict(none.copy)
    for line, way, sent in operation.each_way():
        value = sum(worth_at_ends(operation, line, way, sent)) / 2 / MILLION
        bought[case.zones[way.receiver].country] += value
        bought[case.zones[way.sender].country] -= value
    sunk: dict[str, Array] = defaultdict(none.copy)
    for country, amounts in features.gathered("results", "sunk_costs", operation):
        sunk[country] += amounts
    paid, balance, entries = tables["Costs"], tables["Balance"], []
    for country in (*dict.fromkeys(area.country for area in case.zones.values()), ""):
        is_own = (paid["Kind"] == "cost") & (paid["Country"] == (country or "System"))
        own = _by_period(operation, paid[is_own], "Yearly [$ million]")
        served = _served(operation, balance[balance["Country"] == country])
        parts = own, bought[country], sunk[country] / MILLION
        total = np.sum(parts, axis=0)
        entries.append(((country or "System",), (*parts, total, served, ratio(1000 * total, served))))
    money = [f"{name} [$ million]" for name in ("Real cost", "Net purchases from neighbours", "Existing debt", "Total")]
    return by_year(case, ["Country"], [*money, "Served [GWh]", "Cost of supply [$/MWh]"], entries)


def worth_at_ends(operation: Operation, line: Line, way: Direction, sent: Array) -> tuple[Array, Array]:
    """Returns the yearly value of a flow at the sending end, and at the receiving end less its wheeling charge."""
    leaving, arriving = (price_in(operation, line.carrier, zone) for zone in (way.sender, way.receiver))
    received = operation.yearly(sent * arriving) * (1 - way.loss)
    return operation.yearly(sent * leaving), received - way.wheeling * operation.yearly(sent)


def _served(operation: Operation, balance: pd.DataFrame) -> Array:
    """Returns the GWh served in each period. Load that is shed does not count."""
    signs = {"Demand": 1, "Unserved": -1, "Load lowered": -1, "Load raised": 1}
    return np.sum([sign * _by_period(operation, balance, f"{name} [GWh]") for name, sign in signs.items()], axis=0)


def _by_period(operation: Operation, table: pd.DataFrame, column: str) -> Array:
    years, values = table["Year"].to_numpy(), table[column].to_numpy(dtype=float)
    return np.array([np.nansum(values[years == period.year]) for period in operation.case.periods])
