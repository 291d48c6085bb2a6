"""Supply meets demand in every zone and step, or the gap is priced."""

import math

from epm.case.costs import Cost
from epm.model.block import Block, Flow, Series, in_step
from epm.model.part import Term
from epm.schema.columns import POWER


def unserved(block: Block) -> dict[str, Series]:
    """By zone; ask for it through `block.shared`. Were it not bounded, a shortage could be booked to a neighbour."""
    allowed = block.case.settings.value_of_lost_load < math.inf
    return {
        zone: block.series("unserved", (zone,), block.case.owed(zone)[block.period.index] * allowed)
        for zone in block.case.zones
    }


def close_block(block: Block) -> None:
    for zone in block.case.zones:
        _balance(block, zone)


def _balance(block: Block, zone: str) -> None:
    settings, short = block.case.settings, block.shared(unserved)[zone]
    surplus = block.series("surplus", (zone,), math.inf if settings.surplus_penalty < math.inf else 0)
    block.pay(Cost.UNSERVED, zone, block.energy([Flow(short, settings.value_of_lost_load)]))
    block.pay(Cost.SURPLUS, zone, block.energy([Flow(surplus, settings.surplus_penalty)]))
    flows = [*block.ledgers.balance[POWER, zone], Flow(short), Flow(surplus, -1)]
    demand = block.by_step(block.case.demand[zone][block.period.index])

    @block.rule(block.steps, of=(zone,), priced=True)
    def power_balance(step: int) -> Term:
        """Output, trade, storage and shortfall add up to demand."""
        return in_step(flows, step) == demand[step]
