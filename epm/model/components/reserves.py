"""Spinning reserve in every step, and firm capacity above the peak in every year."""

import math

from epm.case import constraints
from epm.case.costs import Cost
from epm.case.policies import Policy, in_force
from epm.model import variables
from epm.model.block import Block, Flow, in_step
from epm.model.part import Limit, Penalty, Term
from epm.model.plan import Plan


def close_block(block: Block) -> None:
    for need in in_force(block.case.spinning_reserve, block.period):
        _hold_spinning(block, need)


def _hold_spinning(block: Block, need: Policy) -> None:
    flows = [flow for zone in need.area.zones for flow in block.ledgers.reserve[zone]]
    for (sender, receiver), spare in block.ledgers.spare_lines.items():
        flows += spare if receiver in need.area.zones and sender not in need.area.zones else []
    if (price := block.case.settings.spinning_reserve_penalty) < math.inf:
        missed = block.series(variables.SPINNING_RESERVE_MISSED, (need.key,))
        flows.append(Flow(missed))
        block.pay_in(block.period, Cost.SPINNING_SHORTFALL, need.area, block.energy([Flow(missed, price)]))

    @block.constraint(block.steps, of=(need.key,), priced=True)
    def spinning_reserve(step: int) -> Term:
        """The reserve held covers the requirement and the forecast error of the area's output."""
        return in_step(flows, step) >= need.value(block.period)


def close_plan(plan: Plan) -> None:
    """Credited capacity passes the area's coincident peak by its margin."""
    case = plan.case
    for period in case.periods:
        for margin in in_force(case.planning_reserve, period):
            zones = margin.area.zones
            firm = sum(
                entry.capacity for entry in plan.firm[period.index] if entry.zone in zones and entry.sender not in zones
            )
            needed = (1 + margin.value(period)) * float(case.peak_sent_out(margin.area)[period.index])
            penalty = Penalty(Cost.PLANNING_SHORTFALL, margin.area, case.settings.planning_reserve_penalty)
            plan.keep(
                Limit(constraints.PLANNING_RESERVE, (margin.key, period.index), period, ">=", needed, penalty), firm
            )
