"""The Plants, Storage and Converters sheets, with what varies by season or year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epm.case.assets import AssetKind
from epm.case.plants import Burn, Plant
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.assets import Trend, resolve_asset
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.commitment import Clusters
from epm.inputs.resolve.demand import profile_of
from epm.inputs.resolve.fuels import Fuels
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.solar_thermal import with_solar_field
from epm.inputs.resolve.storage import resolve_storage
from epm.inputs.resolve.unit_checks import check_units
from epm.inputs.tables.interpolation import between
from epm.inputs.tables.names import look_up
from epm.schema.assets import AVAILABILITY, CAPACITY_CREDITS, CAPEX_TRENDS, PLANTS, STORAGE
from epm.schema.carriers import CONVERTERS
from epm.schema.columns import POWER, Sheet
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS

_KINDS = {PLANTS: AssetKind.PLANT, STORAGE: AssetKind.STORE, CONVERTERS: AssetKind.CONVERTER}
_AS_TYPED = (
    *("variable_om", "minimum_output", "overload", "ramp_cost", "outage_rate"),
    *("reserve_share", "reserve_cost", "forecast_error", "renewable_only"),
)
ByPlant = dict[tuple[str, str], Array]  # by ("plant", name) or ("technology", name)


@dataclass
class _Shared:
    profiles: Mapping[str, Array]
    fuels: Fuels
    peak_weight: Array  # by period and step; adds up to 1 over the peak window
    availability: ByPlant
    trends: dict[tuple[str, str], Trend]
    credits: ByPlant


def resolve_units(scope: Scope, profiles: Mapping[str, Array], fuels: Fuels, system_demand: Array) -> tuple[Plant, ...]:
    peak = system_demand.max(axis=1, keepdims=True)
    in_window = system_demand >= peak - abs(peak) * scope.settings.peak_window
    weight = in_window * np.maximum(scope.time.weight, 1e-12)
    tables = _availability(scope), _trends(scope), _credits(scope)
    shared = _Shared(profiles, fuels, weight / weight.sum(axis=1, keepdims=True), *tables)
    solar = {row.values["plant"]: row for row in scope.rows(SOLAR_THERMAL)}
    clusters = Clusters(scope)
    units: list[Plant] = []
    typed: list[tuple[Cells, Plant]] = []
    for cells in _included(scope):
        trend = cells.varying("", shared.trends)
        unit = clusters.committed(_unit(cells, shared, trend), cells)
        typed.append((cells, unit))
        units += with_solar_field(unit, cells, solar[unit.name], profiles, trend) if unit.name in solar else [unit]
    check_units(scope, typed, units)
    clusters.tell_of_idle_rows()
    return tuple(units)


def _included(scope: Scope) -> Iterator[Cells]:
    technologies = {row.values["technology"]: row for row in scope.rows(TECHNOLOGIES)}
    homes: dict[str, Sheet] = {}
    for sheet in UNIT_SHEETS:
        for row in scope.rows(sheet):
            cells = Cells(scope, row, technologies.get(row.get("technology")))
            if homes.setdefault(cells.name, sheet) is not sheet:
                cells.error(sheet.keys[0], f"is also on {homes[cells.name].name}.", "Give it a name of its own.")
            elif row.values["status"] == "excluded":
                scope.report.applied(row, "It is excluded, and left out.")
            elif row.values["zone"] in scope.zones:
                _check_lacking(cells)
                yield cells


def _check_lacking(cells: Cells) -> None:
    """A scenario may bring a technology into use that names a fuel or the like which the case lacks."""
    tables, row = cells.scope.tables, cells.technology
    for column, name in tables.lacking.get(cells.row.get("technology"), ()):
        if row and column.refers and not cells.given(column.key):
            look_up(name, column.refers, row.at(column.key), tables)


def _unit(cells: Cells, shared: _Shared, trend: Trend | None) -> Plant:
    scope, row, sheet = cells.scope, cells.row, cells.row.table.sheet
    zone, status, size = row.values["zone"], row.values["status"], row.get("capacity")
    if status == "candidate":
        size = cells["capacity"]
    elif size is None:
        size = 0.0
        if "capacity" not in row.refused:
            cells.error("capacity", f"is {status}, but has no capacity.", "Fill in Capacity.")
    asset = resolve_asset(cells, _KINDS[sheet], (zone,), status, size, trend)
    availability = cells.varying("availability", shared.availability)
    if availability is None:
        availability = np.full((len(scope.periods), len(scope.time.seasons)), float(cells["availability"]))
    fields: dict[str, Any] = {key: cells[key] for key in _AS_TYPED if key in sheet.by_key}
    fields["unit_size"] = cells["unit_size"] if cells.given("unit_size") else None
    fields["repair_time"] = cells["repair_time"] if fields.get("outage_rate") or cells.given("repair_time") else 0.0
    if "outage_rate" in fields and not fields["outage_rate"]:
        cells.unused("repair_time", "there is no Outage rate")
    fields |= {key: cells.ramp(key) for key in ("ramp_up", "ramp_down")}
    if sheet is PLANTS:
        fields |= {
            "burns": shared.fuels.burns(cells),
            "profile": profile_of(scope, row, "profile", cells["profile"], shared.profiles),
            "minimum_profile": _minimum_profile(cells, shared),
        }
    elif sheet is STORAGE:
        fields |= {"storage": resolve_storage(cells, asset, trend), "carrier": cells["carrier"]}
    else:
        fields |= _conversion(cells, shared.fuels)
    fields["synchronous"] = cells["synchronous"] if cells.given("synchronous") else None
    unit = Plant(asset, zone, availability, scope.constant(0), **fields)
    if unit.carrier != POWER:
        if unit.storage and unit.renewable_only:
            cells.error("renewable_only", "draws no power, so it cannot be held to renewable power.", "Clear the cell.")
        for key in ("reserve_share", "capacity_credit", "synchronous"):
            cells.unused(key, "it does not supply power")
        return replace(unit, reserve_share=0.0)
    return replace(unit, capacity_credit=_credit(cells, unit, shared))


def _credit(cells: Cells, plant: Plant, shared: _Shared) -> Array:
    if (credit := cells.varying("capacity_credit", shared.credits)) is not None:
        return credit
    if (given := cells["capacity_credit"]) is not None or plant.profile is None:
        return cells.scope.constant(plant.in_service if given is None else given)
    return (plant.in_service * plant.possible(cells.scope.time) * shared.peak_weight).sum(axis=1)


def _minimum_profile(cells: Cells, shared: _Shared) -> Array | None:
    if not cells.given("minimum_profile"):
        return None
    if cells.missing("minimum_output"):
        cells.error(
            "minimum_profile", "has a minimum profile, but no Minimum output.", "Fill that in; 1 keeps the profile."
        )
    return profile_of(cells.scope, cells.row, "minimum_profile", cells["minimum_profile"], shared.profiles)


def _conversion(cells: Cells, fuels: Fuels) -> dict[str, Any]:
    fuel, makes = cells["fuel"], cells["makes"]
    draws = "" if fuel else cells["draws"]
    given = cells.technology.values if cells.technology else {}
    if "fuel" in given and not fuel and not cells.own("draws"):
        cells.warning(
            "fuel", f"draws {draws}: its technology's Fuel is for plants alone.", "Fill in its own Fuel or Draws."
        )
    if fuel and given.get("capture_rate"):
        cells.warning(
            "technology", "captures nothing: its technology's Capture rate is for plants alone.", "Clear that."
        )
    if fuel:
        fuels.tell_of_other_factors(cells.name, [fuel])
    if fuel and cells.own("draws"):
        cells.error("draws", f"both burns {fuel} and draws a carrier.", "Clear one of the two.")
    for key, lacks in (("makes", "makes nothing"), ("efficiency", "has no efficiency")):
        if cells.missing(key):
            cells.error(key, f"{lacks}.", f"Fill in {key.capitalize()}.")
    if makes in (POWER, draws):
        cells.error(
            "makes", f"cannot make {makes}.", "To make power from a carrier, give a plant a fuel that is drawn from it."
        )
    if draws != POWER and cells["renewable_only"]:
        cells.error(
            "renewable_only", "draws no power, so it cannot be held to renewable power.", "Clear Renewable only."
        )
    efficiency, drawn = cells["efficiency"] or 1.0, 1.0
    if efficiency > 1 and (draws != POWER or not cells.given("sized_by")):
        cells.warning(
            "efficiency", "makes more than it takes in.", "Check its Efficiency. For a heat pump, fill in Sized by."
        )
    if cells["sized_by"] == "output":
        efficiency, drawn = 1.0, 1 / efficiency
    burn = (
        fuels.burn(cells, fuel, drawn * cells.scope.fuel_per_mwh, cells.at("efficiency"))
        if fuel
        else Burn(draws=((draws, drawn),))
    )
    if cells["renewable_only"] and drawn != 1:
        cells.error("renewable_only", "can be held to renewable power only if it is sized by input.", "Clear Sized by.")
    return {"carrier": makes or "", "efficiency": efficiency, "burns": (burn,)}


def _credits(scope: Scope) -> ByPlant:
    rows = scope.year_table(CAPACITY_CREDITS).items()
    return {subject: values for row, values in rows if (subject := scope.subject(row, "plant"))}


def _trends(scope: Scope) -> dict[tuple[str, str], Trend]:
    """By any year, since a committed asset need not start in a model year."""

    def trend(row: Row) -> Trend:
        points = {year or 0: factor for year, factor in row.spread.items()} or {0: 1.0}
        return lambda year: float(between(points, int(year)))

    return {subject: trend(row) for row in scope.year_table(CAPEX_TRENDS) if (subject := scope.subject(row, "plant"))}


def _availability(scope: Scope) -> ByPlant:
    rows_of = defaultdict(list)
    for row in scope.rows(AVAILABILITY):
        if subject := scope.subject(row, "plant"):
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
