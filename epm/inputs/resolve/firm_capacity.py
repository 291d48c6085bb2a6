"""Warnings for a planning reserve that is met only on paper, or that is cheaper to miss than to meet."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.plants import Plant
from epm.case.policies import Area, Policy, in_force
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.schema.assets import CAPACITY_CREDITS

_FIRM_HOURS = 4  # the duration at which storage is commonly credited in full
_FIRM_SHARE = 0.5  # of its credit, that a plant should be able to make; a margin is there to cover lesser outages
_SMALL_CREDIT = 0.1
_UNAVAILABLE = (
    "Capacity credit is blank, so the planning reserve counts on {names} for over twice what is available at the peak."
)
_LITTLE_WATER = (
    "Capacity credit is blank, so the planning reserve counts on {names} in full, though the inflow lasts for under "
    "half of the year at full output."
)
_SHORT_STORAGE = (
    "Capacity credit is blank, so the planning reserve counts on {names} in full, though the storage may last for "
    "under {hours} hours."
)


def check_planning_reserve(scope: Scope, case: Case, units: Mapping[str, Cells]) -> None:
    """Check each margin in each year. `units` has the cells of each plant and storage unit."""
    dated = {row.get(key) for row in scope.rows(CAPACITY_CREDITS) for key in ("plant", "technology")}
    by_default = [
        plant
        for plant in case.plants
        if units[plant.name].missing("capacity_credit") and not {plant.name, plant.technology} & dated
    ]
    overrated: dict[str, str] = {}  # the warning, by name
    too_expensive: list[tuple[float, str]] = []

    def shortfall(margin: Policy, period: Period, credits: Mapping[Asset, float], blank: list[Plant]) -> float:
        """Return the firm MW that given assets leave to be found, and record doubtful credits that are needed."""
        area = margin.area
        needed = (1 + margin.value(period)) * float(case.peak_sent_out(area)[period.index]) * (1 - 1e-9)
        doubts = dict(_doubts(scope, case, [plant for plant in blank if plant.asset in credits], area, period))
        sure = {asset: credit * asset.bounds(period)[0] for asset, credit in credits.items()}
        if sum(mw for asset, mw in sure.items() if asset not in doubts) < needed:
            for asset, warning in doubts.items():
                overrated.setdefault(asset.name, warning)
        return needed - sum(sure.values())

    for period in case.periods:
        for margin in in_force(case.planning_reserve, period):
            credits = dict(_credits(case, margin.area, period))
            too_expensive += _passed_over(case, credits, period, shortfall(margin, period, credits, by_default))
        for margin in in_force(case.zonal_reserve, period):
            own = (plant for plant in case.plants if plant.zone == margin.area.zone and plant.asset.bounds(period)[1])
            credits = {plant.asset: case.zonal_credit(plant)[period.index] for plant in own}
            shortfall(margin, period, credits, [plant for plant in by_default if plant.name not in case.zonal_credits])
    remedy = "Fill in Capacity credit, the share of capacity that can be relied on at the peak."
    for warning in dict.fromkeys(overrated.values()):
        names = [name for name in units if overrated.get(name) == warning]
        message = warning.format(names=listed(names, most=12), hours=_FIRM_HOURS)
        scope.report.warning(units[names[0]].row.at("capacity_credit"), message, scope.tables.in_workbook(remedy))
    if too_expensive:
        cost, name = max(too_expensive)
        scope.report.warning(
            scope.setting_at("planning_reserve_penalty"),
            f"Planning reserve penalty is {case.settings.planning_reserve_penalty:,.10g}, and a firm MW of {name}, the "
            f"cheapest that is left to meet the margin, costs {cost:,.0f} a year. The plan may pay the penalty and "
            "miss the margin.",
            scope.tables.in_workbook("Raise the penalty above that cost, or type firm."),
        )


def _credits(case: Case, area: Area, period: Period) -> Iterator[tuple[Asset, float]]:
    """Yield each asset that may count towards an area's margin, with its capacity credit."""
    at = period.index
    plants = ((plant.asset, plant.capacity_credit[at]) for plant in case.plants if plant.zone in area.zones)
    inbound = (
        (line.asset, line.firm_share(way)[at])
        for line, way in case.ways
        if way.receiver in area.zones and way.sender not in area.zones
    )
    return ((asset, float(credit)) for asset, credit in (*plants, *inbound) if credit and asset.bounds(period)[1])


def _doubts(scope: Scope, case: Case, plants: list[Plant], area: Area, period: Period) -> Iterator[tuple[Asset, str]]:
    """Yield the plants that cannot deliver their credit at an area's peak, each with its warning."""
    at, weights = period.index, scope.peak_weights(case.demand_in(area)[period.index], case.time)
    weights = weights / weights.sum()
    for plant in plants:
        credit = plant.capacity_credit[at]
        possible = plant.river(case.time)[at] if plant.pond else plant.possible(case.time, at)
        if credit > _SMALL_CREDIT and plant.in_service * (possible @ weights) < _FIRM_SHARE * credit:
            yield plant.asset, _UNAVAILABLE
        elif plant.storage and plant.generates:
            if mean_inflow(case, plant, period) < _FIRM_SHARE * plant.asset.bounds(period)[1]:
                yield plant.asset, _LITTLE_WATER
        elif _least_hours(scope, plant, period) < _FIRM_HOURS * (1 - 1e-9):
            yield plant.asset, _SHORT_STORAGE


def mean_inflow(case: Case, plant: Plant, period: Period) -> float:
    """Compute a reservoir's mean inflow in MW, with what the reservoirs above it release."""
    _, reservoir = case.reservoirs[plant]
    above = ((other, its) for other, (_, its) in case.reservoirs.items() if its.releases_to == plant.name)
    own = float(np.average(reservoir.inflow[period.index], weights=case.time.weight))
    return own + sum(its.downstream_yield * mean_inflow(case, other, period) for other, its in above)


def _least_hours(scope: Scope, plant: Plant, period: Period) -> float:
    """Compute how long storage or a solar thermal plant surely lasts at full output. Others have no limit."""
    power = plant.asset.bounds(period)[1]
    if plant.storage:
        return max(plant.storage.least_duration, plant.storage.energy.bounds(period)[0] / power)
    row = scope.solar_thermal_rows.get(plant.name)
    if row is None or len(plant.burns) > 1:  # a hybrid plant has a fuel to fall back on
        return math.inf
    is_given = row.get("store_status", plant.asset.status) != "candidate"
    heat = row.get("store_size", 0) if is_given else 0
    return float(row.get("store_hours", heat * row.values["turbine_efficiency"] / power))


def _passed_over(case: Case, credits: Mapping[Asset, float], period: Period, gap: float) -> list[tuple[float, str]]:
    """Fill a gap in firm capacity cheapest first, and return the first asset that costs more than the penalty."""
    storages = {plant.asset: plant.storage for plant in case.plants if plant.storage}
    offers = []
    for asset, credit in credits.items():
        least, most = asset.bounds(period)
        if least < most:
            cost = _yearly_cost(asset, period)
            if (storage := storages.get(asset)) and storage.energy.status == "candidate":
                cost += storage.least_duration * _yearly_cost(storage.energy, period)
            offers.append((cost / credit, asset.name, credit * (most - least)))
    for cost, name, firm in sorted(offers):
        if gap > 0 and cost > case.settings.planning_reserve_penalty:
            return [(cost, name)]
        gap -= firm
    return []


def _yearly_cost(asset: Asset, period: Period) -> float:
    """Compute the least yearly cost of one more MW or MWh of an asset. A given one costs only its fixed O&M."""
    annuities = (v.annuity * v.pays(period) for v in asset.vintages if v.period and v.runs(period))
    return asset.fixed_om + min(annuities, default=0.0)
