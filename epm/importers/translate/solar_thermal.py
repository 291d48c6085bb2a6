"""Concentrated solar power (CSP): the solar field and the heat storage behind a plant's turbine."""

from typing import Any

from epm.case.time import Array
from epm.importers.source import Record
from epm.importers.translate.study import Study
from epm.importers.translate.units import Unit
from epm.importers.translate.weather import Weather
from epm.language import tr, tr_noop
from epm.schema.solar_thermal import SOLAR_THERMAL

_FIELD, _STORAGE = "thermal field", "storage"
_READING = tr_noop(
    "Heat is counted as the power that it makes, so the turbine efficiency is 1: a field of twice the "
    "plant's MW is a solar multiple of 2, and the storage's MWh over the plant's MW are its hours. "
    "Capacity is an existing plant's size, and a new plant's ceiling. Capex is in $m/MW for the field "
    "and $/kWh for the storage, and FixedOM is per MW and per MWh. The field delivers its size x "
    "profile x Efficiency x Availability."
)


class SolarFields:
    """Writes the sheet Solar thermal from pCSPData."""

    def __init__(self, study: Study, units: list[Unit]) -> None:
        self.study, self.on = study, bool(study.setting("fEnableCSP"))
        names = {unit.key: unit.name for unit in units}
        self._rows = study.rows("pCSPData", 2, names, {_FIELD: "", _STORAGE: ""}) if self.on else {}

    def serve(self, unit: Unit) -> bool:
        """Whether a unit runs on a solar field. Warns of a CSP plant that does not."""
        if (unit.key, _FIELD) in self._rows:
            return True
        if self.on and (unit.is_solar_thermal or (unit.key, _STORAGE) in self._rows):
            message = tr("These CSP plants have no Thermal Field row, so they run like any other plant.")
            self.study.out.warn("pCSPData", message, unit.name)
        elif unit.is_solar_thermal:
            message = tr("CSP is off, so these plants have no solar field, and can run day and night.")
            self.study.out.warn("fEnableCSP", message, unit.name)
        return False

    def write(self, unit: Unit, status: str, weather: Weather, profiles: dict[str, Array]) -> None:
        study = self.study
        field, storage = self._rows[unit.key, _FIELD], self._rows.get((unit.key, _STORAGE))
        study.out.note("pCSPData", tr(_READING), unit.name)
        if unit["HeatRate"]:
            study.out.warn(
                "HeatRate", tr("These CSP plants run on the sun, so their heat rates are left out."), unit.name
            )
        if field.get("VOM"):
            study.out.warn("pCSPData", tr("A solar field's VOM is left out. Add it to the plant's own."), unit.name)
        if 0 in (field.get("Efficiency"), field.get("Availability"), storage and storage.get("Efficiency")):
            message = tr("An Efficiency or Availability of 0 is taken for a blank, which means 1.")
            study.out.warn("pCSPData", message, unit.name)
        name, profiles[name] = weather.profile(unit)
        cells = _part("field", field, status, 1e6) | {"store_size": 0}
        if storage:
            study.fault(
                "pCSPData",
                tr("In the World Bank's program, heat storage starts each day empty."),
                tr("Its Cycle is set to open."),
                tr("It ends each day at the state of charge that it began with."),
            )
            cells |= _part("store", storage, status, 1e3) | {
                "store_efficiency": storage.get("Efficiency") or None,
                "store_variable_om": storage.get("VOM"),
                "cycle": "day" if study.corrected else "open",
            }
        study.out.add(
            SOLAR_THERMAL,
            field.origin,
            plant=unit.name,
            profile=name,
            turbine_efficiency=1,
            field_efficiency=(field.get("Efficiency") or 1) * (field.get("Availability") or 1),
            **cells,
        )


def _part(part: str, row: Record, status: str, capex_unit: float) -> dict[str, Any]:
    capex = (row.get("Capex") or 0) * capex_unit
    return {
        f"{part}_size": row.get("Capacity") or 0,
        f"{part}_status": "candidate" if status == "committed" else None,
        f"{part}_capex": None if status == "existing" else capex,
        f"{part}_fixed_om": row.get("FixedOM"),
        f"{part}_life": None if status == "existing" else row.get("Life") or None,
    }
