"""A run-of-river plant with a pond shifts its water within a day or a week, above a steady base output."""

import numpy as np

from epm.case.plants import Pond
from epm.model import variables
from epm.model.block import Block, Flow
from epm.model.expressions import Series, Steps, Term
from epm.model.part import Comparison
from epm.model.running import Running, running


def add_to_block(block: Block) -> None:
    for fleet in block.shared(running):
        if pond := fleet.plant.pond:
            _limit_to_river(block, fleet, pond)
            if pond.base_share:
                _keep_base(block, fleet, pond)


def _limit_to_river(block: Block, fleet: Running, pond: Pond) -> None:
    river = block.share_of(fleet.working, fleet.plant.river(block.time)[block.period.index])

    @block.limit(pond.window, of=(fleet.plant.name,))
    def river_energy() -> Comparison:
        r"""The output in a window is at most the energy that the river brings in that window.

        $$\sum_{t \in \mathcal T_w} h_t p_{g,t}
        \le \sum_{t \in \mathcal T_w} h_t \mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g$$

        Grimsel (3.5)
        Results: Plant dispatch
        """
        return [Flow(fleet.output)], "<=", [Flow(river)]


def _keep_base(block: Block, fleet: Running, pond: Pond) -> None:
    name, window_of = fleet.plant.name, block.time.window_of(pond.window)
    lengths, here = np.bincount(window_of), np.bincount(window_of[block.steps])
    bases = {
        number: (block.variable if here[number] == lengths[number] else block.link)(
            variables.BASE_OUTPUT, (name, block.period.index, number), 0
        )
        for number in np.flatnonzero(here).tolist()
    }
    base = Series.of_variables({step: bases[window_of[step]] for step in block.steps.tolist()})

    @block.limit(pond.window, of=(name,))
    def base_share() -> Comparison:
        r"""The base output is at least a given share of the window's mean output.

        $$\mathrm{base}_g \sum_{t \in \mathcal T_w} h_t p_{g,t} \le \sum_{t \in \mathcal T_w} h_t p^{base}_{g,w}$$

        $\mathrm{base}_g$: The base share.

        Grimsel (3.5)
        Results: Plant dispatch
        """
        return [Flow(fleet.output, pond.base_share)], "<=", [Flow(base)]

    @block.constraint(block.steps, of=(name,))
    def above_base(step: Steps) -> Term:
        r"""Output never falls below the window's base output.

        $$p_{g,t} \ge p^{base}_{g,w} \quad \forall t \in \mathcal T_w$$

        Grimsel (3.5)
        Results: Plant dispatch
        """
        return fleet.output[step] >= base[step]
