"""Capacity accounting for every asset: building, closing, ageing, annuities and fixed costs."""

import math

from epm.case import constraints
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.costs import Cost
from epm.case.time import Period
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.model.part import Key, Term, is_known
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for asset in plan.case.assets.values():
        _account(plan, asset)
    for period in plan.case.periods:
        for fleet in fleets_of(plan.case, period, plan.options):
            if len(fleet.members) > 1 and not is_known(together := fleet.capacity(plan, period)):
                members = sum(plan.capacity_in(member.asset, period) for member in fleet.members)
                plan.require("fleet_capacity", (fleet.name, period.index), together == members)


def _account(plan: Plan, asset: Asset) -> None:
    periods = plan.case.periods
    built = plan.sizes(asset)
    for number, vintage in enumerate(asset.vintages):
        if vintage.period:
            _keep_whole(plan, asset, (variables.BUILD, *asset.key, number), built[number], vintage.size)
    left = [_remaining(plan, asset, number, vintage, built[number]) for number, vintage in enumerate(asset.vintages)]
    capacity = {period.index: plan.capacity_in(asset, period) for period in periods}
    if (
        asset.integer_unit
        and plan.options.integer_builds
        and all(v.period and not any(v.missed) for v in asset.vintages)
    ):
        # Whole units imply this. Stated, it brings the LP's bound, from which their gap is proven, far closer.
        for standing in (standing for standing in capacity.values() if not is_known(standing) and standing.has_ub()):
            standing.upper = asset.integer_unit * _units_in(standing.ub, asset.integer_unit)

    @plan.constraint((period for period in periods if not is_known(capacity[period.index])), of=asset.key)
    def standing_capacity(period: Period) -> Term:
        """Capacity is what is left of the vintages that still run."""
        return capacity[period.index] == sum(vintage.get(period.index, 0.0) for vintage in left)

    is_line = asset.kind is AssetKind.LINE
    for period in periods:
        # Closing early never cancels an annuity.
        annuities = sum(
            v.annuity * v.share_paid(period) * size
            for v, size in zip(asset.vintages, built, strict=True)
            if v.annuity and v.pays(period)
        )
        for zone in asset.zones:
            area, part = plan.case.zones[zone], 1 / len(asset.zones)
            plan.pay_in(period, Cost.LINES if is_line else Cost.CAPITAL, area, part * annuities)
            if asset.fixed_om:
                plan.pay_in(
                    period,
                    Cost.LINES if is_line else Cost.FIXED_OM,
                    area,
                    part * asset.fixed_om * capacity[period.index],
                )


def _remaining(plan: Plan, asset: Asset, number: int, vintage: Vintage, built: Term) -> dict[int, Term]:
    """What is left of a vintage in each period in which it runs."""
    key, periods = (*asset.key, number), plan.case.periods
    closing = [period for period in periods if asset.may_retire(vintage, period)]
    closed = {
        period.index: plan.variable(variables.RETIRE, (*key, period.index), most=vintage.size) for period in closing
    }
    for at, amount in closed.items():
        _keep_whole(plan, asset, (variables.RETIRE, *key, at), amount, vintage.size)
    left = {
        p.index: built - sum(closed.get(earlier.index, 0.0) for earlier in p.lineage)
        for p in periods
        if vintage.runs(p)
    }

    @plan.constraint(closing, of=key)
    def closed_once(period: Period) -> Term:
        """No more of a vintage is closed than was built."""
        return left[period.index] >= 0

    return {at: vintage.share_running(periods[at]) * size for at, size in left.items()}


def _keep_whole(plan: Plan, asset: Asset, key: Key, amount: Term, most: float) -> None:
    """What is built or closed is a whole number of units."""
    if asset.integer_unit and plan.options.integer_builds:
        units = plan.variable(variables.UNITS, key, most=_units_in(most, asset.integer_unit), integer=True)
        plan.require(constraints.WHOLE_UNITS, key, amount == asset.integer_unit * units)


def _units_in(size: float, unit: float) -> float:
    return math.floor(size / unit + 1e-9) if math.isfinite(size) else size
