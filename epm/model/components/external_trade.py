r"""Zones buy from, and sell to, markets outside the study at given prices.

An import contract is such a market, and its capacity is an asset with no capex.

Cost "External imports": $\sum_{z,t} \sum_{j \in \mathcal J^{im}_z} h_t \mathrm{price} \cdot x_{j,t}$ EPM (10)
Cost "External exports": $- \sum_{z,t} \sum_{j \in \mathcal J^{ex}_z} h_t \mathrm{price} \cdot x_{j,t}$ EPM (10)
"""

from epm.case.costs import Cost
from epm.case.policies import Policy, in_force
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term
from epm.model.network import trades
from epm.schema.columns import POWER


def add_to_block(block: Block) -> None:
    for market in block.case.markets:
        series = block.shared(trades)[market.key]
        block.ledgers.balance[POWER, market.zone].append(Flow(series, market.sign))
        paid = block.at_prices([Flow(series, market.sign)], market.price)
        block.pay(Cost.IMPORTS if market.sign > 0 else Cost.EXPORTS, market.zone, paid)
    for share in in_force(block.case.step_trade_shares, block.period):
        _limit_share(block, share)


def _limit_share(block: Block, share: Policy) -> None:
    markets = (m for m in block.case.markets if m.zone in share.area.zones and m.direction == share.subject)
    traded = [Flow(block.shared(trades)[market.key]) for market in markets]
    demand = block.case.demand_in(share.area)[block.period.index].clip(min=0)

    @block.constraint(block.steps, of=(share.key,))
    def step_trade_share(step: Steps) -> Term:
        r"""In each step, an area's external imports, or its exports, are at most a share of its demand.

        $$\sum_{z \in \mathcal Z_k} \sum_{j \in \mathcal J^{im}_z} x_{j,t}
        \le L_k \max(\sum_{z \in \mathcal Z_k} D_{z,t}, 0)$$

        For exports, $\mathcal J^{ex}_z$ takes the place of $\mathcal J^{im}_z$.

        EPM (17, 18)
        Results: External flows
        """
        return in_step(traded, step) <= share.value(block.period) * demand[step]
