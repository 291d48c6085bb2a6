"""Draws that may come only from certain plants: a store tied to a plant, and what is held to renewable power."""

from collections import defaultdict

from epm.model.block import Block, Flow, in_step
from epm.model.running import running


def add_to_block(block: Block) -> None:
    fleets = block.shared(running)
    output = {fleet.plant.name: fleet.output for fleet in fleets}
    tied, green = defaultdict(list), defaultdict(list)
    for fleet in fleets:
        if fleet.plant.storage and fleet.plant.storage.charges_from:
            tied[fleet.plant.storage.charges_from].append(Flow(fleet.charge))
        if fleet.plant.renewable_only:
            green[fleet.plant.zone].append(Flow(fleet.charge if fleet.plant.storage else fleet.output))
    for plant, charging in tied.items():
        for step in block.steps:
            block.require(
                "charges_from_plant", (plant, step), in_step(charging, step) <= output.get(plant, {}).get(step, 0.0)
            )
    for zone, drawn in green.items():
        here = [fleet for fleet in fleets if fleet.plant.zone == zone]
        renewable = [Flow(series) for fleet in here for burn, series in fleet.on_fuel.items() if burn.renewable]
        sources = {fleet.plant.name for fleet in here if fleet.plant.burns[0].renewable}
        # What a tied store takes is not there for the others until it gives it back.
        for store in (fleet for fleet in here if fleet.plant.storage and fleet.plant.storage.charges_from in sources):
            renewable += [Flow(store.output), Flow(store.charge, -1)]
        for step in block.steps:
            block.require("renewable_only", (zone, step), in_step(drawn, step) <= in_step(renewable, step))
