"""Fuel supply in price tiers. Each tier is a soft yearly limit, whose slack pays the rise in price."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.costs import Cost
from epm.case.policies import Area
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.case.totals import Total
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.groups import Group
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.policies import FUEL_TIERS

_ROUNDING = 1e-9  # of a price


class _Tier(NamedTuple):
    """One tier in each period. `above` is NaN where it does not apply."""

    row: Row  # the first that gives its price or premium
    above: Array
    premium: Array


def fuel_tiers(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the limit of each tier of each fuel and area."""
    curves: dict[tuple[str, Area], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in scope.rows(FUEL_TIERS):
        if area := scope.area(row):
            curves[row.values["fuel"], area][row.values["tier"]].append(row)
    for (fuel, area), rows_of in curves.items():
        others = [other for own, other in curves if own == fuel and other != area and {*other.zones} & {*area.zones}]
        tiers = [tier for rows in rows_of.values() if (tier := _tier(Group(scope, case, rows[0], area), rows, others))]
        for tier, rise in zip(tiers, _rises(scope, tiers), strict=True):
            group, unit = Group(scope, case, tier.row, area), scope.settings.fuel_unit
            paid = {"missed": Cost.FUEL, "price": rise}
            total = group.total(constraints.FUEL_TIER, unit, "<=", tier.above, group.burnt(), **paid)
            yield replace(total, subject=f"{fuel}: {tier.row.values['tier']}")


def _tier(group: Group, rows: list[Row], overlapping: list[Area]) -> _Tier | None:
    """Read a tier from its rows for several years. Return None if they are refused."""
    scope, name = group.scope, group.row.values["tier"]
    amounts, prices, premiums = ([row for row in rows if key in row.values] for key in ("above", "price", "premium"))
    if any(row.refused for row in rows):
        return None
    for later in (row for at, row in enumerate(rows) if row.get("year") in [each.get("year") for each in rows[:at]]):
        scope.report.error(
            later.at(), tr("This is a second row for the tier {name}.", name=name), tr("Remove one of the two.")
        )
    if not amounts:
        scope.report.error(group.row.at("above"), tr("The tier {name} has no amount.", name=name), tr("Fill in Above."))
    if bool(prices) == bool(premiums):
        message = tr("The tier {name} must have either a Price or a Premium.", name=name)
        scope.report.error((prices or rows)[0].at("price"), message, tr("Fill in exactly one of the two."))
    if not amounts or bool(prices) == bool(premiums):
        return None
    columns = FUEL_TIERS.by_key
    above = scope.fill(
        {row.get("year"): row.values["above"] for row in amounts}, amounts[0], columns["above"].label, True
    )
    key, given = ("price", prices) if prices else ("premium", premiums)
    values = scope.fill({row.get("year"): row.values[key] for row in given}, given[0], columns[key].label)
    base = _ordinary_price(group, prices[0], ~np.isnan(above), overlapping) if prices else scope.constant(0)
    return None if base is None else _Tier(given[0], above, values - base)


def _ordinary_price(group: Group, row: Row, holds: Array, overlapping: list[Area]) -> Array | None:
    """Find the one price that a tier's Price rises from. Return None if there is no such price."""
    case, fuel, remedy = group.case, row.values["fuel"], tr("Give the tier a Premium in place of its Price.")
    burning = {unit.zone for unit in case.units if any(burn.fuel == fuel for burn in unit.burns)}
    keys = ((zone, fuel) for zone in group.area.zones if zone in burning)
    if not (known := [case.fuel_price[key] for key in keys if key in case.fuel_price]):
        group.warn_if_empty()
    elif overlapping:
        message = tr(
            "{fuel} also has tiers for {area}, so the price below this tier is not one price.",
            fuel=fuel,
            area=overlapping[0].label,
        )
        group.scope.report.error(row.at("price"), message, remedy)
    elif (np.ptp(np.hstack(known), axis=1) * holds > _ROUNDING).any():
        message = tr(
            "The ordinary price of {fuel} varies within {area} or within the year.", fuel=fuel, area=group.area.label
        )
        group.scope.report.error(row.at("price"), message, remedy)
    else:
        return known[0][:, 0]
    return None


def _rises(scope: Scope, tiers: list[_Tier]) -> Array:
    """Compute how much each tier costs above the one below it, by tier and period, and refuse a price that falls."""
    rises = np.zeros((len(tiers), len(scope.periods)))
    for at in range(len(scope.periods)):
        steps = sorted((t.above[at], t.premium[at], n) for n, t in enumerate(tiers) if not np.isnan(t.above[at]))
        rises[[n for *_, n in steps], at] = np.diff([0, *(premium for _, premium, _ in steps)])
    for tier, own in zip(tiers, rises, strict=True):
        if years := listed(period.year for period in scope.periods if own[period.index] < -_ROUNDING):
            scope.report.error(
                tier.row.at("price" if "price" in tier.row.values else "premium"),
                tr(
                    "The tier {tier} is cheaper than the fuel below it in {years}, so a plan would take it first.",
                    tier=tier.row.values["tier"],
                    years=years,
                ),
                sending_to(
                    tr("Let the price rise with the amount. For fuel that is paid for anyway, use Fuel contracts."),
                    "Fuel contracts",
                ),
            )
    return rises.clip(min=0)
