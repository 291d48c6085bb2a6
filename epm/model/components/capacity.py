r"""Every asset is built, ages and is retired in the same way, and pays annuities and fixed costs.

The two ends of a line each pay half of its costs. Existing assets pay no annuity. Any other vintage pays one for each
MW or MWh, in every period of its life that lies within the study. Unless it is typed, it is:

$$\mathrm{annuity}_{a,v} = \mathrm{capex}_{a,v} \mathrm{IDC}_a \mathrm{CRF}_a$$

$\mathrm{annuity}_{a,v}$: The yearly payment. With `start-of-year` timing it is divided by $1 + \mathrm{WACC}_a$.
$\mathrm{capex}_{a,v}$: The capex, times the cost trend of the year in which the vintage is built.
$\mathrm{WACC}_a$: The cost of capital.
$\mathrm{life}_a$: The life, in years.
$\mathrm{CRF}_a$: The capital recovery factor, $\mathrm{WACC}_a / (1 - (1 + \mathrm{WACC}_a)^{- \mathrm{life}_a})$. At a
    cost of capital of 0 it is $1 / \mathrm{life}_a$.
$\mathrm{IDC}_a$: The interest during construction: the mean of $(1 + \mathrm{WACC}_a)^j$, for $j$ from 1 to the lead
    time. It is 1 with no lead time.
$\mathrm{pays}_{a,v,y}$: 1 in the periods of the vintage's life, even if it is retired early, and else 0. Where lives go
    by calendar years, it is the share of the period's years that lie within that life.

Cost "Capital": $\sum_{a,v} \mathrm{annuity}_{a,v} \mathrm{pays}_{a,v,y} B_{a,v}$
    EPM (3); LUSYM (2, 3); medea (7, 8, 9)
Cost "Fixed O&M": $\sum_a \mathrm{price} \cdot C_{a,y}$ EPM (3); LUSYM (6)
Cost "Lines": $\sum_{l,v} \mathrm{annuity}_{l,v} \mathrm{pays}_{l,v,y} B_{l,v} + \sum_l \mathrm{price} \cdot C_{l,y}$
    EPM (12); medea (10)
"""

import math

from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.costs import Cost
from epm.case.time import Period
from epm.model import variables
from epm.model.expressions import Term, added, is_known
from epm.model.fleets import Fleet, fleets_of
from epm.model.part import Key
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for asset in plan.case.assets.values():
        _account(plan, asset)
    for period in plan.case.periods:
        for fleet in fleets_of(plan.case, period, plan.options):
            if len(fleet.members) > 1 and not is_known(fleet.capacity(plan, period)):
                _join(plan, fleet, period)


def _join(plan: Plan, fleet: Fleet, period: Period) -> None:
    @plan.constraint([period], of=(fleet.name,))
    def fleet_capacity(period: Period) -> Term:
        r"""Identical plants are operated as one, with the sum of their capacities.

        $$C_{g,y} = \sum_{a \in \mathcal A_g} C_{a,y}$$

        $\mathcal A_g$: The identical plants.

        Results: Plants
        """
        return fleet.capacity(plan, period) == added(plan.capacity_in(each.asset, period) for each in fleet.members)


def _account(plan: Plan, asset: Asset) -> None:
    periods, built, unit = plan.case.periods, plan.sizes(asset), asset.integer_unit
    for number, vintage in enumerate(asset.vintages):
        if vintage.period:
            _keep_integer(plan, asset, (variables.BUILD, *asset.key), {number: built[number]}, vintage.size)
    left = [_remaining(plan, asset, number, vintage, built[number]) for number, vintage in enumerate(asset.vintages)]
    capacity = {period: plan.capacity_in(asset, period) for period in periods}
    decided = [period for period in periods if not is_known(capacity[period])]
    if unit and plan.options.integer_builds and all(v.period and not any(v.missed) for v in asset.vintages):
        # Integer units imply this bound. Stating it brings the LP relaxation, which proves the gap, far closer.
        for column in (capacity[period].column for period in decided):
            plan.upper[column] = unit * units_in(plan.upper[column], unit)

    @plan.constraint(decided, of=asset.key)
    def installed_capacity(period: Period) -> Term:
        r"""The installed capacity is what was built of the vintages that still run, less what has been retired.

        $$C_{a,y} = \sum_v \mathrm{runs}_{a,v,y} (B_{a,v} - \sum_{y' \le y} R_{a,v,y'})$$

        $\mathrm{runs}_{a,v,y}$: 1 from the vintage's start until its end, and else 0. Where lives go by calendar years,
            it is the share of the period's years in which the vintage runs.

        For an existing or committed asset, $B$ is its given size.

        EPM (34, 35, 36, 37, 38, 39, 41, 49, 50, 51, 57, 61, 70, 71, 72, 73); LUSYM (18, 37)
        Results: Capacity, Schedule, Carrier assets
        """
        return capacity[period] == added(vintage.get(period.index, 0.0) for vintage in left)

    capital, fixed = (Cost.LINES, Cost.LINES) if asset.kind is AssetKind.LINE else (Cost.CAPITAL, Cost.FIXED_OM)
    vintages, share = list(zip(asset.vintages, built, strict=True)), 1 / len(asset.zones)
    for period in periods:
        # Retiring early never cancels an annuity.
        annuities = added(
            v.annuity * v.share_paid(period) * size for v, size in vintages if v.annuity and v.pays(period)
        )
        for zone in asset.zones:
            plan.pay_in(period, capital, plan.case.zones[zone], share * annuities)
            if fixed_om := asset.fixed_om.item(period.index):
                plan.pay_in(period, fixed, plan.case.zones[zone], share * fixed_om * capacity[period])


def _remaining(plan: Plan, asset: Asset, number: int, vintage: Vintage, built: Term) -> dict[int, Term]:
    """Returns what is left of a vintage in each period in which it runs."""
    key, periods = (*asset.key, number), plan.case.periods
    retiring = [period for period in periods if asset.may_retire(vintage, period)]
    retired = {p.index: plan.variable(variables.RETIRE, (*key, p.index), most=vintage.size) for p in retiring}
    _keep_integer(plan, asset, (variables.RETIRE, *key), retired, vintage.size)
    running = [period for period in periods if vintage.runs(period)]
    if not retiring:
        return {period.index: vintage.share_due(period) * built for period in running}
    so_far = {p.index: added(retired.get(past.index, 0.0) for past in p.lineage) for p in running}

    @plan.constraint(retiring, of=key)
    def retirement_limit(period: Period) -> Term:
        r"""No more of a vintage is retired than was built.

        $$B_{a,v} - \sum_{y' \le y} R_{a,v,y'} \ge 0$$

        A vintage can be retired only after its start, and from the asset's earliest closing year.

        medea (33, 34)
        Results: Schedule
        """
        return built - so_far[period.index] >= 0

    return {at: vintage.share_running(periods[at]) * (built - gone) for at, gone in so_far.items()}


def _keep_integer(plan: Plan, asset: Asset, of: Key, amounts: dict[int, Term], most: float) -> None:
    if not (plan.options.integer_builds and (unit := asset.integer_unit)):
        return
    units = {at: plan.variable(variables.UNITS, (*of, at), most=units_in(most, unit), integer=True) for at in amounts}

    @plan.constraint(amounts, of)
    def integer_units(at: int) -> Term:
        r"""In the variants `mip-build` and `mip`, what is built or retired is an integer number of units.

        $$B_{a,v} = \mathrm{unit}_a n_{a,v} \qquad R_{a,v,y} = \mathrm{unit}_a n_{a,v,y} \qquad n \in \mathbb N$$

        EPM (59, 60, 75, 76)
        Results: Schedule
        """
        return amounts[at] == unit * units[at]


def units_in(size: float, unit: float) -> float:
    """Counts the complete units that fit in a size."""
    return math.floor(size / unit + 1e-9) if math.isfinite(size) else size
