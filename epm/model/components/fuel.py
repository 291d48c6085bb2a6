"""The cost of fuel, and of the carbon that it gives off."""

from epm.case.costs import Cost
from epm.model.block import Block


def close_block(block: Block) -> None:
    for (zone, fuel), flows in block.ledgers.fuel.items():
        block.pay(Cost.FUEL, zone, block.at_prices(flows, block.case.fuel_price[zone, fuel]))
    for zone, flows in block.ledgers.emissions.items():
        block.pay(Cost.CARBON, zone, block.at_prices(flows, block.case.carbon_price[zone]))
