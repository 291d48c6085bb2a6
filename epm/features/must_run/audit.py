"""Checks must-run, inertia, the non-synchronous share and their penalties against the result tables."""

from collections.abc import Iterator

import numpy as np

from epm.audit.accounts import penalty
from epm.audit.books import Books
from epm.case.commitment import OUTPUT
from epm.case.costs import CostComponent
from epm.case.plants import Plant
from epm.case.reserves import OutputFloor
from epm.case.time import Array
from epm.case.totals import Measure, Terms
from epm.features.must_run.inputs import (
    EXCESS_COST,
    INERTIA_COST,
    SHORTFALL_COST,
    LeastInertia,
    MustRun,
    NonSynchronousLimit,
)


def check(books: Books) -> None:
    for need in books.case.records(MustRun):
        area, plants = need.area, books.plants_in(need.area)
        more = (need.of_capacity[p.name] * books.capacity_of(p.asset) for p in plants if p.name in need.of_capacity)
        running = sum(books.output_of(plant) + books.charge_of(plant) for plant in plants if plant.is_synchronous)
        short = _by_step(books, need, "Must run by step", "Shortfall")
        name = "Must-run rules are met or reported short"
        books.at_least(name, "MW", area.name, running + short, sum(more, need.values)[:, None], 100)
    for inertia in books.case.records(LeastInertia):
        _check_inertia(books, inertia)
    for limit in books.case.records(NonSynchronousLimit):
        _check_share(books, limit)


def _check_inertia(books: Books, need: LeastInertia) -> None:
    given = _by_step(books, need, "Inertia by step", "Shortfall")
    for plant in (plant for plant in books.case.plants if plant.name in need.constants):
        online = _online(books, plant) if plant.name in need.plants else books.in_service(plant)
        given = given + need.constants[plant.name] * online
    books.at_least("Inertia is met or reported short", "MWs", need.area.name, given, need.values[:, None], 500)


def _online(books: Books, plant: Plant) -> Array:
    sides = []
    for machine in plant.machines:
        power = books.output_of(plant) if machine.side == OUTPUT else books.charge_of(plant)
        sides.append(books.switching_of(plant, machine.side)[0] if machine.commitment else power / max(machine.top, 1))
    return np.minimum(sum(sides), max(machine.ratio for machine in plant.machines) * books.in_service(plant))


def _check_share(books: Books, limit: NonSynchronousLimit) -> None:
    def crossing(terms: Terms) -> Iterator[Array]:
        for (measure, key), factors in terms.items():
            yield factors[:, None] * (books.sent_on(*key) if measure is Measure.FLOW else books.traded_in(key))

    plants, excess = books.plants_in(limit.area), _by_step(books, limit, "Non-synchronous by step", "Excess")
    supply = sum([*map(books.output_of, plants), *crossing(limit.ties)])
    inverted = sum([*(books.output_of(p) for p in plants if not p.is_synchronous), *crossing(limit.dc_imports)])
    name = "Non-synchronous shares are kept or reported exceeded"
    books.at_most(name, "MW", limit.area.name, inverted - excess, limit.values[:, None] * supply, 100)


def costs(books: Books) -> Iterator[tuple[CostComponent, Array]]:
    def paid(
        cost: CostComponent, need: OutputFloor, price: float, table: str, column: str
    ) -> tuple[CostComponent, Array]:
        return penalty(books, cost, price, books.yearly(_by_step(books, need, table, column)))

    for need in books.case.records(MustRun):
        yield paid(SHORTFALL_COST, need, need.penalty, "Must run by step", "Shortfall")
    for inertia in books.case.records(LeastInertia):
        yield paid(INERTIA_COST, inertia, inertia.penalty, "Inertia by step", "Shortfall")
    for limit in books.case.records(NonSynchronousLimit):
        yield paid(EXCESS_COST, limit, limit.penalty, "Non-synchronous by step", "Excess")


def _by_step(books: Books, need: OutputFloor, table: str, column: str) -> Array:
    return books.figures(table, column, "Country", "Zone")[need.area.country, need.area.zone]
