"""The tables of who gains if every MWh is traded at its zone's marginal cost, with no pay for reserve or capacity."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from epm.case.assets import Asset
from epm.case.costs import Cost
from epm.case.time import Array
from epm.model import variables
from epm.results.carriers import price_in
from epm.results.dispatch import served, zone_balances
from epm.results.frames import MILLION, Tables, by_year, ratio
from epm.results.fuel_tiers import prices_paid
from epm.results.money import worth_at_ends
from epm.results.operation import Operation
from epm.results.unit_costs import assets_of, fixed_costs, heat_sales, purchases, running_costs
from epm.schema.columns import POWER

Sums = dict[str, Array]  # by period
_OF_PRODUCERS = ("Sales", "Other sales", "Purchases", "Running costs", "Producer surplus", "Fixed costs")


def _sums(operation: Operation) -> Sums:
    return defaultdict(partial(np.zeros, len(operation.case.periods)))


def market_value(operation: Operation) -> pd.DataFrame:
    case, price = operation.case, partial(price_in, operation)
    groups: dict[tuple[str, str, str], Sums] = defaultdict(partial(_sums, operation))
    fuel_price = prices_paid(operation)
    for unit in case.units:
        sums, supplied = groups[unit.zone, unit.technology, unit.carrier], operation.supplied(unit)
        sums["Supplied"] += operation.yearly(supplied)
        sums["Sales"] += operation.yearly(supplied * price(unit.carrier, unit.zone))
        sums["Other sales"] += heat_sales(operation, unit)
        sums["Purchases"] += sum(paid for _, paid in purchases(operation, unit))
        sums["Running costs"] += sum(paid for _, paid in running_costs(operation, unit, fuel_price))
        sums["Fixed costs"] += sum(_fixed_costs(operation, asset) for asset in assets_of(unit))
    entries = []
    for (zone, technology, carrier), sums in groups.items():
        sums["Producer surplus"] = sums["Sales"] + sums["Other sales"] - sums["Purchases"] - sums["Running costs"]
        value = ratio(sums["Sales"], sums["Supplied"])
        factor = ratio(value, operation.yearly(price(carrier, zone)) / case.time.weight.sum())
        money = [*(sums[name] for name in _OF_PRODUCERS), sums["Producer surplus"] - sums["Fixed costs"]]
        figures = [sums["Supplied"] / 1000, value, factor, *(amount / MILLION for amount in money)]
        entries.append(((case.zones[zone].country, zone, technology, carrier), figures))
    columns = ["Supplied [GWh]", "Market value [$/MWh]", "Against the mean price [share]"]
    columns += (f"{name} [$ million]" for name in (*_OF_PRODUCERS, "Profit"))
    return by_year(case, ["Country", "Zone", "Technology", "Carrier"], columns, entries)


def _fixed_costs(operation: Operation, asset: Asset) -> Array:
    return np.sum([paid for _, paid in fixed_costs(operation, asset)], axis=0)


def who_gains(operation: Operation, tables: Tables) -> pd.DataFrame:
    case = operation.case
    zones: dict[str, Sums] = {zone: _sums(operation) for zone in case.zones}
    for zone, wanted, paid in _consumers(operation):
        zones[zone]["Consumers pay"] += paid
        zones[zone]["Consumer surplus"] += wanted - paid
    for key, amount in operation.solution.costs().items():
        if key.component == Cost.RESPONSE:  # consumers bear the cost of giving up load
            zones[key.zone]["Consumer surplus"][key.period] -= amount
    years = {period.year: period.index for period in case.periods}
    for name in ("Producer surplus", "Fixed costs"):
        for year, zone, amount in tables["Market value"][["Year", "Zone", f"{name} [$ million]"]].to_numpy():
            zones[zone][name][years[year]] += amount * MILLION
    for line, flows in operation.flows.items():
        ends = [worth_at_ends(operation, line, way, sent) for way, sent in zip(line.directions, flows, strict=True)]
        for zone in line.asset.zones:
            zones[zone]["Congestion rent"] += sum(arriving - leaving for leaving, arriving in ends) / 2
            zones[zone]["Fixed costs"] += _fixed_costs(operation, line.asset) / 2
    for market in case.markets:
        margin = market.sign * (price_in(operation, POWER, market.zone) - market.price)
        zones[market.zone]["External trade rent"] += operation.yearly(margin * operation.trade[market.key])
    gains = ("Consumer surplus", "Producer surplus", "Congestion rent", "External trade rent")
    for sums in zones.values():
        sums["Total surplus"] = sum(sums[name] for name in gains) - sums["Fixed costs"]
    names = ("Consumers pay", *gains, "Fixed costs", "Total surplus")
    entries = (
        ((case.zones[zone].country, zone), [sums[name] / MILLION for name in names]) for zone, sums in zones.items()
    )
    return by_year(case, ["Country", "Zone"], [f"{name} [$ million]" for name in names], entries)


def _consumers(operation: Operation) -> Iterator[tuple[str, Array, Array]]:
    """Yields what a zone's demand for each carrier is worth, and what is paid for it. An infinite worth is NaN."""
    case, unmet = operation.case, operation.solution.series(variables.CARRIER_UNMET)

    def worth(megawatts: Array, price: float) -> Array:
        energy = operation.yearly(megawatts)
        return energy * price if np.isfinite(price) else np.where(energy, np.nan, 0)

    for zone, terms in zone_balances(operation).items():
        bought = served(terms) * case.loss_factor(zone)[:, None]
        wanted = worth(terms["Demand"] - terms["Unserved"], case.settings.value_of_lost_load)
        yield zone, wanted, operation.yearly(bought * price_in(operation, POWER, zone))
    for pool in case.pools:
        for zone, demand in pool.demand.items():
            met = demand - unmet[pool.carrier, zone]
            paid = operation.yearly(met * price_in(operation, pool.carrier, zone))
            yield zone, worth(met, pool.shortfall_price), paid
