"""Run-of-river plants that shift their water within a day or a week, above a steady base."""

import numpy as np

from epm.case import constraints
from epm.case.plants import Pond
from epm.model import variables
from epm.model.block import Block, Flow
from epm.model.part import Term
from epm.model.running import Running, running


def add_to_block(block: Block) -> None:
    for fleet in block.shared(running):
        if pond := fleet.plant.pond:
            river = block.by_step(fleet.plant.river(block.time)[block.period.index])
            working = block.steady(fleet.working)
            reaching = Flow({step: river[step] * working[step] for step in block.steps}, -1)
            block.total(
                constraints.RIVER_ENERGY, (fleet.plant.name,), [Flow(fleet.output), reaching], "<=", 0, pond.window
            )
            if pond.base_share:
                _keep_base(block, fleet, pond)


def _keep_base(block: Block, fleet: Running, pond: Pond) -> None:
    name, window_of = fleet.plant.name, block.time.window_of(pond.window)
    lengths, here = np.bincount(window_of), np.bincount(window_of[block.steps])
    bases = {
        number: (block.variable if here[number] == lengths[number] else block.link)(
            variables.BASE_OUTPUT, (name, block.period.index, number), 0
        )
        for number in np.flatnonzero(here).tolist()
    }
    base = {step: bases[window_of[step]] for step in block.steps}
    block.total(
        constraints.BASE_SHARE, (name,), [Flow(fleet.output, pond.base_share), Flow(base, -1)], "<=", 0, pond.window
    )

    @block.constraint(block.steps, of=(name,))
    def above_base(step: int) -> Term:
        """Output never falls below the window's base."""
        return fleet.output[step] >= base[step]
