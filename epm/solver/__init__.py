"""From a case to a solution: compile the plan and its blocks, choose a method, and run it."""

import math
from importlib.metadata import version

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.model import cut_into_blocks
from epm.model.part import Contradiction, Options
from epm.solver.clock import Clock
from epm.solver.compile import Compiled, compile_block, compile_plan
from epm.solver.conflicts import explain_conflict, rules_at
from epm.solver.decompose import solve_decomposed
from epm.solver.direct import solve_direct, solve_elsewhere
from epm.solver.highs import INFEASIBLE, STOPPED, TROUBLE, UNBOUNDED
from epm.solver.myopic import solve_myopically
from epm.solver.other_solvers import OtherSolver
from epm.solver.solution import Answer, Solution

_DIRECT_ROWS = 500_000  # above this, decomposition is the faster
_DIRECT_ROWS_IF_WHOLE = 10_000
_GRACE_SECONDS = 10.0  # to find a plan after Ctrl-C
_DIRECT_SHARE = 0.5  # of a time limit; a direct solve holds no plan until it ends, so decomposition gets the rest


def solve_case(
    case: Case, options: Options, method: str, gap: float, clock: Clock, solver: str | None = None
) -> Solution:
    """Raises `NoPlanError` unless it holds a plan that keeps every rule. With no `solver`, HiGHS is called directly."""
    other = OtherSolver(solver) if solver else None

    def solve(case: Case, options: Options) -> Solution:
        parts = _compile(case, options, clock)
        if other:
            clock.tell(f"Solving with {solver}")
            chosen, answer = "direct", solve_elsewhere(parts, other, gap, clock)
        else:
            chosen, answer = _solve_with_highs(parts, method, gap, clock)
        if not answer.values:
            raise _no_plan(case, parts, answer, clock)
        if answer.status == STOPPED:
            answer.status = clock.reason
        return Solution(case, options, chosen, solver or f"HiGHS {version('highspy')}", parts, answer)

    try:
        return (
            solve(case, options) if case.settings.foresight is None else solve_myopically(case, options, clock, solve)
        )
    except Contradiction as contradiction:
        rule, key, period = contradiction.args
        raise NoPlanError(INFEASIBLE, explain_conflict(case, [(rule, key, period)])) from None


def _solve_with_highs(parts: list[Compiled], method: str, gap: float, clock: Clock) -> tuple[str, Answer]:
    """With the method that gave the answer."""
    rows, columns = (sum(part.program.matrix.shape[side] for part in parts) for side in (0, 1))
    chosen = _suited(parts, rows) if method == "auto" else method
    clock.tell(f"Solving {rows:,} rules on {columns:,} variables, by the method {chosen}")
    if chosen == "decompose":
        answer = solve_decomposed(parts, gap, clock)
        if answer.values or answer.status == STOPPED:
            return chosen, answer
        # Only the whole model can tell for sure, and tell why.
        clock.tell("Decomposition found no plan, so the method direct looks for one")
        return "direct", solve_direct(parts, gap, clock)
    answer = solve_direct(parts, gap, clock, clock.remaining * _DIRECT_SHARE if method == "auto" else math.inf)
    if method == "direct" or answer.values or answer.status != STOPPED:
        return chosen, answer
    clock.tell(
        "There is no plan to keep yet, so the method decompose looks for one"
        + ". Ctrl-C abandons it" * clock.interrupted
    )
    return "decompose", solve_decomposed(parts, gap, clock.with_grace(_GRACE_SECONDS))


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
    return NoPlanError(answer.status, TROUBLE)
