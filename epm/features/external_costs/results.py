"""Reports the external costs, and counts those in the NPV against candidates that are not built."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from epm.case.time import Array
from epm.case.totals import Quantity
from epm.features.external_costs.inputs import ExternalCost, in_npv
from epm.results.catalogue import Table
from epm.results.frames import MILLION, by_year
from epm.results.operation import Operation


def _table(operation: Operation) -> pd.DataFrame:
    case = operation.case
    amounts: dict[tuple[str, ...], Array] = defaultdict(lambda: np.zeros(len(case.periods)))
    for cost in case.records(ExternalCost):
        labels = cost.harm, case.zones[cost.zone].country, cost.zone, "yes" if cost.in_npv else "no"
        amounts[labels] += operation.added_up(cost.terms) / MILLION
    worth = np.array([period.worth for period in case.periods])
    entries = ((labels, (amount, amount * worth)) for labels, amount in amounts.items())
    figures = ["Yearly [$ million]", "Discounted [$ million]"]
    return by_year(case, ["Harm", "Country", "Zone", "In the NPV"], figures, entries)


def earnings(operation: Operation) -> Iterator[tuple[Quantity, Array]]:
    return ((quantity, -rates) for cost in in_npv(operation.case) for quantity, rates in cost.terms.items())


TABLES = (Table("External costs", "The harm that others bear, by zone.", _table, after="Pollutants"),)
