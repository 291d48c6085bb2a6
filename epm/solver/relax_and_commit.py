"""Whole commitment does not decompose, nor do seasons that run on into one another.

So the plan is found without either, and the blocks are then run for it with both.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.commit import commit, has_whole_commitment
from epm.solver.compile import Compiled
from epm.solver.crew import Crew, cores
from epm.solver.decompose import solve_decomposed
from epm.solver.direct import Joined
from epm.solver.highs import FAILED, OPTIMAL, STOPPED, Highs, Outcome
from epm.solver.solution import UNPROVEN, Answer

_SHARE_OF_TIME = 0.6  # for the relaxed plan
# These two go by whether commitment is whole.
_SHARE_OF_GAP = {True: 0.05, False: 0.5}  # for the relaxed plan; the rest is owed to the relaxing itself
_JOINED_ROWS = {True: 400_000, False: 20_000}  # up to which the whole model is quick to solve, with whole numbers held


def relax_and_commit(
    parts: list[Compiled], gap: float, clock: Clock, crew: Crew, draft: Array | None, searches_on: bool
) -> Answer:
    """The gap is to the relaxed bound. If it `searches_on`, the rest of its time goes into closing a wide one."""
    is_whole, rows = has_whole_commitment(parts[1:]), sum(len(part.program.row_lower) for part in parts)
    loose = [part.loosened() for part in parts]
    relaxed = solve_decomposed(loose, gap * _SHARE_OF_GAP[is_whole], clock.share(_SHARE_OF_TIME), crew, draft)
    if not relaxed.values:
        return relaxed
    is_large, (plan, *ran) = rows > _JOINED_ROWS[is_whole], relaxed.values
    answer = Answer(FAILED)
    if is_large and not is_whole:
        clock.tell("Joining the seasons")
        answer = _run_apart(parts, [plan, *_as_handed_on(parts[1:], ran)], relaxed)
    if not answer.values or answer.gap > gap:
        committed = commit(parts[1:], ran, gap * abs(relaxed.cost), clock) if is_large or is_whole else ran
        if committed is None and not answer.values:
            return Answer(FAILED if clock.remaining else STOPPED)
        clock.tell("Pricing the plan")
        if committed and is_large:
            answer = min(answer, _run_apart(parts, [plan, *committed], relaxed), key=lambda answer: answer.cost)
        elif committed:
            model = Joined(parts)
            best = model.held_at(model.merged([plan, *committed]))
            bound = relaxed.bound if model.program.whole.any() else best.cost
            best = model.search(best, bound, gap, clock) if searches_on else replace(best, bound=bound)
            answer = model.answer(best)
    is_cut_short = relaxed.status == STOPPED or not clock.remaining
    if answer.values:
        answer.status = OPTIMAL if answer.gap <= gap else STOPPED if is_cut_short else UNPROVEN
    return answer


def _as_handed_on(blocks: list[Compiled], values: list[Array]) -> list[Array]:
    """Each block begins where the one before it ended. Where ramps only cost money, it always can."""
    pairs = list(zip(blocks, [own.copy() for own in values], strict=True))
    given = {link: own[at] for block, own in pairs for link, at in block.carried.items() if link[-1] in block.steps}
    for block, own in pairs:
        own[list(block.carried.values())] = [given[link] for link in block.carried]
    return [own for _, own in pairs]


def _run_apart(parts: list[Compiled], values: list[Array], relaxed: Answer) -> Answer:
    """Each block for the plan as it is. Only whole commitment needs prices of its own, which miss scarcity rents."""

    def priced(block: Compiled, own: Array) -> Outcome:
        links = block.link_columns
        return Highs(block.program.held_whole(own).held(links, own[links])).solve()

    plan = parts[0].program
    with ThreadPoolExecutor(cores()) as threads:
        outcomes = list(threads.map(priced, parts[1:], values[1:]))
    cost = float(plan.cost @ values[0]) + plan.offset + sum(outcome.cost for outcome in outcomes)
    if not math.isfinite(cost):
        return Answer(FAILED)
    blocks = [outcome.values for outcome in outcomes if outcome.values is not None]
    is_whole = has_whole_commitment(parts[1:])
    duals = [relaxed.duals[0], *(outcome.duals for outcome in outcomes)] if is_whole else relaxed.duals
    return Answer(OPTIMAL, cost, relaxed.bound, [values[0], *blocks], duals, holds_plan=is_whole)
