"""Caps, floors and shares for the output of groups of plants."""

import math

import numpy as np

from epm.importers.files import IGNORED_ROUTE, IGNORED_ROUTE_WARNING
from epm.importers.source import Record, YearRule
from epm.importers.translate.plants import fuel_of, technology_of
from epm.importers.translate.study import Keys, Study
from epm.importers.translate.units import Unit
from epm.language import tr, tr_noop
from epm.schema.policies import GENERATION_LIMITS, GENERATION_SHARES, OUTPUT_LIMITS

_YEARLY_CAP = YearRule(filled=True, zero_is_blank=True, missing=math.nan)
_NO_PLANT = tr_noop("No plant falls under these limits, so they are dropped.")


def write_generation_limits(study: Study, units: list[Unit]) -> None:
    if study.setting("fApplyGenerationPhaseout"):
        _write_caps(study, units)
    _write_floors(study, units)
    _write_shares(study, units)


def _kind(study: Study, unit: Unit) -> dict[str, str | None]:
    return {"technology": technology_of(study, unit), "fuel": None if unit.is_storage else fuel_of(study, unit)}


def _zone_and_kind(study: Study, unit: Unit) -> dict[str, str | None]:
    return {"zone": study.zones[unit.zone], **_kind(study, unit)}


def _write_caps(study: Study, units: list[Unit]) -> None:
    examples = {unit.keys[1:]: unit for unit in units}
    for keys, row in study.rows("pMaxGenerationByFuel", 3, study.zones).items():
        if not (unit := examples.get(keys)):
            study.drop_limit(row, tr(_NO_PLANT))
        elif study.dialect.caps_generation_in_mw:
            _write_output_cap(study, row, unit)
        else:
            energy = study.year_row(row, _YEARLY_CAP)
            study.out.add_years(GENERATION_LIMITS, row.origin, energy, **_zone_and_kind(study, unit))


def _write_output_cap(study: Study, row: Record, unit: Unit) -> None:
    message = tr("The table is in MW, and caps the joint output of existing plants in every step.")
    study.out.note("pMaxGenerationByFuel", message)
    power = study.unfilled_row(row, math.nan)
    if (power == 0).any():
        study.fault(
            "pMaxGenerationByFuel",
            tr("The World Bank's program takes a limit of 0 for a blank."),
            tr("There is no limit in those years."),
            tr("There is no output in those years."),
            row.name,
            warn=True,
        )
        power = power if study.corrected else np.where(power == 0, math.nan, power)
    study.out.add_years(OUTPUT_LIMITS, row.origin, power, **_zone_and_kind(study, unit), existing_only=True)


def _write_floors(study: Study, units: list[Unit]) -> None:
    table = "pMinGenByFuel"
    examples = {(study.country_of[unit.zone], *unit.keys[2:]): unit for unit in units}
    for keys, row in _rows_read(study, table, 3, study.countries).items():
        megawatt_hours = study.unfilled_row(row, 0)
        if not megawatt_hours.any():
            continue
        if unit := examples.get(keys):
            message = tr("The table is in MWh, and is read as a floor. One variant of the program makes it exact.")
            study.out.note(table, message)
            floors = np.where(megawatt_hours > 0, megawatt_hours / 1000, math.nan)
            cells = {"country": study.countries[keys[0]], **_kind(study, unit)}
            study.out.add_years(GENERATION_LIMITS, row.origin, floors, **cells, bound="at least")
        else:
            study.out.warn(table, tr("No plant can meet these floors, so they are dropped."), row.name)
    if len(study.table(IGNORED_ROUTE).rows) > 1:
        study.out.warn(IGNORED_ROUTE, tr(IGNORED_ROUTE_WARNING))


def _write_shares(study: Study, units: list[Unit]) -> None:
    table = "pMaxShareGenerationByTech"
    examples = {unit.keys[1:3]: unit for unit in units}
    for keys, row in _rows_read(study, table, 2, study.zones).items():
        shares = study.unfilled_row(row, math.nan)
        if unit := examples.get(keys):
            cells = {"zone": study.zones[unit.zone], "technology": technology_of(study, unit)}
            study.check_shares(table, shares, row.name)
            study.out.add_years(GENERATION_SHARES, row.origin, shares, **cells)
        else:
            study.drop_limit(row, tr(_NO_PLANT))


def _rows_read(study: Study, table: str, keys: int, areas: dict[str, str]) -> dict[Keys, Record]:
    """Read a table that only one of the two set-ups of the program uses. Return no rows for the other set-up."""
    rows = study.rows(table, keys, areas)
    if not any(row.by_year() for row in rows.values()):
        return {}
    unread, read = (
        tr("The floors and shares of generation are not read."),
        tr("The floors and shares of generation hold."),
    )
    study.report_assumed("unread_tables", unread, read, table)
    if table in study.dialect.unread_tables:
        study.out.warn(table, tr("This set-up of the program does not read the table. The plan is made without it."))
        return {}
    return rows
