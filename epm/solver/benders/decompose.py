"""Benders decomposition, stage by stage: any amounts, then whole units, then a tidy plan with its prices."""

import math
from collections.abc import Iterator
from contextlib import suppress

from epm.case.time import Array
from epm.solver.backends.highs import FAILED, OPTIMAL, UNBOUNDED
from epm.solver.benders.search import Ended, Search, Trial, found
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import WorkerPool
from epm.solver.solution import Answer, relative_gap

_LEAST_GAP = 1e-9  # below this, rounding hides progress
_MARGIN = 0.9  # of the gap; the rest is room for dropping specks
_SPECKS = (1.0, 0.1, 0.01)  # MW: what is left of earlier trials, in a plan that is a blend of them
_NEAR = 0.25  # of a typical zone's demand
_IDLE_CHOICES = 20  # of units, with no progress, after which the numbers are at fault
_ROUNDS_TO_FIT, _SECONDS_TO_ROUND = 30, 10.0


def solve_decomposed(
    parts: list[Compiled], gap: float, clock: Clock, workers: WorkerPool, draft: Array | None = None
) -> Answer:
    """`draft` is a plan to start from: a value for each column of the first part."""
    gap, integer = max(gap, _LEAST_GAP), bool(parts[0].program.integer.any())
    with workers.operating(parts[1:]) as operators:
        search, status = Search(parts, operators, clock), OPTIMAL
        try:
            try:
                relax(search, draft, gap / 3 if integer else gap * _MARGIN)
            except Ended:
                if integer:
                    _first_in_units(search, gap)
                raise
            if integer:
                _restore_units(search, _first_in_units(search, gap), gap)
            with suppress(Ended):
                _sweep(search, gap)
        except Ended as ended:
            status = ended.status
        try:
            return _answer(search, status) if search.best and status != UNBOUNDED else Answer(status)
        except Ended:
            return Answer(FAILED)


def relax(search: Search, draft: Array | None, gap: float) -> None:
    """Finds the best plan in any amounts."""
    trial = search.begin(draft)
    while True:
        search.descend(trial, max(gap, _LEAST_GAP / 2), is_near=draft is not None or search.rounds > 1)
        if search.gap <= max(gap, _LEAST_GAP):
            return
        trial = search.attempt(found(search.master.cheapest(search.clock)), search.clock)
        if trial.strained:
            search.raise_prices()
            trial = search.attempt(trial.plan, search.clock)


def _first_in_units(search: Search, gap: float) -> Trial | None:
    """It takes no notice of the clock: without it, a stopped search would have no plan to keep."""
    relaxed, master, trial = search.best, search.master, None
    search.best, search.lowest, search.title = None, math.inf, "In whole units, round"
    if relaxed:
        search.clock.report("Rounding to whole units")
        rounded = master.cheapest_in_units(gap / 4, Clock(_SECONDS_TO_ROUND), around=relaxed.plan)
        plan = master.nearest(relaxed.plan, units_of=rounded.values)
        for _ in range(_ROUNDS_TO_FIT):
            if plan is None or search.best:
                break
            trial = search.attempt(plan, None)
            master.hold_units(plan)  # the rest of the plan may have to change before the blocks can follow it
            plan = master.cheapest(None).values if trial.strained else None
    return trial


def _restore_units(search: Search, trial: Trial | None, gap: float) -> None:
    """The master picks the units, which is slow; quick rounds then fit the rest of the plan to them."""
    master = search.master
    gaps: list[float] = []
    while search.gap > gap:
        gaps.append(min(search.gap, 1.0) + relative_gap(search.lowest, search.bound))
        if len(gaps) > _IDLE_CHOICES and math.isclose(gaps[-1], gaps[-1 - _IDLE_CHOICES], rel_tol=1e-6):
            raise Ended(FAILED)
        if trial:
            master.hold_units(trial.plan)
            search.descend(trial, gap, is_near=True, held=True)
            if search.gap <= gap:
                return
        search.clock.report("Choosing other units")
        enough = search.best.cost - _MARGIN * gap * abs(search.best.cost) if search.best else math.inf
        proposal = master.cheapest_in_units(
            max(gap, min(relative_gap(search.lowest, search.bound) / 2, 0.01)) / 4, search.clock, enough
        )
        search.bound = max(search.bound, proposal.bound)
        if search.gap <= gap:
            break
        is_spent = relative_gap(search.lowest, search.bound) <= 0.8 * gap
        plan = found(proposal)
        # The rest of its plan goes where the cuts know least, so only its units are taken.
        near = master.nearest(search.best.plan, units_of=plan) if search.best and not is_spent else None
        trial = search.attempt(plan if near is None else near, search.clock)
        if is_spent and trial.strained:
            search.raise_prices()
            trial = None
    search.report()


def _sweep(search: Search, gap: float) -> None:
    """Drops the specks of building and closing from the plan, if it then stays within the gap."""
    for plan in _without_specks(search):
        trial = None if plan is None else search.attempt(plan, search.clock)
        if trial and not trial.strained and relative_gap(trial.cost, search.bound) <= gap:
            search.best = trial
            return


def _without_specks(search: Search) -> Iterator[Array | None]:
    assert search.best
    master, plan = search.master, search.best.plan
    master.hold_units(plan)
    own = master.cheapest(search.clock).values  # it has none; but one that is far off is slow to try, and seldom good
    if own is not None and abs(own - plan)[master.linked].max(initial=0) <= _NEAR * search.demand:
        yield own
    for size in _SPECKS:
        specks = master.changes[plan[master.changes] < size]
        if plan[specks].any():
            yield master.nearest(plan, units_of=plan, without=specks)


def _answer(search: Search, status: str) -> Answer:
    assert search.best
    master, plan = search.master, search.best.plan
    blocks = [run.values for run in search.operate(plan, None, with_values=True) if run.values is not None]
    return Answer(status, search.best.cost, search.bound, [plan[master.plan_columns], *blocks], master.duals(plan))
