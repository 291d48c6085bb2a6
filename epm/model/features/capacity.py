"""Capacity accounting for every asset: building, closing, ageing, annuities and fixed costs."""

import math

from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.costs import Cost
from epm.case.time import Period
from epm.model.fleets import fleets_of
from epm.model.part import Key, Term, is_known
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for asset in plan.case.assets:
        _account(plan, asset)
    for period in plan.case.periods:
        for fleet in fleets_of(plan.case, period, plan.options.merge_twins):
            if len(fleet.members) > 1 and not is_known(together := fleet.capacity(plan, period)):
                members = sum(plan.capacity_in(member.asset, period) for member in fleet.members)
                plan.require("fleet_capacity", (fleet.name, period.index), together == members)


def _account(plan: Plan, asset: Asset) -> None:
    periods = plan.case.periods
    built = [
        vintage.size if vintage.period is None else _amount(plan, asset, "build", (*asset.key, number), vintage.size)
        for number, vintage in enumerate(asset.vintages)
    ]
    left = [_remaining(plan, asset, number, vintage, built[number]) for number, vintage in enumerate(asset.vintages)]
    capacity = {period.index: plan.capacity_in(asset, period) for period in periods}

    @plan.rule((period for period in periods if not is_known(capacity[period.index])), of=asset.key)
    def standing_capacity(period: Period) -> Term:
        """Capacity is what is left of the vintages that still run."""
        return capacity[period.index] == sum(vintage.get(period.index, 0.0) for vintage in left)

    is_line = asset.kind is AssetKind.LINE
    for period in periods:
        # Closing early never cancels an annuity.
        annuities = sum(
            v.annuity * size for v, size in zip(asset.vintages, built, strict=True) if v.annuity and v.pays(period)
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
    closing = [period for period in periods if asset.may_close(vintage, period)]
    closed = {period.index: _amount(plan, asset, "close", (*key, period.index), vintage.size) for period in closing}
    left = {
        p.index: built - sum(closed.get(earlier.index, 0.0) for earlier in p.lineage)
        for p in periods
        if vintage.runs(p)
    }

    @plan.rule(closing, of=key)
    def closed_once(period: Period) -> Term:
        """No more of a vintage is closed than was built."""
        return left[period.index] >= 0

    return left


def _amount(plan: Plan, asset: Asset, name: str, key: Key, most: float) -> Term:
    """Capacity built or closed: any amount, or whole units."""
    amount = plan.variable(name, key, most=most)
    if asset.whole_unit and plan.options.variant != "lp":
        most_units = math.floor(most / asset.whole_unit + 1e-9) if math.isfinite(most) else most
        units = plan.variable(f"units_{name}", key, most=most_units, whole=True)
        plan.require("whole_units", (name, *key), amount == asset.whole_unit * units)
    return amount
