"""The fuel that each fleet burns, counted in the output that it would make at full load."""

from epm.case.commitment import OUTPUT
from epm.case.plants import Burn
from epm.model import variables
from epm.model.block import Block, Flow, in_step
from epm.model.corners import corners
from epm.model.machines import Working, machines
from epm.model.part import Term


def firing(block: Block) -> dict[str, dict[Burn, list[Flow]]]:
    """By fleet. Ask for it through `block.shared`."""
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
    def idle_fuel_mix(step: int) -> Term:
        """What part load and starting burn on top comes from its fuels, in any mix."""
        return in_step(shares.values(), step) == in_step(more, step)

    return {burn: [*flows, shares[burn]] for burn, flows in fired.items()}


def _in_steps(block: Block, work: Working) -> list[Flow]:
    """Their heat rates rise, so the plan fills them in order."""
    name, can_run = work.plant.name, work.fleet.top > 0
    working = work.fleet.working
    steps = [
        Flow(block.within(variables.HEAT_RATE_STEP, (name, str(number)), step.width * can_run, working), step.fired)
        for number, step in enumerate(work.plant.heat_rate_steps, start=1)
    ]
    parts = [Flow(flow.series) for flow in steps]

    @block.constraint(work.power, of=(name,))
    def output_in_steps(step: int) -> Term:
        """Output is the sum of what is made at each heat rate."""
        return in_step(parts, step) == work.power[step]

    return steps
