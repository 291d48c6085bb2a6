"""Whole commitment does not decompose, nor do seasons that run on into one another.

So the plan is found without either, and the blocks are then run for it with both. Where that plan falls short of what
the relaxed one served, the whole model has the last word: the method must not be the cause of a shortage.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from epm.case.time import Array
from epm.solver.backends.highs import FAILED, OPTIMAL, STOPPED, Highs, Outcome
from epm.solver.benders.decompose import solve_decomposed
from epm.solver.clock import Clock, results_of
from epm.solver.direct import PATIENCE, Joined
from epm.solver.integers.commit import commit, has_whole_commitment
from epm.solver.integers.join_seasons import joined_within
from epm.solver.matrices.compile import Compiled, cost_of
from epm.solver.parallel.pool import WorkerPool, cores
from epm.solver.solution import SHORTAGES, UNPROVEN, Answer

_SHARE_OF_TIME = 0.6  # for the relaxed plan
# These two go by whether commitment is whole.
_SHARE_OF_GAP = {True: 0.05, False: 0.5}  # for the relaxed plan; the rest is owed to the relaxing itself
_JOINED_ROWS = {True: 400_000, False: 20_000}  # up to which the whole model is quick to solve, with whole numbers held
_ROWS_WORTH_A_PROOF = 400_000  # up to which the whole LP is solved merely to close the gap
_REACHES = (12, 48, 192)  # steps on either side of a joint between seasons
_GRACE_SECONDS = 30.0  # past a time limit or Ctrl-C: until the seasons are joined, there is no plan to keep
_ROUNDING = 1e-6  # of the NPV


def relax_and_commit(
    parts: list[Compiled], gap: float, clock: Clock, workers: WorkerPool, draft: Array | None, searches_on: bool
) -> Answer:
    """The gap is to the relaxed bound. If it `searches_on`, the rest of its time goes into closing a wide one."""
    is_integer, rows = has_whole_commitment(parts[1:]), sum(len(part.program.row_lower) for part in parts)
    loose = [part.loosened() for part in parts]
    relaxed = solve_decomposed(loose, gap * _SHARE_OF_GAP[is_integer], clock.share(_SHARE_OF_TIME), workers, draft)
    if not relaxed.values:
        return relaxed
    model, is_large = Joined(parts), rows > _JOINED_ROWS[is_integer]
    if is_integer:
        answer = _committed(model, relaxed, gap, clock, is_large)
    else:
        answer = _with_seasons_joined(parts, relaxed, gap, clock) if is_large else _priced_whole(model, relaxed)
    is_worth_a_proof = (searches_on and not is_large) or (not is_integer and rows <= _ROWS_WORTH_A_PROOF)
    is_open = answer.values and answer.gap > gap and clock.remaining
    tolerated = gap / 10 if is_integer and is_large else _ROUNDING  # the whole of a large MIP is very slow
    if is_open and (is_worth_a_proof or _added_shortage(parts, answer, relaxed) > tolerated):
        answer = _improved(model, answer, gap, clock, math.inf if searches_on else PATIENCE)
    is_cut_short = relaxed.status == STOPPED or not clock.remaining
    return replace(answer, status=STOPPED if is_cut_short else UNPROVEN if answer.values else FAILED)


def _committed(model: Joined, relaxed: Answer, gap: float, clock: Clock, is_large: bool) -> Answer:
    plan, *ran = relaxed.values
    if (committed := commit(model.parts[1:], ran, gap * abs(relaxed.cost), clock)) is None:
        return Answer(FAILED)
    clock.report("Pricing the plan")
    found = replace(relaxed, values=[plan, *committed])
    return _priced_apart(model.parts, found) if is_large else _priced_whole(model, found)


def _with_seasons_joined(parts: list[Compiled], relaxed: Answer, gap: float, clock: Clock) -> Answer:
    """It keeps the relaxed plan and its prices, and gives the seasons ever more steps in which to meet."""
    clock.report("Joining the seasons")
    (plan, *ran), answer, limit = relaxed.values, Answer(FAILED), clock.extended(_GRACE_SECONDS)
    for reach in _REACHES:
        if blocks := joined_within(reach, parts[1:], ran, clock if answer.values else limit):
            answer = replace(relaxed, cost=cost_of(parts, [plan, *blocks]), values=[plan, *blocks])
        if answer.gap <= gap and _added_shortage(parts, answer, relaxed) <= _ROUNDING:
            break
    return answer


def _priced_whole(model: Joined, found: Answer) -> Answer:
    """The whole LP with the whole numbers held, which may still adjust the rest of the plan."""
    best = model.held_at(model.merged(found.values))
    return model.answer(replace(best, bound=found.bound if model.program.integer.any() else best.cost))


def _priced_apart(parts: list[Compiled], found: Answer) -> Answer:
    """Each block for the plan as it is, with its commitment held. Such prices miss scarcity rents."""

    def priced(block: Compiled, own: Array) -> Outcome:
        links = block.link_columns
        return Highs(block.program.held_whole(own).held(links, own[links])).solve()

    with ThreadPoolExecutor(cores()) as threads:
        outcomes = results_of(threads, priced, parts[1:], found.values[1:])
    values = [found.values[0], *(outcome.values for outcome in outcomes if outcome.values is not None)]
    if len(values) < len(parts):
        return Answer(FAILED)
    duals = [found.duals[0], *(outcome.duals for outcome in outcomes)]
    return Answer(OPTIMAL, cost_of(parts, values), found.bound, values, duals, holds_plan=True)


def _improved(model: Joined, answer: Answer, gap: float, clock: Clock, patience: float) -> Answer:
    """By the whole model, which is free to change the plan."""
    clock.report(f"Solving all the seasons together: gap {answer.gap:.3%}. Ctrl-C keeps the best plan so far")
    best = model.held_at(model.merged(answer.values), clock)
    better = model.answer(
        model.search(best, answer.bound, gap, clock, patience) if model.program.integer.any() else best
    )
    return replace(better if better.cost < answer.cost else answer, bound=max(better.bound, answer.bound))


def _added_shortage(parts: list[Compiled], answer: Answer, relaxed: Answer) -> float:
    """What the answer pays for shortfalls beyond what the relaxed plan does, as a share of its NPV."""
    paid, unavoidable = (
        sum(part.cost_of(SHORTAGES, values) for part, values in zip(parts, each.values, strict=True))
        for each in (answer, relaxed)
    )
    return (paid - unavoidable) / max(abs(answer.cost), 1.0)
