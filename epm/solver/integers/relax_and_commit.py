"""Decomposition of a model with integer commitment, or with seasons that run on into one another.

Neither gives useful cuts. So the plan is found without them, and the blocks are then operated for that plan with
both. If that adds a shortage, the whole model may change the plan: the method must not be the cause of a shortage.
"""

import math
from dataclasses import replace

import numpy as np

from epm.case.costs import SHORTAGES
from epm.case.time import Array
from epm.language import tr
from epm.language.threads import Threads
from epm.solver.backends.highs import Highs
from epm.solver.benders.decompose import solve_decomposed
from epm.solver.clock import Clock, results_of
from epm.solver.direct import Joined
from epm.solver.gap import Gap
from epm.solver.integers.commit import commit, has_integer_commitment
from epm.solver.integers.join_seasons import joined_within
from epm.solver.matrices.compile import Compiled, cost_of, duals_by_part, height_of, values_by_part
from epm.solver.parallel.pool import WorkerPool, cores
from epm.solver.result import FAILED, OPTIMAL, STOPPED, UNPROVEN, Result
from epm.solver.tuning import TUNING

_ROUNDING = 1e-6  # of the NPV


def relax_and_commit(
    parts: list[Compiled], gap: Gap, clock: Clock, workers: WorkerPool, initial_plan: Array | None, seconds: float
) -> Result:
    """The gap is to the relaxed bound. A last search of the whole model may take so many `seconds`.

    If those are not limited, the search is also made only to close the gap.
    """
    is_integer, rows = has_integer_commitment(parts[1:]), height_of(parts)
    share = TUNING.relaxed_share_of_gap_if_integer if is_integer else TUNING.relaxed_share_of_gap
    loose, own_clock = [part.loosened() for part in parts], clock.share(TUNING.relaxed_share_of_time)
    own_gap = Gap(gap.aim * share, gap.fallback and gap.fallback * TUNING.relaxed_share_of_gap, gap.for_prices)
    relaxed = solve_decomposed(loose, own_gap, own_clock, workers, initial_plan)
    if not relaxed.has_solution:
        return relaxed
    model, is_large = Joined(parts), rows > (TUNING.joined_rows_if_integer if is_integer else TUNING.joined_rows)
    if is_integer:
        result = _committed(parts, relaxed, gap.aim, clock)
        if result.has_solution:
            clock.report(tr("Pricing the plan"))
            result = _priced_apart(parts, result) if is_large else _priced_together(model, result)
    else:
        result = _with_seasons_joined(parts, relaxed, gap.aim, clock) if is_large else _priced_together(model, relaxed)
    is_quick = not is_integer and rows <= TUNING.rows_worth_a_direct_solve
    is_worth_a_proof = is_quick or (math.isinf(seconds) and not is_large)
    is_open = result.has_solution and result.gap > gap.aim and clock.remaining
    tolerated = gap.aim / 10 if is_integer and is_large else _ROUNDING  # the whole of a large MIP is very slow
    if is_open and (is_worth_a_proof or _added_shortage(parts, result, relaxed) > tolerated):
        result = _improved(model, result, gap, clock, seconds)
    if relaxed.status == STOPPED or not clock.remaining:
        return replace(result, status=STOPPED)
    return replace(result, status=UNPROVEN if result.has_solution else FAILED)


def _committed(parts: list[Compiled], relaxed: Result, gap: float, clock: Clock) -> Result:
    """The relaxed result with integer commitment. Its cost and prices are still to be worked out."""
    plan, *blocks = values_by_part(parts, relaxed.values)
    committed = commit(parts[1:], blocks, gap * abs(relaxed.cost), clock)
    return Result(FAILED) if committed is None else replace(relaxed, values=np.concatenate([plan, *committed]))


def _with_seasons_joined(parts: list[Compiled], relaxed: Result, gap: float, clock: Clock) -> Result:
    """Keeps the relaxed plan and its prices, and gives the seasons more and more steps in which to meet."""
    clock.report(tr("Joining the seasons"))
    plan, *apart = values_by_part(parts, relaxed.values)
    result, limit = Result(FAILED), clock.extended(TUNING.seconds_to_commit)
    for steps in TUNING.steps_around_joints:
        if blocks := joined_within(steps, parts[1:], apart, clock if result.has_solution else limit):
            values = np.concatenate([plan, *blocks])
            result = replace(relaxed, cost=cost_of(parts, values), values=values)
        if result.gap <= gap and _added_shortage(parts, result, relaxed) <= _ROUNDING:
            break
    return result


def _priced_together(model: Joined, found: Result) -> Result:
    """Solves the whole LP with the integers fixed, which may still adjust the rest of the plan."""
    best = model.with_integers_fixed(model.merged(found.values))
    return model.by_part(replace(best, bound=found.bound if model.program.integer.any() else best.cost))


def _priced_apart(parts: list[Compiled], found: Result) -> Result:
    """Solves each block with the plan and its commitment fixed. Such prices miss the scarcity rents."""

    def priced(block: Compiled, own: Array) -> Result:
        links = block.link_columns
        return Highs(block.program.with_integers_fixed(own).with_fixed(links, own[links])).solve()

    plan, *blocks = values_by_part(parts, found.values)
    with Threads(cores()) as threads:
        results = results_of(threads, priced, parts[1:], blocks)
    if not all(result.has_solution for result in results):
        return Result(FAILED)
    values = np.concatenate([plan, *(result.values for result in results)])
    duals = np.concatenate([duals_by_part(parts, found.duals)[0], *(result.duals for result in results)])
    return Result(OPTIMAL, cost_of(parts, values), found.bound, values, duals, prices_hold_plan=True)


def _improved(model: Joined, result: Result, gap: Gap, clock: Clock, seconds: float) -> Result:
    """Solves the whole model from this result. It is free to change the plan."""
    clock.report(
        tr("Solving all the seasons together: gap {gap:.3%}. Ctrl-C keeps the best plan so far", gap=result.gap)
    )
    best = model.with_integers_fixed(model.merged(result.values), clock)
    if model.program.integer.any():
        best = model.branch_and_bound(best, result.bound, gap, clock, seconds)
    bound = max(best.bound, result.bound) if best.has_solution else result.bound
    return replace(model.by_part(best) if best.cost < result.cost else result, bound=bound)


def _added_shortage(parts: list[Compiled], result: Result, relaxed: Result) -> float:
    """What the result pays for shortfalls beyond what the relaxed plan pays, as a share of its NPV."""
    paid, unavoidable = (
        sum(part.cost_of(SHORTAGES, own) for part, own in zip(parts, values_by_part(parts, each.values), strict=True))
        for each in (result, relaxed)
    )
    return (paid - unavoidable) / max(abs(result.cost), 1.0)
