"""Stores: charging, the level within a day, and the level carried through the year."""

import math
from typing import NamedTuple

from epm.case.plants import Plant, Storage
from epm.case.time import Period
from epm.model.block import Block, Flow, Series
from epm.model.features.ramps import limit_ramps
from epm.model.part import Part, Term, is_known
from epm.model.plan import Plan
from epm.model.running import Running, running

_RESERVE_HOURS = 1.0  # how long a store must be able to deliver the reserve that it holds


class _Swing(NamedTuple):
    """What a day does to a level, measured from where it starts."""

    net: Term
    highest: Term
    lowest: Term


def _swing(part: Part, name: str, period: Period, day: int) -> _Swing:
    key = (name, period.index, day)
    return _Swing(
        part.link("day_net", key), part.link("day_highest", key, least=0), part.link("day_lowest", key, most=0)
    )


def add_to_plan(plan: Plan) -> None:
    for plant in plan.case.units:
        if plant.storage:
            _size(plan, plant, plant.storage)
            for period in plan.case.periods:
                if plant.storage.cycle == "year" and plant.asset.bounds(period)[1]:
                    _carry_through_year(plan, plant.name, plant.storage, period)


def _size(plan: Plan, plant: Plant, storage: Storage) -> None:
    power = {period.index: plan.capacity_in(plant.asset, period) for period in plan.case.periods}
    energy = {period.index: plan.capacity_in(storage.energy, period) for period in plan.case.periods}
    decided = [at for at in power if not (is_known(power[at]) and is_known(energy[at]))]

    @plan.rule(decided if storage.least_duration else (), of=(plant.name,))
    def least_duration(at: int) -> Term:
        """Its energy lasts at least this long at full power."""
        return energy[at] >= storage.least_duration * power[at]

    @plan.rule(decided if storage.most_duration < math.inf else (), of=(plant.name,))
    def most_duration(at: int) -> Term:
        """Its energy lasts at most this long at full power."""
        return energy[at] <= storage.most_duration * power[at]


def _carry_through_year(plan: Plan, name: str, storage: Storage, period: Period) -> None:
    time, of = plan.case.time, (name, period.index)
    days = range(len(time.days))
    energy = plan.capacity_in(storage.energy, period)
    repeats = [time.repeats(day) for day in time.days]
    start = [plan.variable("day_start", (*of, day)) for day in days]
    swing = [_swing(plan, name, period, day) for day in days]
    # The level moves in a straight line over a day's repeats, so the first and the last are the extremes.
    extremes = {(day, at): start[day] + at * swing[day].net for day in days for at in (0.0, max(repeats[day] - 1, 0.0))}

    @plan.rule(days, of)
    def level_carried(day: int) -> Term:
        """The next day starts where this one's repeats end, and the year ends where it began."""
        return start[(day + 1) % len(days)] == start[day] + repeats[day] * swing[day].net

    @plan.rule(extremes, of)
    def never_overfull(repeat: tuple[int, float]) -> Term:
        """The day's highest point fits in the store."""
        return extremes[repeat] + swing[repeat[0]].highest <= energy

    @plan.rule(extremes, of)
    def never_overdrawn(repeat: tuple[int, float]) -> Term:
        """The day's lowest point is not below empty."""
        return extremes[repeat] + swing[repeat[0]].lowest >= 0

    if storage.first_level is not None:
        plan.require("first_level", of, start[0] == storage.first_level * energy)


def add_to_block(block: Block) -> None:
    for fleet in block.shared(running):
        if fleet.plant.storage:
            _operate(block, fleet, fleet.plant.storage)


def _operate(block: Block, store: Running, storage: Storage) -> None:
    name, of, time = store.plant.name, (store.plant.name,), block.time
    energy, length = block.capacity(storage.energy), block.by_step(time.length)
    charge = store.charge
    block.ledgers.balance[store.plant.carrier, store.plant.zone].append(Flow(charge, -1))
    limit_ramps(
        block,
        "charge",
        name,
        charge,
        store.capacity,
        (storage.charge_ramp_up, storage.charge_ramp_down),
        storage.charge_ratio,
    )

    carried = storage.cycle == "year"
    level = block.series("level", of, least=-math.inf) if carried else block.within("level", of, 1, energy)
    before = block.previous("level", of, level, wraps=storage.cycle == "day")
    first = 0.0 if carried else (storage.first_level or 0.0) * energy
    last_steps = [step for step in block.steps if step == time.days[time.day_of[step]].steps[-1]]

    @block.rule(block.steps, of)
    def storage_level(step: int) -> Term:
        """The level rises by what is stored and falls by what is released."""
        stored = storage.charge_efficiency * length[step] * charge.get(step, 0.0)
        released = length[step] / storage.discharge_efficiency * store.output.get(step, 0.0)
        return level.get(step, 0.0) == before.get(step, first) + stored - released

    spare = {
        step: level.get(step, 0.0) - _RESERVE_HOURS / storage.discharge_efficiency * store.reserve.get(step, 0.0)
        for step in block.steps
    }
    if carried:
        _report_swing(block, name, level, spare, last_steps)
        return

    @block.rule(store.reserve, of)
    def reserve_backed(step: int) -> Term:
        """A store holds reserve only up to its level."""
        return spare[step] >= 0

    @block.rule(last_steps if storage.cycle == "day" and storage.first_level is not None else (), of)
    def first_level(step: int) -> Term:
        """A day that cycles ends, and so begins, at the level given."""
        return level.get(step, 0.0) == first


def _report_swing(block: Block, name: str, level: Series, spare: Series, last_steps: list[int]) -> None:
    """Levels here are measured from the day's start, which only the plan knows."""
    swing = {step: _swing(block, name, block.period, int(block.time.day_of[step])) for step in block.steps}

    @block.rule(block.steps, (name,))
    def highest_point(step: int) -> Term:
        """No level is above the day's highest point."""
        return level[step] <= swing[step].highest

    @block.rule(block.steps, (name,))
    def lowest_point(step: int) -> Term:
        """No level, less the reserve that it backs, is below the day's lowest point."""
        return spare[step] >= swing[step].lowest

    @block.rule(last_steps, (name,))
    def net_change(step: int) -> Term:
        """The day's net change is its last level."""
        return level[step] == swing[step].net
