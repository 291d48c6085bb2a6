"""Checks demand response and its cost against the result tables."""

from collections.abc import Iterator

import numpy as np

from epm.audit.books import Books
from epm.case.costs import Cost, CostComponent
from epm.case.time import Array, Window
from epm.features.demand_response.inputs import Response


def _changes(books: Books) -> Iterator[tuple[Response, Array, Array]]:
    """Yields each programme, with the MW lowered and the MW raised."""
    lowered, raised = (books.figures("Demand response", column, "Programme") for column in ("Lowered", "Raised"))
    return ((response, lowered[response.name], raised[response.name]) for response in books.case.records(Response))


def check(books: Books) -> None:
    name = "Demand responds within its limits"
    for response, lowered, raised in _changes(books):
        books.at_most(name, "MW", response.name, np.maximum(lowered, raised), response.limit)
        returned, shifted = (books.by_window(power, Window.DAY) for power in (raised, lowered * response.shifts))
        books.equal(name, "MW", response.name, returned, shifted)
        signs = {"Load lowered": 1, "Unserved": 1, "Load raised": -1}
        gone = sum(sign * books.figures("Dispatch", term, "Zone")[response.zone] for term, sign in signs.items())
        books.at_most(name, "MW", response.zone, gone, books.case.owed(response.zone))


def balance_terms(books: Books) -> Iterator[tuple[str, str, Array]]:
    for response, lowered, raised in _changes(books):
        yield response.zone, "Load lowered", lowered
        yield response.zone, "Load raised", raised


def costs(books: Books) -> list[tuple[CostComponent, Array]]:
    return [(Cost.RESPONSE, response.price * books.yearly(lowered)) for response, lowered, _ in _changes(books)]
