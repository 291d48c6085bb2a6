"""The Plants, Storage and Technologies sheets, and the tables that vary them by season or year."""

from typing import Any

import numpy as np

from epm.case.time import Array
from epm.importers.source import YearRule, key_of
from epm.importers.translate.dispatch_mode import tell_if_none_is_committed, write_commitment, year_long_cycle
from epm.importers.translate.lives import life_cells, write_total_build
from epm.importers.translate.solar_thermal import SolarFields
from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, COMMITTED, EXISTING, RIVER, Defaults, Unit, read_units
from epm.importers.translate.weather import Weather
from epm.inputs.values import nearest
from epm.schema.assets import AVAILABILITY, CAPACITY_CREDITS, CAPEX_TRENDS, PLANTS, STORAGE
from epm.schema.technologies import TECHNOLOGIES

_OWN_TREND = YearRule(filled=True, zero_is_blank=True)
_DEFAULT_TREND = YearRule(zero_is_blank=True)


def write_plants(study: Study, profiles: dict[str, Array], system_demand: Array) -> list[Unit]:
    """Adds the plants' shapes to `profiles`, and returns the units that were written."""
    every = read_units(study)
    weather, trends = Weather(study, every, system_demand), _Trends(study, every)
    units = [unit for unit in every if is_included(study, unit)]
    kinds, fields = _Kinds(study), SolarFields(study, every)
    for unit in units:
        availability = weather.availability(unit)
        cells = {
            "zone": study.zones[unit.zone],
            "technology": technology_of(study, unit),
            **life_cells(study, unit),
            **_running_cells(study, unit),
            "availability": write_availability(study, unit, availability),
        }
        if unit["Status"] != EXISTING:
            trends.write(unit)
        write_total_build(study, unit)
        write_commitment(study, unit, cells)
        given_credit = unit.attributes.get("CapacityCredit") if study.setting("fUseGivenCapacityCredits") else None
        if given_credit is not None:
            cells["capacity_credit"] = given_credit
        if unit.is_store:
            cells["charges_from"] = _linked_plant(study, unit, units)
            study.out.add(STORAGE, unit.record.origin, store=unit.name, **cells | _storage_cells(study, unit, cells))
            continue
        if on_sun := fields.serve(unit):
            fields.write(unit, cells["status"], weather, profiles)
        elif kinds.has(unit, "HourlyVariation"):
            name, profiles[name] = weather.profile(unit)
            cells["profile"] = name
            if given_credit is None:
                credit = weather.credit(unit, profiles[name], availability)
                cells["capacity_credit"] = _write_credit(study, unit, credit)
            if unit.technology != RIVER:
                cells["forecast_error"] = study.setting("sVREForecastErrorPct") or None
        study.out.add(
            PLANTS,
            unit.record.origin,
            plant=unit.name,
            fuel=fuel_of(study, unit),
            heat_rate=0 if on_sun else unit["HeatRate"],
            renewable=kinds.is_renewable(unit),
            **cells,
        )
    tell_if_none_is_committed(study, units)
    for technology in dict.fromkeys(technology_of(study, unit) for unit in units):
        study.out.add(TECHNOLOGIES, "pGenDataInput", technology=technology)
    if study.corrected and 0 < study.setting("sPeakLoadProximityThreshold") <= 1:
        study.out.set("pSettings sPeakLoadProximityThreshold", peak_window=study.setting("sPeakLoadProximityThreshold"))
    return units


def technology_of(study: Study, unit: Unit) -> str:
    return study.spelling("technology", unit.record.labels[2] or "Other")


def fuel_of(study: Study, unit: Unit) -> str:
    return study.spelling("fuel", unit.record.labels[3] or "No fuel")


def is_included(study: Study, unit: Unit) -> bool:
    if unit["Status"] not in (EXISTING, COMMITTED, CANDIDATE):
        study.out.note("Status", "These have no status of 1, 2 or 3, and are left out.", unit.name)
    elif unit.is_store and not study.setting("fEnableStorage"):
        study.out.note("fEnableStorage", "Storage is off, so these are left out.", unit.name)
    else:
        return True
    return False


def _linked_plant(study: Study, store: Unit, units: list[Unit]) -> str | None:
    label = store.record.text("Linked plant")
    if label in ("", "0"):
        return None
    for unit in units:
        if (unit.key, unit.zone) == (key_of(label), store.zone) and not unit.is_store:
            return unit.name
    study.out.warn(
        "Linked plant",
        "These stores are linked to a plant that their zone lacks, and charge from the grid.",
        store.name,
    )
    return None


class _Kinds:
    """The flags of pTechFuel, which hold for a whole technology if they do for any of its fuels."""

    def __init__(self, study: Study) -> None:
        self.study, self.rows = study, study.rows("pTechFuel", 2)

    def has(self, unit: Unit, flag: str) -> bool:
        rows = [row for keys, row in self.rows.items() if keys[0] == unit.technology]
        if not rows:
            self.study.out.warn(
                "pTechFuel",
                "These technologies are not listed, so they run on demand and are not renewable.",
                unit.record.labels[2],
            )
        return any(row.get(flag) for row in rows)

    def is_renewable(self, unit: Unit) -> bool:
        row = self.rows.get((unit.technology, unit.fuel))
        fuels = {own.labels[1] for own in self.rows.values()} if not row and unit.fuel else set()
        if (meant := nearest(unit.fuel, fuels, cutoff=0.8)) and key_of(meant) != unit.fuel:
            message = "These fuels are not in pTechFuel, and may be misspelt:"
            self.study.out.warn(unit.record.table.name, message, f"'{unit.record.labels[3]}' for '{meant}'")
        as_read, as_meant = self.has(unit, "RETechnology"), row and row.get("RETechnology")
        if as_read and row and not as_meant:
            self.study.fault(
                "pTechFuel",
                "A technology is renewable if any of its fuels is.",
                "These count as renewable.",
                "Each fuel's own flag is used.",
                " ".join(row.labels),
            )
            return not self.study.corrected
        return as_read


class _Trends:
    def __init__(self, study: Study, units: list[Unit]) -> None:
        self.study = study
        self._own = study.rows("pCapexTrajectories", 1, {unit.key: unit.name for unit in units})
        self._defaults = Defaults(study, "pCapexTrajectories")

    def write(self, unit: Unit) -> None:
        study = self.study
        row = self._own.get((unit.key,))
        values = study.year_row(row, _OWN_TREND) if row else np.zeros(1)
        if not values.any() and (row := self._defaults.row(unit)):
            values = study.year_row(row, _OWN_TREND if study.corrected else _DEFAULT_TREND)
        if row and values.any() and (values != 1).any():
            study.out.add_years(CAPEX_TRENDS, row.origin, values, plant=unit.name)
            if not values.all():
                study.out.warn(
                    row.table.name,
                    "These have no capex factor in some model years, and are free to build then.",
                    unit.name,
                )


def _running_cells(study: Study, unit: Unit) -> dict[str, Any]:
    cells = {
        "fixed_om": unit["FOMperMW"],
        "variable_om": unit["VOM"] + (unit["VOMMWh"] if unit.is_store else 0),
        "overload": unit["OverLoadFactor"],
        "reserve_share": unit["ResLimShare"],
        "reserve_cost": unit["ReserveCost"],
    }
    if study.setting("fApplyMinGenShareAllHours"):
        cells["minimum_output"] = unit["MinGenShareAllHours"]
    if study.setting("fApplyRampConstraint"):
        if unit["RampDnRate"]:
            cells |= {"ramp_up": unit["RampUpRate"], "ramp_down": unit["RampDnRate"]}
        if unit.is_store:
            cells |= {"charge_ramp_up": unit["RampUpRate"], "charge_ramp_down": unit["RampDnRate"]}
    return cells


def write_availability(study: Study, unit: Unit, values: Array) -> float | None:
    """The cell for the unit's own row, or None once it has rows on Availability."""
    if (values == values[0, 0]).all():
        return float(values[0, 0])
    for year, seasons in zip([None] if (values == values[0]).all() else study.years, values, strict=False):
        study.out.add(
            AVAILABILITY,
            f"pAvailability {unit.name}",
            dict(zip(study.seasons.values(), seasons, strict=True)),
            plant=unit.name,
            year=year,
        )
    return None


def _write_credit(study: Study, unit: Unit, credit: Array | None) -> float | None:
    if credit is not None and (credit != credit[0]).any():
        study.out.add_years(CAPACITY_CREDITS, unit.record.origin, credit, plant=unit.name)
        return None
    return None if credit is None else float(credit[0])


def _storage_cells(study: Study, unit: Unit, cells: dict[str, Any]) -> dict[str, Any]:
    power, duration = unit["Capacity"], unit["StorageDuration"] or None
    energy = unit["CapacityMWh"] or power * (duration or 0)
    if cells["status"] in ("existing", "committed"):
        if duration and energy >= duration * power:
            energy = duration * power
        elif not duration and energy < power:
            study.out.warn(
                "CapacityMWh",
                "These hold less than the least that is allowed, one hour of their power, and are given that.",
                unit.name,
            )
            energy = power
    if not unit["Efficiency"]:
        study.out.warn(
            "Efficiency", "These stores have no efficiency, and keep next to nothing of what they draw.", unit.name
        )
    if unit["HeatRate"]:
        study.out.warn("HeatRate", "A store burns no fuel here: these heat rates are not imported.", unit.name)
    return {
        "energy": energy,
        "duration": duration,
        "least_duration": None if duration else 1,
        "energy_status": "candidate" if cells["status"] == "committed" and not duration else None,
        "charge_efficiency": unit["Efficiency"] or 1e-6,
        "discharge_efficiency": 1,
        "energy_capex": None if cells["status"] == "existing" else unit["CapexMWh"] * 1000,
        "energy_life": None if cells["status"] == "existing" else unit["LifeMWh"] or None,
        "energy_fixed_om": unit["FixedOMMWh"],
        **(year_long_cycle(study) if study.in_dispatch_mode else _daily_cycle(study)),
    }


def _daily_cycle(study: Study) -> dict[str, Any]:
    study.fault(
        "storage",
        "Stores start each day empty.",
        "Their cycle is open, from a first level of 0.",
        "They end each day at the level they began with.",
    )
    return {"cycle": "day"} if study.corrected else {"cycle": "open", "first_level": 0}
