"""The carbon price, and caps on emissions."""

from epm.case.costs import Cost
from epm.case.rules import in_force
from epm.model.block import Block, Flow
from epm.model.part import Penalty


def close_block(block: Block) -> None:
    case, emitted = block.case, block.ledgers.emissions
    for zone, flows in emitted.items():
        price = float(case.carbon_price[zone][block.period.index])
        block.pay(Cost.CARBON, zone, block.energy(Flow(series, price * factor) for series, factor in flows))
    for cap in in_force(case.co2_caps, block.period):
        capped = [flow for zone in cap.area.zones for flow in emitted[zone]]
        penalty = Penalty(Cost.BACKSTOP, cap.area, case.settings.co2_backstop)
        block.total("co2_cap", (cap.key,), capped, "<=", cap.value(block.period), penalty=penalty)
