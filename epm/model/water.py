"""The water that reaches each reservoir and that it spills, in MW of stored energy."""

from collections import defaultdict

from epm.case.costs import Cost
from epm.model import variables
from epm.model.block import Block, Flow, times
from epm.model.running import running


def water(block: Block) -> dict[str, list[Flow]]:
    """By reservoir, what it gains apart from its own turbines and pumps. Ask for it through `block.shared`."""
    fleets = {fleet.plant.name: fleet for fleet in block.shared(running)}
    gains: dict[str, list[Flow]] = defaultdict(list)
    for plant, (storage, reservoir) in block.case.reservoirs.items():
        spill = block.series(variables.SPILL, (plant.name,))
        inflow = dict(enumerate(block.by_step(reservoir.inflow[block.period.index])))
        gains[plant.name] += [Flow(inflow), Flow(spill, -1)]
        passed = [Flow(spill)]
        if plant.asset.bounds(block.period)[1]:  # with no turbine, spilling is the only way out
            block.pay(Cost.SPILL, plant.zone, block.energy([Flow(spill, reservoir.spill_cost)]))
        if fleet := fleets.get(plant.name):
            passed += [
                Flow(fleet.output, 1 / storage.discharge_efficiency),
                Flow(fleet.charge, -storage.charge_efficiency),
            ]
        if reservoir.releases_to:
            gains[reservoir.releases_to] += times(passed, reservoir.downstream_yield)
    return gains
