"""The cost of fuel, and of the carbon that it gives off."""

from epm.case.costs import Cost
from epm.model.block import Block, Flow, times


def close_block(block: Block) -> None:
    case, at = block.case, block.period.index
    for (zone, fuel), flows in block.ledgers.fuel.items():
        _pay(block, Cost.FUEL, zone, flows, float(case.fuel_price[zone, fuel][at]))
    for zone, flows in block.ledgers.emissions.items():
        _pay(block, Cost.CARBON, zone, flows, float(case.carbon_price[zone][at]))


def _pay(block: Block, component: Cost, zone: str, flows: list[Flow], price: float) -> None:
    block.pay(component, zone, block.energy(times(flows, price)))
