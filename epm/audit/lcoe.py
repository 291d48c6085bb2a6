"""Checks that the table LCOE adds up, and that its costs are those of the table Costs."""

import numpy as np

from epm import features
from epm.audit.books import Books
from epm.audit.limits import missed_by
from epm.audit.surplus import RUNNING_COSTS
from epm.case.costs import COMPONENTS, Cost
from epm.schema.columns import POWER


def check_lcoe(books: Books) -> None:
    case, table = books.case, books.table("LCOE")
    worth = np.array([period.worth for period in case.periods])
    rows = table[table["LCOE"].notna()]
    headers = list(rows.columns)
    parts = rows[headers[headers.index("Capital") : headers.index("Other") + 1]].to_numpy(dtype=float)
    books.agree("LCOE, its parts", rows["LCOE"], parts.sum(axis=1), abs(parts).sum(axis=1))
    cost = parts.sum(axis=1) * rows["Discounted output"].to_numpy(dtype=float) / 1000
    books.agree("LCOE, Discounted cost", rows["Discounted cost"], cost)
    of_power, output = table[table["Carrier"] == POWER], books.figures("Plants", "Output", "Plant")
    books.agree("LCOE, Discounted output", of_power["Discounted output"], [output[n] @ worth for n in of_power["Name"]])

    components = {Cost.CAPITAL, Cost.FIXED_OM, *RUNNING_COSTS, *(each for each in COMPONENTS if each.is_contract)}
    components |= {component for component, _ in features.gathered("inputs", "plant_costs", case)}
    costs = books.figures("Costs", "Discounted", "Component")
    paid = np.array([costs[component].sum() for component in COMPONENTS if component in components]) * 1e6
    # No plant bears the payments for imports, or those of a fuel contract that covers none.
    others = 1e6 * (
        books.figures("Import contracts", "Total")[()] - books.figures("Import contracts", "Energy cost")[()]
    )
    for total in case.totals:
        if total.missed and total.missed.is_contract and total.price is not None and not total.terms:
            others = others + np.nan_to_num(total.price, posinf=0) * missed_by(books, total)
    stated, check = table["Of which in Costs"].sum() * 1e6, "The plants' costs in LCOE are those in Costs"
    books.equal(check, "money", "System", stated, paid.sum() - others @ worth, abs(paid).sum())
