r"""The fuel that a plant burns is counted in the output that it would make at full load.

That fuel, $\phi$, counts in every cost, limit and contract on fuel and emissions. A plant with unit commitment also
burns fuel for part load and for starts:

$$\sum_f \phi_{g,f,t} = p_{g,t} + \beta_g (u_{g,t} - p_{g,t}) + \mathrm{start}_g u^+_{g,t} / \Delta_t$$

$\beta_g$: The no-load fuel, $\underline p_g \mathrm{penalty}_g / (1 - \underline p_g)$.
$\mathrm{penalty}_g$: The share by which the heat rate at the minimum stable output exceeds that at full load.
$\mathrm{start}_g$: The fuel that it takes to start one MW, counted in MWh at full load.
"""

from epm.case.commitment import OUTPUT
from epm.case.plants import Burn
from epm.model import variables
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term
from epm.model.machines import Working, machines
from epm.model.running import corners


def firing(block: Block) -> dict[str, dict[Burn, list[Flow]]]:
    """Returns the fuel that each fleet burns. Ask for it through `block.shared`."""
    return {work.plant.name: _fire(block, work) for work in block.shared(machines) if work.machine.side == OUTPUT}


def _fire(block: Block, work: Working) -> dict[Burn, list[Flow]]:
    commitment, on_fuel, name = work.plant.commitment, work.fleet.on_fuel, work.plant.name
    if blend := block.shared(corners).get(work.fleet):
        return {work.plant.burns[0]: [Flow(series, corner.fired) for corner, series in blend.items()]}
    if work.plant.heat_rate_steps:
        return {work.plant.burns[0]: _in_steps(block, work)}
    if not (commitment and work.units and commitment.burns_more):
        return {burn: [Flow(output)] for burn, output in on_fuel.items()}
    # What full load needs comes from the fuel that makes the output, or one fuel could pass for another.
    rate = commitment.fuel_at(work.machine.top)
    fired = {burn: [Flow(output, rate)] for burn, output in on_fuel.items()}
    more = [
        Flow(work.units.online, commitment.idle_fuel),
        Flow(work.power, 1 - commitment.idle_fuel - rate),
        Flow(block.per_hour(work.units.starts), commitment.start_fuel),
    ]
    if len(fired) == 1:
        return {burn: flows + more for burn, flows in fired.items()}
    shares = {burn: Flow(block.series(variables.IDLING, (name, burn.fuel))) for burn in fired}

    @block.constraint(block.steps, of=(name,))
    def idle_fuel_mix(step: Steps) -> Term:
        r"""The extra fuel for part load and for starts comes from any mix of the plant's fuels.

        $$\sum_f p^{idle}_{g,f,t} = \beta_g (u_{g,t} - p_{g,t} / \bar p_g) + \mathrm{start}_g u^+_{g,t} / \Delta_t$$
        $$\phi_{g,f,t} = (1 - \beta_g + \beta_g / \bar p_g) p^{fuel}_{g,f,t} + p^{idle}_{g,f,t}$$

        Results: Fuel mix, Commitment
        """
        return in_step(shares.values(), step) == in_step(more, step)

    return {burn: [*flows, shares[burn]] for burn, flows in fired.items()}


def _in_steps(block: Block, work: Working) -> list[Flow]:
    """Splits the output by heat rate. The heat rates rise, so the cheapest plan fills the steps in order."""
    name, can_run, working = work.plant.name, work.fleet.top > 0, work.fleet.working
    steps = [
        Flow(block.within(variables.HEAT_RATE_STEP, (name, str(at)), part.width * can_run, working), part.fired)
        for at, part in enumerate(work.plant.heat_rate_steps, start=1)
    ]
    parts = [Flow(flow.series) for flow in steps]

    @block.constraint(work.power.steps, of=(name,))
    def output_in_steps(step: Steps) -> Term:
        r"""The output is the sum of what is made at each of the plant's rising heat rates.

        $$\sum_j p^{step}_{g,j,t} = p_{g,t}$$
        $$\phi_{g,f,t} = \sum_j \mathrm{fired}_{g,j} p^{step}_{g,j,t}$$

        $\mathrm{fired}_{g,j}$: The heat rate of the step, divided by the plant's own.

        Grimsel (3.6)
        Results: Fuel mix
        """
        return in_step(parts, step) == work.power[step]

    return steps
