r"""A line carries power between two zones, with a flow in each direction. A one-way line has a rating of 0 in reverse.

The receiving zone bears the losses, and pays the wheeling charge on what is sent.

Cost "Wheeling": $\sum_{l,z,t} h_t \mathrm{price} \cdot F_{l,z,t}$
"""

from collections import defaultdict

from epm.case.costs import Cost
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term
from epm.model.network import flows
from epm.model.part import Key
from epm.model.plan import Firm, Plan
from epm.schema.columns import POWER


def add_to_plan(plan: Plan) -> None:
    for line in (line for line in plan.case.lines if line.capacity_credit):
        for period in plan.case.periods:
            for way in line.directions:
                firm = float(line.firm_share(way)[period.index]) * plan.capacity_in(line.asset, period)
                plan.firm[period.index].append(Firm(way.receiver, firm, way.sender))


def add_to_block(block: Block) -> None:
    at, balance = block.period.index, block.ledgers.balance
    sent = defaultdict(list)
    for line, way in block.case.every_way:
        flow = block.shared(flows)[line.name, way.sender]
        balance[line.carrier, way.sender].append(Flow(flow, -1))
        balance[line.carrier, way.receiver].append(Flow(flow, 1 - float(way.loss[at])))
        if charge := float(way.wheeling[at]):
            block.pay(Cost.WHEELING, way.receiver, block.energy([Flow(flow, charge)]))
        if line.carrier != POWER:
            continue
        sent[way.sender, way.receiver].append(Flow(flow))
        if share := block.case.settings.line_reserve_share:
            limit = block.share_of(block.capacity(line.asset), way.rating[at, block.time.season_of])
            spare = [Flow(limit, share * line.reserve_credit), Flow(flow, -share)]
            block.ledgers.spare_lines[way.sender, way.receiver] += spare
    for ends, least in block.case.minimum_flows.items():
        _keep_minimum(block, ends, sent[ends], float(least[at]))


def _keep_minimum(block: Block, ends: Key, sent: list[Flow], least: float) -> None:
    @block.constraint(block.steps, of=ends, when=least)
    def minimum_flow(step: Steps) -> Term:
        r"""The power that one zone sends to another is at least the minimum flow.

        $$\sum_{l \in \mathcal L_z \cap \mathcal L_{z'}} F_{l,z,t} \ge L_k$$

        Results: Line flows
        """
        return in_step(sent, step) >= least
