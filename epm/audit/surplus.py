"""Checks that each technology's sales and costs agree with the dispatch and with the table Costs."""

from collections import defaultdict

import numpy as np

from epm.audit.books import Books
from epm.case.costs import Cost
from epm.case.time import Array
from epm.schema.columns import POWER

RUNNING_COSTS = (
    *(Cost.FUEL, Cost.VARIABLE_OM, Cost.STARTS, Cost.RAMPING, Cost.SPILL),
    *(Cost.RESERVE, Cost.PRODUCTS, Cost.SUPPORT, Cost.CARBON, Cost.CAPTURE),
)
_COMPONENTS = {
    ("Market value", "Running costs"): RUNNING_COSTS,
    ("Market value", "Fixed costs"): (Cost.CAPITAL, Cost.FIXED_OM),
    ("Who gains", "Fixed costs"): (Cost.CAPITAL, Cost.FIXED_OM, Cost.LINES),
}


def check_surplus(books: Books) -> None:
    case, costs = books.case, books.figures("Costs", "Yearly", "Zone", "Component")
    for (table, column), components in _COMPONENTS.items():
        for zone in case.zones:
            paid = np.array([costs[zone, component] for component in components])
            stated = books.figures(table, column, "Zone")[zone]
            books.agree(f"{table}, {column}", stated, paid.sum(axis=0), abs(paid).sum(axis=0))
    sales: dict[tuple[str, ...], Array] = defaultdict(lambda: np.zeros(len(case.periods)))
    for plant in case.plants:
        price = np.nan_to_num(books.figures("Dispatch", "Price", "Zone")[plant.zone])
        sales[plant.zone, plant.technology, POWER] += books.yearly(price * books.output_of(plant)) / 1e6
    for key, amount in sales.items():
        stated = books.figures("Market value", "Sales", "Zone", "Technology", "Carrier")[key]
        books.agree("Market value, Sales", stated, amount)
