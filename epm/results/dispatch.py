"""The tables of supply, demand, trade and prices, by step and by year."""

from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd

from epm import features
from epm.case.time import Array
from epm.results.frames import MILLION, NOISE, by_step, by_year, frame, in_order, ratio
from epm.results.operation import Operation
from epm.schema.columns import POWER

# In each zone and step, the uses and the losses add up to the same as the sources.
USES = ("Demand", "Charging", "Exports", "External exports", "Converters", "Load raised", "Surplus")
SOURCES = ("Generation", "Discharging", "Imports", "External imports", "Load lowered", "Unserved")
LOSSES = "Grid losses"
_MARKET = ["Zone", "External zone", "Direction"]


def zone_balances(operation: Operation) -> dict[str, dict[str, Array]]:
    """Returns the MW of each use and source of power, by zone."""
    case = operation.case
    zones: dict[str, dict[str, Array]] = {zone: defaultdict(lambda: np.zeros(operation.shape)) for zone in case.zones}
    for zone, terms in zones.items():
        terms.update(Demand=case.demand[zone], Unserved=operation.unserved[zone,], Surplus=operation.surplus[zone,])
    for plant in case.plants:
        zones[plant.zone]["Generation" if plant.generates else "Discharging"] += operation.output[plant]
        if plant.storage:
            zones[plant.zone]["Charging"] += operation.charge[plant.name,]
    for unit in case.units:
        zones[unit.zone]["Converters"] += operation.drawn(unit, POWER)
    for zone, term, power in features.gathered("results", "balance_terms", operation):
        zones[zone][term] += power
    for line, way, sent in operation.each_way():
        if line.carrier == POWER:
            zones[way.sender]["Exports"] += sent
            zones[way.receiver]["Imports"] += sent * (1 - way.loss[:, None])
    for market in case.markets:
        zones[market.zone][f"External {market.direction}s"] += operation.trade[market.key]
    for zone, share in case.grid_losses.items():
        terms = zones[zone]
        charging = terms["Charging"] if case.settings.storage_bears_losses else 0
        terms[LOSSES] = share[:, None] * (served(terms) + charging + terms["Converters"])
    return zones


def served(terms: dict[str, Array]) -> Array:
    """Returns the demand that is served. Load that is shed does not count."""
    return terms["Demand"] - terms["Unserved"] - terms["Load lowered"] + terms["Load raised"]


def balance(operation: Operation) -> pd.DataFrame:
    case, terms, entries = operation.case, (*USES, *SOURCES), []
    for zone, flows in zone_balances(operation).items():
        *energies, lost = (operation.yearly(flows[term]) / 1000 for term in (*terms, LOSSES))
        entries.append(((case.zones[zone].country, zone), [*energies, case.demand[zone].max(axis=1), lost]))
    figures = [*(f"{term} [GWh]" for term in terms), "Peak demand [MW]", f"{LOSSES} [GWh]"]
    return by_year(case, ["Country", "Zone"], figures, entries, keep_empty=True)


def dispatch(operation: Operation) -> pd.DataFrame:
    case, terms, prices = operation.case, (*USES, *SOURCES, LOSSES), operation.prices
    entries = (
        ((zone,), [case.time.weight, prices[zone], *(flows[term] for term in terms)])
        for zone, flows in zone_balances(operation).items()
    )
    figures = ["Weight [h/year]", "Price [$/MWh]", *(f"{term} [MW]" for term in terms)]
    return by_step(case, ["Zone"], figures, entries, keep_empty=True)


def prices(operation: Operation) -> pd.DataFrame:
    case, by_zone, entries = operation.case, operation.prices, []
    counted = case.time.weight > 0
    for zone, area in case.zones.items():
        price, demand = np.nan_to_num(by_zone[zone]), case.demand[zone]
        mean = operation.yearly(price) / case.time.weight.sum()
        paid = ratio(operation.yearly(price * demand), operation.yearly(demand))
        lowest, highest = price[:, counted].min(axis=1), price[:, counted].max(axis=1)
        entries.append(((area.country, zone), (mean, paid, lowest, highest)))
    figures = [f"{name} [$/MWh]" for name in ("Mean over hours", "Mean over demand", "Lowest", "Highest")]
    return by_year(case, ["Country", "Zone"], figures, entries, keep_empty=True)


def plant_dispatch(operation: Operation) -> pd.DataFrame:
    entries = (
        ((plant.name, plant.zone, plant.technology), (operation.output[plant], operation.reserve[plant]))
        for plant in operation.case.plants
    )
    return by_step(operation.case, ["Plant", "Zone", "Technology"], ["Output [MW]", "Reserve [MW]"], entries)


def storage_dispatch(operation: Operation) -> pd.DataFrame:
    entries = []
    for unit in operation.case.units:
        if unit.storage:
            figures = operation.charge[unit.name,], operation.output[unit], operation.state_of_charge(unit)
            entries.append(((unit.name, unit.zone), figures))
    return by_step(operation.case, ["Store", "Zone"], ["Charging [MW]", "Discharging [MW]", "Level [MWh]"], entries)


def storage_calendar(operation: Operation) -> pd.DataFrame:
    case, time, rows = operation.case, operation.case.time, []
    for unit in case.units:
        if not unit.storage or unit.storage.cycle != "year":
            continue
        levels = operation.spell_levels(unit, unit.storage)
        for period, (number, spell) in product(case.periods, enumerate(time.spells)):
            if operation.capacity[unit.storage.energy][period.index] > NOISE:
                day = time.days[spell.day]
                names = [period.year, unit.name, number + 1, time.seasons[day.season], day.name]
                rows.append([*names, spell.repeats, *levels[number, period.index]])
    figures = [
        "Repeats [days]",
        *(f"{name} [MWh]" for name in ("First level", "Lowest level", "Highest level", "Last level")),
    ]
    table = frame(rows, ["Year", "Store", "Order", "Season", "Day", *figures], floats=figures)
    return in_order(table, "Year")


def trade(operation: Operation) -> pd.DataFrame:
    entries = []
    for line, way, power in operation.each_way():
        limit, sent = operation.limit(line, way), operation.yearly(power) / 1000
        full = operation.yearly((limit > 1e-3) & (power >= limit * (1 - 1e-6)))
        received, use = sent * (1 - way.loss), ratio(sent * 1000, operation.yearly(limit))
        figures = operation.capacity[line.asset], limit.max(axis=1), sent, received, use, full
        entries.append(((line.name, way.sender, way.receiver), figures))
    columns = ["Capacity [MW]", "Highest limit [MW]", "Sent [GWh]", "Received [GWh]", "Use [share]"]
    table = by_year(operation.case, ["Line", "From", "To"], [*columns, "At the limit [h/year]"], entries)
    return table.assign(Carrier=table["Line"].map({line.name: line.carrier for line in operation.case.lines}))


def line_flows(operation: Operation) -> pd.DataFrame:
    entries = (
        ((line.name, way.sender, way.receiver), (sent, sent * (1 - way.loss[:, None])))
        for line, way, sent in operation.each_way()
    )
    return by_step(operation.case, ["Line", "From", "To"], ["Sent [MW]", "Received [MW]"], entries)


def external_trade(operation: Operation) -> pd.DataFrame:
    entries = []
    for market in operation.case.markets:
        power = operation.trade[market.key]
        cost = market.sign * operation.yearly(power * market.price)
        entries.append((market.key, (operation.yearly(power) / 1000, cost / MILLION)))
    return by_year(operation.case, _MARKET, ["Energy [GWh]", "Cost [$ million]"], entries)


def external_flows(operation: Operation) -> pd.DataFrame:
    entries = ((market.key, (operation.trade[market.key],)) for market in operation.case.markets)
    return by_step(operation.case, _MARKET, ["Power [MW]"], entries)


def fuel_mix(operation: Operation) -> pd.DataFrame:
    mixing = (plant for plant in operation.case.plants if len(plant.burns) > 1 or plant.heat_rate_steps)
    entries = (
        ((plant.name, burn.fuel), (output, burn.heat_rate[:, None] * operation.fired(plant)[burn]))
        for plant in mixing
        for burn, output in operation.on_fuel(plant).items()
    )
    return by_step(operation.case, ["Plant", "Fuel"], ["Output [MW]", "Fuel burnt [{fuel}/h]"], entries)
