"""Shares what an area pays for its fuel tiers among the zones and plants that burn the fuel, at one mean premium."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from epm.case.constraints import FUEL_TIER
from epm.case.costs import Cost
from epm.case.time import Array
from epm.case.totals import Total
from epm.model.part import CostKey
from epm.results.frames import ratio
from epm.results.limits import by_period
from epm.results.operation import Operation

FuelPrices = Mapping[tuple[str, str], Array]  # by zone and fuel, then by period and step


def _tiers(operation: Operation) -> Iterator[tuple[Total, Array]]:
    """Yields each tier of a fuel that some plant burns, with what it adds to the cost of each year."""
    for tier in operation.case.totals:
        if tier.constraint == FUEL_TIER and tier.terms and tier.price is not None:
            yield tier, tier.price * by_period(operation, operation.solution.values(FUEL_TIER.slack), tier, 0)


def prices_paid(operation: Operation) -> FuelPrices:
    """Returns the ordinary fuel prices plus the mean premiums."""
    prices = dict(operation.case.fuel_price)
    for tier, paid in _tiers(operation):
        premium = np.nan_to_num(ratio(paid, operation.added_up(tier.terms)))[:, None]
        fuel = next(iter(tier.terms)).key[1]
        for key in prices.keys() & {(zone, fuel) for zone in tier.area.zones}:
            prices[key] = prices[key] + premium
    return prices


def with_tiers_by_zone(operation: Operation) -> dict[CostKey, float]:
    """Returns the cost ledger, with each premium moved from its tier's area to the zones that burn the fuel."""
    case, ledger = operation.case, defaultdict(float, operation.solution.costs())
    zone_of = {unit.name: case.zones[unit.zone] for unit in case.units}
    for tier, paid in _tiers(operation):
        premium = np.nan_to_num(ratio(paid, burnt := operation.added_up(tier.terms)))
        for period, moved in zip(case.periods, (premium * burnt).tolist(), strict=True):
            whole = CostKey(Cost.FUEL, period.index, tier.area.country, tier.area.zone)
            ledger[whole] = 0.0 if math.isclose(ledger[whole], moved) else ledger[whole] - moved
        for quantity, rates in tier.terms.items():
            area, own = zone_of[quantity.key[0]], premium * operation.added_up({quantity: rates})
            for period, amount in zip(case.periods, own.tolist(), strict=True):
                ledger[CostKey(Cost.FUEL, period.index, area.country, area.zone)] += amount
    return ledger
