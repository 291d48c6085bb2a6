"""Checks that the hydro conditions have one plan, whose NPV is their mean."""

from collections.abc import Mapping, Sequence

import pandas as pd

from epm.audit.books import Books
from epm.language import tr


def check_conditions(books: Books, each: Sequence[tuple[str, float, Mapping[str, pd.DataFrame]]], npv: float) -> None:
    """`books` has the mean tables, and `each` the name, probability and tables of every condition."""
    expected = 0.0
    for name, chance, tables in each:
        own = Books(books.case, tables)
        expected += chance * 1e6 * float(own.table("Costs")["Discounted"].sum())
        for asset in books.case.assets.values():
            check, where = (
                "Capacity is the same in every hydro condition",
                tr("{name} in {place}", name=asset.name, place=name),
            )
            books.equal(check, asset.kind.unit, where, own.capacity_of(asset), books.capacity_of(asset))
    paid = 1e6 * books.table("Costs")["Discounted"]
    size = float(paid.abs().sum())
    for cost in (expected, float(paid.sum())):
        books.equal("The NPV is the mean over the hydro conditions", "money", "System", cost, npv, size)
