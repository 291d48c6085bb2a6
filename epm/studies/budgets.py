"""Divides budgets of fuel and CO2 among the years of a given plan, for studies that operate one year alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.problems import Problem
from epm.case.totals import Total
from epm.inputs.base.report import listed
from epm.model.part import Options
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.solution import Solution
from epm.studies.softened import with_soft_constraints

_USED_UP = 1e-4  # of a budget: so much may be left of one that counts as used up
_SHORT = 1e-3  # MWh


def with_budgets_by_year(case: Case, clock: Clock) -> Case:
    """Turns each budget into yearly limits: what the plan uses in the year, or an even share if that is more.

    An even share alone would starve the years that the plan gives more, and a year's own use would leave nothing for
    the plants that run only during outages.
    """
    if all(total.years is None for total in case.totals):
        return case
    clock.report("Operating the plan, to divide its budgets among the years")
    solution = solve_case(with_soft_constraints(case), Options(), "auto", None, clock)
    totals = tuple(_by_year(total, solution) for total in case.totals)
    warnings = (warning for total in case.totals for warning in _overdrawn(total, solution))
    return replace(case, totals=totals, problems=(*case.problems, *warnings))


def _overdrawn(total: Total, solution: Solution) -> Iterator[Problem]:
    """Warns if an even share hides a shortage: the plan has used the budget up, and loses load in a year with less."""
    if total.years is None:
        return
    periods, budget = solution.case.periods, np.nanmax(total.values)
    used, room = np.array([solution.counted(total, period) for period in periods]), _USED_UP * abs(budget)
    is_starved = (used < budget * total.years / total.years.sum() - room) & (solution.unserved() > _SHORT)
    if used.sum() >= budget - room and (years := listed(p.year for p in periods if is_starved[p.index])):
        message = (
            f"The plan uses up the budget of {total.subject}, and loses load in {years}. A year that is operated alone "
            "still gets an even share of the budget, so the loss of load there may be too low."
        )
        remedy = "For the unserved energy that the budget causes, see epm solve --plan."
        yield Problem("warning", total.source, "", message, remedy)


def _by_year(total: Total, solution: Solution) -> Total:
    if total.years is None:
        return total
    periods, years = solution.case.periods, total.years
    used, budget = np.array([solution.counted(total, period) for period in periods]), np.nanmax(total.values)
    yearly = used / np.where(years, years, np.nan) + max(budget - used.sum(), 0) / years.sum()
    price = None if total.price is None else total.price * [period.weight for period in periods]
    return replace(total, years=None, values=np.maximum(yearly, budget / years.sum()), price=price)
