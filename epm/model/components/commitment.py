r"""Clustered unit commitment decides how many of a plant's like units are on, and limits what they may then make.

The commitment $u$ is in MW. In the variant `mip` it is an integer number of units, and so are starts and stops. These
happen as their step begins. A start is paid for once for each time that its step occurs, however long the step is. Up
and down times are rounded up to whole steps, and reach no further than the day, unless the days follow on. The pumps of
a storage unit have the same constraints, with charging in place of output.

$A^+_\mu$: The headroom that a unit loses in the step in which it starts, $\bar p_\mu - \mathrm{SU}_\mu$.
$A^-_\mu$: The headroom that a unit loses in the step before it stops, $\bar p_\mu - \mathrm{SD}_\mu$.

Cost "Starts": $\sum_{\mu,t} (h_t / \Delta_t) \mathrm{price} \cdot u^+_{\mu,t}$ LUSYM (9)
"""

from collections import defaultdict

import numpy as np

from epm.case.commitment import Commitment
from epm.case.constraints import VALID_INEQUALITY
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, ByStep, Flow, in_step
from epm.model.components.capacity import units_in
from epm.model.expressions import NOTHING, Steps, Term
from epm.model.machines import Units, Working, machines
from epm.model.part import Part
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for plant in plan.case.units:
        for period in plan.case.periods[plan.options.first_period :]:
            if (unit := _unit_that_may_be_split(plan, plant, period)) is not None:
                key, committable = (plant.name, period.index), _committable(plan, plant, period, unit)
                count = plan.variable(variables.COMMITTABLE_UNITS, key, integer=True)
                plan.require(VALID_INEQUALITY, (*key, "units"), committable == unit * count)
                plan.require(VALID_INEQUALITY, (*key, "capacity"), committable <= plan.capacity_in(plant.asset, period))


def _unit_that_may_be_split(part: Part, plant: Plant, period: Period) -> float | None:
    """Returns a plant's unit size, if its commitment is integer but the plan may install a part of a unit."""
    asset, (least, most) = plant.asset, plant.asset.bounds(period)
    is_committed = part.options.integer_commitment and any(machine.commitment for machine in plant.machines)
    is_integer = asset.integer_unit == plant.unit_size and not any(v.period and any(v.missed) for v in asset.vintages)
    return plant.unit_in(period) if is_committed and least < most and not is_integer else None


def _committable(part: Part, plant: Plant, period: Period, unit: float) -> Term:
    """Returns the MW of a plant's complete units.

    Integer commitment implies that no more is ever on. But the plan is found with commitment relaxed, and without this
    valid inequality it would build parts of units that can never run.
    """
    most = unit * units_in(plant.asset.bounds(period)[1], unit)
    return part.link(variables.COMMITTABLE, (plant.name, period.index), 0, most)


def add_to_block(block: Block) -> None:
    reversible = defaultdict(list)
    for work in block.shared(machines):
        if work.units and (commitment := work.machine.commitment):
            _switch(block, work, work.units, commitment)
            _limit_power(block, work, work.units, commitment)
            starts = Flow(block.per_hour(work.units.starts), commitment.start_cost.item(block.period.index))
            block.pay(Cost.STARTS, work.plant.zone, block.energy([starts]))
            if work.plant.storage and work.plant.storage.reversible:
                reversible[work.plant].append(work)
    for both in reversible.values():
        _share_units(block, both)


def _switch(block: Block, work: Working, units: Units, commitment: Commitment) -> None:
    on, ready = units.online, work.standing_by(rising=True)
    started = block.beside(units.starts, block.recent(commitment.up_time))
    stopped = block.beside(units.stops, block.recent(commitment.down_time))

    @block.constraint(units.before.steps, work.key)
    def commitment_transition(step: Steps) -> Term:
        r"""The units that are on are those that were on before, plus those that start, less those that stop.

        $$u_{\mu,t} + u^-_{\mu,t} = u_{\mu,t-1} + u^+_{\mu,t}$$

        LUSYM (21, 42, 43)
        Results: Commitment by step
        """
        return on[step] + units.stops[step] == units.before[step] + units.starts[step]

    @block.constraint(block.steps, work.key)
    def minimum_up_time(step: Steps) -> Term:
        r"""Only units that have been on for their minimum up time may stop in the next step, or stand by to stop.

        $$u^-_{\mu,t+1} + u^{halt}_{\mu,t} + \sum_{t' \in \mathcal T^{up}_t} u^+_{\mu,t'} \le u_{\mu,t}$$

        $\mathcal T^{up}_t$: The steps up to $t$ that began less than the minimum up time before $t$ ends.

        LUSYM (29)
        Results: Commitment by step
        """
        return units.next_stops[step] + work.halted[step] + started[step] <= on[step]

    def taken(step: Steps) -> Term:
        return on[step] + units.next_starts[step] + stopped[step]

    @block.constraint(block.steps, work.key)
    def minimum_down_time(step: Steps) -> Term:
        r"""Only units that have been off for their minimum down time may start in the next step, or stand by to start.

        $$u_{\mu,t} + u^+_{\mu,t+1} + \sum_{t' \in \mathcal T^{down}_t} u^-_{\mu,t'}
        + \sum_{q \in \mathcal Q^+_\mu} r^{standby}_{\mu,q,t} \le K_\mu$$

        $\mathcal T^{down}_t$: The steps up to $t$ that began less than the minimum down time before $t$ ends.

        This also keeps the units that are on within the capacity in service.

        LUSYM (20, 30, 34, 40, 41, 69)
        Results: Commitment by step
        """
        return taken(step) + ready[step] <= work.machine.ratio * work.committable(block)

    if (unit := _unit_that_may_be_split(block, work.plant, block.period)) is not None:
        in_service = work.plant.in_service.item(block.period.index)
        complete = work.machine.ratio * in_service * _committable(block, work.plant, block.period, unit)
        block.require(VALID_INEQUALITY, work.key, taken(block.steps) <= complete, block.steps)


def _limit_power(block: Block, work: Working, units: Units, commitment: Commitment) -> None:
    machine, on = work.machine, units.online
    starting, stopping = machine.top - machine.start_power, machine.top - machine.stop_power
    # A unit that is on for one step both starts and stops in it, but loses only the larger of the two margins.
    brief = bool(starting and stopping) & ~block.recent(commitment.up_time).exist

    def lost(step: Steps, to_start: float, to_stop: ByStep) -> Term:
        return to_start * units.starts[step] + to_stop * units.next_stops[step]

    @block.constraint(block.steps, work.key)
    def unit_headroom(step: Steps) -> Term:
        r"""Power and reserve fit within the units that are on, with less room in those that start or stop next.

        $$P^{high}_{\mu,t} + A^+_\mu u^+_{\mu,t} + A^-_\mu u^-_{\mu,t+1} \le \bar p_\mu u_{\mu,t}$$

        A unit that is on for a single step loses the larger of the two margins, and not both. Where the minimum up
        time allows that, $\max(A^-_\mu - A^+_\mu, 0)$ replaces $A^-_\mu$, and `stop_headroom` holds too.

        LUSYM (24, 54, 55)
        Results: Commitment by step
        """
        to_stop = np.where(brief[step], max(stopping - starting, 0.0), stopping)
        return work.highest[step] + lost(step, starting, to_stop) <= machine.top * on[step]

    @block.constraint(block.where(brief), work.key)
    def stop_headroom(step: Steps) -> Term:
        r"""Where a unit may be on for one step only, the headroom also holds with the margin for stopping taken first.

        $$P^{high}_{\mu,t} + \max(A^+_\mu - A^-_\mu, 0) u^+_{\mu,t} + A^-_\mu u^-_{\mu,t+1} \le \bar p_\mu u_{\mu,t}$$

        LUSYM (24)
        Results: Commitment by step
        """
        to_start = max(starting - stopping, 0.0)
        return work.highest[step] + lost(step, to_start, stopping) <= machine.top * on[step]

    @block.constraint(block.steps, work.key, when=machine.minimum or work.lowest is not work.power)
    def minimum_stable_output(step: Steps) -> Term:
        r"""The units that are on run at their minimum stable output or more, even if reserve is called.

        $$P^{low}_{\mu,t} \ge \underline p_\mu u_{\mu,t}$$

        LUSYM (23, 56, 57)
        Results: Commitment by step
        """
        return work.lowest[step] >= machine.minimum * on[step]


def _share_units(block: Block, both: list[Working]) -> None:
    taken = [
        Flow(series, 1 / work.machine.ratio)
        for work in both
        for series in (work.units.online if work.units else NOTHING, *work.moving(work.standby, rising=True).values())
    ]

    @block.constraint(block.steps, (both[0].plant.name,), when=len(both) > 1)
    def pump_or_turbine(step: Steps) -> Term:
        r"""A reversible unit pumps, generates, or stands by for one of the two.

        $$u_{\mu,t} + \sum_{q \in \mathcal Q^+_\mu} r^{standby}_{\mu,q,t}
        + (u_{\mu',t} + \sum_{q \in \mathcal Q^+_{\mu'}} r^{standby}_{\mu',q,t}) / \mathrm{ratio}_g \le K_g$$

        Here $\mu$ is the turbine, and $\mu'$ is the pump.

        Results: Commitment by step
        """
        return in_step(taken, step) <= both[0].committable(block)
