"""Works every cost out again from the quantities in the tables and the prices in the case."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from epm import features
from epm.audit.books import Books
from epm.audit.limits import missed_by
from epm.audit.machines import state_of
from epm.audit.water import spill_of
from epm.case.assets import AssetKind
from epm.case.costs import COMPONENTS, Cost, CostComponent
from epm.case.plants import Plant
from epm.case.time import Array
from epm.schema.columns import POWER


def check_costs(books: Books, npv: float) -> None:
    """Checks each component of the table Costs, its discounting, and that all add up to the NPV."""
    stated, discounted = (books.figures("Costs", column, "Component") for column in ("Yearly", "Discounted"))
    worth = np.array([period.worth for period in books.case.periods])
    size = sum(map(abs, stated.values()), np.zeros_like(worth)) * 1e6 / 10
    expected = _costs(books)
    for component in COMPONENTS:
        yearly, in_npv = stated[component] * 1e6, discounted[component] * 1e6
        books.equal("Costs follow from quantities and prices", "money", component, yearly, expected[component], size)
        books.equal("Costs are discounted as Years says", "money", component, in_npv, yearly * worth)
    total = sum(amounts.sum() for amounts in discounted.values()) * 1e6
    books.equal("Costs add up to the objective", "money", "System", total, npv, size @ worth)


def _costs(books: Books) -> dict[CostComponent, Array]:
    costs: dict[CostComponent, Array] = defaultdict(lambda: np.zeros(len(books.case.periods)))
    of_features = features.gathered("audit", "costs", books)
    for component, amounts in (*_of_capacity(books), *_of_running(books), *_penalties(books), *of_features):
        costs[component] += amounts
    return costs


def penalty(books: Books, component: CostComponent, price: Any, missed: Array) -> tuple[CostComponent, Array]:
    """Prices a shortfall. If the price is infinite, the constraint is hard, and this checks that there is none."""
    is_hard = np.isinf(price)
    books.at_most("Nothing that is firm is missed", "", component, missed, np.where(is_hard, 0, np.inf))
    return component, np.where(is_hard, 0, price) * missed


def _of_capacity(books: Books) -> Iterator[tuple[CostComponent, Any]]:
    case = books.case
    for asset in case.assets.values():
        is_line = asset.kind is AssetKind.LINE
        annuities = asset.shares(case.periods).paid @ [size * v.annuity for v, size in books.vintages_of(asset)]
        yield Cost.LINES if is_line else Cost.CAPITAL, annuities
        yield Cost.LINES if is_line else Cost.FIXED_OM, asset.fixed_om * books.capacity_of(asset)


def _of_running(books: Books) -> Iterator[tuple[CostComponent, Any]]:
    case = books.case
    for unit in case.units:
        output = books.yearly(books.output_of(unit))
        yield Cost.VARIABLE_OM, unit.variable_om * output
        for corner, running in books.blend_of(unit).items():
            yield Cost.VARIABLE_OM, corner.heat * corner.heat_om * books.yearly(running)
        yield Cost.RESERVE, unit.reserve_cost * books.yearly(books.reserve_of(unit))
        yield from _of_flexibility(books, unit)
        if unit.support is not None:
            renewable = (power for burn, power in books.on_fuel(unit).items() if burn.renewable)
            yield Cost.SUPPORT, -unit.support * sum(map(books.yearly, renewable))
        for burn, power in books.fired_by(unit).items():
            yield Cost.CARBON, burn.emitted() * books.yearly(power * case.carbon_price[unit.zone])
            yield Cost.CAPTURE, burn.capture_cost * books.yearly(power)
            if burn.fuel and burn.takes_fuel:
                yield Cost.FUEL, burn.heat_rate * books.yearly(power * case.fuel_price[unit.zone, burn.fuel])
        if unit.profile is not None and unit.carrier == POWER:
            available = books.yearly(books.available_to(unit))
            yield Cost.CURTAILMENT, case.settings.curtailment_penalty * (available - output)
    for plant, (_, reservoir) in case.reservoirs.items():
        is_installed = np.array([plant.asset.bounds(period)[1] > 0 for period in case.periods])
        yield Cost.SPILL, reservoir.spill_cost * is_installed * books.yearly(spill_of(books, plant))
    for line, way in case.every_way:
        yield Cost.WHEELING, way.wheeling * books.yearly(books.sent_on(line.name, way.sender))
    for market in case.markets:
        paid = market.sign * books.yearly(books.traded_in(market.key) * market.price)
        yield Cost.IMPORTS if market.sign > 0 else Cost.EXPORTS, paid


def _of_flexibility(books: Books, unit: Plant) -> Iterator[tuple[CostComponent, Any]]:
    repeats = books.case.time.weight / books.case.time.length
    for state in (state_of(books, unit, machine) for machine in unit.machines):
        if state.machine.commitment:
            yield Cost.STARTS, state.machine.commitment.start_cost * (state.starts @ repeats)
        if state.machine.ramp_cost is not None:
            yield Cost.RAMPING, state.machine.ramp_cost * (state.ramped @ repeats)
        for offer in unit.offers:
            held = state.held("Spinning")[offer.product] + state.held("Standby")[offer.product]
            yield Cost.PRODUCTS, offer.cost * books.yearly(held)


def _penalties(books: Books) -> Iterator[tuple[CostComponent, Array]]:
    case, settings = books.case, books.case.settings
    for component, price, table, column in (
        (Cost.UNSERVED, settings.value_of_lost_load, "Dispatch", "Unserved"),
        (Cost.SURPLUS, settings.surplus_penalty, "Dispatch", "Surplus"),
        (Cost.SPINNING_SHORTFALL, settings.spinning_reserve_penalty, "Reserve by step", "Shortfall"),
    ):
        yield penalty(books, component, price, books.yearly(books.figures(table, column)[()]))
    for table in ("Planning reserve", "Zonal reserve"):
        short = books.figures(table, "Shortfall")[()]
        yield penalty(books, Cost.PLANNING_SHORTFALL, settings.planning_reserve_penalty, short)
    for product in {need.product for need in case.reserve_needs}:
        short = books.figures("Products by step", "Shortfall", "Product")[product.name]
        yield penalty(books, Cost.PRODUCT_SHORTFALL, product.shortfall_price, books.yearly(short))
    for pool in case.pools:
        unmet = books.figures("Carrier by step", "Unmet", "Carrier", "Pool")[pool.carrier, pool.name]
        yield penalty(books, Cost.CARRIER_SHORTFALL, pool.shortfall_price, books.yearly(unmet))
    for total in case.totals:
        if total.missed:
            yield penalty(books, total.missed, total.price, missed_by(books, total))
