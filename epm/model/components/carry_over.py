r"""A reservoir may carry water from one year to the next.

Every calendar year of a period is operated alike, and so changes the level by the same amount, less any standing loss.
The blocks operate the first of those years. The level moves one way over the years, so it is within its limits in all
of them if it is in the first and in the last.

$e^{start}_{g,y}$: The level at the start of the period's first year.
$e^{end}_{g,y}$: The level at the end of the period's first year.
$\mathrm{first}_g$: The First level, as a share of the energy capacity, or 0 if it is blank.
$\mathrm{kept}_g$: The share of the level that the standing loss of a whole year leaves.
$\nu$: A number of years.
$\mathrm{drift}_{g,y}(\nu)$: The rise of the level in $\nu$ years,
    $(e^{end}_{g,y} - e^{start}_{g,y}) (1 - (\mathrm{kept}_g)^\nu) / (1 - \mathrm{kept}_g)$.
    With no standing loss it is $\nu (e^{end}_{g,y} - e^{start}_{g,y})$.
"""

import math
from typing import NamedTuple

from epm.case.carry_over import drift_factor, may_shrink
from epm.case.constraints import HIGHEST_LEVEL, LOWEST_LEVEL
from epm.case.plants import Plant, Reservoir, Storage
from epm.case.time import Period, Time
from epm.model import variables
from epm.model.expressions import Term
from epm.model.fleets import is_operated
from epm.model.part import Part
from epm.model.plan import Plan

_ROUNDING = 1e-7  # of the energy capacity: by so much may a level miss the one that an earlier solve handed on


class YearEnds(NamedTuple):
    """The level at the start and at the end of a period's first year."""

    start: Term
    end: Term

    def drift(self, storage: Storage, time: Time, period: Period, years: float) -> Term:
        """Returns how much higher the level is after so many years."""
        return drift_factor(storage, time, period, years) * (self.end - self.start) if years > 0 else 0.0


def year_ends(part: Part, name: str, period: Period) -> YearEnds:
    """Returns a reservoir's boundary links at the two ends of a year. The step before the year is number -1."""
    keys = ((variables.STORED_ENERGY, name, period.index, step) for step in (-1, len(part.case.time) - 1))
    return YearEnds(*(part.link(variables.BOUNDARY, key, 0) for key in keys))


def add_to_plan(plan: Plan) -> None:
    for plant, (storage, reservoir) in plan.case.reservoirs.items():
        if storage.carries_over(plan.case.time):
            _carry(plan, plant, storage, reservoir)


def _carry(plan: Plan, plant: Plant, storage: Storage, reservoir: Reservoir) -> None:
    time, of, periods = plan.case.time, (plant.name,), plan.case.periods[plan.options.first_period :]
    first, last, handed_on = periods[0], periods[-1], reservoir.handed_on
    energy = {period: plan.capacity_in(storage.energy, period) for period in periods}
    filled = {period: (storage.first_level or 0.0) * energy[period] for period in periods}
    ends = {p: year_ends(plan, plant.name, p) if is_operated(plant, p) else YearEnds(0.0, 0.0) for p in periods}
    room = _ROUNDING * max(storage.energy.bounds(period)[0] for period in plan.case.periods)

    def carried_into(at: int) -> Term:
        bounds = (handed_on[at] - room, handed_on[at] + room) if at < len(handed_on) else (-math.inf, math.inf)
        is_given = storage.first_level is not None and at == first.index and (not at or at >= len(handed_on))
        return plan.variable(variables.CARRIED, (*of, at), *((0.0, 0.0) if is_given else bounds))

    carried = {at: carried_into(at) for at in range(first.index, last.index + 2)}
    # A year that is operated alone, with nothing handed on to it, is a study of its own.
    began = handed_on[0] if first.index and handed_on else carried[first.index]

    @plan.constraint(periods, of)
    def carried_in(period: Period) -> Term:
        r"""A period starts with the water that is carried into it, and any new lake is filled to the First level.

        $$e^{start}_{g,y} = \mathrm{first}_g E_{g,y} + e^{over}_{g,y}$$

        With a First level, $e^{over}$ is 0 in the first period. Where some of the lake may have been retired, the
        period may start with less.

        Results: Carry-over
        """
        start, given = ends[period].start, filled[period] + carried[period.index]
        return start <= given if may_shrink(storage.energy, period) else start == given

    @plan.constraint(periods, of)
    def carried_out(period: Period) -> Term:
        r"""A period hands on the level that is reached after all the years that it stands for.

        $$\mathrm{first}_g E_{g,y} + e^{over}_{g,y+1} = e^{start}_{g,y} + \mathrm{drift}_{g,y}(\omega_y)$$

        Results: Carry-over
        """
        reached = ends[period].start + ends[period].drift(storage, time, period, period.weight)
        return filled[period] + carried[period.index + 1] == reached

    @plan.constraint([last], of)
    def final_level(period: Period) -> Term:
        r"""The study ends with no less water than it began with.

        $$e^{over}_{g,y+1} \ge e^{over}_{g,0} \quad \text{for the last } y$$

        Results: Carry-over
        """
        return carried[period.index + 1] >= began

    @plan.constraint([last], of, when=last.end_effects)
    def lasting_level(period: Period) -> Term:
        r"""A last year that end effects repeat does not draw the reservoir down.

        $$e^{end}_{g,y} \ge e^{start}_{g,y}$$

        Results: Carry-over
        """
        return ends[period].end >= ends[period].start

    for period in (period for period in periods if time.is_real_year and is_operated(plant, period)):
        lowest, highest = (float(shares[time.season_of[0]]) for shares in storage.state_of_charge_limits(time))
        plan.require(LOWEST_LEVEL, (*of, period.index), ends[period].start >= lowest * energy[period])
        plan.require(HIGHEST_LEVEL, (*of, period.index), ends[period].start <= highest * energy[period])
