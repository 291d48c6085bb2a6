r"""The plan places each plant's planned maintenance in the seasons. Within a season it is spread evenly.

A block sees only the capacity that is not on maintenance in its season, in place of the installed capacity. Identical
plants share it.

$H_w$: The hours of the year that a season stands for.
"""

import numpy as np

from epm.case.maintenance import room_for_maintenance
from epm.case.policies import Policy
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block
from epm.model.expressions import Steps, Term, added, is_known
from epm.model.fleets import Fleet, fleets_of
from epm.model.machines import Working, machines
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods[plan.options.first_period :] if plan.case.has_maintenance else ():
        for fleet in fleets_of(plan.case, period, plan.options):
            if fleet.places_maintenance(plan, period):
                _place(plan, fleet, period)


def _place(plan: Plan, fleet: Fleet, period: Period) -> None:
    time, capacity = plan.case.time, fleet.capacity(plan, period)
    hours = np.bincount(time.season_of, time.weight) / time.weight.sum()
    out = {
        season: capacity - fleet.not_on_maintenance(plan, period, season) for season in np.flatnonzero(hours).tolist()
    }

    @plan.constraint([period], (fleet.name,))
    def maintenance(_: Period) -> Term:
        r"""Over the seasons, every MW of a plant is on maintenance for its weeks.

        $$\sum_w H_w (C_{g,y} - C^{up}_{g,y,w}) = \mathrm{weeks}_g (168 / 8760) C_{g,y} \sum_w H_w$$

        $\mathrm{weeks}_g$: The weeks of planned maintenance in a year.

        Results: Maintenance
        """
        return added(float(hours[season]) * out[season] for season in out) == fleet.plant.maintenance * capacity

    @plan.constraint(out, (fleet.name, period.index), when=not is_known(capacity))
    def maintenance_within_capacity(season: int) -> Term:
        r"""The capacity that is not on maintenance is at most the installed capacity.

        $$C^{up}_{g,y,w} \le C_{g,y}$$

        Results: Maintenance
        """
        return out[season] >= 0


def firm_lost(plan: Plan, period: Period, margin: Policy) -> Term:
    """Returns the firm capacity that an area's planning reserve loses to maintenance."""
    if not plan.case.has_maintenance or period.index < plan.options.first_period:
        return 0.0
    credits = {
        fleet: float(fleet.plant.capacity_credit[period.index])
        for fleet in fleets_of(plan.case, period, plan.options)
        if fleet.plant.maintenance and fleet.plant.zone in margin.area.zones and fleet.plant.asset.bounds(period)[1]
    }
    if not any(credits.values()):
        return 0.0
    key, room = (margin.key, period.index), room_for_maintenance(plan.case, margin)[period.index].tolist()
    lost = plan.variable(variables.FIRM_LOST, key)

    @plan.constraint(range(len(room)), key)
    def maintenance_margin(season: int) -> Term:
        r"""Maintenance counts against the planning reserve, as far as a season's lower peak leaves no room for it.

        $$\sum_{g \in \mathcal G_k} \mathrm{credit}_{g,y} (C_{g,y} - C^{up}_{g,y,w})
        \le (1 + L_k) (\mathrm{peak}_k - \mathrm{peak}_{k,w}) + C^{lost}_{k,y}$$

        $\mathrm{credit}_{g,y}$: The capacity credit.
        $\mathrm{peak}_{k,w}$: The area's coincident peak with grid losses in a season, or else in the year.

        So the margin holds in every season, over that season's own peak.

        Results: Planning reserve, Maintenance
        """
        out = (
            credit * (fleet.capacity(plan, period) - fleet.not_on_maintenance(plan, period, season))
            for fleet, credit in credits.items()
        )
        return added(out) - lost <= room[season]

    return lost


def add_to_block(block: Block) -> None:
    for work in block.shared(machines) if block.case.has_maintenance and block.options.integer_commitment else ():
        if work.units and work.plant.maintenance and work.plant.unit_in(block.period):
            _derate_units(block, work)


def _derate_units(block: Block, work: Working) -> None:
    @block.constraint(block.steps, work.key)
    def maintenance_headroom(step: Steps) -> Term:
        r"""In the variant `mip`, maintenance limits a machine's power and reserve, and not its number of units.

        $$P^{high}_{\mu,t} + \sum_{q \in \mathcal Q^+_\mu} r^{standby}_{\mu,q,t} \le \bar p_\mu K_\mu$$

        Otherwise a few weeks of maintenance would take a whole unit out for all of a season.

        Results: Maintenance, Plant dispatch
        """
        return work.highest[step] + work.standing_by(rising=True)[step] <= work.machine.top * work.size
