"""A second opinion on every solve, from code that sees only the case and the result tables."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from epm import features
from epm.audit import (
    accounts,
    balances,
    commitment,
    physics,
    power_flow,
    products,
    reconciliation,
    rules,
    surplus,
    water,
)
from epm.audit.books import Books
from epm.case import Case
from epm.schema.settings import INTEGER_BUILDS


class Findings(NamedTuple):
    table: pd.DataFrame
    failures: list[str]
    flags: list[str]  # what keeps every rule, but no operator would do


def audit(case: Case, tables: Mapping[str, pd.DataFrame], npv: float, variant: str) -> Findings:
    books, whole_units = Books(case, tables), variant in INTEGER_BUILDS
    balances.check_power(books)
    balances.check_carriers(books)
    balances.check_dedicated_supply(books)
    physics.check_units(books)
    commitment.check_machines(books, whole_units=variant == "mip")
    products.check_products(books, whole_units=variant == "mip")
    water.check_water(books)
    physics.check_trade(books)
    power_flow.check_power_flow(books)
    rules.check_capacity(books, whole_units)
    rules.check_links(books, whole_units)
    rules.check_reserves(books)
    rules.check_zonal_reserve(books)
    for check_feature in features.hooks("audit", "check"):
        check_feature(books)
    rules.check_limits(books)
    accounts.check_costs(books, npv)
    reconciliation.check_tables(books)
    surplus.check_surplus(books)

    rows: list[list[object]] = []
    failures = []
    for name, check in books.checks.items():
        failed = check.worst > 1
        if check.count:
            unit = check.unit.replace("money", case.settings.currency)
            rows.append(
                [
                    name,
                    "failed" if failed else "passed",
                    check.count,
                    check.largest,
                    unit,
                    check.where if failed else "",
                ]
            )
        if failed:
            failures.append(
                f"The audit failed: '{name}' does not hold for {check.where}. Do not rely on these results."
            )
    rows += ([flag, "flagged", None, None, "", ""] for flag in books.flags)
    table = pd.DataFrame(rows, columns=["Check", "Result", "Values checked", "Largest error", "Unit", "Where"])
    return Findings(table, failures, books.flags)
