"""Checks the balance of power in each zone, and of other carriers in each pool."""

from collections import defaultdict

import numpy as np

from epm import features
from epm.audit.books import Books
from epm.case.time import Array
from epm.language import tr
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
        terms["Converters"] += books.drawn_by(unit, POWER)
        if unit.carrier == POWER:
            terms["Generation" if unit.generates else "Discharging"] += books.output_of(unit)
            terms["Charging"] += books.charge_of(unit)
    for market in (market for market in case.markets if market.zone == zone):
        terms[f"External {market.direction}s"] += books.traded_in(market.key)
    if case.ways:
        own = ((line, way) for line, way in case.ways if zone in (way.sender, way.receiver))
        sent = [(way, books.sent_on(line.name, way.sender)) for line, way in own]
        terms["Exports"] += sum(power for way, power in sent if way.sender == zone)
        terms["Imports"] += sum(power * (1 - way.loss[:, None]) for way, power in sent if way.receiver == zone)
    for where, term, power in features.gathered("audit", "balance_terms", books):
        if where == zone:
            terms[term] += power
    load = sum(terms[name] for name in ("Demand", "Converters", "Load raised")) - terms["Load lowered"]
    if case.settings.storage_bears_losses:
        load = load + terms["Charging"]
    terms["Grid losses"] = (case.loss_factor(zone)[:, None] - 1) * (load - terms["Unserved"])
    return terms


def check_carriers(books: Books) -> None:
    for pool in books.case.pools:
        who, units = (
            tr("{name} in {place}", name=pool.carrier, place=pool.name),
            [unit for unit in books.case.units if unit.zone in pool.zones],
        )
        own = [unit for unit in units if unit.carrier == pool.carrier]
        unmet = books.figures("Carrier by step", "Unmet", "Carrier", "Pool")[pool.carrier, pool.name]
        supplied = sum((books.output_of(unit) * unit.efficiency[:, None] for unit in own), unmet)
        blends = (entry for unit in units for entry in books.blend_of(unit).items())
        supplied = supplied + sum(corner.heat * at for corner, at in blends if corner.carrier == pool.carrier)
        used = sum((books.drawn_by(unit, pool.carrier) for unit in units), sum(pool.demand.values(), 0 * unmet))
        used = used + sum(books.charge_of(unit) for unit in own)
        for line, way in (entry for entry in books.case.every_way if entry[0].carrier == pool.carrier):
            sent = books.sent_on(line.name, way.sender)
            used = used + sent * (way.sender in pool.zones)
            supplied = supplied + sent * (1 - way.loss[:, None]) * (way.receiver in pool.zones)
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
        charging = sum(books.charge_of(unit) for unit in units if unit.storage and unit.storage.charges_from == name)
        output = books.figures("Plant dispatch", "Output", "Plant")[name]
        books.at_most("Tied stores charge from their plant", "MW", name, charging, output)
    for zone in {unit.zone for unit in units if unit.renewable_only}:
        here = [unit for unit in units if unit.zone == zone]
        drawn = sum(
            (books.charge_of if unit.storage else books.output_of)(unit) for unit in here if unit.renewable_only
        )
        sources = {unit.name for unit in here if unit.burns[0].renewable}
        renewable = sum(output for unit in here for burn, output in books.on_fuel(unit).items() if burn.renewable)
        tied = sum(
            books.output_of(u) - books.charge_of(u) for u in here if u.storage and u.storage.charges_from in sources
        )
        books.at_most("Converters and stores keep to renewable power", "MW", zone, drawn, renewable + tied)
