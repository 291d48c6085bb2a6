"""The tables of who gains if every MWh is traded at its zone's marginal cost, with no pay for reserve or capacity."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from epm.case.assets import Asset
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.time import Array
from epm.model import variables
from epm.results.carriers import price_in
from epm.results.dispatch import served, zone_balances
from epm.results.frames import MILLION, Tables, by_year, ratio
from epm.results.fuel_tiers import FuelPrices, prices_paid
from epm.results.money import worth_at_ends
from epm.results.operation import Operation
from epm.results.products import cost_of_holding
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
        for corner, running in operation.blend(unit).items():
            sums["Other sales"] += operation.yearly(running * corner.heat * price(corner.carrier, unit.zone))
        with_losses = (case.charging_factor if unit.storage else case.loss_factor)(unit.zone)[:, None]
        for carrier, drawn in _drawn(operation, unit):
            sent_out = with_losses if carrier == POWER else 1
            sums["Purchases"] += operation.yearly(drawn * sent_out * price(carrier, unit.zone))
        sums["Running costs"] += sum(map(operation.yearly, _running_costs(operation, unit, fuel_price)))
        # For heat storage, the two assets are the same.
        for asset in {unit.asset, unit.storage.energy if unit.storage else unit.asset}:
            sums["Fixed costs"] += _fixed_costs(operation, asset)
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


def _drawn(operation: Operation, unit: Plant) -> Iterator[tuple[str, Array]]:
    if unit.storage:
        yield unit.carrier, operation.charge[unit.name,]
    for burn, fired in operation.fired(unit).items():
        yield from ((carrier, rate[:, None] * fired) for carrier, rate in burn.draws)


def _running_costs(operation: Operation, unit: Plant, fuel_price: FuelPrices) -> Iterator[Array]:
    """Yields a unit's hourly costs by period and step. The cost ledger goes by zone, and the audit compares the two."""
    case, length = operation.case, operation.case.time.length
    yield unit.variable_om[:, None] * operation.output[unit] + unit.reserve_cost[:, None] * operation.reserve[unit]
    yield from (corner.heat * corner.heat_om[:, None] * mw for corner, mw in operation.blend(unit).items())
    for burn, fired in operation.fired(unit).items():
        yield case.firing_cost(unit, burn, fuel_price) * fired
        if burn.renewable and unit.support is not None:
            yield -unit.support[:, None] * operation.on_fuel(unit)[burn]
    for machine in unit.machines:
        if machine.commitment:
            yield machine.commitment.start_cost[:, None] * operation.switching(unit, machine)[1] / length
        if machine.ramp_cost is not None:
            yield machine.ramp_cost[:, None] * operation.ramped(unit, machine) / length
    yield cost_of_holding(operation, unit)
    if unit in case.reservoirs:
        is_installed = [[unit.asset.bounds(period)[1] > 0] for period in case.periods]
        yield case.reservoirs[unit][1].spill_cost[:, None] * operation.water[unit.name].spilt * is_installed


def _fixed_costs(operation: Operation, asset: Asset) -> Array:
    annuities = asset.shares(operation.case.periods).paid @ [size * v.annuity for v, size in operation.vintages(asset)]
    return asset.fixed_om * operation.capacity[asset] + annuities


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
