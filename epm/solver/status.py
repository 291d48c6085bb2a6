"""The one place that decides whether a plan may be called optimal."""

import math
from dataclasses import replace

from epm.solver.assumptions import broken_by
from epm.solver.backends.highs import FAILED, OPTIMAL, STOPPED
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled, cost_of
from epm.solver.solution import UNPROVEN, Answer

_LEAST_GAP = 1e-8  # rounding alone can leave this much
_MOST_OVERSHOOT = 1e-5  # the share by which rounding can put a valid bound above the cost of a plan
_OUTGROWN = (
    "The plan breaks what the model assumed: it is far larger than the demand, or leaves out a line that has a "
    "reactance. Do not rely on it: give each candidate and each export a real limit."
)


def judged(answer: Answer, parts: list[Compiled], gap: float, clock: Clock) -> Answer:
    """The answer with the plan's own cost, and with the status `optimal` only if that is within the gap of the bound.

    A method's own status only tells why it ended. A bound above the cost of a plan is no bound, and is dropped,
    as is that of a model whose assumptions the plan breaks.
    """
    costs = [cost_of([part], [values]) for part, values in zip(parts, answer.values, strict=True)]
    cost = sum(costs)
    is_valid = answer.bound - cost <= _MOST_OVERSHOOT * max(sum(map(abs, costs)), 1.0)
    if broken_by(parts, answer.values):
        answer, is_valid = replace(answer, doubt=_OUTGROWN), False
    answer = replace(answer, cost=cost, bound=answer.bound if is_valid else -math.inf)
    if answer.gap <= max(gap, _LEAST_GAP):
        return replace(answer, status=OPTIMAL, doubt="")
    return replace(answer, status={STOPPED: clock.reason, FAILED: FAILED}.get(answer.status, UNPROVEN))
