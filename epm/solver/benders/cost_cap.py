"""Caps very large costs. A penalty of 1e9 gives cuts whose slopes swamp all others, and so proves false bounds."""

from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.language import tr_noop
from epm.solver.matrices.compile import Compiled
from epm.solver.tuning import TUNING

CAPPED = tr_noop(
    "A penalty or price is so large that decomposition planned with a lower one, and prices stop at that. "
    "Type firm for a constraint that must hold, or a penalty of at most 1,000,000 for a MWh."
)


def with_costs_capped(case: Case, parts: list[Compiled]) -> list[Compiled]:
    """Lower costs keep every bound valid, and a plan that pays none of them is as good as it was."""
    return [parts[0], *(_capped(case, block) for block in parts[1:])]


def _capped(case: Case, block: Compiled) -> Compiled:
    program, cost = block.program, block.program.cost
    if not (cost > 0).any():
        return block
    of_an_hour = max(period.worth for period in case.periods) * float(case.time.weight.max())
    cap = max(
        TUNING.cost_cap_times_typical * float(np.quantile(cost[cost > 0], 0.25)), TUNING.cost_cap_for_a_mwh * of_an_hour
    )
    if cost.max() <= TUNING.harmless_cost * cap:
        return block
    return replace(block, program=replace(program, cost=np.where(program.lower >= 0, cost.clip(max=cap), cost)))
