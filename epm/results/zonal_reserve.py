"""The tables of the zonal planning reserve: the firm capacity that each zone has, lends and borrows."""

from collections import defaultdict

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.firm_capacity import Credits
from epm.case.policies import Policy
from epm.case.time import Array
from epm.model import variables
from epm.results.frames import by_year, ratio
from epm.results.limits import MARGINS, blank_unless_held, by_period, in_percent, shadow_prices, shortfall
from epm.results.operation import Operation

Loans = dict[tuple[str, str, str], Array]  # MW, by line, lender and borrower; then by period


def margins(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    loans, missed = _loans(operation), operation.solution.values(constraints.ZONAL_RESERVE.slack)
    for margin in case.zonal_reserve:
        area, needed, (plants, imports) = margin.area, _needed(operation, margin), _own(operation, margin)
        lent, borrowed = _lent_and_borrowed(operation, loans, area.zone)
        firm, peak = plants + imports - lent + borrowed, case.peak_sent_out(area)
        short = shortfall(by_period(operation, missed, margin), needed - firm, case.settings.planning_reserve_penalty)
        price = shadow_prices(operation, constraints.ZONAL_RESERVE, margin)
        figures = (peak, needed, plants, lent, borrowed, short, price, imports, *in_percent(margin, firm, peak))
        entries.append(((area.country, area.zone), blank_unless_held(margin, figures)))
    megawatts = [f"{name} [MW]" for name in ("Peak demand", "Needed", "Firm plants", "Lent", "Borrowed", "Shortfall")]
    others = ["Shadow price [$/MW-year]", "Firm imports [MW]", *MARGINS]
    return by_year(case, ["Country", "Zone"], [*megawatts, *others], entries)


def transfers(operation: Operation) -> pd.DataFrame:
    entries = ((labels, [lent]) for labels, lent in _loans(operation).items())
    return by_year(operation.case, ["Line", "From", "To"], ["Lent [MW]"], entries)


def _needed(operation: Operation, margin: Policy) -> Array:
    return (1 + margin.values) * operation.case.peak_sent_out(margin.area)


def _own(operation: Operation, margin: Policy) -> tuple[Array, Array]:
    """Returns the firm capacity of a zone's plants, and of its imports from outside the study."""
    credits, sizes = Credits(operation.case, margin.area, is_zonal=True), operation.capacity.__getitem__
    return credits.total(credits.of_plants(sizes)), credits.total(credits.of_imports(sizes))


def _lent_and_borrowed(operation: Operation, loans: Loans, zone: str) -> tuple[Array, Array]:
    none = np.zeros(len(operation.case.periods))
    return (
        sum((loan for (_, lender, _), loan in loans.items() if lender == zone), none),
        sum((loan for (_, _, borrower), loan in loans.items() if borrower == zone), none),
    )


def _loans(operation: Operation) -> Loans:
    """Returns the firm capacity lent. Lending is free, so any that the model lends beyond the need is taken off."""
    case, solved = operation.case, operation.solution.values(variables.LENT)
    loans: Loans = {}
    for transfer in case.firm_transfers:
        line, (one, other) = transfer.subject, transfer.area.zones
        there, back = (np.array([solved.get((line, end, p.index), 0.0) for p in case.periods]) for end in (one, other))
        loans[line, one, other], loans[line, other, one] = (there - back).clip(min=0), (back - there).clip(min=0)
    lacking = {m.area.zone: _needed(operation, m) - sum(_own(operation, m)) for m in case.zonal_reserve}
    for _ in lacking:  # a zone that gets back what it lent needs to borrow less in its turn
        for zone, lacks in lacking.items():
            lent, borrowed = _lent_and_borrowed(operation, loans, zone)
            kept = np.nan_to_num(ratio(lacks + lent, borrowed)).clip(0, 1)
            loans |= {key: loan * kept for key, loan in loans.items() if key[2] == zone}
    return loans


def firm_prices(operation: Operation) -> dict[str, Array]:
    """Returns what one more firm MW would save in each zone and period, at home or by being lent."""
    case = operation.case
    prices: dict[str, Array] = defaultdict(lambda: np.zeros(len(case.periods)))
    for margin in case.zonal_reserve:
        prices[margin.area.zone] += shadow_prices(operation, constraints.ZONAL_RESERVE, margin)
    for (zone, at), dual in operation.duals(constraints.LENDS_ITS_OWN).items():
        prices[zone][at] += abs(dual) / case.periods[at].worth
    return prices
