"""The cells that a storage unit has and a plant does not: its energy, what it charges from, and its cycle."""

from typing import Any

from epm.importers.source import key_of
from epm.importers.translate.dispatch_mode import year_long_cycle
from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, SOLAR_STORAGE, Unit
from epm.language import tr


def storage_cells(study: Study, unit: Unit, units: list[Unit], cells: dict[str, Any]) -> dict[str, Any]:
    """Return a storage unit's own cells. `cells` are those that it shares with plants."""
    power, duration = unit["Capacity"], unit["StorageDuration"] or None
    energy = unit["CapacityMWh"] or power * (duration or 0)
    if cells["status"] in ("existing", "committed"):
        if duration and energy >= duration * power:
            energy = duration * power
        elif not duration and energy < power:
            message = tr("These storage units hold less than one hour of their power. They are given one hour.")
            study.out.warn("CapacityMWh", message, unit.name)
            energy = power
    if not unit["Efficiency"]:
        message = tr("These storage units have no efficiency, and keep almost nothing of what they draw.")
        study.out.warn("Efficiency", message, unit.name)
    if unit["HeatRate"]:
        study.out.warn("HeatRate", tr("Storage burns no fuel here, so these heat rates are not imported."), unit.name)
    return {
        "energy": energy,
        "duration": duration,
        "least_duration": None if duration else 1,
        "energy_status": "candidate" if cells["status"] == "committed" and not duration else None,
        "charge_efficiency": unit["Efficiency"] or 1e-6,
        "discharge_efficiency": 1,
        "energy_capex": None if cells["status"] == "existing" else unit["CapexMWh"] * 1000,
        "energy_life": None if cells["status"] == "existing" else unit["LifeMWh"] or None,
        "charges_from": _linked_plant(study, unit, units),
        **_fixed_om(study, unit),
        **(_energy_by_power(study, unit, cells["status"]) if study.dialect.limits_storage_energy_by_power else {}),
        **(year_long_cycle(study) if study.in_dispatch_mode else _daily_cycle(study)),
    }


def _fixed_om(study: Study, unit: Unit) -> dict[str, Any]:
    if study.dialect.storage_fixed_om_per_mw and unit["FixedOMMWh"]:
        study.fault(
            "FixedOMMWh",
            tr("The World Bank's program charges the fixed O&M of storage energy for each MW of power."),
            tr("It is added to the Fixed O&M of these storage units."),
            tr("It is charged for each MWh."),
            unit.name,
        )
        if not study.corrected:
            return {"fixed_om": unit["FOMperMW"] + unit["FixedOMMWh"], "energy_fixed_om": 0}
    return {"energy_fixed_om": unit["FixedOMMWh"]}


def _energy_by_power(study: Study, unit: Unit, status: str) -> dict[str, Any]:
    if status != "committed" and unit["Status"] != CANDIDATE:
        return {}
    study.fault(
        "pStorageDataInput",
        tr(
            "The energy of new storage is limited by its figures for power: a candidate adds at most "
            "BuildLimitperYear MWh a year, and a committed unit builds exactly Capacity MWh in its StYr."
        ),
        tr("Those limits are written."),
        tr("Those figures limit only its power."),
        unit.name,
        warn=True,
    )
    if study.corrected:
        return {}
    if status == "committed":
        power = unit["Capacity"]
        return {
            "energy": max(unit["CapacityMWh"] or power * unit["StorageDuration"], power),
            "energy_status": "candidate",
            "duration": None,
            "least_duration": 1,
            "first_energy_limit": power,
        }
    return {"energy_build_limit": unit["BuildLimitperYear"]}


def _linked_plant(study: Study, storage: Unit, units: list[Unit]) -> str | None:
    label = storage.record.text("Linked plant")
    if label in ("", "0"):
        return None
    is_bound = storage.technology == SOLAR_STORAGE or study.dialect.binds_all_linked_storage
    if not is_bound and study.dialect.layout != "workbook":
        study.fault(
            "Linked plant",
            tr("Only storage of the technology STOPV is bound to its linked plant."),
            tr("These storage units charge from the grid."),
            tr("These storage units are bound too."),
            storage.name,
            warn=True,
        )
        if not study.corrected:
            return None
    for unit in units:
        if (unit.key, unit.zone) == (key_of(label), storage.zone) and not unit.is_storage:
            return unit.name
    message = tr("These storage units are linked to a plant that their zone lacks, and charge from the grid.")
    study.out.warn("Linked plant", message, storage.name)
    return None


def _daily_cycle(study: Study) -> dict[str, Any]:
    study.fault(
        "storage",
        tr("In the World Bank's program, storage starts each day empty."),
        tr("Its Cycle is set to open, and its First level to 0."),
        tr("It ends each day at the state of charge that it began with."),
    )
    return {"cycle": "day"} if study.corrected else {"cycle": "open", "first_level": 0}
