"""Flows between zones, with their limits and losses."""

from collections import defaultdict

from epm.case import constraints
from epm.model.block import Block, Flow, in_step
from epm.model.network import flows
from epm.model.plan import Firm, Plan
from epm.schema.columns import POWER


def add_to_plan(plan: Plan) -> None:
    for line in (line for line in plan.case.lines if line.capacity_credit):
        for period in plan.case.periods:
            for way in line.directions:
                credit = float(line.firm_share(way)[period.index])
                plan.firm[period.index].append(
                    Firm(way.receiver, credit * plan.capacity_in(line.asset, period), way.sender)
                )


def add_to_block(block: Block) -> None:
    at, balance = block.period.index, block.ledgers.balance
    sent = defaultdict(list)
    for line, way in block.case.every_way:
        flow = block.shared(flows)[line.name, way.sender]
        balance[line.carrier, way.sender].append(Flow(flow, -1))
        balance[line.carrier, way.receiver].append(Flow(flow, 1 - float(way.loss[at])))
        if line.carrier != POWER:
            continue
        sent[way.sender, way.receiver].append(Flow(flow))
        if share := block.case.settings.line_reserve_share:
            rating, capacity = block.by_step(way.rating[at, block.time.season_of]), block.capacity(line.asset)
            limit = {step: rating[step] * capacity for step in flow}
            spare = [Flow(limit, share * line.reserve_credit), Flow(flow, -share)]
            block.ledgers.spare_lines[way.sender, way.receiver] += spare
    for ends, least in block.case.minimum_flows.items():
        for step in block.steps if least[at] else ():
            block.require(constraints.MINIMUM_FLOW, (*ends, step), in_step(sent[ends], step) >= float(least[at]))
