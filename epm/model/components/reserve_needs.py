"""The need for each reserve product, and how curtailing wind and sun lowers it."""

import math

from epm.case.commitment import OUTPUT
from epm.case.costs import Cost
from epm.case.policies import in_force
from epm.case.reserves import Need
from epm.model import variables
from epm.model.block import Block, Flow, Series, in_step, scaled, summed
from epm.model.machines import Working, machines
from epm.model.part import Term


def close_block(block: Block) -> None:
    if needs := in_force(block.case.reserve_needs, block.period):
        fleets = {work.plant.name: work for work in block.shared(machines) if work.machine.side == OUTPUT}
        exposed = {name: _exposed(block, work) for name, work in fleets.items()}
        for need in needs:
            _cover(block, need, _needed(block, need, fleets, exposed))


def _exposed(block: Block, work: Working) -> Series:
    """The output that upward reserve is needed for: all of it, unless curtailment lowers that."""
    plant, at = work.plant, block.period.index
    if plant.profile is None:
        return work.power
    share, of = float(block.case.uncertain_share(plant)[at]), (plant.name,)
    available = plant.possible(block.time, at)
    certain, held = block.by_step((1 - share) * available), summed(series for _, series in work.called(rising=True))
    uncertain = block.within(variables.UNCERTAIN, of, share * available, work.fleet.capacity)

    @block.constraint(work.power if share or held else (), of)
    def certain_output(step: int) -> Term:
        """Output that is not uncertain, and reserve, come from what the plant is sure to have."""
        return work.power[step] + held.get(step, 0.0) <= certain[step] * work.size + uncertain.get(step, 0.0)

    @block.constraint(held if work.fleet.reserve else (), of)
    def room_in_profile(step: int) -> Term:
        """What it holds for the sheet Spinning reserve is not there for products too."""
        return work.highest[step] <= float(available[step]) * work.size

    @block.constraint(uncertain if held else (), of)
    def uncertain_output(step: int) -> Term:
        """What is uncertain is a part of output."""
        return uncertain[step] <= work.power[step]

    if held and share and block.options.integer_commitment:
        largest = block.largest(plant.asset, block.period, plant.asset.bounds(block.period)[1])
        most = block.by_step(available * plant.in_service * largest)
        for step in uncertain:
            is_sure = block.variable(variables.CURTAILED_ENOUGH, (*of, step), most=1, integer=True)
            block.require("reserve_if_curtailed", (*of, step), held[step] <= (1 - share) * most[step] * is_sure)
            block.require("certain_if_curtailed", (*of, step), uncertain[step] <= share * most[step] * (1 - is_sure))
    return scaled(uncertain, 1 / share) if share else work.power


def _needed(block: Block, need: Need, fleets: dict[str, Working], exposed: dict[str, Series]) -> Series:
    at = block.period.index
    known = block.by_step(
        need.value(block.period) + need.of_demand[at] * block.case.demand_in(need.area)[at].clip(min=0)
    )
    # Twins have equal shares, so the member that names a fleet stands for all of it.
    flows = [
        Flow(exposed[name] if need.product.is_up else fleets[name].power, float(shares[at]))
        for name, shares in need.of_output.items()
        if name in fleets
    ] + [
        Flow(dict.fromkeys(block.steps, fleets[name].fleet.installed), float(shares[at]))
        for name, shares in need.of_capacity.items()
        if name in fleets
    ]
    floor = float(need.floor[at])
    if not flows:
        return {step: max(known[step], floor) for step in block.steps}
    needed = block.series(variables.RESERVE_NEEDED, (need.key,), least=floor)

    @block.constraint(block.steps, of=(need.key,))
    def reserve_need(step: int) -> Term:
        """The need grows with demand, output and capacity, from its floor."""
        return needed[step] - in_step(flows, step) >= known[step]

    return needed


def _cover(block: Block, need: Need, needed: Series) -> None:
    product, of = need.product, (need.key,)
    spinning, standby = (
        [flow for zone in need.area.zones for flow in ledger[product.name, zone]]
        for ledger in (block.ledgers.spinning, block.ledgers.standby)
    )
    missed = block.series(variables.RESERVE_MISSED, of, math.inf if product.shortfall_price < math.inf else 0)
    block.pay_in(block.period, Cost.PRODUCT_SHORTFALL, need.area, block.energy([Flow(missed, product.shortfall_price)]))

    @block.constraint(block.steps, of, priced=True)
    def reserve_covered(step: int) -> Term:
        """What is held, or else missed, covers the need."""
        return in_step([*spinning, *standby, Flow(missed), Flow(needed, -1)], step) >= 0

    share = product.spinning_share

    @block.constraint(block.steps if standby and share else (), of, priced=True)
    def spinning_share(step: int) -> Term:
        """Running units and batteries hold their share of what is not missed."""
        return in_step([*spinning, Flow(missed, share), Flow(needed, -share)], step) >= 0
