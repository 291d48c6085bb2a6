"""The balance of each carrier other than power, in each pool of zones."""

import math

from epm.case import constraints
from epm.case.costs import Cost
from epm.case.policies import Pool
from epm.case.time import Window
from epm.case.totals import Sense
from epm.model import variables
from epm.model.block import Block, Flow, in_step, times
from epm.model.part import Term, compare


def close_block(block: Block) -> None:
    for pool in block.case.pools:
        _balance(block, pool)


def _balance(block: Block, pool: Pool) -> None:
    key = pool.carrier, pool.name
    flows = [flow for zone in pool.zones for flow in block.ledgers.balance[pool.carrier, zone]]
    flows += (flow for zone in pool.zones for flow in times(block.ledgers.load[pool.carrier, zone], -1))
    for zone, demand in pool.demand.items():
        flows.append(Flow(dict(enumerate(block.by_step(demand[block.period.index]))), -1))
        if pool.shortfall_price < math.inf:
            unmet = block.series(variables.CARRIER_UNMET, (pool.carrier, zone), demand[block.period.index])
            flows.append(Flow(unmet))
            block.pay(Cost.CARRIER_SHORTFALL, zone, block.energy([Flow(unmet, pool.shortfall_price)]))
    sense: Sense = ">=" if pool.lets_go else "=="
    if pool.window is not Window.STEP:
        block.total(constraints.CARRIER_BALANCE, key, flows, sense, 0, pool.window)
        return

    @block.constraint(block.steps, of=key, priced=True)
    def carrier_step_balance(step: int) -> Term:
        """What is made and released covers what is wanted, burnt and stored."""
        return compare(in_step(flows, step), sense, 0)
