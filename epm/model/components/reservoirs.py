"""A river runs past a reservoir in the years in which that does not stand. The others are stores."""

from epm.model.block import Block, in_step
from epm.model.fleets import is_operated
from epm.model.water import water


def add_to_block(block: Block) -> None:
    for plant in block.case.reservoirs:
        for step in () if is_operated(plant, block.period) else block.steps:
            block.require("water_passes", (plant.name, step), in_step(block.shared(water)[plant.name], step) == 0)
