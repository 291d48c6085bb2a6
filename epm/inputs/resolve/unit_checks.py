"""Checks for mistakes in plants, storage and converters that would give a wrong plan, or none."""

import numpy as np

from epm.case.plants import Plant
from epm.case.problems import sending_to
from epm.inputs.base.report import listed
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_context
from epm.schema.assets import AVAILABILITY, OTHER_FUELS, PLANTS, STORAGE
from epm.schema.carriers import CHP, CONVERTERS
from epm.schema.columns import POWER
from epm.schema.hydro import RESERVOIRS
from epm.schema.policies import RENEWABLE_TARGETS
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.system import CALENDAR, TIME

_LEAST_PROFILE = 0.01
_MOST_CAPACITY_FACTOR = 0.6  # of wind, sun or water
_TYPICAL_COLUMNS = {
    PLANTS: ("fuel", "profile"),
    STORAGE: ("energy_capex", "duration", "charge_efficiency"),
    CONVERTERS: ("makes", "efficiency"),
}


def check_units(scope: Scope, typed: list[tuple[Cells, Plant]], units: list[Plant]) -> None:
    """Check every unit. `typed` has an entry for each row; `units` has the parts of solar thermal plants too."""
    first_of: dict[str, Cells] = {}
    with_profile = {unit.technology for _, unit in typed if unit.profile is not None}
    with_renewables = {unit.zone for unit in units if any(burn.renewable for burn in unit.burns)}
    reservoirs = scope.named(RESERVOIRS)
    with_renewables |= {unit.zone for unit in units if unit.name in reservoirs}
    solar_thermal = scope.named(SOLAR_THERMAL)
    areas = (scope.area(row) for row in scope.rows(RENEWABLE_TARGETS) if any(v > 0 for v in row.spread.values()))
    with_target = {zone for area in areas if area for zone in area.zones}
    for cells, unit in typed:
        _check_technology(cells, first_of.setdefault(unit.technology, cells))
        _check_minimum_output(cells, unit)
        _check_overload(cells, unit)
        _check_storage_defaults(cells, unit)
        if unit.zone in with_target and cells.missing("renewable") and _runs_on_weather(unit):
            message = tr(
                "{unit} runs on the weather, but Renewable is blank, so it does not count towards the renewable "
                "target.",
                unit=unit.name,
            )
            scope.report.one_of_many(cells.row.at("renewable"), unit.name, message, tr("Type yes or no."))
        if unit.profile is not None and 0 < unit.profile.max() <= _LEAST_PROFILE:
            message = tr(
                "{unit} has a profile that never passes {least_profile:.0%} of its capacity.",
                unit=unit.name,
                least_profile=_LEAST_PROFILE,
            )
            remedy = tr("Check that column of Profiles: in a cell that shows %, Excel takes 0.8 for 0.8%.")
            scope.report.one_of_many(cells.row.at("profile"), unit.name, message, remedy)
        if _looks_derated_twice(unit):
            message = tr("{unit} has a profile, which its low Availability multiplies.", unit=unit.name)
            remedy = tr("If that is its capacity factor, clear it: the profile gives that already.")
            scope.report.one_of_many(cells.at("availability"), unit.name, message, remedy)
        if unit.name in reservoirs and _inherits_capacity_factor(cells, unit):
            message = tr(
                "{unit} has its own inflow, but its technology's low Availability also limits its output, so it "
                "may spill water that it could use.",
                unit=unit.name,
            )
            remedy = tr("Fill in its own Availability: 100% if only its water limits it.")
            scope.report.one_of_many(cells.row.at("availability"), unit.name, message, remedy)
        if unit.asset.status == "candidate" and unit.asset.vintages and not unit.possible(scope.time).any():
            message = tr(
                "{unit} is a candidate that can make nothing: its availability or profile is always 0.", unit=unit.name
            )
            key = "availability" if unit.profile is None else "profile"
            cells.useless(key, message, tr("Fix that, or mark it excluded."))
        if unit.renewable_only and unit.zone not in with_renewables:
            message = tr("{name} can draw nothing: no plant in its zone is renewable.", name=cells.name)
            cells.warning("renewable_only", message, tr("Mark one as Renewable."))
        if cells.own("ramp_rate") and cells.own("ramp_up") and cells.own("ramp_down") and not unit.storage:
            message = tr("{name} has Ramp up and Ramp down, so its Ramp rate is not used.", name=cells.name)
            cells.warning("ramp_rate", message, tr("Clear it, or them."))
        if cells.row.table.sheet is PLANTS and cells.missing("profile") and unit.name not in solar_thermal:
            if cells.given("technology") and unit.technology in with_profile:
                cells.warning(
                    "profile",
                    tr(
                        "{name} has no profile, unlike other {technology} plants, and can run day and night.",
                        name=cells.name,
                        technology=unit.technology,
                    ),
                    tr("Fill in Profile."),
                )
            elif cells.missing("fuel") and not cells.own("variable_om") and (unit.availability == 1).all():
                cells.warning(
                    "fuel",
                    tr("{name} has no fuel, profile or solar field, and runs for free at any hour.", name=cells.name),
                    sending_to(
                        tr(
                            "Give it one, or a row on {solar_thermal}, or its own Variable O&M or Availability.",
                            solar_thermal=SOLAR_THERMAL.label,
                        ),
                        SOLAR_THERMAL,
                    ),
                )
    if not scope.tables[PLANTS].rows:
        scope.report.warning((PLANTS.label, ""), tr("The case has no plants."), tr("Fill in the sheet."))
    _check_references(scope, {unit.name: unit for unit in units})
    _check_days(scope, [unit for unit in units if unit.storage])
    if scope.time.calendar and not any(unit.storage and unit.storage.cycle == "year" for unit in units):
        message = tr("No storage has the cycle year, so the sheet has no effect.")
        scope.report.warning(
            (scope.tables[CALENDAR].title, ""), message, sending_to(tr("Set a Cycle on Storage to year."), STORAGE)
        )


def _runs_on_weather(unit: Plant) -> bool:
    return unit.profile is not None and not any(burn.takes_fuel for burn in unit.burns)


def _looks_derated_twice(unit: Plant) -> bool:
    if unit.profile is None or not _runs_on_weather(unit):
        return False
    return bool(0 < unit.availability.max() < _MOST_CAPACITY_FACTOR and unit.profile.mean() < _MOST_CAPACITY_FACTOR)


def _inherits_capacity_factor(cells: Cells, unit: Plant) -> bool:
    """Whether a unit takes from its technology an Availability so low that it must stand for water."""
    has_row = any(row.get("plant") == unit.name for row in cells.scope.rows(AVAILABILITY))
    return not (has_row or cells.own("availability")) and bool(unit.availability.min() < _MOST_CAPACITY_FACTOR)


def _check_storage_defaults(cells: Cells, unit: Plant) -> None:
    if not (storage := unit.storage):
        return
    scope, energy = cells.scope, storage.energy
    is_sized = energy.status == "candidate" and energy.vintages and storage.least_duration < storage.most_duration
    is_unpriced = all(cells.missing(f"energy_{cost}") for cost in ("capex", "annuity", "fixed_om"))
    if is_sized and is_unpriced and cells.missing("energy"):
        message = tr(
            "{unit} has no Energy capex, so the plan may give it more hours of storage for free.", unit=unit.name
        )
        scope.report.one_of_many(
            cells.row.at("energy_capex"), unit.name, message, tr("Fill that in, or give a Duration.")
        )
    is_given = "candidate" not in (energy.status, unit.asset.status) and unit.asset.ceiling
    hours = energy.ceiling / unit.asset.ceiling if is_given else storage.least_duration
    longest_day = np.bincount(scope.time.day_of, scope.time.length).max(initial=24)
    outlasts_a_day = len(scope.time.days) > 1 and hours > longest_day
    if storage.cycle == "day" and cells.missing("cycle") and outlasts_a_day:
        message = tr(
            "{unit} holds more than a day of output, but Cycle is blank, so it carries nothing from day to day.",
            unit=unit.name,
        )
        scope.report.one_of_many(cells.row.at("cycle"), unit.name, message, tr("Type year, or day if that is meant."))


def _check_technology(cells: Cells, first: Cells) -> None:
    sheet, row = cells.row.table.sheet, cells.row
    meant = [
        home for home, keys in _TYPICAL_COLUMNS.items() if cells.technology and cells.technology.values.keys() & keys
    ]
    place = row.at("technology")
    if meant and sheet not in meant:
        cells.scope.report.error(
            place,
            tr("{technology} is a technology for {sheet}.", technology=row.get("technology"), sheet=meant[0].label),
            tr("Move {name} to that sheet.", name=cells.name),
        )
    elif not meant and "technology" in row.values and first.row.table.sheet is not sheet:
        cells.scope.report.warning(
            place,
            tr(
                "{technology} is also used on {sheet}.",
                technology=row.get("technology"),
                sheet=first.row.table.sheet.label,
            ),
            tr("Check that {name} is on the right sheet.", name=cells.name),
        )


def _check_minimum_output(cells: Cells, plant: Plant) -> None:
    time, asset = cells.scope.time, plant.asset
    if not plant.minimum_output:
        return
    # A plant with no profile may pass its availability in any step, but not over the season.
    least = plant.least_output(time)
    hours = np.bincount(time.season_of, time.weight)
    kept = [np.bincount(time.season_of, row * time.weight) for row in least]
    lacks = np.divide(kept, hours, out=np.zeros(np.shape(kept)), where=hours > 0) - plant.availability
    if plant.profile is not None:
        lacks = np.hstack([lacks, least - plant.possible(time)])
    lacks = lacks.max(axis=1)
    if short := [period for period in cells.scope.periods if lacks[period.index] > 1e-9 and asset.bounds(period)[1]]:
        power = max((lacks * plant.in_service)[period.index] * asset.bounds(period)[0] for period in short)
        keys = (key for key in ("availability", "profile") if cells.given(key))
        where = ["!".join(filter(None, cells.at(key))) for key in keys] or [AVAILABILITY.label]
        message = tr(
            "{plant} cannot run in {years}: its minimum output of {minimum_output:g} is above what is available "
            "({where}).",
            plant=plant.name,
            years=listed(period.year for period in short),
            minimum_output=plant.minimum_output,
            where=", ".join(dict.fromkeys(where)),
        )
        remedy = tr(
            "Lower Minimum output by {amount:.4g}, or raise its availability or profile.",
            amount=max(lacks[p.index] for p in short),
        )
        if power:
            cells.error(
                "minimum_output", tr("{message} It is short by {power:,.4g} MW.", message=message, power=power), remedy
            )
        else:
            cells.warning("minimum_output", message, remedy)


def _check_overload(cells: Cells, plant: Plant) -> None:
    if plant.overload >= 0:
        return
    least = max(float(plant.least_output(cells.scope.time).max()), plant.machines[0].minimum)
    if least > 1 + plant.overload + 1e-9:
        cells.error(
            "overload",
            tr(
                "{name} may run at no more than {overload:.0%} of its capacity, but its minimum is {least:.0%}.",
                name=cells.name,
                overload=1 + plant.overload,
                least=least,
            ),
            tr("Raise Overload, or lower the minimum."),
        )


def _check_references(scope: Scope, units: dict[str, Plant]) -> None:
    """Check that the cells which must name a plant do not name a storage unit or a converter."""
    plants = {row.get("plant") for row in scope.tables[PLANTS].rows}
    for sheet, key in ((OTHER_FUELS, "plant"), (SOLAR_THERMAL, "plant"), (CHP, "plant"), (STORAGE, "charges_from")):
        for row in (row for row in scope.rows(sheet) if key in row.values):
            name, storage = row.values[key], units.get(row.get("store"))
            if name not in plants:
                scope.report.error(row.at(key), tr("{name} is not on Plants.", name=name), tr("Name a plant."))
            elif storage and name in units and (units[name].zone, POWER) != (storage.zone, storage.carrier):
                scope.report.error(
                    row.at(key),
                    tr("{storage} cannot charge from {name}.", storage=storage.name, name=name),
                    tr("Name a plant in the same zone, for storage of power."),
                )


def _check_days(scope: Scope, storage_units: list[Plant]) -> None:
    time, table = scope.time, scope.tables[TIME]
    first_rows = {(row.get("season"), row.get("day")): row for row in reversed(table.rows)}
    for day in time.days if storage_units and 0 < len(table.usable) == len(table.rows) else ():
        row = first_rows[time.seasons[day.season], day.name]
        if not np.allclose(time.weight[day.steps], time.repeats(day) * time.length[day.steps], rtol=1e-6):
            # The World Bank's program allows it, and the cycle of all its storage is open.
            is_open = all(unit.storage and unit.storage.cycle == "open" for unit in storage_units)
            (scope.report.warning if is_open else scope.report.error)(
                row.at("weight"),
                tr("This day's weights are out of proportion to its lengths, so storage could give more than it took."),
                tr("Make each weight the step's length times the number of such days."),
            )
        elif "length" not in row.values and len(day.steps) % 24:
            message = tr("Length is blank, so for storage this day lasts {count} hours.", count=len(day.steps))
            scope.report.warning(row.at("length"), message, tr_context("of a step", "Fill in Length."))
