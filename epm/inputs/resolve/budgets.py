"""Budgets of fuel and CO2: limits on the sum over many years."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epm.case import Case, constraints
from epm.case.costs import Cost
from epm.case.problems import sending_to
from epm.case.subjects import OVER_YEARS
from epm.case.time import Array
from epm.case.totals import Total
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.groups import Group
from epm.inputs.resolve.policies import emission_terms
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.columns import CO2
from epm.schema.policies import CO2_BUDGETS, FUEL_BUDGETS
from epm.schema.system import YEARS


def budgets(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the limit of each row of Fuel budgets and CO2 budgets."""
    seen = set()
    for row in (*scope.rows(FUEL_BUDGETS), *scope.rows(CO2_BUDGETS)):
        first = row.get("first_year", scope.periods[0].first_year)
        last = row.get("last_year", scope.periods[-1].last_year)
        years = _years_counted(scope, row, first, last)
        if (area := scope.area(row)) and years.any():
            total = _total(Group(scope, case, row, area), np.where(years, row.values["budget"], math.nan))
            subject = OVER_YEARS.format(name=row.get("fuel", CO2), first=first, last=last)
            total = replace(total, years=years, subject=subject)
            if total.key in seen:
                message = tr(
                    "This is a second row for {area} from {first} to {last}.", area=area.label, first=first, last=last
                )
                scope.report.error(row.at(), message, tr("Remove one of the two."))
            if years[-1] and case.periods[-1].end_effects:
                message = tr(
                    "End effects repeat what {year} uses, but this budget does not count that.",
                    year=case.periods[-1].year,
                )
                remedy = tr(
                    "The plan may save the budget for that year. To prevent it, give that year a limit of its own."
                )
                scope.report.warning(row.at("budget"), message, remedy)
            seen.add(total.key)
            yield total


def _total(group: Group, budget: Array) -> Total:
    settings = group.scope.settings
    if group.row.table.sheet is FUEL_BUDGETS:
        return group.total(constraints.FUEL_BUDGET, settings.fuel_unit, "<=", budget, group.burnt())
    # The excess arises once, but a period's costs count for each of its years, and for any end effects.
    price = settings.co2_backstop * np.array([p.own_worth / p.worth / p.weight for p in group.case.periods])
    emitted = emission_terms(group, CO2, budget)
    return group.total(constraints.CO2_BUDGET, "t", "<=", budget, emitted, missed=Cost.BACKSTOP, price=price)


def _years_counted(scope: Scope, row: Row, first: int, last: int) -> Array:
    """Count the calendar years of each period that lie within those of a budget, and report any that do not fit."""
    report, periods = scope.report, scope.periods
    years = np.array([max(min(last, p.last_year) - max(first, p.first_year) + 1, 0) for p in periods], dtype=float)
    if first > last and {"first_year", "last_year"} <= row.values.keys():
        report.error(
            row.at("last_year"),
            tr("The budget ends in {last}, before it begins.", last=last),
            tr("Check the two years."),
        )
    elif not years.any():
        message = tr("No model year stands for any year of this budget, so the row has no effect.")
        report.warning(row.at(), message, tr("Check its First year and Last year."))
    elif years.sum() < last - first + 1:
        report.warning(
            row.at("budget"),
            tr(
                "The study covers {years:.0f} of the {count} years from {first} to {last}, and may use the "
                "whole budget in them.",
                years=years.sum(),
                count=last - first + 1,
                first=first,
                last=last,
            ),
            tr("Lower the budget by what the other years need, and give only the years of the study."),
        )
    if odd := [p.year for p in periods if years[p.index] and p.weight != p.last_year - p.first_year + 1]:
        report.warning(
            row.at(),
            tr(
                "A budget counts the calendar years of each model year, and these have another Weight: {odd}.",
                odd=listed(odd),
            ),
            sending_to(tr("On Years, give them a First year and a Last year in place of a Weight."), YEARS),
        )
    return years
