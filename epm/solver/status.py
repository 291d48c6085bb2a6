"""The one place that decides whether a plan may be called optimal."""

import math
from dataclasses import replace

from epm.language import tr, tr_noop
from epm.model.part import Assumed
from epm.solver.clock import Clock
from epm.solver.gap import Gap
from epm.solver.matrices.compile import Compiled, costs_by_part, risk_premium
from epm.solver.result import FAILED, OPTIMAL, STOPPED, UNPROVEN, Result

_LEAST_GAP = 1e-8  # rounding alone can leave this much
_MOST_OVERSHOOT = 1e-5  # the share by which rounding can put a valid bound above the cost of a plan
_OUTGROWN = tr_noop(
    "The plan breaks what the model assumed: it is far larger than the demand, or leaves out a line that has "
    "a reactance. Do not rely on it: give each candidate and each export a real limit."
)


def judged(result: Result, parts: list[Compiled], gap: Gap, clock: Clock, broken: set[Assumed]) -> Result:
    """The result with the plan's own cost, and with the status `optimal` only if that is within the gap of the bound.

    A method's own status only says why it ended. A bound above the cost of a plan is no bound, and is dropped.
    So is the bound of a model whose assumptions are `broken` by the plan.
    """
    costs = costs_by_part(parts, result.values)
    cost = sum(costs) + risk_premium(parts, result.values, costs[1:])
    is_valid = not broken and result.bound - cost <= _MOST_OVERSHOOT * max(sum(map(abs, costs)), 1.0)
    doubt = tr(_OUTGROWN) if broken else result.doubt
    result = replace(result, cost=cost, bound=result.bound if is_valid else -math.inf, doubt=doubt)
    if result.gap <= max(gap.aim if result.status in (STOPPED, FAILED) else gap.accepted, _LEAST_GAP):
        return replace(result, status=OPTIMAL, doubt="", has_settled=result.gap > max(gap.aim, _LEAST_GAP))
    return replace(result, status={STOPPED: clock.reason, FAILED: FAILED}.get(result.status, UNPROVEN))
