"""Caps, floors and shares for the output of groups of plants."""

import math

import numpy as np

from epm.importers.routes import IDLE_ROUTE, IDLE_ROUTE_WARNING
from epm.importers.source import Record, YearRule
from epm.importers.translate.look_alikes import tell_assumed
from epm.importers.translate.plants import fuel_of, technology_of
from epm.importers.translate.study import Keys, Study
from epm.importers.translate.units import Unit
from epm.importers.translate.years import unfilled
from epm.schema.policies import GENERATION_LIMITS, GENERATION_SHARES, OUTPUT_LIMITS

_YEARLY_CAP = YearRule(filled=True, zero_is_blank=True, missing=math.nan)
_NO_PLANT = "No plant falls under these limits, so they are dropped."


def write_generation_limits(study: Study, units: list[Unit]) -> None:
    if study.setting("fApplyGenerationPhaseout"):
        _write_caps(study, units)
    _write_floors(study, units)
    _write_shares(study, units)


def _kind(study: Study, unit: Unit) -> dict[str, str | None]:
    return {"technology": technology_of(study, unit), "fuel": None if unit.is_store else fuel_of(study, unit)}


def _write_caps(study: Study, units: list[Unit]) -> None:
    examples = {unit.keys[1:]: unit for unit in units}
    for keys, row in study.rows("pMaxGenerationByFuel", 3, study.zones).items():
        if not (unit := examples.get(keys)):
            study.drop_limit(row, _NO_PLANT)
        elif study.dialect.caps_generation_in_mw:
            _write_output_cap(study, row, unit)
        else:
            energy = study.year_row(row, _YEARLY_CAP)
            study.out.add_years(
                GENERATION_LIMITS, row.origin, energy, zone=study.zones[unit.zone], **_kind(study, unit)
            )


def _write_output_cap(study: Study, row: Record, unit: Unit) -> None:
    study.out.note("pMaxGenerationByFuel", "It is in MW, and caps the joint output of existing plants in every step.")
    power = unfilled(study, row, math.nan)
    if (power == 0).any():
        study.fault(
            "pMaxGenerationByFuel",
            "A written 0 is lost.",
            "There is no limit in those years.",
            "There is no output in those years.",
            " ".join(row.labels),
            warn=True,
        )
        power = power if study.corrected else np.where(power == 0, math.nan, power)
    cells = {"zone": study.zones[unit.zone], **_kind(study, unit)}
    study.out.add_years(OUTPUT_LIMITS, row.origin, power, **cells, existing_only=True)


def _write_floors(study: Study, units: list[Unit]) -> None:
    table = "pMinGenByFuel"
    examples = {(study.country_of[unit.zone], *unit.keys[2:]): unit for unit in units}
    for keys, row in _rows_read(study, table, 3, study.countries).items():
        megawatt_hours = unfilled(study, row, 0)
        if not megawatt_hours.any():
            continue
        if unit := examples.get(keys):
            study.out.note(table, "It is in MWh, and is read as a floor. One variant of the program makes it exact.")
            floors = np.where(megawatt_hours > 0, megawatt_hours / 1000, math.nan)
            cells = {"country": study.countries[keys[0]], **_kind(study, unit)}
            study.out.add_years(GENERATION_LIMITS, row.origin, floors, **cells, bound="at least")
        else:
            study.out.warn(table, "No plant can meet these floors, so they are dropped.", " ".join(row.labels))
    if len(study.table(IDLE_ROUTE).rows) > 1:
        study.out.warn(IDLE_ROUTE, IDLE_ROUTE_WARNING)


def _write_shares(study: Study, units: list[Unit]) -> None:
    table = "pMaxShareGenerationByTech"
    examples = {unit.keys[1:3]: unit for unit in units}
    for keys, row in _rows_read(study, table, 2, study.zones).items():
        shares = unfilled(study, row, math.nan)
        if unit := examples.get(keys):
            cells = {"zone": study.zones[unit.zone], "technology": technology_of(study, unit)}
            study.check_shares(table, shares, " ".join(row.labels))
            study.out.add_years(GENERATION_SHARES, row.origin, shares, **cells)
        else:
            study.drop_limit(row, _NO_PLANT)


def _rows_read(study: Study, table: str, keys: int, areas: dict[str, str]) -> dict[Keys, Record]:
    """The rows of a table that only one of two set-ups of the program reads."""
    rows = study.rows(table, keys, areas)
    if not any(row.by_year() for row in rows.values()):
        return {}
    unread, read = "The floors and shares of generation are not read.", "The floors and shares of generation hold."
    tell_assumed(study, "unread_tables", unread, read, table)
    if table in study.dialect.unread_tables:
        study.out.warn(table, "This set-up of the program does not read the table. The plan is made without it.")
        return {}
    return rows
