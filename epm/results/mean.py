"""The result tables of a plan for several hydro conditions: the mean of those of each, weighted by probability.

Rows are matched by their labels, and every figure is averaged. That is exact for a sum, for a sum of products such as a
revenue, and for a ratio whose divisor is the same in all conditions. The other ratios are worked out again.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype

from epm import features
from epm.case.time import Time
from epm.inputs.base.report import each_once
from epm.results import calibration, conditions, lcoe, money, screening
from epm.results.carriers import price_in
from epm.results.conditions import Operated
from epm.results.frames import MILLION, in_order, ratio

# By table and column: the dividend, the divisor, and the factor between their units.
RATIOS = {
    ("Fuel", "Price [$/{fuel}]"): ("Cost [$ million]", "Fuel burnt [{fuel}]", MILLION),
    ("Cost of supply", "Cost of supply [$/MWh]"): ("Total [$ million]", "Served [GWh]", 1000),
    ("Market value", "Market value [$/MWh]"): ("Sales [$ million]", "Supplied [GWh]", 1000),
    ("Import contracts", "Cost per MWh taken [$/MWh]"): ("Total [$ million]", "Taken [GWh]", 1000),
}
_OF_THE_PLAN = ("Schedule", "Investment", "Spending", "Not built", *screening.HOLDS)
_TIME = ["Season", "Day", "Step"]


def mean_tables(each: Sequence[Operated]) -> dict[str, pd.DataFrame]:
    """Makes the mean of every table, and the tables that show the conditions apart."""
    first, chances = each[0], [own.probability for own in each]
    time = first.operation.case.time
    tables = {name: first.tables[name] for name in _OF_THE_PLAN} | {"Shortfalls": _shortfalls(each)}
    tables["LCOE"] = lcoe.lcoe_in_all([(own.probability, own.operation) for own in each])
    for name in [name for name in first.tables if name not in tables]:
        tables[name] = _mean([own.tables[name] for own in each], chances, time)

    def put(name: str, column: str, top: pd.Series, bottom: pd.Series) -> None:
        tables[name] = tables[name].assign(**{column: ratio(top.to_numpy(dtype=float), bottom.to_numpy(dtype=float))})

    for (name, column), (top, bottom, factor) in RATIOS.items():
        put(name, column, factor * tables[name][top], tables[name][bottom])
    for name, column, *sides in features.gathered("results", "mean_ratios", first.operation.case, tables):
        put(name, column, *sides)
    # These two tables have a row for every zone and year, in the same order.
    put("Emissions", "Intensity [t/MWh]", tables["Emissions"]["CO2 [t]"], 1000 * tables["Balance"]["Generation [GWh]"])
    values = tables["Market value"]
    put("Market value", "Against the mean price [share]", values["Market value [$/MWh]"], _mean_prices(each, values))
    tables.update(features.gathered("results", "tables_of_means", first.operation.case, tables))
    return tables | {
        "Overview": money.overview(first.operation, tables),
        "Calibration errors": calibration.errors(first.operation, tables),
        "Hydro conditions": conditions.overview(each),
        "Plants by condition": conditions.plants(each),
        "Shortfalls by condition": conditions.shortfalls(each),
    }


def _mean(tables: Sequence[pd.DataFrame], chances: Sequence[float], time: Time) -> pd.DataFrame:
    """A row that a table lacks counts as 0, and so does a blank, unless the figure is blank in all."""
    if all(table.equals(tables[0]) for table in tables[1:]):
        return tables[0]
    weighted = [(table, chance) for table, chance in zip(tables, chances, strict=True) if len(table)]
    if not weighted:
        return tables[0]
    rows = pd.concat([table for table, _ in weighted], ignore_index=True)
    figures = [header for header in rows if header.endswith("]") or is_float_dtype(rows[header])]
    labels = [header for header in rows if header not in figures]
    sizes = [len(table) for table, _ in weighted]
    groups = _numbered(rows, labels)
    repeats = pd.Series(groups).groupby([np.repeat(range(len(sizes)), sizes), groups]).cumcount()  # of equal labels
    groups = pd.factorize(groups * (repeats.max() + 1) + repeats.to_numpy())[0]
    values = rows[figures].astype(float)
    sums = values.mul(np.repeat([chance for _, chance in weighted], sizes), axis=0).groupby(groups).sum(min_count=1)
    each = values.groupby(groups)
    least = each.min()
    sums = sums.mask((least == each.max()) & (each.count() == len(tables)), least)  # with no error from rounding
    mean = rows[labels].iloc[np.unique(groups, return_index=True)[1]].reset_index(drop=True).join(sums)[rows.columns]
    if "Step" in mean:
        steps = pd.MultiIndex.from_arrays(time.labels.T).get_indexer(pd.MultiIndex.from_frame(mean[_TIME]))
        items = _numbered(mean, [label for label in labels if label not in (*_TIME, "Time stamp")])
        mean = mean.iloc[np.lexsort([steps, items])]
    return in_order(mean, "Year") if "Year" in mean else mean


def _numbered(table: pd.DataFrame, labels: list[str]) -> np.ndarray:
    """Numbers the rows by their labels, in the order in which these first appear."""
    return table.groupby(labels, sort=False, dropna=False).ngroup().to_numpy()


def _shortfalls(each: Sequence[Operated]) -> pd.DataFrame:
    """The amount is the mean, and each cause names its conditions, unless it is true of all."""
    time, tables = each[0].operation.case.time, [own.tables["Shortfalls"] for own in each]
    mean = _mean([table.drop(columns="Cause") for table in tables], [own.probability for own in each], time)
    labels = ["Year", "Shortfall", "Area", "Subject"]
    causes: dict[tuple[object, ...], dict[str, list[str]]] = {}
    for own, table in zip(each, tables, strict=True):
        for *key, cause in table[[*labels, "Cause"]].to_numpy().tolist():
            causes.setdefault(tuple(key), {other.name: [] for other in each})[own.name].append(cause)
    return mean.assign(Cause=[" ".join(each_once(causes[tuple(key)])) for key in mean[labels].to_numpy().tolist()])


def _mean_prices(each: Sequence[Operated], table: pd.DataFrame) -> pd.Series:
    """Returns the mean price over hours and conditions, for the carrier, zone and year of each row."""
    case = each[0].operation.case
    hours, periods = case.time.weight.sum(), {period.year: period.index for period in case.periods}
    prices = {
        where: np.sum([chance * own.yearly(price_in(own, *where)) / hours for _, chance, own, _ in each], axis=0)
        for where in set(zip(table["Carrier"], table["Zone"], strict=True))
    }
    rows = table[["Carrier", "Zone", "Year"]].to_numpy()
    return pd.Series([prices[carrier, zone][periods[year]] for carrier, zone, year in rows], dtype=float)
