"""Demand that is shed, or shifted within its day, at a price."""

from collections import defaultdict

from epm.case.costs import Cost
from epm.case.time import Window
from epm.features.demand_response.inputs import LOAD_COMES_BACK, LOAD_LOWERED, LOAD_RAISED, Response
from epm.model.block import Block, Flow, in_step
from epm.model.components.balance import unserved
from epm.schema.columns import POWER


def add_to_block(block: Block) -> None:
    at, lowered = block.period.index, defaultdict(list)
    for response in block.case.records(Response):
        key, load = (response.name,), block.ledgers.load[POWER, response.zone]
        down = Flow(block.series(LOAD_LOWERED, key, response.limit[at]))
        load.append(Flow(down.series, -1))
        lowered[response.zone].append(down)
        block.pay(Cost.RESPONSE, response.zone, block.energy([Flow(down.series, response.price)]))
        if response.shifts:
            up = Flow(block.series(LOAD_RAISED, key, response.limit[at]), -1)
            load.append(Flow(up.series))
            lowered[response.zone].append(up)
            block.total(LOAD_COMES_BACK, key, [down, up], "==", 0, Window.DAY)
    for zone, flows in lowered.items():
        gone, owed = [*flows, Flow(block.shared(unserved)[zone])], block.by_step(block.case.owed(zone)[at])
        for step in block.steps:
            block.require("response_within_demand", (zone, step), in_step(gone, step) <= owed[step])
