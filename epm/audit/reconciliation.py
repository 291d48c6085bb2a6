"""Checks that each yearly table agrees with the tables by step and with the case."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from epm import features
from epm.audit.books import Books
from epm.audit.limits import missed_by
from epm.audit.machines import state_of
from epm.case.constraints import FUEL_TIER
from epm.case.time import Array
from epm.schema.columns import POWER

Entry = tuple[str, str, dict[str, str], Any]  # the table, its column, the labels of the rows, and what belongs there


def check_tables(books: Books) -> None:
    expected: dict[tuple[str, ...], dict[Any, Array]] = defaultdict(
        lambda: defaultdict(lambda: np.zeros(len(books.case.periods)))
    )
    core = _of_plants, _of_fuels, _of_fuel_tiers, _of_flexibility, _of_assets, _of_trade, _of_system
    sources = *core, *features.hooks("audit", "table_entries")
    for table, column, labels, values in (entry for source in sources for entry in source(books)):
        key = tuple(labels.values())
        expected[table, column, *labels][key[0] if len(key) == 1 else key] += values
    for (table, column, *names), by_key in expected.items():
        stated = books.figures(table, column, *names)
        size = books.least_size("MW") if table == "Schedule" else 0
        if column in ("CO2", "Captured", "Fuel burnt", "Ramped"):
            size = books.case.time.weight.sum()  # about what one MW gives in a year
        keys = {*stated, *by_key}
        books.agree(f"{table}, {column}", [stated[key] for key in keys], [by_key[key] for key in keys], size)
    spent = books.table("Spending")["Spent"].sum()
    books.agree("Spending, Spent", spent, books.table("Investment")["Capex"].sum())


def _of_plants(books: Books) -> Iterator[Entry]:
    for plant in books.case.plants:
        own, zone = {"Plant": plant.name}, {"Zone": plant.zone}
        group, output = zone | {"Technology": plant.technology}, books.yearly(books.output_of(plant)) / 1000
        charging = books.yearly(books.charge_of(plant)) / 1000
        yield from (("Plants", "Output", own, output), ("Energy", "Output", group, output))
        yield from (("Plants", "Charging", own, charging), ("Energy", "Charging", group, charging))
        yield "Overview", "Generation", {}, output * plant.generates
        for table, labels in (("Capacity", group), ("Overview", {})):
            yield table, "Capacity", labels, books.capacity_of(plant.asset)


def _of_fuels(books: Books) -> Iterator[Entry]:
    for unit in books.case.units:
        own, zone = {"Plant": unit.name}, {"Zone": unit.zone}
        for burn, fired in books.fired_by(unit).items():
            made = books.yearly(fired)
            if unit.carrier == POWER:
                yield "Plants", "CO2", own, made * burn.emitted()
                yield "Plants", "Fuel burnt", own, made * burn.heat_rate
            yield "Emissions", "CO2", zone, made * burn.emitted()
            yield "Overview", "CO2", {}, made * burn.emitted()
            yield "Emissions", "Captured", zone, made * burn.captured
            if burn.fuel and burn.takes_fuel:
                labels, price = zone | {"Fuel": burn.fuel}, books.case.fuel_price[unit.zone, burn.fuel]
                yield "Fuel", "Fuel burnt", labels, made * burn.heat_rate
                yield "Fuel", "Cost", labels, books.yearly(fired * price) * burn.heat_rate / 1e6


def _of_fuel_tiers(books: Books) -> Iterator[Entry]:
    """Shares what is paid for each tier among its zones, by the fuel that they burn."""
    for tier in books.case.totals:
        if tier.constraint == FUEL_TIER and tier.terms and tier.price is not None:
            fuel, burnt = next(iter(tier.terms)).key[1], books.figures("Fuel", "Fuel burnt", "Zone", "Fuel")
            in_all = sum(burnt[zone, fuel] for zone in tier.area.zones)
            premium = tier.price * missed_by(books, tier) / np.where(in_all > 0, in_all, np.inf)
            for zone in tier.area.zones:
                yield "Fuel", "Cost", {"Zone": zone, "Fuel": fuel}, premium * burnt[zone, fuel] / 1e6


def _of_flexibility(books: Books) -> Iterator[Entry]:
    time = books.case.time
    repeats, hours = time.weight / time.length, time.weight.sum()
    for plant in books.case.units:
        for machine in (each for each in plant.machines if each.is_reported or plant.offers):
            state, labels = state_of(books, plant, machine), {"Plant": plant.name, "Side": machine.side}
            if machine.commitment:
                yield "Commitment", "Mean online", labels, books.yearly(state.online) / hours
                yield "Commitment", "Started", labels, state.starts @ repeats
            if machine.ramp_cost is not None:
                yield "Commitment", "Ramped", labels, state.ramped @ repeats * (machine.ramp_cost > 0)
            for kind in ("Spinning", "Standby"):
                for product, held in state.held(kind).items():
                    labels = {"Product": product.name, "Plant": plant.name}
                    yield "Reserve providers", f"Mean {kind.lower()}", labels, books.yearly(held) / hours
    for name in {need.subject for need in books.case.reserve_needs}:
        for yearly, column, per in (("Mean needed", "Needed", hours), ("Shortfall", "Shortfall", 1000)):
            by_step = books.figures("Products by step", column, "Product")[name]
            yield "Reserve products", yearly, {"Product": name}, books.yearly(by_step) / per


def _of_assets(books: Books) -> Iterator[Entry]:
    case = books.case
    for asset in case.assets.values():
        labels, capacity = {"Kind": asset.kind.value, "Name": asset.name}, books.capacity_of(asset)
        built, capex, before = np.zeros(len(capacity)), np.zeros(len(capacity)), np.append(0.0, capacity[:-1])
        for vintage, size in books.vintages_of(asset):
            if period := case.arrival(asset, vintage):
                built[period.index] += size
                capex[period.index] += size * vintage.capex / 1e6
            elif vintage.is_due(case.periods[0]):
                before[0] += size
        retired = before + built - capacity - np.diff([0, *map(asset.to_come, case.periods)])
        has_row = sum(books.figures("Schedule", column, *labels)[asset.key] for column in ("Built", "Retired")) > 0
        for column, values in (("Built", built), ("Retired", retired), ("Standing", capacity * has_row)):
            yield "Schedule", column, labels, values
        yield from (("Investment", "Capex", labels, capex), ("Overview", "Investment", {}, capex))


def _of_trade(books: Books) -> Iterator[Entry]:
    for line, way in books.case.every_way:
        labels = {"Line": line.name, "From": way.sender}
        sent = books.yearly(books.sent_on(line.name, way.sender)) / 1000
        yield from (("Trade", "Sent", labels, sent), ("Trade", "Received", labels, sent * (1 - way.loss)))
    for market in books.case.markets:
        labels = dict(zip(("Zone", "External zone", "Direction"), market.key, strict=True))
        yield "External trade", "Energy", labels, books.yearly(books.traded_in(market.key)) / 1000
    for contract in books.case.import_contracts:
        labels, power = {"Contract": contract.name}, books.traded_in(contract.key)
        yield "Import contracts", "Taken", labels, books.yearly(power) / 1000
        yield "Import contracts", "Energy cost", labels, books.yearly(power * contract.price) / 1e6


def _of_system(books: Books) -> Iterator[Entry]:
    periods, costs = books.case.periods, books.figures("Costs", "Yearly", "Kind")
    yield "Years", "Weight", {}, [period.weight for period in periods]
    yield "Years", "Discount factor", {}, [period.discount for period in periods]
    yield "Years", "Weight x factor", {}, [period.worth for period in periods]
    yield "Years", "Of which end effects", {}, [period.end_effects for period in periods]
    yield from (("Overview", column, {}, books.figures("Balance", column)[()]) for column in ("Demand", "Unserved"))
    yield from (("Overview", "Real cost", {}, costs["cost"]), ("Overview", "Penalties", {}, costs["penalty"]))
    yield "Overview", "Discounted cost", {}, books.figures("Costs", "Discounted")[()]
    yield "Cost of supply", "Total", {}, costs["cost"]
