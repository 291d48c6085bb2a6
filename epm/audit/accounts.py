"""Costs, worked out again from quantities and the case's prices."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from epm.audit.books import Books
from epm.audit.machines import worked
from epm.audit.quantities import (
    available_to,
    blend_of,
    capacity_of,
    fired_by,
    on_fuel,
    output_of,
    reserve_of,
    response_of,
    sizes_of,
    traded_in,
)
from epm.audit.rules import added_up, missed_by
from epm.audit.water import spill_of
from epm.case.assets import AssetKind
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.time import Array
from epm.schema.columns import POWER


def check_costs(books: Books, npv: float) -> None:
    case = books.case
    stated = books.figures("Costs", "Yearly", "Component")
    discounted = books.figures("Costs", "Discounted", "Component")
    size = sum((abs(amounts) for amounts in stated.values()), np.zeros(len(case.periods))) * 1e6
    worth = np.array([period.worth for period in case.periods])
    worked_out = _costs(books)
    for component in Cost:
        books.equal(
            "Costs follow from quantities and prices",
            "money",
            component,
            stated[component] * 1e6,
            worked_out[component],
            size / 10,
        )
        books.equal(
            "Costs are discounted as Years says",
            "money",
            component,
            discounted[component] * 1e6,
            stated[component] * worth * 1e6,
        )
    books.equal(
        "Costs add up to the objective",
        "money",
        "System",
        sum(amounts.sum() for amounts in discounted.values()) * 1e6,
        npv,
        size @ worth / 10,
    )


def _costs(books: Books) -> dict[Cost, Array]:
    costs: dict[Cost, Array] = defaultdict(lambda: np.zeros(len(books.case.periods)))
    for component, amounts in (*_of_capacity(books), *_of_running(books)):
        costs[component] += amounts
    for component, price, amounts in _shortfalls(books):
        firm = np.isinf(price)
        costs[component] += np.where(firm, 0, price) * amounts
        books.at_most("Nothing that is firm is missed", "", component, amounts, np.where(firm, 0, np.inf))
    return costs


def _of_capacity(books: Books) -> Iterator[tuple[Cost, Any]]:
    case = books.case
    for asset in case.assets.values():
        vintages, is_line = list(zip(asset.vintages, sizes_of(books, asset), strict=True)), asset.kind is AssetKind.LINE
        yield (
            Cost.LINES if is_line else Cost.CAPITAL,
            [sum(size * v.annuity * v.share_paid(period) for v, size in vintages) for period in case.periods],
        )
        yield Cost.LINES if is_line else Cost.FIXED_OM, asset.fixed_om * capacity_of(books, asset)
        if asset.key in case.capacity_payments:
            yield (
                Cost.CAPACITY_PAYMENTS,
                case.capacity_payments[asset.key]
                * [sum(size * v.share_due(period) for v, size in vintages) for period in case.periods],
            )


def _of_running(books: Books) -> Iterator[tuple[Cost, Any]]:
    case = books.case
    for unit in case.units:
        output = books.yearly(output_of(books, unit))
        yield Cost.VARIABLE_OM, unit.variable_om * output
        for corner, running in blend_of(books, unit).items():
            yield Cost.VARIABLE_OM, corner.heat * corner.heat_om * books.yearly(running)
        yield Cost.RESERVE, unit.reserve_cost * books.yearly(reserve_of(books, unit))
        yield from _of_flexibility(books, unit)
        if unit.support is not None:
            renewable = (power for burn, power in on_fuel(books, unit).items() if burn.renewable)
            yield Cost.SUPPORT, -unit.support * sum(map(books.yearly, renewable))
        for burn, power in fired_by(books, unit).items():
            yield Cost.CARBON, burn.emitted() * books.yearly(power * case.carbon_price[unit.zone])
            yield Cost.CAPTURE, burn.capture_cost * books.yearly(power)
            if burn.fuel and burn.heat_rate:
                yield Cost.FUEL, burn.heat_rate * books.yearly(power * case.fuel_price[unit.zone, burn.fuel])
        if unit.profile is not None and unit.carrier == POWER:
            available = books.yearly(available_to(books, unit))
            yield Cost.CURTAILMENT, case.settings.curtailment_penalty * (available - output)
    for plant, (_, reservoir) in case.reservoirs.items():
        stands = np.array([plant.asset.bounds(period)[1] > 0 for period in case.periods])
        yield Cost.SPILL, reservoir.spill_cost * stands * books.yearly(spill_of(books, plant))
    for market in case.markets:
        yield (
            Cost.IMPORTS if market.sign > 0 else Cost.EXPORTS,
            market.sign * books.yearly(traded_in(books, market.key) * market.price),
        )
    yield from ((Cost.EXTERNAL, added_up(books, cost.terms)) for cost in case.external_costs if cost.in_npv)
    for response in case.responses:
        yield Cost.RESPONSE, response.price * books.yearly(response_of(books, response.name)[0])


def _of_flexibility(books: Books, unit: Plant) -> Iterator[tuple[Cost, Any]]:
    repeats = books.case.time.weight / books.case.time.length
    for work in (worked(books, unit, machine) for machine in unit.machines):
        if work.machine.commitment:
            yield Cost.STARTS, work.machine.commitment.start_cost * work.starts @ repeats
        if work.machine.ramp_cost:
            yield Cost.RAMPING, work.machine.ramp_cost * work.ramped @ repeats
        for offer in unit.offers:
            held = work.held("Spinning")[offer.product] + work.held("Standby")[offer.product]
            yield Cost.PRODUCTS, offer.cost * books.yearly(held)


def _shortfalls(books: Books) -> Iterator[tuple[Cost, Any, Array]]:
    """With the price of each."""
    case, settings = books.case, books.case.settings
    yield Cost.UNSERVED, settings.value_of_lost_load, books.yearly(books.figures("Dispatch", "Unserved")[()])
    yield Cost.SURPLUS, settings.surplus_penalty, books.yearly(books.figures("Dispatch", "Surplus")[()])
    yield (
        Cost.SPINNING_SHORTFALL,
        settings.spinning_reserve_penalty,
        books.yearly(books.figures("Reserve by step", "Shortfall")[()]),
    )
    yield (
        Cost.MUST_RUN_SHORTFALL,
        settings.must_run_penalty,
        books.yearly(books.figures("Must run by step", "Shortfall")[()]),
    )
    for table in ("Planning reserve", "Zonal reserve"):
        yield Cost.PLANNING_SHORTFALL, settings.planning_reserve_penalty, books.figures(table, "Shortfall")[()]
    for product in {need.product for need in case.reserve_needs}:
        short = books.figures("Products by step", "Shortfall", "Product")[product.name]
        yield Cost.PRODUCT_SHORTFALL, product.shortfall_price, books.yearly(short)
    for pool in case.pools:
        yield (
            Cost.CARRIER_SHORTFALL,
            pool.shortfall_price,
            books.yearly(books.figures("Carrier by step", "Unmet", "Carrier", "Pool")[pool.carrier, pool.name]),
        )
    for total in case.totals:
        if total.missed:
            yield total.missed, total.price, missed_by(books, total)
