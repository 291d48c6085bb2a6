"""Stores: charging, the level within a day, and the level carried through the year."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epm.case import constraints
from epm.case.commitment import OUTPUT
from epm.case.plants import Plant, Storage
from epm.case.standing_loss import kept_in_day, over_repeats
from epm.case.time import Period, Stretch, Time
from epm.model import variables
from epm.model.block import Block, Flow, Series, in_step
from epm.model.fleets import is_operated
from epm.model.machines import Working, machines
from epm.model.part import Part, Term, is_known
from epm.model.plan import Plan
from epm.model.water import water

_RESERVE_HOURS = 1.0  # how long a store must be able to deliver what it holds for the sheet Spinning reserve


class _Swing(NamedTuple):
    """What a day does to a level, apart from what is left of the level that it starts with.

    A day can start at any level to which `highest` and `lowest` can be added within the store's limits.
    """

    net: Term
    highest: Term
    lowest: Term


def _swing(part: Part, name: str, period: Period, day: int) -> _Swing:
    key = (name, period.index, day)
    return _Swing(
        part.link(variables.DAY_NET, key),
        part.link(variables.DAY_HIGHEST, key, least=0),
        part.link(variables.DAY_LOWEST, key, most=0),
    )


def add_to_plan(plan: Plan) -> None:
    for plant in plan.case.units:
        if plant.storage:
            _size(plan, plant, plant.storage)
            for period in plan.case.periods:
                if plant.storage.goes_by_days(plan.case.time) and is_operated(plant, period):
                    _carry_through_year(plan, plant.name, plant.storage, period)


def _size(plan: Plan, plant: Plant, storage: Storage) -> None:
    power = {period.index: plan.capacity_in(plant.asset, period) for period in plan.case.periods}
    energy = {period.index: plan.capacity_in(storage.energy, period) for period in plan.case.periods}
    decided = [at for at in power if not (is_known(power[at]) and is_known(energy[at]))]

    @plan.constraint(decided if storage.least_duration else (), of=(plant.name,))
    def least_duration(at: int) -> Term:
        """Its energy lasts at least this long at full power."""
        return energy[at] >= storage.least_duration * power[at]

    @plan.constraint(decided if storage.most_duration < math.inf else (), of=(plant.name,))
    def most_duration(at: int) -> Term:
        """Its energy lasts at most this long at full power."""
        return energy[at] <= storage.most_duration * power[at]


def _carry_through_year(plan: Plan, name: str, storage: Storage, period: Period) -> None:
    time, of = plan.case.time, (name, period.index)
    spells, energy = time.spells, plan.capacity_in(storage.energy, period)
    start = [plan.variable(variables.DAY_START, (*of, number)) for number in range(len(spells))]
    swing = [_swing(plan, name, period, spell.day) for spell in spells]
    seasons = [time.days[spell.day].season for spell in spells]
    lowest, highest = (shares[seasons].tolist() for shares in storage.level_limits(time))
    kept = kept_in_day(storage, time)[[time.days[spell.day].steps[-1] for spell in spells]].tolist()

    def after(number: int, repeats: float) -> Term:
        of_start, of_net = over_repeats(kept[number], repeats)
        return of_start * start[number] + of_net * swing[number].net

    # The level moves one way over a day's repeats, so the first and the last are the extremes.
    extremes = {
        (number, at): after(number, at)
        for number, spell in enumerate(spells)
        for at in (0.0, max(spell.repeats - 1, 0.0))
    }

    @plan.constraint(range(len(spells)), of)
    def level_carried(number: int) -> Term:
        """The next day starts where this one's repeats end, and the year ends where it began."""
        return start[(number + 1) % len(spells)] == after(number, spells[number].repeats)

    @plan.constraint(extremes, of)
    def never_overfull(repeat: tuple[int, float]) -> Term:
        """The day's highest point fits in the store."""
        return extremes[repeat] + swing[repeat[0]].highest <= highest[repeat[0]] * energy

    @plan.constraint(extremes, of)
    def never_overdrawn(repeat: tuple[int, float]) -> Term:
        """The day's lowest point is not below empty, or below its lowest level."""
        return extremes[repeat] + swing[repeat[0]].lowest >= lowest[repeat[0]] * energy

    if storage.first_level is not None:
        plan.require(constraints.FIRST_LEVEL, of, start[0] == storage.first_level * energy)
    for number, share in storage.boundary_levels(time).items():
        plan.require(constraints.BOUNDARY_LEVEL, (*of, number), start[number] == share * energy)


def add_to_block(block: Block) -> None:
    stores: dict[Storage, list[Working]] = defaultdict(list)
    for work in block.shared(machines):
        if work.plant.storage:
            stores[work.plant.storage].append(work)
    for storage, sides in stores.items():
        _operate(block, storage, sides)


def _operate(block: Block, storage: Storage, sides: list[Working]) -> None:
    store, time = sides[0].fleet, block.time
    name, of, energy = store.plant.name, (store.plant.name,), block.capacity(storage.energy)
    block.ledgers.load[store.plant.carrier, store.plant.zone].append(Flow(store.charge))
    gain, loss = storage.charge_efficiency, 1 / storage.discharge_efficiency
    stored, released = (
        {step: rate * block.length[step] * power for step, power in series.items()}
        for rate, series in ((gain, store.charge), (loss, store.output))
    )

    carried, cycles = storage.goes_by_days(time), _cycles(storage, time)
    level = (
        block.series(variables.STORED_ENERGY, of, least=-math.inf)
        if carried
        else block.within(variables.STORED_ENERGY, of, 1, energy)
    )
    before = block.previous(variables.STORED_ENERGY, of, level, cycles, least=-math.inf if carried else 0)
    first = 0.0 if carried else (storage.first_level or 0.0) * energy
    last_steps = sorted({cycle.steps[-1] for cycle in cycles}.intersection(block.steps))

    kept, gains = block.by_step(storage.kept(time)), block.shared(water).get(name, [])

    def follows(step: int) -> Term:
        gained = stored.get(step, 0.0) - released.get(step, 0.0) + block.length[step] * in_step(gains, step)
        return level.get(step, 0.0) - kept[step] * before.get(step, first) - gained

    @block.constraint(() if storage.reservoir else block.steps, of)
    def storage_level(step: int) -> Term:
        """The level rises by what is stored, and falls by what is released and lost."""
        return follows(step) == 0

    @block.constraint(block.steps if storage.reservoir else (), of, priced=True)
    def reservoir_level(step: int) -> Term:
        """It also rises by the water that reaches it, and falls by what is spilt."""
        return follows(step) == 0

    # A product may be called at any time in the step, and ends whatever the store was doing the other way.
    drained, filled = [Flow(level), Flow(store.reserve, -_RESERVE_HOURS * loss)], [Flow(level)]
    for work in sides:
        flows, rate, undone = (
            (drained, -loss, Flow(stored, -1)) if work.machine.side == OUTPUT else (filled, gain, Flow(released))
        )
        if called := [Flow(series, rate * product.duration) for product, series in work.called(rising=True)]:
            flows += [*called, undone]
    spare, fullest = ({step: in_step(flows, step) for step in block.steps} for flows in (drained, filled))
    if carried:
        _report_swing(block, name, storage, level, spare, fullest, last_steps)
        return

    @block.constraint(block.steps if len(drained) > 2 else store.reserve, of)
    def reserve_backed(step: int) -> Term:
        """A store holds upward reserve only as far as its level can deliver it."""
        return spare[step] >= 0

    @block.constraint(block.steps if len(filled) > 1 else (), of)
    def room_for_reserve(step: int) -> Term:
        """It holds downward reserve only as far as it has room to take that in."""
        return fullest[step] <= energy

    _keep_level_limits(block, name, storage, spare, fullest)
    for number, share in storage.boundary_levels(time).items():
        if (step := time.days[number].steps[0]) in block.steps:
            block.require(constraints.BOUNDARY_LEVEL, (name, step), before.get(step, first) == share * energy)

    @block.constraint(last_steps if storage.cycle != "open" and storage.first_level is not None else (), of)
    def first_level(step: int) -> Term:
        """A cycle ends at the level given, as it began."""
        return level.get(step, 0.0) == first


def _keep_level_limits(block: Block, name: str, storage: Storage, spare: Series, fullest: Series) -> None:
    time, of, energy = block.time, (name,), block.capacity(storage.energy)
    lowest, highest = (shares[time.season_of] for shares in storage.level_limits(time))
    if storage.cycle == "year":  # the level at a step's end is also that at the next one's start
        lowest, highest = np.maximum(lowest, np.roll(lowest, -1)), np.minimum(highest, np.roll(highest, -1))

    @block.constraint((step for step in block.steps if lowest[step]), of)
    def lowest_level(step: int) -> Term:
        """A reservoir keeps its season's lowest level, even if its reserve is called."""
        return spare[step] >= float(lowest[step]) * energy

    @block.constraint((step for step in block.steps if highest[step] < 1), of)
    def highest_level(step: int) -> Term:
        """It stays below its season's highest."""
        return fullest[step] <= float(highest[step]) * energy


def _cycles(storage: Storage, time: Time) -> tuple[Stretch, ...]:
    """The steps through which a level runs on. One that is given a first level need not wrap to know it."""
    wraps = storage.cycle != "open" and storage.first_level is None and not storage.goes_by_days(time)
    if storage.cycle == "year" and time.is_real_year:
        return (Stretch(range(len(time)), wraps),)
    return tuple(Stretch(day.steps, wraps) for day in time.days)


def _report_swing(
    block: Block, name: str, storage: Storage, level: Series, spare: Series, fullest: Series, last_steps: list[int]
) -> None:
    r"""Levels here leave out what is left of the day's first level, which only the plan knows.

    With a first level $s$, of which the share $k_t$ is left, the true level is $k_t s + e_t$. That is below a limit $L$
    just if $s + h \le L$ for some $h$ with $e_t \le k_t h + (1 - k_t) L$, so a standing loss is followed exactly.
    """
    time, energy = block.time, block.capacity(storage.energy)
    swing = {step: _swing(block, name, block.period, int(time.day_of[step])) for step in block.steps}
    kept = block.by_step(kept_in_day(storage, time))
    lowest, highest = (block.by_step(shares[time.season_of]) for shares in storage.level_limits(time))

    def decayed(step: int, point: Term, limit: float) -> Term:
        lost = (1 - kept[step]) * limit
        return kept[step] * point + lost * energy if lost else kept[step] * point

    @block.constraint(block.steps, (name,))
    def highest_point(step: int) -> Term:
        """No level, with the reserve that it would take in, is above the day's highest point."""
        return fullest[step] <= decayed(step, swing[step].highest, highest[step])

    @block.constraint(block.steps, (name,))
    def lowest_point(step: int) -> Term:
        """No level, less the reserve that it backs, is below the day's lowest point."""
        return spare[step] >= decayed(step, swing[step].lowest, lowest[step])

    @block.constraint(last_steps, (name,))
    def net_change(step: int) -> Term:
        """The day's net change is its last level."""
        return level[step] == swing[step].net
