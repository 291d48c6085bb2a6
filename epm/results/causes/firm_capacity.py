"""Explains why an area or a zone has too little firm capacity for its reserve margin."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import Asset
from epm.case.firm import Basis
from epm.case.firm_capacity import Credits, Sizes
from epm.case.firm_lines import firm_caps, loan_limit
from epm.case.line_groups import LineGroup
from epm.case.policies import in_force
from epm.case.time import Array, Period
from epm.language import tr, tr_noop
from epm.results.causes.building import Candidate, limits_reached, newest, saved, why_not_built, yearly_cost
from epm.results.causes.evidence import NEAR_ZERO, Evidence, Reason, Shortfall, Suspect, grouped, only
from epm.results.causes.measures import megawatts, policy_of, slack_of, summed
from epm.results.causes.running import group_suspect

_LITTLE_WATER = tr_noop("These have too little water to hold more for the Firm duration")
_HELD_DOWN: dict[str, str] = {
    Basis.DURATION: tr_noop("These store too little energy to hold more for the Firm duration"),
    Basis.AVAILABILITY: tr_noop("These have too low an Availability to hold more for the Firm duration"),
    Basis.WATER: _LITTLE_WATER,
    Basis.DRY_YEAR: _LITTLE_WATER,
    Basis.CURVE: tr_noop("The credit of these has fallen along Credit curves"),
}


def planning_reserve(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case = evidence.operation, evidence.operation.as_asked
    margin = policy_of(case.planning_reserve, row)
    size = slack_of(constraints.PLANNING_RESERVE, margin)
    shortfall = Shortfall(evidence, period, case.places.setting("planning_reserve_penalty"), [size])

    def causes() -> Iterator[str]:
        area = margin.area
        for cap in firm_caps(case, area, period):
            seasons = _seasons_at(case, cap.group, period, cap.limit)
            suspect = group_suspect(shortfall, cap.group, seasons, constraints.LINE_GROUP_FIRM, area.country, area.zone)
            yield from grouped(shortfall.reasons([suspect], None) or ())
        yield from _why_no_more_is_firm(shortfall, Credits(case, area), size(operation))

    firm = row["Needed [MW]"] - row["Shortfall [MW]"]
    fact = tr(
        "{firm} count as firm, and {needed} are needed.",
        firm=megawatts(firm),
        needed=megawatts(row["Needed [MW]"]),
    )
    return shortfall.explained([fact], causes())


def _seasons_at(case: Case, group: LineGroup, period: Period, limit: float) -> list[str]:
    """Lists the seasons in which a line group has this limit."""
    return [season for season, own in zip(case.time.seasons, group.limit[period.index], strict=True) if own == limit]


def zonal_reserve(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case, zone = evidence.operation, evidence.operation.as_asked, row["Zone"]
    sizes = {margin.area.zone: slack_of(constraints.ZONAL_RESERVE, margin) for margin in case.zonal_reserve}
    in_all = summed(list(sizes.values()))
    shortfall = Shortfall(evidence, period, case.places.setting("planning_reserve_penalty"), [sizes[zone], in_all])

    def causes() -> Iterator[str]:
        for transfer in (each for each in in_force(case.firm_transfers, period) if zone in each.area.zones):
            name = evidence.name_of(transfer, period)
            subjects = only(constraints.FIRM_TRANSFER, transfer.key)
            suspect = Suspect(
                name, (transfer.subject, tr("These lines lend all that {limit} allows", limit=name)), subjects
            )
            yield from grouped(shortfall.reasons([suspect], None) or ())
        for group in case.line_groups:
            if any(group.counts(line, way) and way.receiver == zone for line, way in case.ways):
                seasons = _seasons_at(case, group, period, loan_limit(case, group)[period.index])
                suspect = group_suspect(shortfall, group, seasons, constraints.LINE_GROUP_LOANS)
                yield from grouped(shortfall.reasons([suspect], None) or ())
        credits = Credits(case, case.zones[zone], is_zonal=True)
        yield from _why_no_more_is_firm(shortfall, credits, sizes[zone](operation))

    kept = row["Firm plants [MW]"] + row["Firm imports [MW]"] - row["Lent [MW]"]
    fact = tr(
        "{kept} of its own and {borrowed} that it borrows count as firm, and {needed} are needed.",
        kept=megawatts(kept),
        borrowed=megawatts(row["Borrowed [MW]"]),
        needed=megawatts(row["Needed [MW]"]),
    )
    return shortfall.explained([fact], causes())


def _why_no_more_is_firm(shortfall: Shortfall, area: Credits, missed: Array) -> Iterator[str]:
    operation, case, period = shortfall.operation, shortfall.operation.as_asked, shortfall.period
    units, price = {unit.asset: unit for unit in case.plants}, case.settings.planning_reserve_penalty

    def sizes(asset: Asset) -> Array:
        return operation.capacity[operation.case.assets[asset.key]]

    credits = area.marginal_credits(sizes)
    charges = {contract.asset: contract.capacity_charge for contract in case.import_contracts}
    yield from grouped(_held_down(area, sizes, credits, period))
    candidates = [
        Candidate(
            asset,
            units.get(asset),
            saved(missed[:, None], credit[:, None], price, np.ones(1)),
            helps_by_running=False,
            hours=area.firm_hours(units[asset]) if asset in units else None,
            charge=charges.get(asset),
        )
        for asset, credit in credits.items()
        if credit[period.index]
    ]
    costs = {
        each.asset.name: yearly_cost(each, period) / credits[each.asset][period.index]
        for each in candidates
        if newest(each.asset, period) and not limits_reached(operation, each.asset, period)
    }
    if costs and costs[cheapest := min(costs, key=costs.__getitem__)] > price and not case.plan_source:
        yield tr(
            "The {penalty}, {price:,.0f} {currency}/MW-year, is below the yearly cost of a firm MW: {cost:,.0f} "
            "from {cheapest}, the cheapest candidate with room.",
            penalty=shortfall.penalty,
            price=price,
            currency=case.settings.currency,
            cost=costs[cheapest],
            cheapest=cheapest,
        )
    lacking = tr("No candidate has a capacity credit there.")
    if any(plant.asset.status == "candidate" and not area.is_linear(plant) for plant in area.plants):
        lacking = tr("No candidate would add any more firm capacity there.")
    yield from why_not_built(shortfall, candidates, lacking)


def _held_down(area: Credits, sizes: Sizes, marginal: dict[Asset, Array], period: Period) -> Iterator[Reason]:
    """Names the plants that count for less than their capacity in service, or of which more would count for nothing."""
    at = period.index
    for plant, each in zip(area.plants, area.of_plants(sizes), strict=True):
        full = each.capacity * (plant.capacity_credit if each.basis == Basis.CURVE else plant.in_service)
        is_spent = not marginal[plant.asset][at] and each.capacity[at] + NEAR_ZERO < plant.asset.bounds(period)[1]
        if (why := _HELD_DOWN.get(each.basis)) and (is_spent or each.firm[at] < full[at] - NEAR_ZERO):
            yield plant.name, tr(why)
