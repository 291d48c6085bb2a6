"""Checks every solve independently, with code that sees only the case and the result tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from epm import features
from epm.audit import (
    accounts,
    balances,
    commitment,
    conditions,
    lcoe,
    limits,
    physics,
    power_flow,
    products,
    reconciliation,
    surplus,
    water,
)
from epm.audit.books import Books
from epm.case import Case
from epm.language import tr, tr_name, tr_name_noop
from epm.schema.settings import INTEGER_BUILDS


class Findings(NamedTuple):
    table: pd.DataFrame
    failures: list[str]
    flags: list[str]  # operation that meets every constraint, but that no operator would choose


def audit(case: Case, tables: Mapping[str, pd.DataFrame], npv: float, variant: str) -> Findings:
    """Runs every check of the core and of the optional features."""
    books, integer_builds = Books(case, tables), variant in INTEGER_BUILDS
    balances.check_power(books)
    balances.check_carriers(books)
    balances.check_dedicated_supply(books)
    physics.check_units(books)
    commitment.check_machines(books, integer=variant == "mip")
    products.check_products(books, integer=variant == "mip")
    water.check_water(books)
    physics.check_trade(books)
    power_flow.check_power_flow(books)
    limits.check_capacity(books, integer_builds)
    limits.check_links(books, integer_builds)
    limits.check_reserves(books)
    limits.check_zonal_reserve(books)
    for check_feature in features.hooks("audit", "check"):
        check_feature(books)
    limits.check_limits(books)
    accounts.check_costs(books, npv)
    reconciliation.check_tables(books)
    surplus.check_surplus(books)
    lcoe.check_lcoe(books)
    return _findings(books)


def audit_mean(
    case: Case,
    tables: Mapping[str, pd.DataFrame],
    npv: float,
    each: Sequence[tuple[str, float, Mapping[str, pd.DataFrame]]],
) -> Findings:
    """Checks the mean tables against those of `each` hydro condition, which have an audit of their own."""
    books = Books(case, tables)
    conditions.check_conditions(books, each, npv)
    lcoe.check_lcoe(books)
    for check_feature in features.hooks("audit", "check_means"):
        check_feature(books)
    return _findings(books)


def _findings(books: Books) -> Findings:
    rows: list[list[object]] = []
    failures = []
    for name, check in books.checks.items():
        unit = check.unit.replace("money", books.case.settings.currency)
        if check.worst > 1:
            rows.append([name, tr_name_noop("failed"), check.count, check.largest, unit, check.where])
            failure = tr(
                "The audit failed: '{name}' does not hold for {where}. Do not rely on these results.",
                name=tr_name(name),
                where=check.where,
            )
            failures.append(failure)
        elif check.count:
            rows.append([name, tr_name_noop("passed"), check.count, check.largest, unit, ""])
    rows += ([flag, tr_name_noop("flagged"), None, None, "", ""] for flag in books.flags)
    table = pd.DataFrame(rows, columns=["Check", "Result", "Values checked", "Largest error", "Unit", "Where"])
    return Findings(table, failures, books.flags)
