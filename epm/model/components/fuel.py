r"""Fuel, and the CO2 that it emits, are paid for at each step's price.

Cost "Fuel": $\sum_{g,f,t} h_t \mathrm{price} \cdot \mathrm{HR}_{g,f} \phi_{g,f,t}$ EPM (4); LUSYM (7); medea (3)
Cost "Carbon": $\sum_{g,f,t} h_t \mathrm{price} \cdot \mathrm{emit}_{g,f} \phi_{g,f,t}$
    EPM (8); LUSYM (7); medea (4, 26)
"""

from epm.case.costs import Cost
from epm.model.block import Block


def close_block(block: Block) -> None:
    for (zone, fuel), flows in block.ledgers.fuel.items():
        block.pay(Cost.FUEL, zone, block.at_prices(flows, block.case.fuel_price[zone, fuel]))
    for zone, flows in block.ledgers.emissions.items():
        block.pay(Cost.CARBON, zone, block.at_prices(flows, block.case.carbon_price[zone]))
