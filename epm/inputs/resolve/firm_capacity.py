"""Warnings for a planning reserve that is met only on paper, or that is cheaper to miss than to meet."""

import math
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, Asset
from epm.case.firm import Basis
from epm.case.firm_capacity import Credits, Sizes
from epm.case.plants import Plant
from epm.case.time import Array, Period
from epm.inputs.base.report import listed
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_noop

_FIRM_HOURS = 4  # the duration at which storage is commonly credited in full
_FIRM_SHARE = 0.5  # of its credit, that a plant should be able to make; a margin is there to cover lesser outages
_SMALL_CREDIT = 0.1
_UNAVAILABLE = tr_noop(
    "Capacity credit is blank, so the planning reserve counts on {names} for over twice what is available at the peak."
)
_LITTLE_WATER = tr_noop(
    "Capacity credit is blank, so the planning reserve counts on {names} in full, though the inflow lasts for under "
    "half of the year at full output."
)
_SHORT_STORAGE = tr_noop(
    "Capacity credit is blank, so the planning reserve counts on {names} in full, though the storage may last for "
    "under {hours} hours."
)


def check_planning_reserve(scope: Scope, case: Case, units: Mapping[str, Cells]) -> None:
    """Check each margin in each year. `units` has the cells of each plant and storage unit."""
    overrated: dict[str, str] = {}  # the warning, by name
    too_expensive: list[tuple[float, str]] = []

    @cache
    def given(asset: Asset) -> Array:
        return np.array([asset.bounds(period)[0] for period in case.periods])

    for margins, is_zonal in ((case.planning_reserve, False), (case.zonal_reserve, True)):
        for margin in margins:
            area = Credits(case, margin.area, is_zonal)
            sure = {each.name: each.firm for each in area.of_plants(given)}
            others = area.total(area.of_lines(given)) + area.total(area.of_imports(given))
            gaps = (1 + margin.values) * case.peak_sent_out(margin.area) * (1 - 1e-9) - sum(sure.values()) - others
            doubted, credits = (
                [plant for plant in area.plants if _is_assumed(area, plant)],
                area.marginal_credits(given),
            )
            for period in filter(margin.holds, case.periods):
                gap = float(gaps[period.index])
                doubts = dict(_doubts(scope, area, [each for each in doubted if each.asset.bounds(period)[1]], period))
                if gap + sum(sure[asset.name][period.index] for asset in doubts) > 0:
                    for asset, warning in doubts.items():
                        overrated.setdefault(asset.name, warning)
                if gap > 0 and not is_zonal:
                    too_expensive += _passed_over(area, credits, given, period, gap)
    remedy = tr("Fill in Capacity credit, the share of capacity that can be relied on at the peak.")
    if not case.settings.firm_duration:
        remedy += " " + tr("For storage and hydro, the setting Firm duration works it out.")
    for warning in dict.fromkeys(overrated.values()):
        names = [name for name in units if overrated.get(name) == warning]
        message = tr(warning, names=listed(names, most=12), hours=_FIRM_HOURS)
        scope.report.warning(units[names[0]].row.at("capacity_credit"), message, scope.tables.in_workbook(remedy))
    if too_expensive:
        cost, name = max(too_expensive)
        scope.report.warning(
            scope.setting_at("planning_reserve_penalty"),
            tr(
                "Planning reserve penalty is {penalty:,.10g}, and a firm MW of {name}, the "
                "cheapest that is left to meet the margin, costs {cost:,.0f} a year. The plan may pay the penalty "
                "and miss the margin.",
                penalty=case.settings.planning_reserve_penalty,
                name=name,
                cost=cost,
            ),
            scope.tables.in_workbook(tr("Raise the penalty above that cost, or type firm.")),
        )


def _is_assumed(area: Credits, plant: Plant) -> bool:
    """Whether a plant's credit is neither typed nor worked out from its energy. A curve knows nothing of energy."""
    basis, is_derived = area.basis_of(plant), area.case.settings.firm_duration
    if basis is Basis.CURVE:
        return bool(plant.storage) and not is_derived
    return basis is Basis.PEAK_WINDOW or (basis is Basis.IN_SERVICE and not is_derived)


def _doubts(scope: Scope, area: Credits, plants: list[Plant], period: Period) -> Iterator[tuple[Asset, str]]:
    """Yield the plants that cannot deliver their credit at an area's peak, each with its warning."""
    case, at = area.case, period.index
    weights = scope.peak_weights(case.demand_in(area.area)[at], case.time)
    weights = weights / weights.sum()
    for plant in plants:
        if not (credit := plant.capacity_credit[at]):
            continue
        possible = plant.river(case.time)[at] if plant.pond else plant.possible(case.time, at)
        if credit > _SMALL_CREDIT and plant.in_service[at] * (possible @ weights) < _FIRM_SHARE * credit:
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


def _passed_over(
    area: Credits, credits: Mapping[Asset, Array], given: Sizes, period: Period, gap: float
) -> list[tuple[float, str]]:
    """Fill a gap in firm capacity cheapest first, and return the first asset that costs more than the penalty."""
    plants, offers = {plant.asset: plant for plant in area.plants}, []
    for asset, by_period in credits.items():
        (least, most), credit, plant = asset.bounds(period), float(by_period[period.index]), plants.get(asset)
        if credit and least < most:
            cost, room = _yearly_cost(asset, period), min(most - least, UNLIMITED_POWER)
            if plant and plant.storage and plant.storage.energy.status == "candidate":
                cost += area.firm_hours(plant) * _yearly_cost(plant.storage.energy, period)
            mean = area.marginal(plant, given, area.firm_hours(plant), room)[period.index] if plant else credit
            offers.append((cost / credit, asset.name, mean * room))
    for cost, name, firm in sorted(offers):
        if gap > 0 and cost > area.case.settings.planning_reserve_penalty:
            return [(cost, name)]
        gap -= firm
    return []


def _yearly_cost(asset: Asset, period: Period) -> float:
    """Compute the least yearly cost of one more MW or MWh of an asset. A given one costs only its fixed O&M."""
    annuities = (v.annuity * v.pays(period) for v in asset.vintages if v.period and v.runs(period))
    return asset.fixed_om.item(period.index) + min(annuities, default=0.0)
