"""Divides budgets of fuel and CO2 among the years of a given plan, for studies that operate one year alone."""

from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.totals import Total
from epm.language import tr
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
    the plants that run only during outages. But a year in which the plan loses load under a used-up budget gets no
    more than it uses, or the shortage would be hidden.
    """
    if all(total.years is None for total in case.totals):
        return case
    clock.report(tr("Operating the plan, to divide its budgets among the years"))
    solution = solve_case(with_soft_constraints(case), Options(), "auto", None, clock)
    return replace(case, totals=tuple(_by_year(total, solution) for total in case.totals))


def _by_year(total: Total, solution: Solution) -> Total:
    if total.years is None:
        return total
    periods, years = solution.case.periods, total.years
    used, budget = np.array([solution.counted(total, period) for period in periods]), np.nanmax(total.values)
    yearly = used / np.where(years, years, np.nan) + max(budget - used.sum(), 0) / years.sum()
    price = None if total.price is None else total.price * [period.weight for period in periods]
    is_starved = (solution.unserved() > _SHORT) & (used.sum() >= budget - _USED_UP * abs(budget))
    values = np.where(is_starved, yearly, np.maximum(yearly, budget / years.sum()))
    return replace(total, years=None, values=values, price=price)
