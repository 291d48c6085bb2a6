"""Works the capacity payments and the debt service out again from the result tables."""

from collections.abc import Iterator

from epm.audit.books import Books
from epm.audit.reconciliation import Entry
from epm.case.costs import CostComponent
from epm.case.time import Array
from epm.features.contracts.inputs import CAPACITY_PAYMENTS, CapacityPayment, Debt


def costs(books: Books) -> Iterator[tuple[CostComponent, Array]]:
    for payment in books.case.records(CapacityPayment):
        vintages = books.vintages_of(books.case.assets[payment.asset])
        due = [sum(size * vintage.share_due(period) for vintage, size in vintages) for period in books.case.periods]
        yield CAPACITY_PAYMENTS, payment.price * due


def table_entries(books: Books) -> list[Entry]:
    return [("Cost of supply", "Total", {}, debt.payment / 1e6) for debt in books.case.records(Debt)]
