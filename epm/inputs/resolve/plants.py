"""The Plants and Storage sheets, with what varies by season or year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from epm.case.assets import Asset, AssetKind, Plant
from epm.case.time import Array
from epm.inputs.resolve.assets import resolve_asset
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.demand import profile_of
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.storage import resolve_storage
from epm.inputs.rows import Row, listed
from epm.schema.assets import AVAILABILITY, CAPACITY_CREDITS, CAPEX_TRENDS, PLANTS, STORAGE, TECHNOLOGIES
from epm.schema.columns import Sheet
from epm.schema.settings import MMBTU_IN
from epm.schema.system import FUELS

_MMBTU_PER_MWH = 3.412
ByPlant = dict[tuple[str, str], Array]  # by ("plant", name) or ("technology", name)


@dataclass
class _Shared:
    profiles: Mapping[str, Array]
    fuel_price: Mapping[tuple[str, str], Array]
    peak_weight: Array  # by period and step; adds up to 1 over the peak window
    availability: ByPlant
    trends: ByPlant
    credits: ByPlant


def resolve_plants(
    scope: Scope, profiles: Mapping[str, Array], fuel_price: Mapping[tuple[str, str], Array], system_demand: Array
) -> tuple[Plant, ...]:
    peak = system_demand.max(axis=1, keepdims=True)
    in_window = system_demand >= peak - abs(peak) * scope.settings.peak_window
    weight = in_window * np.maximum(scope.time.weight, 1e-12)
    shared = _Shared(
        profiles,
        fuel_price,
        weight / weight.sum(axis=1, keepdims=True),
        _availability(scope),
        _by_plant(scope, CAPEX_TRENDS),
        _by_plant(scope, CAPACITY_CREDITS),
    )
    return tuple(_plant(cells, shared) for cells in _included(scope))


def _included(scope: Scope) -> Iterator[Cells]:
    technologies = {row.values["technology"]: row for row in scope.rows(TECHNOLOGIES)}
    names = {row.values["plant"] for row in scope.rows(PLANTS)}
    for row in (*scope.rows(PLANTS), *scope.rows(STORAGE)):
        if row.get("store") in names:
            scope.report.error(
                row.at("store"), f"{row.get('store')} is also on Plants.", "Give the store a name of its own."
            )
        elif row.values["status"] == "excluded":
            scope.report.applied(row, "It is excluded, and left out.")
        elif row.values["zone"] in scope.zones:
            yield Cells(scope, row, technologies.get(row.get("technology")))


def _plant(cells: Cells, shared: _Shared) -> Plant:
    scope, row = cells.scope, cells.row
    zone, status, size = row.values["zone"], row.values["status"], row.get("capacity")
    is_store = row.table.sheet is STORAGE
    if status == "candidate":
        size = cells["capacity"]
    elif size is None:
        size = 0.0
        if "capacity" not in row.refused:
            cells.error("capacity", f"is {status}, but has no capacity.", "Fill in Capacity.")
    trend = cells.varying("", shared.trends)
    asset = resolve_asset(cells, AssetKind.STORE if is_store else AssetKind.PLANT, (zone,), status, size, trend)
    fuel, heat_rate = (None, 0.0) if is_store else _fuel(cells, shared)
    profile = None if is_store else profile_of(scope, row, "profile", cells["profile"], shared.profiles)

    availability = cells.varying("availability", shared.availability)
    if availability is None:
        availability = np.full((len(scope.periods), len(scope.time.seasons)), float(cells["availability"]))
    credit = cells.varying("capacity_credit", shared.credits)
    if credit is None:
        if (given := cells["capacity_credit"]) is not None or profile is None:
            credit = scope.constant(1 if given is None else given)
        else:
            credit = (profile * availability[:, scope.time.season_of] * shared.peak_weight).sum(axis=1)
    plant = Plant(
        asset=asset,
        zone=zone,
        fuel=fuel,
        heat_rate=heat_rate,
        profile=profile,
        availability=availability,
        capacity_credit=credit,
        renewable=not is_store and cells["renewable"],
        forecast_error=0.0 if is_store else cells["forecast_error"],
        storage=resolve_storage(cells, asset, trend) if is_store else None,
        **{
            key: cells[key]
            for key in (
                "variable_om",
                "minimum_output",
                "overload",
                "ramp_up",
                "ramp_down",
                "reserve_share",
                "reserve_cost",
            )
        },
    )
    _check_minimum_output(cells, plant, asset)
    return plant


def _fuel(cells: Cells, shared: _Shared) -> tuple[str | None, float]:
    fuel, heat_rate, zone = cells["fuel"], cells["heat_rate"], cells.row.values["zone"]
    unit = cells.scope.settings.fuel_unit
    if fuel and cells.missing("heat_rate"):
        cells.error(
            "heat_rate",
            f"burns {fuel}, but has no heat rate.",
            "Fill in Heat rate; type 0 if its fuel is not to be counted.",
        )
    if not heat_rate:
        return fuel, 0.0
    if fuel is None:
        if cells.missing("fuel"):
            cells.error("fuel", "has a heat rate, but no fuel.", "Fill in Fuel, or type 0 for Heat rate.")
        return None, 0.0
    if (zone, fuel) not in shared.fuel_price:
        fuel_row = next(row for row in cells.scope.rows(FUELS) if row.values["fuel"] == fuel)
        cells.scope.report.error(
            fuel_row.at("price"),
            f"{fuel} is burnt in {zone}, but has no price there.",
            "Give one here or on Fuel prices; type 0 if it is free.",
        )
    efficiency = _MMBTU_PER_MWH * MMBTU_IN[unit] / heat_rate
    if not 0.05 <= efficiency <= 1.001:
        cells.warning(
            "heat_rate",
            f"has a heat rate of {heat_rate:g}, an efficiency of {efficiency:.1%}.",
            f"Check that it is in {unit}/MWh.",
        )
    return fuel, heat_rate


def _check_minimum_output(cells: Cells, plant: Plant, asset: Asset) -> None:
    if not plant.minimum_output:
        return
    scope = cells.scope
    most = plant.availability[:, scope.time.season_of] * (1 if plant.profile is None else plant.profile)
    short = [
        period
        for period in scope.periods
        if most[period.index].min() < plant.minimum_output - 1e-9 and asset.bounds(period)[1]
    ]
    if short:
        tell = cells.error if any(asset.bounds(period)[0] for period in short) else cells.warning
        tell(
            "minimum_output",
            f"cannot stand in {listed(period.year for period in short)}: its minimum output of "
            f"{plant.minimum_output:g} is above what is available.",
            "Lower Minimum output, or raise its availability or profile.",
        )


def _subject(scope: Scope, row: Row) -> tuple[str, str] | None:
    named = [(key, row.values[key]) for key in ("plant", "technology") if key in row.values]
    if len(named) != 1:
        scope.report.error(
            row.at(), "The row must name either a plant or a technology.", "Fill in exactly one of the two."
        )
        return None
    return named[0]


def _by_plant(scope: Scope, sheet: Sheet) -> ByPlant:
    return {subject: values for row, values in scope.year_table(sheet).items() if (subject := _subject(scope, row))}


def _availability(scope: Scope) -> ByPlant:
    rows_of = defaultdict(list)
    for row in scope.rows(AVAILABILITY):
        if subject := _subject(scope, row):
            rows_of[subject].append(row)
    table = {}
    for subject, rows in rows_of.items():
        seasons = {season: scope.by_year_rows(rows, "Availability", season) for season in scope.time.seasons}
        gaps = [season for season, values in seasons.items() if values is None]
        if not gaps:
            table[subject] = np.array(list(seasons.values())).T
        elif not any(row.refused for row in rows):
            scope.report.error(
                rows[0].at(("name", gaps[0])),
                f"{subject[1]} has no availability in {listed(gaps)}.",
                "Fill in every season.",
            )
    return table
