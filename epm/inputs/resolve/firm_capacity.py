"""Warnings for a planning reserve that is met only on paper, or that is cheaper to miss than to meet."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.plants import Plant
from epm.case.policies import Area, in_force
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.schema.assets import CAPACITY_CREDITS
from epm.schema.solar_thermal import SOLAR_THERMAL

_FIRM_HOURS = 4  # the duration at which storage is commonly credited in full
_FIRM_SHARE = 0.5  # of its credit, that a plant should be able to make; a margin is there to cover lesser outages
_SMALL_CREDIT = 0.1


def check_planning_reserve(scope: Scope, case: Case, units: Mapping[str, Cells]) -> None:
    """Look at each margin in each year. `units` holds the cells of each plant and store, by name."""
    dated = {row.get(key) for row in scope.rows(CAPACITY_CREDITS) for key in ("plant", "technology")}
    by_default = [
        plant
        for plant in case.plants
        if units[plant.name].missing("capacity_credit") and not {plant.name, plant.technology} & dated
    ]
    overrated: dict[str, str] = {}  # the reason, by name
    dearest: list[tuple[float, str]] = []
    for period in case.periods:
        for margin in in_force(case.planning_reserve, period):
            area = margin.area
            needed = (1 + margin.value(period)) * float(case.peak_sent_out(area)[period.index])
            credits = dict(_credits(case, area, period))
            doubts = dict(_doubts(scope, case, [p for p in by_default if p.asset in credits], area, period))
            sure = {asset: credit * asset.bounds(period)[0] for asset, credit in credits.items()}
            if sum(mw for asset, mw in sure.items() if asset not in doubts) < needed * (1 - 1e-9):
                overrated = {asset.name: why for asset, why in doubts.items()} | overrated
            dearest += _passed_over(case, credits, period, needed * (1 - 1e-9) - sum(sure.values()))
        for margin in in_force(case.zonal_reserve, period):
            area = margin.area
            needed = (1 + margin.value(period)) * float(case.peak_sent_out(area)[period.index])
            own = [plant for plant in case.plants if plant.zone == area.zone and plant.asset.bounds(period)[1]]
            blank = [plant for plant in own if plant in by_default and plant.name not in case.zonal_credits]
            doubts = dict(_doubts(scope, case, blank, area, period))
            sure = {p.asset: case.zonal_credit(p)[period.index] * p.asset.bounds(period)[0] for p in own}
            if sum(mw for asset, mw in sure.items() if asset not in doubts) < needed * (1 - 1e-9):
                overrated = {asset.name: why for asset, why in doubts.items()} | overrated
    where = "under Capacity credit" if scope.tables.is_translated else "here or on Technologies"
    for why in dict.fromkeys(overrated.values()):
        names = [name for name in units if overrated.get(name) == why]
        scope.report.warning(
            units[names[0]].row.at("capacity_credit"),
            f"Capacity credit is blank, so the planning reserve counts on {listed(names, most=12)} {why}.",
            scope.tables.in_workbook(f"Fill in the share of capacity that can be relied on at the peak, {where}"),
        )
    if dearest:
        cost, name = max(dearest)
        scope.report.warning(
            scope.setting_at("planning_reserve_penalty"),
            f"Planning reserve penalty is {case.settings.planning_reserve_penalty:,.10g}, and a firm MW of {name}, the "
            f"cheapest that is left to meet the margin, costs {cost:,.0f} a year. The plan may pay the penalty and "
            "miss the margin.",
            scope.tables.in_workbook("Raise the penalty above that cost, or type firm"),
        )


def _credits(case: Case, area: Area, period: Period) -> Iterator[tuple[Asset, float]]:
    """Each asset that may count towards the area's margin, with its capacity credit."""
    at = period.index
    plants = ((plant.asset, plant.capacity_credit[at]) for plant in case.plants if plant.zone in area.zones)
    inbound = (
        (line.asset, line.firm_share(way)[at])
        for line, way in case.ways
        if way.receiver in area.zones and way.sender not in area.zones
    )
    return ((asset, float(credit)) for asset, credit in (*plants, *inbound) if credit and asset.bounds(period)[1])


def _doubts(scope: Scope, case: Case, plants: list[Plant], area: Area, period: Period) -> Iterator[tuple[Asset, str]]:
    """The plants and stores that cannot deliver their credit at the area's peak, each with the reason."""
    at, demand = period.index, case.demand_in(area)[period.index]
    at_peak = demand >= demand.max() - abs(demand.max()) * case.settings.peak_window
    weights = at_peak * np.maximum(case.time.weight, 1e-12)
    for plant in plants:
        credit = plant.capacity_credit[at]
        possible = plant.river(case.time)[at] if plant.pond else plant.possible(case.time, at)
        if credit > _SMALL_CREDIT and plant.in_service * np.average(possible, weights=weights) < _FIRM_SHARE * credit:
            yield plant.asset, "for over twice what is available at the peak"
        elif plant.storage and plant.generates:
            if mean_inflow(case, plant, period) < _FIRM_SHARE * plant.asset.bounds(period)[1]:
                yield plant.asset, "in full, though the inflow lasts for under half of the year at full output"
        elif _least_hours(scope, plant, period) < _FIRM_HOURS * (1 - 1e-9):
            yield plant.asset, f"in full, though the storage may last for under {_FIRM_HOURS} hours"


def mean_inflow(case: Case, plant: Plant, period: Period) -> float:
    """A reservoir's mean inflow in MW, with what those above it release."""
    _, reservoir = case.reservoirs[plant]
    above = ((other, its) for other, (_, its) in case.reservoirs.items() if its.releases_to == plant.name)
    own = float(np.average(reservoir.inflow[period.index], weights=case.time.weight))
    return own + sum(its.downstream_yield * mean_inflow(case, other, period) for other, its in above)


def _least_hours(scope: Scope, plant: Plant, period: Period) -> float:
    """How long a store or a solar thermal plant is sure to last at full output. Infinite for any other plant."""
    power = plant.asset.bounds(period)[1]
    if plant.storage:
        return max(plant.storage.least_duration, plant.storage.energy.bounds(period)[0] / power)
    row = next((row for row in scope.rows(SOLAR_THERMAL) if row.values["plant"] == plant.name), None)
    if row is None or len(plant.burns) > 1:  # a hybrid plant has a fuel to fall back on
        return math.inf
    is_given = row.get("store_status", plant.asset.status) != "candidate"
    heat = row.get("store_size", 0) if is_given else 0
    return float(row.get("store_hours", heat * row.values["turbine_efficiency"] / power))


def _passed_over(case: Case, credits: Mapping[Asset, float], period: Period, gap: float) -> list[tuple[float, str]]:
    """The first asset that costs more than the penalty, as the cheapest fill a gap in firm capacity; or none."""
    stores = {plant.asset: plant.storage for plant in case.plants if plant.storage}
    offers = []
    for asset, credit in credits.items():
        least, most = asset.bounds(period)
        if least < most:
            cost = _yearly_cost(asset, period)
            if (store := stores.get(asset)) and store.energy.status == "candidate":
                cost += store.least_duration * _yearly_cost(store.energy, period)
            offers.append((cost / credit, asset.name, credit * (most - least)))
    for cost, name, firm in sorted(offers):
        if gap > 0 and cost > case.settings.planning_reserve_penalty:
            return [(cost, name)]
        gap -= firm
    return []


def _yearly_cost(asset: Asset, period: Period) -> float:
    """The least that the plan pays in the period to have one more unit of it. A given asset is only kept open."""
    annuities = (v.annuity * v.pays(period) for v in asset.vintages if v.period and v.runs(period))
    return asset.fixed_om + min(annuities, default=0.0)
