"""Works the external costs out again from the result tables."""

from collections.abc import Iterator

from epm.audit.books import Books
from epm.audit.limits import added_up
from epm.audit.reconciliation import Entry
from epm.case.costs import Cost, CostComponent
from epm.case.time import Array
from epm.features.external_costs.inputs import ExternalCost, in_npv


def costs(books: Books) -> list[tuple[CostComponent, Array]]:
    return [(Cost.EXTERNAL, added_up(books, cost.terms)) for cost in in_npv(books.case)]


def table_entries(books: Books) -> Iterator[Entry]:
    for cost in books.case.records(ExternalCost):
        yield "External costs", "Yearly", {"Harm": cost.harm, "Zone": cost.zone}, added_up(books, cost.terms) / 1e6
