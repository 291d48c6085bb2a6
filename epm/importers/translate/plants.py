"""The Plants, Storage and Technologies sheets, and the tables that vary them by season or year."""

from typing import Any

from epm.case.time import Array
from epm.importers.source import key_of
from epm.importers.subjects import misspelt
from epm.importers.translate.capital import Capital
from epm.importers.translate.dispatch_mode import report_if_none_is_committed, write_commitment
from epm.importers.translate.lives import life_cells, write_total_build
from epm.importers.translate.solar_thermal import SolarFields
from epm.importers.translate.storage import storage_cells
from epm.importers.translate.study import Study
from epm.importers.translate.system import has_minimum_output
from epm.importers.translate.units import CANDIDATE, COMMITTED, EXISTING, RIVER, Unit, read_units
from epm.importers.translate.weather import Weather
from epm.inputs.base.report import nearest
from epm.language import number_text, tr
from epm.schema.assets import AVAILABILITY, CAPACITY_CREDITS, PLANTS, STORAGE
from epm.schema.technologies import TECHNOLOGIES


def write_plants(study: Study, profiles: dict[str, Array], system_demand: Array) -> list[Unit]:
    """Write the plants and storage units, add their profiles to `profiles`, and return those written."""
    every = read_units(study)
    weather, capital = Weather(study, every, system_demand), Capital(study, every)
    units = [unit for unit in every if is_included(study, unit)]
    kinds, fields = _Kinds(study), SolarFields(study, every)
    for unit in units:
        availability = unit.availability = weather.availability(unit)
        cells = {
            "zone": study.zones[unit.zone],
            "technology": technology_of(study, unit),
            **life_cells(study, unit),
            **_running_cells(study, unit),
        }
        write_total_build(study, unit)
        write_commitment(study, unit, cells)
        if unit.is_storage:
            cells |= storage_cells(study, unit, units, cells)
        cells |= capital.cells(unit, cells)
        on_sun = not unit.is_storage and fields.serve(unit)
        if on_sun:
            fields.write(unit, cells["status"], weather, profiles)
        elif not unit.is_storage and kinds.has(unit, "HourlyVariation"):
            availability = _add_profile(weather, unit, availability, cells, profiles)
        cells["availability"] = write_availability(study, unit, availability)
        cells["capacity_credit"] = _write_credit(study, unit, weather.credit(unit, unit.profile, unit.availability))
        if unit.is_storage:
            study.out.add(STORAGE, unit.record.origin, store=unit.name, **cells)
        else:
            unit.is_renewable = kinds.is_renewable(unit)
            burns = {"fuel": fuel_of(study, unit), "heat_rate": 0 if on_sun else unit["HeatRate"]}
            study.out.add(PLANTS, unit.record.origin, plant=unit.name, **burns, renewable=unit.is_renewable, **cells)
        study.out.cite(STORAGE if unit.is_storage else PLANTS, "availability", f"pAvailability {unit.name}")
    report_if_none_is_committed(study, units)
    for technology in dict.fromkeys(technology_of(study, unit) for unit in units):
        study.out.add(TECHNOLOGIES, "pGenDataInput", technology=technology)
    if study.corrected and 0 < study.setting("sPeakLoadProximityThreshold") <= 1:
        study.out.set("pSettings sPeakLoadProximityThreshold", peak_window=study.setting("sPeakLoadProximityThreshold"))
    return units


def _add_profile(
    weather: Weather, unit: Unit, availability: Array, cells: dict[str, Any], profiles: dict[str, Array]
) -> Array:
    """Fill `cells` and `profiles` for a plant with hourly variation, and return the availability to write."""
    study = weather.study
    name, shape = weather.profile(unit)
    unit.profile = shape
    if not study.dialect.availability_scales_profile:
        availability, divisor = weather.unscaled(unit, shape, availability)
        if (divisor != 1).any():
            name, shape = f"Plant: {unit.name}", shape / divisor[:, study.season_of]
            cells["reserve_share"] *= divisor.max()
    cells["profile"], profiles[name] = name, shape
    if unit.technology != RIVER:
        cells["forecast_error"] = study.setting("sVREForecastErrorPct") or None
    return availability


def technology_of(study: Study, unit: Unit) -> str:
    """Return a unit's technology as the study first spells it."""
    return study.spelling("technology", unit.record.labels[2] or "Other")


def fuel_of(study: Study, unit: Unit) -> str:
    """Return a unit's fuel as the study first spells it."""
    return study.spelling("fuel", unit.record.labels[3] or "No fuel")


def is_included(study: Study, unit: Unit) -> bool:
    """Whether a unit is imported. One that is left out is reported."""
    if not (status := unit["Status"]):
        study.out.note("Status", tr("These plants have no status of 1, 2 or 3, and are left out."), unit.name)
    elif status not in (EXISTING, COMMITTED, CANDIDATE):
        message = tr("These plants are left out: their Status is not 1 (existing), 2 (committed) or 3 (candidate).")
        study.out.warn("Status", message, f"{unit.name} ({number_text(status, 'g')})")
    elif unit.is_storage and not study.setting("fEnableStorage"):
        study.out.note("fEnableStorage", tr("Storage is off, so these units are left out."), unit.name)
    else:
        return True
    return False


class _Kinds:
    """The flags of pTechFuel, which hold for a whole technology if they do for any of its fuels."""

    def __init__(self, study: Study) -> None:
        self.study, self.rows = study, study.rows("pTechFuel", 2)

    def has(self, unit: Unit, flag: str) -> bool:
        rows = [row for keys, row in self.rows.items() if keys[0] == unit.technology]
        if not rows:
            message = tr("These technologies are not listed, so they are dispatchable and not renewable.")
            self.study.out.warn("pTechFuel", message, unit.record.labels[2])
        return any(row.get(flag) for row in rows)

    def is_renewable(self, unit: Unit) -> bool:
        row = self.rows.get((unit.technology, unit.fuel))
        fuels = {own.labels[1] for own in self.rows.values()} if not row and unit.fuel else set()
        if (meant := nearest(unit.fuel, fuels, cutoff=0.8)) and key_of(meant) != unit.fuel:
            message = tr("These fuels are not in pTechFuel, and may be misspelt:")
            self.study.out.warn(unit.record.table.name, message, misspelt(unit.record.labels[3], meant))
        as_read, as_meant = self.has(unit, "RETechnology"), row and row.get("RETechnology")
        if as_read and row and not as_meant:
            self.study.fault(
                "pTechFuel",
                tr("In the World Bank's program, a technology is renewable if any of its fuels is."),
                tr("These fuels count as renewable."),
                tr("Each fuel's own flag is used."),
                row.name,
            )
            return not self.study.corrected
        return as_read


def _running_cells(study: Study, unit: Unit) -> dict[str, Any]:
    cells = {
        "fixed_om": unit["FOMperMW"],
        "variable_om": unit["VOM"] + (unit["VOMMWh"] if unit.is_storage else 0),
        "overload": unit["OverLoadFactor"],
        "reserve_share": unit["ResLimShare"],
        "reserve_cost": unit["ReserveCost"],
    }
    if has_minimum_output(study):
        cells["minimum_output"] = unit["MinGenShareAllHours"]
    if study.setting("fApplyRampConstraint"):
        if unit["RampDnRate"]:
            cells |= {"ramp_up": unit["RampUpRate"], "ramp_down": unit["RampDnRate"]}
        if unit.is_storage:
            cells |= {"charge_ramp_up": unit["RampUpRate"], "charge_ramp_down": unit["RampDnRate"]}
    return cells


def write_availability(study: Study, unit: Unit, values: Array) -> float | None:
    """Return the availability for the unit's own row, or write it to Availability and return None."""
    if (values == values[0, 0]).all():
        return float(values[0, 0])
    for year, seasons in zip([None] if (values == values[0]).all() else study.years, values, strict=False):
        by_season = dict(zip(study.seasons.values(), seasons, strict=True))
        study.out.add(AVAILABILITY, f"pAvailability {unit.name}", by_season, plant=unit.name, year=year)
    return None


def _write_credit(study: Study, unit: Unit, credit: Array | None) -> float | None:
    if credit is not None and (credit != credit[0]).any():
        study.out.add_years(CAPACITY_CREDITS, unit.record.origin, credit, plant=unit.name)
        return None
    return None if credit is None else float(credit[0])
