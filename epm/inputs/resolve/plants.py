"""The Plants, Storage and Converters sheets, with what varies by season or year."""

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
from epm.inputs.resolve.commitment import UnitCommitment
from epm.inputs.resolve.demand import profile_of
from epm.inputs.resolve.fuels import Fuels
from epm.inputs.resolve.maintenance import maintenance_share
from epm.inputs.resolve.scope import Scope, Subject
from epm.inputs.resolve.solar_thermal import with_solar_field
from epm.inputs.resolve.storage import resolve_storage
from epm.inputs.resolve.unit_checks import check_units
from epm.inputs.tables.interpolation import between
from epm.inputs.tables.names import look_up
from epm.language import tr, tr_name
from epm.schema.assets import AVAILABILITY, CAPACITY_CREDITS, CAPEX_TRENDS, PLANTS, STORAGE
from epm.schema.carriers import CONVERTERS
from epm.schema.columns import POWER, Sheet
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.technologies import UNIT_SHEETS

_KINDS = {PLANTS: AssetKind.PLANT, STORAGE: AssetKind.STORAGE, CONVERTERS: AssetKind.CONVERTER}
_AS_TYPED = ("minimum_output", "overload", "reserve_share", "forecast_error", "renewable_only")
_YEARLY = ("variable_om", "ramp_cost", "outage_rate", "reserve_cost")
ByPlant = dict[Subject, Array]


@dataclass
class _Shared:
    """The tables that all units read from."""

    profiles: Mapping[str, Array]
    fuels: Fuels
    peak_weight: Array  # by period and step; adds up to 1 over the peak window
    availability: ByPlant
    trends: dict[Subject, Trend]
    credits: ByPlant


def resolve_units(scope: Scope, profiles: Mapping[str, Array], fuels: Fuels, system_demand: Array) -> tuple[Plant, ...]:
    """Make every plant, storage unit and converter that is not excluded."""
    weight = scope.peak_weights(system_demand, scope.time)
    tables = _availability(scope), _trends(scope), _credits(scope)
    shared = _Shared(profiles, fuels, weight / weight.sum(axis=1, keepdims=True), *tables)
    solar, commitment = scope.named(SOLAR_THERMAL), UnitCommitment(scope)
    units: list[Plant] = []
    typed: list[tuple[Cells, Plant]] = []
    for cells in _included(scope):
        trend = cells.varying("", shared.trends)
        unit = commitment.committed(_unit(cells, shared, trend), cells)
        typed.append((cells, unit))
        units += with_solar_field(unit, cells, solar[unit.name], profiles, trend) if unit.name in solar else [unit]
    check_units(scope, typed, units)
    commitment.report_unused_rows()
    return tuple(units)


def _included(scope: Scope) -> Iterator[Cells]:
    homes: dict[str, Sheet] = {}
    for sheet in UNIT_SHEETS:
        for row in scope.rows(sheet):
            cells = Cells.of_unit(scope, row)
            if homes.setdefault(cells.name, sheet) is not sheet:
                message = tr("{name} is also on {sheet}.", name=cells.name, sheet=homes[cells.name].label)
                cells.error(sheet.keys[0], message, tr("Give it a name of its own."))
            elif row.values["status"] == "excluded":
                scope.report.applied(row, tr("It is excluded, and left out."))
            elif row.values["zone"] in scope.zones:
                _check_lacking(cells)
                yield cells


def _check_lacking(cells: Cells) -> None:
    """Check the names on a technology's row once a unit uses it, which a scenario may be the first to do."""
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
            cells.error(
                "capacity",
                tr("{name} is {status}, but has no capacity.", name=cells.name, status=tr_name(status)),
                tr("Fill in Capacity."),
            )
    asset = resolve_asset(cells, _KINDS[sheet], (zone,), status, size, trend)
    availability = cells.varying("availability", shared.availability)
    if availability is None:
        availability = np.full((len(scope.periods), len(scope.time.seasons)), float(cells["availability"]))
    fields: dict[str, Any] = {key: cells[key] for key in _AS_TYPED if key in sheet.by_key}
    fields |= {key: cells.yearly(key) for key in _YEARLY if key in sheet.by_key}
    if "ramp_cost" in fields and not fields["ramp_cost"].any():
        del fields["ramp_cost"]
    fails = "outage_rate" in fields and fields["outage_rate"].any()
    fields["unit_size"] = cells["unit_size"] if cells.given("unit_size") else None
    fields["repair_time"] = cells["repair_time"] if fails or cells.given("repair_time") else 0.0
    if "outage_rate" in fields and not fails:
        cells.unused("repair_time", tr("There is no Outage rate."))
    fields["maintenance"] = maintenance_share(cells)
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
    unit = Plant.plain(asset, zone, availability, **fields)
    if unit.carrier != POWER:
        if unit.storage and unit.renewable_only:
            message = tr("{name} draws no power, so it cannot be held to renewable power.", name=cells.name)
            cells.error("renewable_only", message, tr("Clear the cell."))
        for key in ("reserve_share", "capacity_credit", "synchronous"):
            cells.unused(key, tr("It does not supply power."))
        return replace(unit, reserve_share=0.0)
    return replace(unit, capacity_credit=_credit(cells, unit, shared))


def _credit(cells: Cells, plant: Plant, shared: _Shared) -> Array:
    if (credit := cells.varying("capacity_credit", shared.credits)) is not None:
        return credit
    if (given := cells["capacity_credit"]) is not None or plant.profile is None:
        return plant.in_service if given is None else cells.scope.constant(given)
    return (plant.in_service[:, None] * plant.possible(cells.scope.time) * shared.peak_weight).sum(axis=1)


def _minimum_profile(cells: Cells, shared: _Shared) -> Array | None:
    if not cells.given("minimum_profile"):
        return None
    if cells.missing("minimum_output"):
        message = tr("{name} has a minimum profile, but no Minimum output.", name=cells.name)
        cells.error("minimum_profile", message, tr("Fill that in; 1 keeps the profile."))
    return profile_of(cells.scope, cells.row, "minimum_profile", cells["minimum_profile"], shared.profiles)


def _conversion(cells: Cells, fuels: Fuels) -> dict[str, Any]:
    """Compute what a converter makes, and what it draws or burns for that."""
    fuel, makes = cells["fuel"], cells["makes"]
    draws = "" if fuel else cells["draws"]
    given = cells.technology.values if cells.technology else {}
    if "fuel" in given and not fuel and not cells.own("draws"):
        message = tr(
            "{name} draws {draws}: its technology's Fuel is for plants alone.",
            name=cells.name,
            draws=_carrier_label(draws),
        )
        cells.warning("fuel", message, tr("Fill in its own Fuel or Draws."))
    if fuel and given.get("capture_rate"):
        message = tr("{name} captures nothing: its technology's Capture rate is for plants alone.", name=cells.name)
        cells.warning("technology", message, tr("Clear that."))
    if fuel:
        fuels.report_other_factors(cells.name, [fuel])
    if fuel and cells.own("draws"):
        cells.error(
            "draws",
            tr("{name} both burns {fuel} and draws a carrier.", name=cells.name, fuel=fuel),
            tr("Clear one of the two."),
        )
    if cells.missing("makes"):
        cells.error("makes", tr("{name} makes nothing.", name=cells.name), tr("Fill in Makes."))
    if cells.missing("efficiency"):
        cells.error("efficiency", tr("{name} has no efficiency.", name=cells.name), tr("Fill in Efficiency."))
    if makes in (POWER, draws):
        message = tr("{name} cannot make {makes}.", name=cells.name, makes=_carrier_label(makes))
        cells.error("makes", message, tr("To make power from a carrier, give a plant a fuel that is drawn from it."))
    if draws != POWER and cells["renewable_only"]:
        message = tr("{name} draws no power, so it cannot be held to renewable power.", name=cells.name)
        cells.error("renewable_only", message, tr("Clear Renewable only."))
    drawn = cells.scope.constant(1)
    efficiency = cells.yearly("efficiency") if cells.given("efficiency") else drawn
    if efficiency.max() > 1 and (draws != POWER or not cells.given("sized_by")):
        message = tr("{name} makes more than it takes in.", name=cells.name)
        cells.warning("efficiency", message, tr("Check its Efficiency. For a heat pump, fill in Sized by."))
    if cells["sized_by"] == "output":
        efficiency, drawn = drawn, 1 / efficiency
    if fuel:
        burn = fuels.burn(cells, fuel, drawn * cells.scope.fuel_per_mwh, cells.at("efficiency"))
    else:
        burn = replace(Burn.of_nothing(len(drawn)), draws=((draws, drawn),))
    if cells["renewable_only"] and (drawn != 1).any():
        message = tr("{name} can be held to renewable power only if it is sized by input.", name=cells.name)
        cells.error("renewable_only", message, tr("Clear Sized by."))
    return {"carrier": makes or "", "efficiency": efficiency, "burns": (burn,)}


def _carrier_label(carrier: str) -> str:
    """Translate the name of power. Those of the other carriers are the planner's own."""
    return tr_name(POWER) if carrier == POWER else carrier


def _credits(scope: Scope) -> ByPlant:
    rows = scope.year_table(CAPACITY_CREDITS).items()
    return {subject: values for row, values in rows if (subject := scope.subject(row, "plant"))}


def _trends(scope: Scope) -> dict[Subject, Trend]:
    """Make each capex trend a function of any year, since a committed asset need not start in a model year."""

    def trend(row: Row) -> Trend:
        points = {year or 0: factor for year, factor in row.spread.items()} or {0: 1.0}
        return lambda year: float(between(points, int(year)))

    return {subject: trend(row) for row in scope.year_table(CAPEX_TRENDS) if (subject := scope.subject(row, "plant"))}


def _availability(scope: Scope) -> ByPlant:
    table = {}
    for subject, rows in scope.rows_by_subject(AVAILABILITY).items():
        seasons = {season: scope.by_year_rows(rows, AVAILABILITY.label, season) for season in scope.time.seasons}
        gaps = [season for season, values in seasons.items() if values is None]
        if not gaps:
            table[subject] = np.array(list(seasons.values())).T
        elif not any(row.refused for row in rows):
            message = tr("{subject} has no availability in {gaps}.", subject=subject[1], gaps=listed(gaps))
            scope.report.error(rows[0].at(("name", gaps[0])), message, tr("Fill in every season."))
    return table
