r"""Storage has a state of charge in every step, which may be carried through the year.

With time stamps, or where the days follow on and each step weighs its length, the state of charge simply runs on from
step to step. On representative days, storage with the cycle `year` follows the calendar: each day has a net change, a
highest point and a lowest point, and the plan carries the state of charge from one row of the calendar to the next.
With no calendar, each day of Time is a row. A standing loss is followed exactly in both cases.

A reservoir that carries water between years has each limit on its level twice: for the first year of the period, and
for the last. The last year's level is higher by the drift of the years before it, less the standing loss on that.

$\kappa_{g,t}$: The share of the stored energy that is left after a step: 1 less the standing loss, to the power
    $\Delta_t$.
$\hat\kappa_{g,t}$: The share of the energy at the start of the day that is left after step $t$. $\hat\kappa_{g,d}$ is
    the share that is left after the whole day.
$\mathrm{first}_g$: A given first level, as a share of the energy capacity. A reservoir may have one for each season.
$\underline e_{g,t}$: The lowest level of the season, as a share. It is 0 except for a reservoir.
$\bar e_{g,t}$: The highest level of the season, as a share. It is 1 except for a reservoir.
$\mathrm{duration}_q$: The hours for which a reserve product must be delivered.
$e^{low}_{g,t}$: The state of charge if all upward reserve of the output machine $\mu$ is called,
    $e_{g,t} - (r_{g,t} + \sum_{q \in \mathcal Q^+_\mu} \mathrm{duration}_q (r^{spin}_{\mu,q,t}
    + r^{standby}_{\mu,q,t})) / \eta^d_g - \Delta_t \eta^c_g c_{g,t}$.
    The spinning reserve $r$ must last one hour. The last term is there only if it holds such a product.
$e^{high}_{g,t}$: The state of charge if all downward reserve of the charging machine $\mu$ is called,
    $e_{g,t} + \eta^c_g \sum_{q \in \mathcal Q^+_\mu} \mathrm{duration}_q (r^{spin}_{\mu,q,t} + r^{standby}_{\mu,q,t})
    + \Delta_t p_{g,t} / \eta^d_g$. The last term is there only if it holds such a product.
$\nu_i$: The number of times that the day of a calendar row repeats.
$S_{g,i}(\nu)$: The state of charge after $\nu$ repeats of that day $d$,
    $(\hat\kappa_{g,d})^\nu s_{g,i} + s^{net}_{g,d} (1 - (\hat\kappa_{g,d})^\nu) / (1 - \hat\kappa_{g,d})$.
    With no standing loss it is $s_{g,i} + \nu s^{net}_{g,d}$.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from epm.case.commitment import OUTPUT
from epm.case.constraints import BOUNDARY_LINK
from epm.case.plants import Plant, Storage
from epm.case.standing_loss import kept_in_day, kept_to_spells, over_repeats
from epm.case.time import Array, Period, Stretch, Time
from epm.model import variables
from epm.model.block import Block, Flow, in_step, summed
from epm.model.components.carry_over import year_ends
from epm.model.components.reservoirs import water
from epm.model.expressions import Series, Steps, Term, is_known
from epm.model.fleets import is_operated
from epm.model.machines import Working, machines
from epm.model.part import Part
from epm.model.plan import Plan
from epm.schema.columns import POWER

_RESERVE_HOURS = 1.0  # how long storage must be able to deliver what it holds for the sheet Spinning reserve


class _DayRange(NamedTuple):
    """What a day does to the state of charge, apart from what is left of the energy that it starts with.

    A day can start at any state of charge to which `highest` and `lowest` can be added within the storage's limits.
    """

    net: Term
    highest: Term
    lowest: Term


def _day_range(part: Part, name: str, period: Period, day: int) -> _DayRange:
    key = (name, period.index, day)
    net, highest = part.link(variables.DAY_NET, key), part.link(variables.DAY_HIGHEST, key, least=0)
    return _DayRange(net, highest, part.link(variables.DAY_LOWEST, key, most=0))


def add_to_plan(plan: Plan) -> None:
    for plant in plan.case.units:
        if plant.storage:
            _size(plan, plant, plant.storage)
            for period in plan.case.periods[plan.options.first_period :]:
                if plant.storage.goes_by_days(plan.case.time) and is_operated(plant, period):
                    _carry_through_year(plan, plant.name, plant.storage, period)


def _size(plan: Plan, plant: Plant, storage: Storage) -> None:
    power = {period.index: plan.capacity_in(plant.asset, period) for period in plan.case.periods}
    energy = {period.index: plan.capacity_in(storage.energy, period) for period in plan.case.periods}
    decided = [at for at in power if not (is_known(power[at]) and is_known(energy[at]))]

    @plan.constraint(decided, of=(plant.name,), when=storage.least_duration)
    def least_duration(at: int) -> Term:
        r"""The energy capacity lasts at least the least duration at full power.

        $$E_{g,y} \ge \underline H_g C_{g,y}$$

        $\underline H_g$: The least duration, in hours. A fixed duration is both the least and the greatest.

        EPM (52); LUSYM (36); medea (25)
        Results: Plants
        """
        return energy[at] >= storage.least_duration * power[at]

    @plan.constraint(decided, of=(plant.name,), when=storage.most_duration < math.inf)
    def most_duration(at: int) -> Term:
        r"""The energy capacity lasts at most the greatest duration at full power.

        $$E_{g,y} \le \bar H_g C_{g,y}$$

        $\bar H_g$: The greatest duration, in hours.

        LUSYM (36)
        Results: Plants
        """
        return energy[at] <= storage.most_duration * power[at]


def _carry_through_year(plan: Plan, name: str, storage: Storage, period: Period) -> None:
    time, of = plan.case.time, (name, period.index)
    spells, energy = time.spells, plan.capacity_in(storage.energy, period)
    start = [plan.variable(variables.DAY_START, (*of, number)) for number in range(len(spells))]
    day = [_day_range(plan, name, period, spell.day) for spell in spells]
    seasons = [time.days[spell.day].season for spell in spells]
    lowest, highest = (shares[seasons].tolist() for shares in storage.state_of_charge_limits(time))
    kept = kept_in_day(storage, time, period.index)[[time.days[spell.day].steps[-1] for spell in spells]].tolist()

    def after(number: int, repeats: float) -> Term:
        of_start, of_net = over_repeats(kept[number], repeats)
        return of_start * start[number] + of_net * day[number].net

    # The state of charge moves one way over a day's repeats, so the first and the last are the extremes.
    extremes: dict[tuple[Any, ...], Term] = {
        (i, at): after(i, at) for i, spell in enumerate(spells) for at in (0.0, max(spell.repeats - 1, 0.0))
    }
    following = [*start[1:], start[0]]
    if carries_over := storage.carries_over(time):
        ends = year_ends(plan, name, period)
        following[-1] = ends.end
        if period.weight > 1:
            drift = ends.drift(storage, time, period, period.weight - 1)
            left = kept_to_spells(storage, time, period.index).tolist()
            extremes |= {
                (i, at, "last year"): level + left[i] * kept[i] ** at * drift for (i, at), level in extremes.items()
            }

    @plan.constraint(range(len(spells)), of)
    def inter_day_state_of_charge(number: int) -> Term:
        r"""Each row of the calendar starts where the repeats of the one before end, and the year ends where it began.

        $$s_{g,i+1} = S_{g,i}(\nu_i)$$

        If water is carried between years, the last row ends at the level that the year hands on.

        LUSYM (45)
        Results: Storage calendar
        """
        return following[number] == after(number, spells[number].repeats)

    @plan.constraint(extremes, of)
    def inter_day_maximum(repeat: tuple[Any, ...]) -> Term:
        r"""The day's highest point fits in the storage on the first and the last repeat, and so on all of them.

        $$S_{g,i}(\nu) + s^+_{g,d} \le \bar e_{g,d} E_g
        \quad \text{for } \nu = 0 \text{ and } \max(\nu_i - 1, 0)$$

        LUSYM (47, 48, 49, 50)
        Results: Storage calendar
        """
        return extremes[repeat] + day[repeat[0]].highest <= highest[repeat[0]] * energy

    @plan.constraint(extremes, of)
    def inter_day_minimum(repeat: tuple[Any, ...]) -> Term:
        r"""The day's lowest point is not below empty, or below the lowest level, on the first and the last repeat.

        $$S_{g,i}(\nu) + s^-_{g,d} \ge \underline e_{g,d} E_g
        \quad \text{for } \nu = 0 \text{ and } \max(\nu_i - 1, 0)$$

        LUSYM (47, 48, 49, 50)
        Results: Storage calendar
        """
        return extremes[repeat] + day[repeat[0]].lowest >= lowest[repeat[0]] * energy

    @plan.constraint([period], (name,), when=storage.first_level is not None and not carries_over)
    def first_level(_: Period) -> Term:
        r"""Storage that is carried through representative days starts the year at its given first level.

        $$s_{g,0} = \mathrm{first}_g E_g$$

        Results: Storage calendar
        """
        return start[0] == storage.first_level * energy

    if carries_over:
        plan.require(BOUNDARY_LINK, (variables.STORED_ENERGY, *of), start[0] == ends.start)

    @plan.constraint(given := storage.boundary_levels(time), of)
    def boundary_level(number: int) -> Term:
        r"""On representative days, the first row of a season's calendar starts at the reservoir's given level.

        $$s_{g,i} = \mathrm{first}_{g,i} E_g$$

        Grimsel (3.4.2)
        Results: Storage calendar
        """
        return start[number] == given[number] * energy


def add_to_block(block: Block) -> None:
    sides: dict[Storage, list[Working]] = defaultdict(list)
    for work in block.shared(machines):
        if work.plant.storage:
            sides[work.plant.storage].append(work)
    for storage, own in sides.items():
        _operate(block, storage, own)


def _operate(block: Block, storage: Storage, sides: list[Working]) -> None:
    fleet, time, length = sides[0].fleet, block.time, block.time.length
    name, of, energy = fleet.plant.name, (fleet.plant.name,), block.capacity(storage.energy)
    node, at = (fleet.plant.carrier, fleet.plant.zone), block.period.index
    if block.case.settings.storage_bears_losses or fleet.plant.carrier != POWER:
        block.ledgers.load[node].append(Flow(fleet.charge))
    else:
        block.ledgers.balance[node].append(Flow(fleet.charge, -1))
    eta_in, eta_out = storage.charge_efficiency.item(at), storage.discharge_efficiency.item(at)
    kept = storage.kept(time, at)
    stored, released = (
        block.share_of(series, rate * length) for rate, series in ((eta_in, fleet.charge), (1 / eta_out, fleet.output))
    )
    carried, cycles = storage.goes_by_days(time), _cycles(storage, time)
    if carried:
        soc, first = block.series(variables.STORED_ENERGY, of, least=-math.inf), 0.0
    else:
        soc, first = block.within(variables.STORED_ENERGY, of, 1, energy), (storage.first_level or 0.0) * energy
    before = block.previous(variables.STORED_ENERGY, of, soc, -math.inf if carried else 0, cycles)
    last_steps = block.among(cycle.steps[-1] for cycle in cycles)
    ends = year_ends(block, name, block.period) if storage.carries_over(time) and not carried else None
    if ends:
        first = ends.start
        for step in last_steps.tolist():
            block.require(BOUNDARY_LINK, (variables.STORED_ENERGY, name, step), ends.end == soc.at(step))
    before = summed([before, Series(block.among(cycle.steps[0] for cycle in cycles if not cycle.wraps), first)])

    @block.constraint(block.steps, of, when=not storage.reservoir)
    def state_of_charge(step: Steps) -> Term:
        r"""The stored energy follows charging, discharge and standing losses.

        $$e_{g,t} = \kappa_{g,t} e_{g,t-1} + \Delta_t \eta^c_g c_{g,t} - \Delta_t p_{g,t} / \eta^d_g$$

        A cycle wraps: the step before its first is its last. If the cycle is `open`, or a first level is given, it
        starts from $\mathrm{first}_g E_g$ instead. If storage is carried through representative days, $e$ is only the
        change within the day, and starts from 0.

        EPM (33, 42, 43); LUSYM (46); Grimsel (3.4.2)
        Results: Storage dispatch
        """
        start = kept[step] * before[step]
        return soc[step] == start + stored[step] - released[step]

    @block.constraint(block.steps, of, priced=True, when=storage.reservoir)
    def reservoir_level(step: Steps) -> Term:
        r"""A reservoir's inflow raises its level, or is released through its turbines, or is spilled.

        $$e_{g,t} - \kappa_{g,t} e_{g,t-1}
        + \Delta_t (p_{g,t} / \eta^d_g - \eta^c_g c_{g,t} + p^{spill}_{g,t} - \mathrm{upstream}_{g,t})
        = \Delta_t \mathrm{inflow}_{g,t}$$

        The dual gives the water value.

        medea (24); Grimsel (3.4.2)
        Results: Water, Water by step
        """
        inflow, lost = block.shared(water)[name]
        rise = soc[step] - kept[step] * before[step]
        outflow = released[step] - stored[step] + length[step] * in_step(lost, step)
        return rise + outflow == length[step] * inflow[step]

    # A product may be called at any time in the step, and ends whatever the storage was doing the other way.
    drained, filled = [Flow(soc), Flow(fleet.reserve, -_RESERVE_HOURS / eta_out)], [Flow(soc)]
    for work in sides:
        if work.machine.side == OUTPUT:
            flows, rate, undone = drained, -1 / eta_out, Flow(stored, -1)
        else:
            flows, rate, undone = filled, eta_in, Flow(released)
        if called := [Flow(series, rate * product.duration) for product, series in work.called(rising=True)]:
            flows += [*called, undone]
    low, high = (Series(block.steps, in_step(flows, block.steps)) for flows in (drained, filled))
    if carried:
        _link_day_range(block, name, storage, soc, low, high, last_steps)
        return

    @block.constraint(block.steps if len(drained) > 2 else fleet.reserve.steps, of)
    def reserve_backed(step: Steps) -> Term:
        r"""Storage holds upward reserve only as far as its stored energy can deliver it.

        $$e^{low}_{g,t} \ge 0$$

        LUSYM (49, 50)
        Results: Storage dispatch, Reserve providers
        """
        return low[step] >= 0

    @block.constraint(block.steps, of, when=len(filled) > 1)
    def room_for_reserve(step: Steps) -> Term:
        r"""Storage holds downward reserve only as far as it has room to take that energy in.

        $$e^{high}_{g,t} \le E_g$$

        Results: Storage dispatch, Reserve providers
        """
        return high[step] <= energy

    _keep_level_limits(block, name, storage, low, high)
    if ends and block.period.weight > 1:
        drift = block.share_of(ends.drift(storage, time, block.period, block.period.weight - 1), kept.cumprod())
        _keep_level_limits(block, name, storage, summed([low, drift]), summed([high, drift]), is_last_year=True)
    given = {time.days[number].steps[0]: share for number, share in storage.boundary_levels(time).items()}

    @block.constraint(block.among(given), of)
    def boundary_level(step: Steps) -> Term:
        r"""The first step of a season starts at the reservoir's given level.

        $$e_{g,t-1} = \mathrm{first}_{g,t} E_g$$

        Grimsel (3.4.2)
        Results: Water
        """
        return before[step] == np.array([given[at] for at in step]) * energy

    @block.constraint(last_steps, of, when=storage.cycle != "open" and storage.first_level is not None and not ends)
    def first_level(step: Steps) -> Term:
        r"""The last step of a cycle ends at the given first level, at which the cycle began.

        $$e_{g,t} = \mathrm{first}_g E_g$$

        Results: Storage dispatch
        """
        return soc[step] == first


def _keep_level_limits(
    block: Block, name: str, storage: Storage, low: Series, high: Series, is_last_year: bool = False
) -> None:
    """Keeps the level within each season's limits. In a period's last year, no bound keeps it from 0 to full."""
    time, energy = block.time, block.capacity(storage.energy)
    of = ("last year", name) if is_last_year else (name,)
    lowest, highest = (shares[time.season_of] for shares in storage.state_of_charge_limits(time))
    if storage.cycle == "year":  # the level at a step's end is also that at the next one's start
        lowest, highest = np.maximum(lowest, np.roll(lowest, -1)), np.minimum(highest, np.roll(highest, -1))

    @block.constraint(block.where((lowest != 0) | is_last_year), of)
    def lowest_level(step: Steps) -> Term:
        r"""A reservoir stays above its season's lowest level, even if its reserve is called.

        $$e^{low}_{g,t} \ge \underline e_{g,t} E_g$$

        With the cycle `year`, a season's limits hold from its start, and so at the end of the season before.

        Grimsel (3.4.2)
        Results: Storage dispatch
        """
        return low[step] >= lowest[step] * energy

    @block.constraint(block.where((highest < 1) | is_last_year), of)
    def highest_level(step: Steps) -> Term:
        r"""A reservoir stays below its season's highest level, even if its reserve is called.

        $$e^{high}_{g,t} \le \bar e_{g,t} E_g$$

        Results: Storage dispatch
        """
        return high[step] <= highest[step] * energy


def _cycles(storage: Storage, time: Time) -> tuple[Stretch, ...]:
    """Returns the runs of steps through which the state of charge carries on. A given first level needs no wrap."""
    wraps = storage.cycle != "open" and storage.first_level is None and not storage.goes_by_days(time)
    if storage.cycle == "year" and time.is_real_year:
        return (Stretch(range(len(time)), wraps and not storage.carries_over(time)),)
    return tuple(Stretch(day.steps, wraps) for day in time.days)


def _link_day_range(
    block: Block, name: str, storage: Storage, soc: Series, low: Series, high: Series, last_steps: Steps
) -> None:
    r"""Links each day's range to the plan. `soc` leaves out what is left of the day's start, which only the plan knows.

    With a start $s$, of which the share $k_t$ is left, the true state of charge is $k_t s + e_t$. That is below a
    limit $L$ exactly if $s + h \le L$ for some $h$ with $e_t \le k_t h + (1 - k_t) L$.
    """
    time, energy = block.time, block.capacity(storage.energy)
    day_of = {step: int(time.day_of[step]) for step in block.steps.tolist()}
    ranges = {day: _day_range(block, name, block.period, day) for day in dict.fromkeys(day_of.values())}
    net, top, bottom = (
        Series.of_variables({step: ranges[day][field] for step, day in day_of.items()}) for field in range(3)
    )
    kept = kept_in_day(storage, time, block.period.index)
    lowest, highest = (shares[time.season_of] for shares in storage.state_of_charge_limits(time))

    def decayed(step: Steps, point: Series, limit: Array) -> Term:
        return kept[step] * point[step] + (1 - kept[step]) * limit[step] * energy

    @block.constraint(block.steps, (name,))
    def intra_day_maximum(step: Steps) -> Term:
        r"""The state of charge, with the reserve that it takes in, is never above the day's highest point.

        $$e^{high}_{g,t} \le \hat\kappa_{g,t} s^+_{g,d} + (1 - \hat\kappa_{g,t}) \bar e_{g,t} E_g$$

        Results: Storage calendar
        """
        return high[step] <= decayed(step, top, highest)

    @block.constraint(block.steps, (name,))
    def intra_day_minimum(step: Steps) -> Term:
        r"""The state of charge, less the reserve that it backs, is never below the day's lowest point.

        $$e^{low}_{g,t} \ge \hat\kappa_{g,t} s^-_{g,d} + (1 - \hat\kappa_{g,t}) \underline e_{g,t} E_g$$

        Results: Storage calendar
        """
        return low[step] >= decayed(step, bottom, lowest)

    @block.constraint(last_steps, (name,))
    def intra_day_change(step: Steps) -> Term:
        r"""The net change over a representative day is the state of charge after its last step.

        $$e_{g,t} = s^{net}_{g,d}$$

        Results: Storage calendar
        """
        return soc[step] == net[step]
