"""Clusters of like units: how many are on, how long they stay so, and what they may then make."""

import math
from collections import defaultdict

from epm.case.commitment import Commitment
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, Flow
from epm.model.machines import Units, Working, machines
from epm.model.part import IMPLIED, Part, Term, added
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for plant in plan.case.units:
        for period in plan.case.periods[plan.options.first_period :]:
            if (unit := _unit_that_may_be_split(plan, plant, period)) is not None:
                key, committable = (plant.name, period.index), _committable(plan, plant, period, unit)
                plan.require(
                    IMPLIED,
                    (*key, "units"),
                    committable == unit * plan.variable(variables.COMMITTABLE_UNITS, key, integer=True),
                )
                plan.require(IMPLIED, (*key, "capacity"), committable <= plan.capacity_in(plant.asset, period))


def _unit_that_may_be_split(part: Part, plant: Plant, period: Period) -> float | None:
    """The size of a plant's units, if they are committed whole while the plan may leave a part of one standing."""
    asset, (least, most) = plant.asset, plant.asset.bounds(period)
    is_committed = part.options.integer_commitment and any(machine.commitment for machine in plant.machines)
    is_integer = asset.integer_unit == plant.unit_size and not any(v.period and any(v.missed) for v in asset.vintages)
    return plant.unit_in(period) if is_committed and least < most and not is_integer else None


def _committable(part: Part, plant: Plant, period: Period, unit: float) -> Term:
    """The MW of a plant's whole units.

    Whole commitment implies that no more is ever on. But the plan is found with commitment relaxed, and unless it is
    told so, it builds parts of units that can then never run.
    """
    most = plant.asset.bounds(period)[1]
    integer = unit * math.floor(most / unit + 1e-9) if most < math.inf else most
    return part.link(variables.COMMITTABLE, (plant.name, period.index), 0, integer)


def add_to_block(block: Block) -> None:
    reversible = defaultdict(list)
    for work in block.shared(machines):
        if work.units and (commitment := work.machine.commitment):
            _switch(block, work, work.units, commitment)
            _limit_power(block, work, work.units, commitment)
            starts = Flow(block.per_hour(work.units.starts), commitment.start_cost)
            block.pay(Cost.STARTS, work.plant.zone, block.energy([starts]))
            if work.plant.storage and work.plant.storage.reversible:
                reversible[work.plant].append(work)
    for both in reversible.values():
        _share_units(block, both)


def _switch(block: Block, work: Working, units: Units, commitment: Commitment) -> None:
    on, ready = units.online, work.standing_by(rising=True)
    fresh, resting = (block.recent(hours).of for hours in (commitment.up_time, commitment.down_time))

    @block.constraint(units.before, work.key)
    def units_switched(step: int) -> Term:
        """The units on are those that were, with those started and less those stopped."""
        return on[step] + units.stops[step] == units.before[step] + units.starts[step]

    @block.constraint(block.steps, work.key)
    def minimum_up_time(step: int) -> Term:
        """Only units that have been on long enough stop next, or stand by to."""
        started = [units.starts.get(other, 0.0) for other in fresh[step]]
        return added([units.next_stops.get(step, 0.0), work.halted.get(step, 0.0), *started]) <= on[step]

    def taken(step: int) -> list[Term]:
        return [on[step], units.next_starts.get(step, 0.0), *(units.stops.get(other, 0.0) for other in resting[step])]

    @block.constraint(block.steps, work.key)
    def minimum_down_time(step: int) -> Term:
        """Only units that have been off long enough start next, or stand by to."""
        return added([*taken(step), ready.get(step, 0.0)]) <= work.size

    if (unit := _unit_that_may_be_split(block, work.plant, block.period)) is not None:
        integer = work.machine.ratio * work.plant.in_service * _committable(block, work.plant, block.period, unit)
        for step in block.steps:
            block.require(IMPLIED, (*work.key, step), added(taken(step)) <= integer)


def _limit_power(block: Block, work: Working, units: Units, commitment: Commitment) -> None:
    machine, on, fresh = work.machine, units.online, block.recent(commitment.up_time).of
    starting, stopping = machine.top - machine.start_power, machine.top - machine.stop_power
    # A unit that is on for one step both starts and stops in it, but loses only the larger of the two margins.
    brief = {step for step in block.steps if starting and stopping and not fresh[step]}

    def fits(step: int, lost_to_start: float, lost_to_stop: float) -> Term:
        lost = lost_to_start * units.starts.get(step, 0.0) + lost_to_stop * units.next_stops.get(step, 0.0)
        return work.highest.get(step, 0.0) + lost <= machine.top * on[step]

    @block.constraint(block.steps, work.key)
    def unit_headroom(step: int) -> Term:
        """Power and reserve fit in the units on, of which those that start or are to stop give less."""
        return fits(step, starting, max(stopping - starting, 0.0) if step in brief else stopping)

    @block.constraint(sorted(brief), work.key)
    def stop_headroom(step: int) -> Term:
        """The same, with the margin for stopping taken first."""
        return fits(step, max(starting - stopping, 0.0), stopping)

    @block.constraint(block.steps if machine.minimum or work.lowest is not work.power else (), work.key)
    def minimum_stable_output(step: int) -> Term:
        """The units on run at their minimum or more, even if reserve is called."""
        return work.lowest.get(step, 0.0) >= machine.minimum * on[step]


def _share_units(block: Block, both: list[Working]) -> None:
    taken = [
        (series, 1 / work.machine.ratio)
        for work in both
        for series in (work.units.online if work.units else {}, *work.moving(work.standby, rising=True).values())
    ]

    @block.constraint(block.steps if len(both) > 1 else (), (both[0].plant.name,))
    def pump_or_turbine(step: int) -> Term:
        """A reversible unit pumps, generates, or stands by for one of the two."""
        return added([share * series.get(step, 0.0) for series, share in taken]) <= both[0].fleet.capacity
