"""Some load may be served only by certain plants: by one plant that it is tied to, or by renewable power."""

from collections import defaultdict

from epm.model.block import Block, Flow, in_step
from epm.model.expressions import NOTHING, Series, Steps, Term
from epm.model.running import Running, running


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
        _tie(block, plant, charging, output.get(plant, NOTHING))
    for zone, drawn in green.items():
        _keep_renewable(block, zone, drawn, [fleet for fleet in fleets if fleet.plant.zone == zone])


def _tie(block: Block, plant: str, charging: list[Flow], output: Series) -> None:
    @block.constraint(block.steps, of=(plant,))
    def charges_from_plant(step: Steps) -> Term:
        r"""The storage that is tied to a plant charges with at most that plant's output.

        $$\sum_{g' \in \mathcal G^{tied}_g} c_{g',t} \le p_{g,t}$$

        $\mathcal G^{tied}_g$: The storage units that charge from the plant.

        EPM (44)
        Results: Storage dispatch
        """
        return in_step(charging, step) <= output[step]


def _keep_renewable(block: Block, zone: str, drawn: list[Flow], here: list[Running]) -> None:
    renewable = [Flow(series) for fleet in here for burn, series in fleet.on_fuel.items() if burn.renewable]
    sources = {fleet.plant.name for fleet in here if fleet.plant.burns[0].renewable}
    for tied in (fleet for fleet in here if fleet.plant.storage and fleet.plant.storage.charges_from in sources):
        renewable += [Flow(tied.output), Flow(tied.charge, -1)]

    @block.constraint(block.steps, of=(zone,))
    def renewable_only(step: Steps) -> Term:
        r"""The converters and storage that are held to renewable power draw at most their zone's renewable output.

        $$\sum_{g \in \mathcal G^{conv}_z} p_{g,t} + \sum_{g \in \mathcal G^{stor}_z} c_{g,t}
        \le \sum_{(g,f) \in \mathcal R_z} p^{fuel}_{g,f,t} + \sum_{g \in \mathcal G^{tied}_z} (p_{g,t} - c_{g,t})$$

        $\mathcal G^{conv}_z$: The zone's converters that are held to renewable power.
        $\mathcal G^{stor}_z$: The zone's storage units that are held to renewable power.
        $\mathcal R_z$: The zone's plants, each with its renewable fuels.
        $\mathcal G^{tied}_z$: The storage units that are tied to those plants. What they take is not there for the
            others until they give it back.

        EPM (83, 84, 85, 86); Grimsel (2.2.1)
        Results: Carrier dispatch, Storage dispatch
        """
        return in_step(drawn, step) <= in_step(renewable, step)
