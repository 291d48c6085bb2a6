r"""A reservoir is storage that also gains and loses water, which is counted in MW of stored energy.

Cost "Spill": $\sum_{g,t} h_t \mathrm{price} \cdot p^{spill}_{g,t}$
"""

from collections import defaultdict

from epm.case.costs import Cost
from epm.case.time import Array
from epm.model import variables
from epm.model.block import Block, Flow, in_step, times
from epm.model.expressions import Steps, Term
from epm.model.fleets import is_operated
from epm.model.running import running


def water(block: Block) -> dict[str, tuple[Array, list[Flow]]]:
    """Returns each reservoir's inflow, and its spill less what comes from upstream. Ask through `block.shared`."""
    fleets = {fleet.plant.name: fleet for fleet in block.shared(running)}
    inflow, lost, at = {}, defaultdict(list), block.period.index
    for plant, (storage, reservoir) in block.case.reservoirs.items():
        spill = block.series(variables.SPILL, (plant.name,))
        inflow[plant.name], passed = reservoir.inflow[at], [Flow(spill)]
        lost[plant.name].append(Flow(spill))
        if plant.asset.bounds(block.period)[1]:  # with no turbine, spilling is the only way out
            block.pay(Cost.SPILL, plant.zone, block.energy([Flow(spill, reservoir.spill_cost.item(at))]))
        if fleet := fleets.get(plant.name):
            passed.append(Flow(fleet.output, 1 / storage.discharge_efficiency.item(at)))
            passed.append(Flow(fleet.charge, -storage.charge_efficiency.item(at)))
        if reservoir.releases_to:
            lost[reservoir.releases_to] += times(passed, -reservoir.downstream_yield)
    return {name: (inflow[name], lost[name]) for name in inflow}


def add_to_block(block: Block) -> None:
    for plant in block.case.reservoirs:
        if not is_operated(plant, block.period):
            _let_pass(block, plant.name, *block.shared(water)[plant.name])


def _let_pass(block: Block, name: str, inflow: Array, lost: list[Flow]) -> None:
    @block.constraint(block.steps, of=(name,))
    def water_passes(step: Steps) -> Term:
        r"""In a period in which a reservoir cannot be installed, it spills all that reaches it, at no cost.

        $$p^{spill}_{g,t} - \mathrm{upstream}_{g,t} = \mathrm{inflow}_{g,t}$$

        Results: Water
        """
        return in_step(lost, step) == inflow[step]
