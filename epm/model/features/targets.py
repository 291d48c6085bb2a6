"""Yearly bounds on the output of groups of plants: generation limits and renewable targets."""

from epm.case.costs import Cost
from epm.case.rules import in_force
from epm.model.block import Block, Flow
from epm.model.part import Penalty
from epm.model.running import running


def add_to_block(block: Block) -> None:
    case, period, fleets = block.case, block.period, block.shared(running)
    for limit in in_force(case.generation_limits, period):
        output = [Flow(fleet.output) for fleet in fleets if limit.covers(fleet.plant)]
        block.total("generation_limit", (limit.key,), output, "<=", 1000 * limit.value(period))
    for target in in_force(case.renewable_targets, period):
        output = [Flow(fleet.output) for fleet in fleets if fleet.plant.renewable and target.covers(fleet.plant)]
        needed = target.value(period) * float(case.demand_in(target.area)[period.index] @ case.time.weight)
        penalty = Penalty(Cost.RENEWABLE_SHORTFALL, target.area, case.settings.renewable_shortfall_penalty)
        block.total("renewable_target", (target.key,), output, ">=", needed, penalty=penalty)
