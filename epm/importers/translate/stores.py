"""What a store's row says beyond a plant's: its energy, what it charges from, and its cycle."""

from typing import Any

from epm.importers.source import key_of
from epm.importers.translate.dispatch_mode import year_long_cycle
from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, SOLAR_STORE, Unit


def storage_cells(study: Study, unit: Unit, units: list[Unit], cells: dict[str, Any]) -> dict[str, Any]:
    """`cells` are those that it has as any plant does."""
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
        "charges_from": _linked_plant(study, unit, units),
        **_fixed_om(study, unit),
        **(_energy_by_power(study, unit, cells["status"]) if study.dialect.limits_store_energy_by_power else {}),
        **(year_long_cycle(study) if study.in_dispatch_mode else _daily_cycle(study)),
    }


def _fixed_om(study: Study, unit: Unit) -> dict[str, Any]:
    if study.dialect.store_fixed_om_per_mw and unit["FixedOMMWh"]:
        study.fault(
            "FixedOMMWh",
            "The fixed O&M of a store's energy is charged for each MW of its power.",
            "It is added to the Fixed O&M of these.",
            "It is charged for each MWh.",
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
        "A new store's energy is limited by its figures for power: a candidate adds at most BuildLimitperYear MWh a "
        "year, and a committed one builds exactly Capacity MWh in its StYr.",
        "Those limits are written.",
        "They limit only its power.",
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


def _linked_plant(study: Study, store: Unit, units: list[Unit]) -> str | None:
    label = store.record.text("Linked plant")
    if label in ("", "0"):
        return None
    is_bound = store.technology == SOLAR_STORE or study.dialect.linked_stores_share_a_plant
    if not is_bound and study.dialect.layout != "workbook":
        study.fault(
            "Linked plant",
            "Only a store of the technology STOPV is bound to its linked plant.",
            "These charge from the grid.",
            "These are bound too.",
            store.name,
            warn=True,
        )
        if not study.corrected:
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


def _daily_cycle(study: Study) -> dict[str, Any]:
    study.fault(
        "storage",
        "Stores start each day empty.",
        "Their cycle is open, from a first level of 0.",
        "They end each day at the level they began with.",
    )
    return {"cycle": "day"} if study.corrected else {"cycle": "open", "first_level": 0}
