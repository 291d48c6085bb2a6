"""Checks the must-run requirements and their penalty against the result tables."""

from collections.abc import Iterator

from epm.audit.accounts import penalty
from epm.audit.books import Books
from epm.case.costs import CostComponent
from epm.case.time import Array
from epm.features.must_run.inputs import SHORTFALL_COST, MustRun


def check(books: Books) -> None:
    for need in books.case.records(MustRun):
        area, plants = need.area, books.plants_in(need.area)
        more = (need.of_capacity[p.name] * books.capacity_of(p.asset) for p in plants if p.name in need.of_capacity)
        running = sum(books.output_of(plant) + books.charge_of(plant) for plant in plants if plant.is_synchronous)
        short = _shortfall(books, need)
        name = "Must-run rules are met or reported short"
        books.at_least(name, "MW", area.name, running + short, sum(more, need.values)[:, None], 100)


def costs(books: Books) -> Iterator[tuple[CostComponent, Array]]:
    for need in books.case.records(MustRun):
        yield penalty(books, SHORTFALL_COST, need.penalty, books.yearly(_shortfall(books, need)))


def _shortfall(books: Books, need: MustRun) -> Array:
    return books.figures("Must run by step", "Shortfall", "Country", "Zone")[need.area.country, need.area.zone]
