"""The quantities that limits and external costs are stated in, as flows of a block and terms of the plan."""

from epm.case.time import Period
from epm.case.totals import Measure, Quantity, planned
from epm.model.block import Block, Flow
from epm.model.expressions import Term
from epm.model.firing import firing
from epm.model.network import flows, trades
from epm.model.part import Part
from epm.model.running import running


def operated(block: Block) -> dict[Quantity, list[Flow]]:
    """Returns the flows of each operating quantity. Ask for it through `block.shared`.

    Identical plants have equal factors, so the member that names a fleet stands for all of it.
    """
    found = {
        Quantity(Measure.OUTPUT, (fleet.plant.name, burn.fuel)): [Flow(series)]
        for fleet in block.shared(running)
        for burn, series in fleet.on_fuel.items()
    }
    for name, burns in block.shared(firing).items():
        found |= {Quantity(Measure.FIRED, (name, burn.fuel)): fired for burn, fired in burns.items()}
    for measure, network in ((Measure.FLOW, flows), (Measure.TRADE, trades)):
        found |= {Quantity(measure, key): [Flow(series)] for key, series in block.shared(network).items()}
    return {quantity: [flow for flow in own if flow.series] for quantity, own in found.items()}


def decided(part: Part, quantity: Quantity, period: Period) -> Term:
    asset = part.case.assets[quantity.key[:2]]
    return planned(quantity, asset, period, lambda period: part.capacity_in(asset, period), part.sizes(asset))
