"""Myopic planning: each model year is decided with a few years in view, and then held."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.carry_over import with_water_handed_on
from epm.case.changes import Decisions, up_to, with_decisions
from epm.case.conditions import EachCase, each_condition
from epm.case.time import Period
from epm.case.totals import Total
from epm.language import tr
from epm.model import variables
from epm.model.part import Options
from epm.solver.clock import Clock
from epm.solver.result import OPTIMAL
from epm.solver.solution import Solution
from epm.solver.tuning import TUNING


def decide_and_operate(
    case: Case, options: Options, clock: Clock, solve: Callable[[Case, EachCase, Options, Clock], Solution]
) -> Solution:
    """Decides one window after another, and then operates the whole plan. The gap is the widest of any window.

    With full foresight there is one window.
    """
    gap, status, foresight = 0.0, OPTIMAL, case.settings.foresight or math.inf
    has_settled = False
    # Each hydro condition has a past of its own: the water that it hands on, and what is left of its budgets.
    each = each_condition(case)
    totals = {name: case.totals for name, *_ in each}
    for period in case.periods:
        last = max(
            (later for later in case.periods if later.year < period.year + foresight),
            key=lambda p: p.year,
        )
        clock.report(tr("Deciding {year}, with the years to {last} in view", year=period.year, last=last.year))
        # A search for integers may take all the time that it is given, and the later windows need a plan too.
        own = clock.share(1 / (len(case.periods) - period.index + 1)) if options.variant != "lp" else clock
        in_view = [(name, chance, replace(up_to(one, last), totals=totals[name])) for name, chance, one in each]
        window = solve(up_to(case, last), in_view, replace(options, first_period=period.index), own)
        gap, status = max(gap, window.result.gap), status if window.result.status == OPTIMAL else window.result.status
        has_settled |= window.result.has_settled
        final = last is case.periods[-1]  # nothing new will come into view
        through = last if final else period
        decided = _decisions(window, through)
        case = with_decisions(case, decided, through)
        operated = {name: solution for name, _, solution in window.in_each_condition()}
        each = [(name, chance, _held(one, decided, operated[name], through)) for name, chance, one in each]
        if final:
            break
        totals = {name: tuple(_left_after(total, operated[name], period) for total in totals[name]) for name in totals}
    clock.report(tr("Operating the plan"))
    solution = solve(
        case,
        each,
        options,
        clock.extended(TUNING.seconds_after_interrupt) if clock.remaining < TUNING.seconds_after_interrupt else clock,
    )
    result = solution.result
    has_settled |= result.has_settled
    bound = min(result.bound, result.cost - gap * abs(result.cost))
    status = status if result.status == OPTIMAL else result.status
    return replace(solution, result=replace(result, bound=bound, status=status, has_settled=has_settled))


def _held(case: Case, decided: dict[tuple[str, str], Decisions], window: Solution, through: Period) -> Case:
    return with_water_handed_on(with_decisions(case, decided, through), window.values(variables.CARRIED), through)


def _left_after(total: Total, window: Solution, period: Period) -> Total:
    """Takes a period that is decided out of a budget, together with what it used."""
    if total.years is None or not total.holds(period):
        return total
    left = total.value(period) - window.counted(total, period)
    if all((factors >= 0).all() for factors in total.terms.values()):
        left = max(left, 0.0)  # nothing can make up for an excess
    years = total.years * (np.arange(len(total.years)) > period.index)
    return replace(total, years=years, values=np.where(years, left, math.nan))


def _decisions(solution: Solution, through: Period) -> dict[tuple[str, str], Decisions]:
    case = solution.case
    built: dict[tuple[str, ...], dict[int, float]] = defaultdict(dict)
    for (*key, number), size in solution.values(variables.BUILD).items():
        built[tuple(key)][int(case.assets[key[0], key[1]].vintages[number].start)] = size
    capacity = solution.values(variables.CAPACITY)
    return {
        key: Decisions(
            built[key], {p.year: capacity[*key, p.index] for p in through.lineage if (*key, p.index) in capacity}
        )
        for key in case.assets
    }
