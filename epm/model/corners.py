"""How much of each plant that makes heat and power runs at each corner of its operating region."""

from epm.case.plants import Corner
from epm.model import variables
from epm.model.block import Block, Series
from epm.model.running import Running, running


def corners(block: Block) -> dict[Running, dict[Corner, Series]]:
    """MW of capacity. Ask for it through `block.shared`."""
    return {
        fleet: {
            corner: block.series(variables.AT_CORNER, (fleet.plant.name, corner.name)) for corner in fleet.plant.corners
        }
        for fleet in block.shared(running)
        if fleet.plant.corners
    }
