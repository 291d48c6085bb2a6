"""Days that a plan must get through, beside those that it is costed on. Each is one more operating block."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.changes import with_assets
from epm.model import variables
from epm.model.part import Options
from epm.solver.matrices.compile import Compiled, compile_block

_TIMES_COSTLIEST = 10.0  # the price of a MWh short, against keeping a MW of the costliest candidate through the study


def hard_blocks(case: Case, options: Options, hard_days: Sequence[Case]) -> Iterator[Compiled]:
    """Each of `hard_days` is a case of one day, in its last period. Only its unserved energy has a cost."""
    yearly = (v.annuity + each.fixed_om.max() for each in case.assets.values() for v in each.vintages if v.period)
    price = _TIMES_COSTLIEST * max(max(yearly, default=0.0), 1.0) * sum(period.worth for period in case.periods)
    for day in (day for day in hard_days if options.first_period <= day.periods[-1].index < len(case.periods)):
        own = with_assets(day, lambda asset: case.assets.get(asset.key, asset))
        block = compile_block(own, Options("mo", merge_identical=False), own.periods[-1], list(range(len(own.time))))
        if block.links and (short := block.columns.get(variables.UNSERVED)):  # with no links, the plan has no say
            cost = np.zeros(len(block.program.cost))
            cost[short.at] = price * own.time.length[short.tails]
            yield replace(block, program=replace(block.program, cost=cost, offset=0.0))
