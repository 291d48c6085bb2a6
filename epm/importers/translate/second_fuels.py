"""The second fuels of plants."""

from collections.abc import Collection

from epm.importers.source import key_of
from epm.importers.translate.study import Study
from epm.importers.translate.units import Unit
from epm.language import tr
from epm.schema.assets import OTHER_FUELS

_ALMOST_ZERO = 1e-8  # MMBtu/MWh; the sheet takes no 0


def write_second_fuels(study: Study, plants: list[Unit], hydrogen: Collection[str]) -> list[tuple[Unit, str]]:
    """Write Other fuels, and return each plant that has a second fuel with the name of that fuel."""
    priced = {record.keys for record in study.table("pFuelPrice").records(2)}
    as_program = study.dialect.layout != "workbook" and not study.corrected  # the workbook follows its manual
    written = []
    for unit in plants:
        rows = [row for row in (unit.record, unit.default) if row]
        label = next(filter(None, [row.text("fuel2") for row in rows]), "")
        for row in rows:
            row.expect("HeatRate2")
        if key_of(label) == unit.fuel and (study.corrected or not study.dialect.ignores_second_fuels):
            _report_same_fuel(study, unit)
        if key_of(label) in ("", "0", unit.fuel):
            continue
        if study.dialect.ignores_second_fuels:
            found = tr("The World Bank's program ignores second fuels.")
            study.fault(
                "fuel2", found, tr("These plants burn only their first."), tr("Second fuels are imported."), unit.name
            )
            if not study.corrected:
                continue
        given = _second_heat_rate(unit)
        heat_rate = given or unit["HeatRate"]
        if not given and as_program:
            study.fault(
                "HeatRate2",
                tr("A second fuel with no HeatRate2 is burnt at a rate of 0, and so costs nothing."),
                tr("A heat rate of almost 0 is written."),
                tr("The heat rate of the first fuel is used."),
                unit.name,
                warn=True,
            )
            heat_rate = _ALMOST_ZERO
        free = key_of(label) not in hydrogen and (study.country_of[unit.zone], key_of(label)) not in priced
        if not heat_rate or (free and study.corrected):
            message = tr("These second fuels have no price or no heat rate. They would be free, so they are left out.")
            study.out.warn("fuel2", message, f"{unit.name} ({label})")
            continue
        if not given and not as_program:
            message = tr("These plants burn their second fuel at the heat rate of their first.")
            study.out.note("HeatRate2", message, unit.name)
        fuel = study.spelling("fuel", label)
        renewable = (unit.is_renewable and as_program) or None  # there the technology decides, whatever it burns
        study.out.add(
            OTHER_FUELS, unit.record.origin, plant=unit.name, fuel=fuel, heat_rate=heat_rate, renewable=renewable
        )
        written.append((unit, fuel))
    return written


def _second_heat_rate(unit: Unit) -> float:
    rates = (row.get("HeatRate2") for row in (unit.record, unit.default) if row)
    return next((rate for rate in rates if rate is not None), 0)


def _report_same_fuel(study: Study, unit: Unit) -> None:
    if _second_heat_rate(unit) not in (0, unit["HeatRate"]):
        message = tr("These plants have their first fuel as fuel2 too. They burn it at HeatRate, not at HeatRate2.")
        study.out.warn("HeatRate2", message, unit.name)
