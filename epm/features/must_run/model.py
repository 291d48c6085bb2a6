"""Ancillary services, as the power that synchronous plants and stores must run at."""

import math

from epm.case.policies import in_force
from epm.features.must_run.inputs import MISSED, SHORTFALL_COST, MustRun
from epm.model.block import Block, Flow, in_step
from epm.model.part import Term
from epm.model.running import running


def add_to_block(block: Block) -> None:
    for need in in_force(block.case.records(MustRun), block.period):
        _keep_running(block, need)


def _keep_running(block: Block, need: MustRun) -> None:
    at, price = block.period.index, need.penalty
    missed = block.series(MISSED, (need.key,), math.inf if price < math.inf else 0)
    block.pay_in(block.period, SHORTFALL_COST, need.area, block.energy([Flow(missed, price)]))
    flows = [
        Flow(series)
        for fleet in block.shared(running)
        if fleet.plant.name in need.plants
        for series in (fleet.output, fleet.charge)
    ]
    counted = (plant for plant in block.case.plants if plant.name in need.of_capacity)
    more = sum(float(need.of_capacity[plant.name][at]) * block.capacity(plant.asset) for plant in counted)

    @block.constraint(block.steps, of=(need.key,), priced=True)
    def must_run(step: int) -> Term:
        """Output and charging cover a need that grows with the capacity of sun and wind."""
        return in_step([*flows, Flow(missed)], step) - more >= need.value(block.period)
