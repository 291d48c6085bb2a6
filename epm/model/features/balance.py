"""Supply meets demand in every zone and step, or the gap is priced."""

import math

from epm.case.costs import Cost
from epm.model.block import Block, Flow, in_step
from epm.model.part import Term
from epm.schema.columns import POWER


def close_block(block: Block) -> None:
    for zone in block.case.zones:
        _balance(block, zone)


def _balance(block: Block, zone: str) -> None:
    case, at, settings = block.case, block.period.index, block.case.settings
    flows = list(block.ledgers.balance[POWER, zone])
    # A zone can fall short only of what it owes, or a shortage could be booked to its neighbour.
    owed = case.demand[zone][at].clip(min=0) + sum(
        least[at] for (sender, _), least in case.minimum_flows.items() if sender == zone
    )
    for name, component, price, most, sign in (
        ("unserved", Cost.UNSERVED, settings.value_of_lost_load, owed, 1),
        ("surplus", Cost.SURPLUS, settings.surplus_penalty, math.inf, -1),
    ):
        if price < math.inf:
            gap = block.series(name, (zone,), most)
            flows.append(Flow(gap, sign))
            block.pay(component, zone, block.energy([Flow(gap, price)]))
    demand = block.by_step(case.demand[zone][at])

    @block.rule(block.steps, of=(zone,), priced=True)
    def power_balance(step: int) -> Term:
        """Output, trade, storage and shortfall add up to demand."""
        return in_step(flows, step) == demand[step]
