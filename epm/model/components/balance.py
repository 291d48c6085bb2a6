"""Supply meets demand in every zone and step, or the gap is priced."""

import math

from epm.case.costs import Cost
from epm.model import variables
from epm.model.block import Block, Flow, Series, in_step, times
from epm.model.part import Term
from epm.schema.columns import POWER


def unserved(block: Block) -> dict[str, Series]:
    """By zone; ask for it through `block.shared`. Were it not bounded, a shortage could be booked to a neighbour."""
    allowed = block.case.settings.value_of_lost_load < math.inf
    return {
        zone: block.series(variables.UNSERVED, (zone,), block.case.owed(zone)[block.period.index] * allowed)
        for zone in block.case.zones
    }


def close_block(block: Block) -> None:
    for zone in block.case.zones:
        _balance(block, zone)


def _balance(block: Block, zone: str) -> None:
    settings, short = block.case.settings, block.shared(unserved)[zone]
    surplus = block.series(variables.SURPLUS, (zone,), math.inf if settings.surplus_penalty < math.inf else 0)
    block.pay(Cost.UNSERVED, zone, block.energy([Flow(short, settings.value_of_lost_load)]))
    block.pay(Cost.SURPLUS, zone, block.energy([Flow(surplus, settings.surplus_penalty)]))
    sent_out = 1 + block.case.grid_losses.get(zone, 0.0)  # for each MW that is used
    load = [*block.ledgers.load[POWER, zone], Flow(short, -1)]
    flows = [*block.ledgers.balance[POWER, zone], *times(load, -sent_out), Flow(surplus, -1)]
    demand = block.by_step(sent_out * block.case.demand[zone][block.period.index])

    @block.constraint(block.steps, of=(zone,), priced=True)
    def power_balance(step: int) -> Term:
        """Output, trade, storage and shortfall add up to demand, with the grid's losses."""
        return in_step(flows, step) == demand[step]
