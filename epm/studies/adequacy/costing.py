"""The cost of operating one model year of a plan, in the case's own steps: derated, and in the first few samples."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.changes import in_variant
from epm.case.costs import Cost
from epm.case.problems import NoPlanError
from epm.model import variables
from epm.model.part import Key, Options
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.modes.fixed_plan import FixedPlan, links_of
from epm.solver.result import INFEASIBLE
from epm.solver.solution import Solution
from epm.studies.adequacy.outages import Draw, derated, failing, in_service
from epm.studies.adequacy.simulation import Outcome, as_operated, in_merit_order, is_floor, without_rounding

# A year's size is its steps times its assets and zones.
_LARGE = 300_000  # as one LP, such a year takes a GB
_ALL_COSTED = 600_000  # the size of all the samples that are costed
_FEWEST, _MOST = 2, 20  # samples
_GAP = 1e-5
_SMALL_STORAGE = 1e-3  # of the yearly demand, for all that could be carried from each season into the next


class Costed(NamedTuple):
    """The costs of a year, by component."""

    derated: Counter[str]
    samples: list[Counter[str]]  # each lacks the cost of the load that it loses in merit order
    beyond_merit_order: float  # the cost of the load that only ramps, commitment and reserves lose, when derated
    outcome: Outcome | None  # of the year, if nothing in it is random


def costed(case: Case, variant: str, draws: Sequence[Draw], clock: Clock) -> Costed:
    """Dispatches the last period at least cost: derated, and for as many of the draws as its size allows.

    What the merit order leaves out is taken to cost the same with outages as without.
    """
    case, plain = in_variant(as_operated(case), variant), in_merit_order(case)
    size, is_random = len(case.time) * (len(case.assets) + len(case.zones)), bool(failing(case))
    is_large = is_random and size > _LARGE
    in_full = None
    if _has_more_than_merit_order(case):
        in_full = _costs(_by_seasons(case, "lp", clock) if is_large else FixedPlan(case, Options(), clock).run({}))
    plan, solution = _derated(plain, is_large, clock)
    in_order, outcome = _costs(solution), None if is_random else _outcome(solution)
    del solution
    beyond = Counter(in_order if in_full is None else in_full)
    beyond.subtract(in_order)
    samples = []
    for draw in draws[: np.clip(_ALL_COSTED // size, _FEWEST, _MOST) * is_random]:
        try:
            samples.append(_costs(plan.run(in_service(plain, draw))))
        except NoPlanError as error:
            # These steps, or the levels that are held between seasons, may not allow what the whole year does.
            if error.status != INFEASIBLE:
                raise
            break
    samples = samples or [in_order.copy()]
    for costs in samples:
        del costs[Cost.UNSERVED]
        costs.update(beyond)
    return Costed(in_order if in_full is None else in_full, samples, beyond[Cost.UNSERVED], outcome)


def _derated(case: Case, is_large: bool, clock: Clock) -> tuple[FixedPlan, Solution]:
    """Compiles a year in merit order, and runs it derated. The seasons of a large one are run apart."""
    options = Options("mo", draws_outages=True)
    if not is_large:
        plan = FixedPlan(case, options, clock)
        return plan, plan.run(derated(case))
    if (levels := _half_full(case)) is not None:
        with suppress(KeyError, NoPlanError):  # something else ties the seasons, or these levels cannot be kept
            plan = FixedPlan(case, options, clock, lambda link: levels[link[:3]])
            return plan, plan.run(derated(case))
    solution = _by_seasons(case, "mo", clock)
    return FixedPlan(case, options, clock, links_of(solution)), solution


def _half_full(case: Case) -> dict[Key, float] | None:
    """Returns a level for each storage unit between seasons, if all are too small for it to matter to the cost."""
    period = case.periods[-1]
    sizes = {u.name: u.storage.energy.bounds(period)[1] for u in case.units if u.storage and u.storage.cycle == "year"}
    demand = sum(mw[period.index] @ case.time.weight for mw in case.demand.values())
    if sum(sizes.values()) * len(case.time.seasons) > _SMALL_STORAGE * demand:
        return None
    return {(variables.BOUNDARY, variables.STORED_ENERGY, name): size / 2 for name, size in sizes.items()}


def _by_seasons(case: Case, variant: str, clock: Clock) -> Solution:
    options = Options(variant, first_period=case.periods[-1].index)
    return solve_case(case, options, "decompose", _GAP, clock)


def _has_more_than_merit_order(case: Case) -> bool:
    """Whether the case has constraints or costs that the samples leave out."""
    machines = (machine for unit in case.units for machine in unit.machines)
    needs = case.spinning_reserve, case.reserve_needs, case.output_floors, *map(is_floor, case.totals)
    return any(needs) or any(each.is_reported or (each.ramp_up, each.ramp_down) != (None, None) for each in machines)


def _costs(solution: Solution) -> Counter[str]:
    costs: Counter[str] = Counter()
    for key, amount in solution.costs().items():
        if key.period == solution.case.periods[-1].index:
            costs.update({str(key.component): amount})
    return costs


def _outcome(solution: Solution) -> Outcome:
    case, unserved = solution.case, solution.series(variables.UNSERVED)
    # On representative days, the level of a yearly cycle is only the change within the day.
    known = [unit.name for unit in case.units if unit.storage and not unit.storage.goes_by_days(case.time)]
    levels = solution.series(variables.STORED_ENERGY)
    return Outcome(
        without_rounding(case, np.array([unserved[zone,][-1] for zone in case.zones])),
        {name: levels[name,][-1] for name in known},
    )
