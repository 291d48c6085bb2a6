"""A penalty typed as 1e9 gives the cuts slopes that swamp all others, and decomposition then proves false bounds."""

from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.solver.matrices.compile import Compiled

_TIMES_TYPICAL, _LEAST_FOR_A_MWH = 1e5, 1e6  # a cost is capped at the higher of the two
_HARMLESS = 30.0  # times the cap; a block whose costs stay below that is left as it is


def with_costs_capped(case: Case, parts: list[Compiled]) -> list[Compiled]:
    """Lower costs keep every bound valid, and a plan that pays none of them is as good as it was."""
    return [parts[0], *(_capped(case, block) for block in parts[1:])]


def _capped(case: Case, block: Compiled) -> Compiled:
    program, cost = block.program, block.program.cost
    if not (cost > 0).any():
        return block
    of_an_hour = max(period.worth for period in case.periods) * float(case.time.weight.max())
    cap = max(_TIMES_TYPICAL * float(np.quantile(cost[cost > 0], 0.25)), _LEAST_FOR_A_MWH * of_an_hour)
    if cost.max() <= _HARMLESS * cap:
        return block
    return replace(block, program=replace(program, cost=np.where(program.lower >= 0, cost.clip(max=cap), cost)))
