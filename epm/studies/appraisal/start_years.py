"""A project's NPV for each year in which it could start."""

from typing import NamedTuple

import pandas as pd

from epm.language import tr, tr_context
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, gap_amount, gap_cell
from epm.studies.appraisal.plans import NoTrial, Pair, Planner


class Start(NamedTuple):
    """The appraisal for one start year. It keeps no plans, which would take much memory."""

    year: int
    counted_from: int  # the first calendar year in which the plans count the project
    npv: float
    annuities: float
    own_gap: float  # in money, of the plan with the project; the plan without it is the same for every year
    is_allowed: bool  # by the project's own dates


def start_years(planner: Planner, pair: Pair, with_earlier: bool) -> list[Start]:
    """Plans with the project starting in each later model year, or in every one. Its assets keep their intervals."""
    project, case = planner.project, pair.built.case
    if not project.starts:
        return []
    own, by_calendar = min(project.starts.values()), case.settings.lives == "calendar years"
    found = []
    for year in sorted({own, *(period.first_year if by_calendar else period.year for period in case.periods)}):
        is_allowed = year == own or project.may_wait(year - own)
        if year < own and not (with_earlier and is_allowed):
            continue
        try:
            tried = (
                pair
                if year == own
                else planner.trial(pair, tr_context("start of a project", "from {year}", year=year), delay=year - own)
            )
        except NoTrial as reason:
            if is_allowed:
                planner.warn(tr("A start in {year} is left out: {reason}.", year=year, reason=reason))
            continue
        new = [asset for asset in tried.assets if asset.name in project.starts]
        first = next((p.first_year for p in case.periods if any(asset.bounds(p)[1] for asset in new)), year)
        counted, gap = max(first, year) if by_calendar else first, gap_amount(tried.having.npv, tried.having.gap)
        found.append(Start(year, counted, tried.npv, tried.annuities, gap, is_allowed))
    return found


def best_start(starts: list[Start]) -> Start:
    """Returns the start with the highest NPV. Of several that differ only by rounding, it is the earliest."""
    most = max(start.npv for start in starts)
    return next(start for start in starts if start.npv >= most - 1e-9 * abs(most))


def start_table(starts: list[Start]) -> pd.DataFrame:
    """Makes the table Start years."""
    rows = []
    for start in starts:
        best = best_start(starts)
        loss = best.npv - start.npv
        mark = "" if start is best else gap_cell(loss, max(start.own_gap, best.own_gap))
        rows.append([start.year, start.counted_from, start.npv / MILLION, loss / MILLION, mark])
    columns = ["Start year", "Counted from", "NPV [$ million]", "Below the best [$ million]", MARK_COLUMN]
    return pd.DataFrame(rows, columns=columns)
