"""The cost of fuel, and limits on its use."""

from epm.case.costs import Cost
from epm.case.rules import in_force
from epm.model.block import Block, Flow


def close_block(block: Block) -> None:
    burnt = block.ledgers.fuel
    for (zone, fuel), flows in burnt.items():
        price = float(block.case.fuel_price[zone, fuel][block.period.index])
        block.pay(Cost.FUEL, zone, block.energy(Flow(series, price * factor) for series, factor in flows))
    for limit in in_force(block.case.fuel_limits, block.period):
        limited = [
            flow
            for (zone, fuel), flows in burnt.items()
            if fuel == limit.fuel and zone in limit.area.zones
            for flow in flows
        ]
        block.total("fuel_limit", (limit.key,), limited, "<=", limit.value(block.period))
