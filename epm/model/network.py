"""The variables of the power that is sent over lines, and traded with external markets, in a block."""

import numpy as np

from epm.case.assets import UNLIMITED_POWER, Line
from epm.case.policies import ImportContract, Market
from epm.model import variables
from epm.model.block import Block
from epm.model.expressions import Series
from epm.model.part import Key


def flows(block: Block) -> dict[Key, Series]:
    """Makes the flows, by line and sender. Ask for it through `block.shared`."""
    return {
        (line.name, way.sender): block.within(
            variables.FLOW,
            (line.name, way.sender),
            way.rating[block.period.index, block.time.season_of],
            block.shared(working).get(line, block.capacity(line.asset)),
        )
        for line, way in block.case.every_way
    }


def working(block: Block) -> dict[Line, Series]:
    """Makes the MW in service of each line that fails, if outages are sampled. Ask for it through `block.shared`."""
    lines = block.case.lines if block.options.draws_outages else ()
    failing = (line for line in lines if line.outage_rate_in(block.period) and line.asset.bounds(block.period)[1])
    return {line: block.series(variables.WORKING, line.asset.key) for line in failing}


def trades(block: Block) -> dict[Key, Series]:
    """Makes the external trade, by zone, market and direction. Ask for it through `block.shared`."""
    return {market.key: _traded(block, market) for market in block.case.markets}


def _traded(block: Block, market: Market) -> Series:
    at = block.period.index
    if isinstance(market, ImportContract):
        share = float(market.in_service[at])
        if block.options.draws_outages and share < 1 and market.limit[at].any():
            return block.within(variables.TRADE, market.key, 1.0, block.series(variables.WORKING, market.asset.key))
        return block.within(variables.TRADE, market.key, share, block.capacity(market.asset))
    limit = market.limit[at]
    return block.series(variables.TRADE, market.key, np.where(limit < UNLIMITED_POWER, limit, np.inf))
