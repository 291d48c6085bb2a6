"""The cost of operating one model year of a plan, in the case's own steps: derated, and in the first few samples."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.changes import in_variant
from epm.case.costs import Cost
from epm.case.problems import NoPlanError
from epm.case.time import Array
from epm.language import tr
from epm.model import cut_into_blocks, variables
from epm.model.part import Contradiction, Key, Options, Share
from epm.solver import solve_case
from epm.solver.backends.highs import HIGHS
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled, compile_block, compile_plan_with
from epm.solver.modes.fixed_plan import Failing, FixedPlan, Held, Piece, links_of, not_operable, with_links_held
from epm.solver.result import INFEASIBLE
from epm.solver.solution import Solution
from epm.studies.adequacy.outages import Draw, derated, failing, in_service
from epm.studies.adequacy.simulation import Outcome, as_operated, in_merit_order, is_floor, without_rounding
from epm.studies.adequacy.threads import Job, on_threads, size_of

# A year's size is its steps times its assets and zones.
_LARGE = 300_000  # as one LP, such a year takes a GB
_ALL_COSTED = 600_000  # the size of all the samples that are costed
_COSTED_AT_ONCE = 400_000  # the size of the seasons of a large year that are in memory together
_FEWEST, _MOST = 2, 20  # samples
_GAP = 1e-5
_SMALL_STORAGE = 1e-3  # of the yearly demand, for all that could be carried from each season into the next
_IN_MERIT_ORDER = Options("mo", draws_outages=True)
_Working = Mapping[Failing, Array]  # the MW in service in each step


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
    size, is_random = size_of(case), bool(failing(case))
    is_large = is_random and size > _LARGE
    in_full = None
    if _has_more_than_merit_order(case):
        in_full = _costs(_by_seasons(case, "lp", clock) if is_large else FixedPlan(case, Options(), clock).run({}))
    count = np.clip(_ALL_COSTED // size, _FEWEST, _MOST) * is_random
    drawn, outcome = [in_service(plain, draw) for draw in draws[:count]], None
    if is_large:
        in_order, *samples = _of_large_year(plain, drawn, clock)
    else:
        plan = FixedPlan(plain, _IN_MERIT_ORDER, clock)
        solution = plan.run(derated(plain))
        in_order, outcome = _costs(solution), None if is_random else _outcome(solution)
        samples = _while_feasible(lambda working: _costs(plan.run(working)), drawn)
    beyond = Counter(in_order if in_full is None else in_full)
    beyond.subtract(in_order)
    samples = samples or [in_order.copy()]
    for costs in samples:
        del costs[Cost.UNSERVED]
        costs.update(beyond)
    return Costed(in_order if in_full is None else in_full, samples, beyond[Cost.UNSERVED], outcome)


def _while_feasible(cost: Callable[[_Working], Counter[str]], workings: Sequence[_Working]) -> list[Counter[str]]:
    """The case's own steps, or the levels that are held between seasons, may not allow what the whole year does."""
    found: list[Counter[str]] = []
    try:
        for working in workings:
            found.append(cost(working))  # those before an error are kept
    except NoPlanError as error:
        if error.status != INFEASIBLE:
            raise
    return found


def _of_large_year(case: Case, drawn: Sequence[_Working], clock: Clock) -> list[Counter[str]]:
    """Returns the costs of a year in merit order: derated, and then in each sample."""
    if (levels := _half_full(case)) is not None:
        with suppress(KeyError, NoPlanError):  # something else ties the seasons, or these levels cannot be kept
            if found := _apart(case, lambda link: levels[link[:3]], [derated(case), *drawn], clock):
                return found
    solution = _by_seasons(case, "mo", clock)
    in_order, held = _costs(solution), links_of(solution)
    del solution
    return [in_order, *_apart(case, held, drawn, clock)]


def _apart(case: Case, held: Held, workings: Sequence[_Working], clock: Clock) -> list[Counter[str]]:
    """Costs each season with its links held. One is compiled, run in every sample and let go before the next."""
    options = replace(_IN_MERIT_ORDER, first_period=case.periods[-1].index)
    seasons, shares = cut_into_blocks(case, options), list[Share]()

    def run(part: Compiled, stop: Clock) -> list[Counter[str]]:
        piece = Piece(case, options, [part])

        def cost(working: _Working) -> Counter[str]:
            if not (result := piece.run(working, stop)).has_solution:
                raise not_operable(case, result.status)
            return _costs(Solution(case, options, "direct", "", HIGHS, [part], piece.joined.by_part(result)))

        return _while_feasible(cost, workings)

    def job(number: int) -> Job[list[Counter[str]]]:
        clock.update(tr("Costing the year: part {number} of {count}", number=number + 1, count=len(seasons)))
        block = compile_block(case, options, *seasons[number])
        shares.extend(block.shared_limits)
        return partial(run, with_links_held(block, held))

    try:
        by_part = on_threads(map(job, range(len(seasons))), _COSTED_AT_ONCE * len(seasons) // size_of(case))
        by_part.append(run(with_links_held(compile_plan_with(case, options, shares), held), Clock()))
    except Contradiction:
        raise not_operable(case, INFEASIBLE) from None
    return [_summed(costs) for costs in zip(*by_part, strict=False)]  # a sample must be feasible in every part


def _summed(costs: Iterable[Counter[str]]) -> Counter[str]:
    total: Counter[str] = Counter()
    for each in costs:
        total.update(each)  # unlike +, it keeps what is negative
    return total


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
