"""Every plant has an output in each step, and may hold spinning reserve and charge storage."""

from dataclasses import dataclass

import numpy as np

from epm.case.plants import Burn, Corner, Plant
from epm.case.policies import in_force
from epm.model import variables
from epm.model.block import Block, ByStep
from epm.model.expressions import NOTHING, Series, Steps, Term
from epm.model.fleets import Fleet, fleets_of


@dataclass(frozen=True, eq=False)
class Running:
    """The variables of a plant in a block, or of a fleet of identical plants."""

    plant: Plant
    installed: Term
    capacity: Term  # in service
    working: Term | Series  # the same, unless outages are sampled
    top: ByStep  # the most output in each step of the year, as a share of capacity
    output: Series
    reserve: Series
    on_fuel: dict[Burn, Series]
    charge: Series


def running(block: Block) -> list[Running]:
    """Makes the variables of every fleet. Ask for it through `block.shared`."""
    needing_reserve = {zone for need in in_force(block.case.spinning_reserve, block.period) for zone in need.area.zones}
    fleets = fleets_of(block.case, block.period, block.options)
    return [_run(block, fleet, fleet.plant.zone in needing_reserve) for fleet in fleets]


def corners(block: Block) -> dict[Running, dict[Corner, Series]]:
    """Makes the MW of each CHP plant that run at each of its corners. Ask for it through `block.shared`."""
    return {
        fleet: {at: block.series(variables.AT_CORNER, (fleet.plant.name, at.name)) for at in fleet.plant.corners}
        for fleet in block.shared(running)
        if fleet.plant.corners
    }


def _run(block: Block, fleet: Fleet, holds_reserve: bool) -> Running:
    plant, at, key = fleet.plant, block.period.index, (fleet.name,)
    installed, usable = fleet.capacity(block, block.period), 1 + plant.overload
    capacity, working = _in_service(block, fleet, installed)
    top: ByStep = usable
    reserve_top: ByStep = plant.reserve_share * holds_reserve
    if plant.profile is not None:
        top = np.minimum(usable, plant.possible(block.time, at))
    if reserve_top and plant.profile is not None:
        reserve_top = np.minimum(reserve_top * plant.profile[at], usable)
    elif reserve_top and plant.pond:
        reserve_top = np.minimum(reserve_top * plant.pond.flow[at].clip(max=1), usable)
    else:
        reserve_top = min(plant.reserve_share * holds_reserve, usable)

    # With commitment, `unit_headroom` and `minimum_down_time` imply the headroom and the limits that it implies.
    is_committed = plant.commitment is not None
    tight = False if is_committed else top + reserve_top > usable
    covered = is_committed or tight
    output = block.within(variables.OUTPUT, key, top, working, implied=covered & (top == usable))
    reserve = block.within(variables.RESERVE, key, reserve_top, capacity, implied=covered & (reserve_top == usable))

    @block.constraint(block.where(tight), of=key)
    def headroom(step: Steps) -> Term:
        r"""Output and the spinning reserve on top of it fit within the capacity in service.

        $$p_{g,t} + r_{g,t} \le \bar p_g K_g$$

        A plant with unit commitment has `unit_headroom` instead. As in the World Bank's model, a plant with a profile
        need not curtail to hold reserve. Leave its reserve share at 0 to prevent that.

        EPM (22)
        Results: Plant dispatch
        """
        return output[step] + reserve[step] <= usable * capacity

    charge = NOTHING
    if plant.storage:
        charge = block.within(variables.CHARGE, key, plant.storage.charge_ratio, working, implied=is_committed)
    on_fuel = _split_by_fuel(block, plant, output, top)
    return Running(plant, installed, capacity, working, top, output, reserve, on_fuel, charge)


def _in_service(block: Block, fleet: Fleet, installed: Term) -> tuple[Term, Term | Series]:
    """Returns the capacity that maintenance and outages leave, and the same by step if outages are drawn."""
    plant, period, time, is_drawn = fleet.plant, block.period, block.time, block.options.draws_outages
    capacity = installed
    if plant.maintenance and plant.asset.bounds(period)[1] and not is_drawn:  # the block then lies within one season
        capacity = fleet.not_on_maintenance(block, period, int(time.season_of[block.steps[0]]))
    fails = plant.outage_rate[period.index] > 0
    capacity = plant.in_service.item(period.index) * capacity if fails else capacity
    if is_drawn and fails:
        return capacity, block.series(variables.WORKING, (fleet.name,))
    if is_drawn and plant.maintenance:
        return capacity, block.share_of(installed, plant.left_by_maintenance(time)[period.index, time.season_of])
    return capacity, capacity


def _split_by_fuel(block: Block, plant: Plant, output: Series, top: ByStep) -> dict[Burn, Series]:
    if len(plant.burns) == 1:
        return {plant.burns[0]: output}
    on_fuel: dict[Burn, Series] = {
        burn: block.series(variables.ON_FUEL, (plant.name, burn.fuel), steps=block.where(top > 0))
        for burn in plant.burns
    }

    @block.constraint(output.steps, of=(plant.name,))
    def fuel_mix(step: Steps) -> Term:
        r"""The output of a plant with several fuels is the sum of what each fuel makes, at its own heat rate.

        $$\sum_f p^{fuel}_{g,f,t} = p_{g,t}$$

        Results: Fuel mix
        """
        return sum(series[step] for series in on_fuel.values()) == output[step]

    return on_fuel
