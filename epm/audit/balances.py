"""Checks the balance of power in each zone, and of other carriers in each pool."""

from collections import defaultdict

import numpy as np

from epm import features
from epm.audit.books import Books
from epm.audit.quantities import blend_of, charge_of, drawn_by, on_fuel, output_of, sent_on, traded_in
from epm.case.time import Array
from epm.schema.columns import POWER

_SOURCES = ("Generation", "Discharging", "Imports", "External imports", "Load lowered", "Unserved")


def check_power(books: Books) -> None:
    for zone in books.case.zones:
        terms = _power_terms(books, zone)
        surplus = sum(values if name in _SOURCES else -values for name, values in terms.items())
        books.equal("Supply meets demand", "MW", zone, surplus, 0, sum(map(abs, terms.values())))
        for name, values in terms.items():
            books.agree(f"Dispatch, {name}", books.figures("Dispatch", name, "Zone")[zone], values)
            books.agree(f"Balance, {name}", books.figures("Balance", name, "Zone")[zone], books.yearly(values) / 1000)


def _power_terms(books: Books, zone: str) -> dict[str, Array]:
    case = books.case
    terms: dict[str, Array] = defaultdict(lambda: np.zeros_like(case.demand[zone]))
    terms["Demand"] = case.demand[zone]
    terms |= {name: books.figures("Dispatch", name, "Zone")[zone] for name in ("Unserved", "Surplus")}
    for unit in (unit for unit in case.units if unit.zone == zone):
        terms["Converters"] += drawn_by(books, unit, POWER)
        if unit.carrier == POWER:
            terms["Generation" if unit.generates else "Discharging"] += output_of(books, unit)
            terms["Charging"] += charge_of(books, unit)
    for market in (market for market in case.markets if market.zone == zone):
        terms[f"External {market.direction}s"] += traded_in(books, market.key)
    for line, way in case.ways:
        terms["Exports"] += sent_on(books, line.name, way.sender) * (way.sender == zone)
        terms["Imports"] += sent_on(books, line.name, way.sender) * (way.receiver == zone) * (1 - way.loss[:, None])
    for where, term, power in features.gathered("audit", "balance_terms", books):
        if where == zone:
            terms[term] += power
    load = sum(terms[name] for name in ("Demand", "Charging", "Converters", "Load raised"))
    terms["Grid losses"] = case.grid_losses.get(zone, 0) * (load - terms["Unserved"] - terms["Load lowered"])
    return terms


def check_carriers(books: Books) -> None:
    for pool in books.case.pools:
        who, units = f"{pool.carrier} in {pool.name}", [unit for unit in books.case.units if unit.zone in pool.zones]
        own = [unit for unit in units if unit.carrier == pool.carrier]
        unmet = books.figures("Carrier by step", "Unmet", "Carrier", "Pool")[pool.carrier, pool.name]
        supplied = sum((output_of(books, unit) * unit.efficiency for unit in own), unmet)
        blends = (entry for unit in units for entry in blend_of(books, unit).items())
        supplied = supplied + sum(corner.heat * at for corner, at in blends if corner.carrier == pool.carrier)
        used = sum((drawn_by(books, unit, pool.carrier) for unit in units), sum(pool.demand.values(), 0 * unmet))
        used = used + sum(charge_of(books, unit) for unit in own)
        for line, way in (entry for entry in books.case.every_way if entry[0].carrier == pool.carrier):
            used = used + sent_on(books, line.name, way.sender) * (way.sender in pool.zones)
            arriving = sent_on(books, line.name, way.sender) * (1 - way.loss[:, None])
            supplied = supplied + arriving * (way.receiver in pool.zones)
        mean_used, mean_supplied = (books.by_window(side, pool.window) for side in (used, supplied))
        books.at_most("Carriers meet their demand", "MW", who, mean_used, mean_supplied)
        books.at_most("Carriers meet their demand", "MW", who, unmet, sum(pool.demand.values()))
        if not pool.lets_go:
            books.at_most("Carriers that may not be let go are not", "MW", who, mean_supplied, mean_used)
        let_go = books.figures("Carrier balance", "Let go", "Carrier", "Pool")[pool.carrier, pool.name]
        books.agree("Carrier balance", let_go, books.yearly(supplied - used) / 1000, books.yearly(supplied) / 1000)


def check_dedicated_supply(books: Books) -> None:
    units = books.case.units
    for name in {unit.storage.charges_from for unit in units if unit.storage and unit.storage.charges_from}:
        charging = sum(charge_of(books, unit) for unit in units if unit.storage and unit.storage.charges_from == name)
        output = books.figures("Plant dispatch", "Output", "Plant")[name]
        books.at_most("Tied stores charge from their plant", "MW", name, charging, output)
    for zone in {unit.zone for unit in units if unit.renewable_only}:
        here = [unit for unit in units if unit.zone == zone]
        drawn = sum((charge_of if unit.storage else output_of)(books, unit) for unit in here if unit.renewable_only)
        sources = {unit.name for unit in here if unit.burns[0].renewable}
        renewable = sum(output for unit in here for burn, output in on_fuel(books, unit).items() if burn.renewable)
        tied = sum(
            output_of(books, u) - charge_of(books, u) for u in here if u.storage and u.storage.charges_from in sources
        )
        books.at_most("Converters and stores keep to renewable power", "MW", zone, drawn, renewable + tied)
