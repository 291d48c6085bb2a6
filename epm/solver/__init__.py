"""From a case to a solution: compile the plan and its blocks, choose a method, and run it."""

import math

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.model import cut_into_blocks
from epm.model.part import Contradiction, Options
from epm.solver.clock import Clock
from epm.solver.compile import Compiled, compile_block, compile_plan
from epm.solver.conflicts import explain_conflict, rules_at
from epm.solver.decompose import solve_decomposed
from epm.solver.direct import solve_direct
from epm.solver.highs import INFEASIBLE, STOPPED, UNBOUNDED
from epm.solver.solution import Answer, Solution

_DIRECT_ROWS = 300_000  # above this, decomposition is the faster
_DIRECT_ROWS_IF_WHOLE = 10_000
_DIRECT_SHARE = 0.5  # of a time limit; a direct solve holds no plan until it ends, so decomposition gets the rest


def solve_case(case: Case, options: Options, method: str, gap: float, clock: Clock) -> Solution:
    """Raises `NoPlanError` unless it holds a plan that keeps every rule."""
    try:
        parts = _compile(case, options, clock)
    except Contradiction as contradiction:
        rule, key, period = contradiction.args
        raise NoPlanError(INFEASIBLE, explain_conflict(case, [(rule, key, period)])) from None
    rows, columns = (sum(part.program.matrix.shape[side] for part in parts) for side in (0, 1))
    chosen = _suited(parts, rows) if method == "auto" else method
    clock.tell(f"Solving {rows:,} rules on {columns:,} variables, by the method {chosen}")
    if chosen == "direct":
        answer = solve_direct(parts, gap, clock, clock.remaining * _DIRECT_SHARE if method == "auto" else math.inf)
        if method == "auto" and answer.status == STOPPED and not answer.values and clock.remaining:
            chosen = "decompose"
            clock.tell("Changing to the method decompose, to have a plan within the time limit")
    if chosen == "decompose":
        answer = solve_decomposed(parts, gap, clock)
    if not answer.values:
        raise _no_plan(case, parts, answer, clock)
    if answer.status == STOPPED:
        answer.status = clock.reason
    return Solution(case, options, chosen, parts, answer)


def _suited(parts: list[Compiled], rows: int) -> str:
    plan, *blocks = parts
    most = _DIRECT_ROWS_IF_WHOLE if plan.program.whole.any() else _DIRECT_ROWS
    return "decompose" if rows > most and len(blocks) > 1 else "direct"


def _compile(case: Case, options: Options, clock: Clock) -> list[Compiled]:
    stretches, blocks = cut_into_blocks(case, options), []
    for number, (period, steps) in enumerate(stretches):
        if not clock.remaining:
            raise _no_plan(case, [], Answer(STOPPED), clock)
        if not number or clock.quiet_for(3):
            clock.tell(f"Building the model: block {number + 1} of {len(stretches)}")
        blocks.append(compile_block(case, options, period, steps))
    return [compile_plan(case, options, blocks), *blocks]


def _no_plan(case: Case, parts: list[Compiled], answer: Answer, clock: Clock) -> NoPlanError:
    if answer.status == STOPPED:
        why = "The solve was interrupted" if clock.interrupted else "The time limit was reached"
        return NoPlanError(clock.reason, f"{why} before a first plan was found.")
    if answer.status == INFEASIBLE:
        return NoPlanError(INFEASIBLE, explain_conflict(case, rules_at(parts, answer.conflict)))
    if answer.status == UNBOUNDED:
        return NoPlanError(
            UNBOUNDED, "The cost can fall without end. Give a capacity to any candidate that earns more than it costs."
        )
    return NoPlanError(
        answer.status, "HiGHS could not solve the case. Look for numbers that are far too large or too small."
    )
