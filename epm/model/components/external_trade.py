"""Buying from and selling to markets outside the study."""

from epm.case import constraints
from epm.case.costs import Cost
from epm.case.policies import in_force
from epm.model.block import Block, Flow, in_step
from epm.model.network import trades
from epm.schema.columns import POWER


def add_to_block(block: Block) -> None:
    case, at = block.case, block.period.index
    traded = {market: block.shared(trades)[market.key] for market in case.markets}
    for market, series in traded.items():
        block.ledgers.balance[POWER, market.zone].append(Flow(series, market.sign))
        paid = block.at_prices([Flow(series, market.sign)], market.price)
        block.pay(Cost.IMPORTS if market.sign > 0 else Cost.EXPORTS, market.zone, paid)

    for share in in_force(case.step_trade_shares, block.period):
        flows = [
            Flow(series)
            for market, series in traded.items()
            if market.zone in share.area.zones and market.direction == share.subject
        ]
        allowed = share.value(block.period) * case.demand_in(share.area)[at].clip(min=0)
        for step in block.steps:
            block.require(constraints.STEP_TRADE_SHARE, (share.key, step), in_step(flows, step) <= float(allowed[step]))
