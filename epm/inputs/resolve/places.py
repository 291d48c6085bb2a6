"""The cells that an explanation may point to, once the tables are gone."""

from collections.abc import Iterator
from typing import Any

from epm.case.constraints import relaxations
from epm.case.places import ASSET, ROW, SETTING, ZONE, LineRows, Places
from epm.inputs.base.rows import Place, Row, Table
from epm.inputs.resolve.excluded import asset_rows, is_excluded
from epm.inputs.resolve.scope import name_of
from epm.inputs.tables import Tables
from epm.schema import STEP_SHEETS
from epm.schema.assets import AVAILABILITY
from epm.schema.carriers import CARRIER_DEMAND
from epm.schema.columns import find_column
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.system import DEMAND, DEMAND_BY_STEP
from epm.schema.technologies import UNIT_SHEETS
from epm.schema.trade import IMPORT_CONTRACTS, LINE_GROUP_LIMITS, LINE_LIMITS, LINE_OUTAGES, MINIMUM_FLOWS

_COLUMNS = {key for relaxation in relaxations().values() for key in relaxation.columns} | {
    "reserve_share",
    "outage_rate",
    "start_year",
    "lead_time",
    "energy",
    "energy_build_limit",
    "retirement_year",
}
_TECHNOLOGY = "technology"
_Entry = tuple[tuple[str, str, Any], Place]


def places_of(tables: Tables) -> Places:
    """Record the cell of each input that an explanation may name. Of several cells for one thing, keep the first."""
    entries = [
        entry for table in tables.every if table.sheet not in STEP_SHEETS for row in table.rows for entry in _in(row)
    ]
    for table in tables.parts(DEMAND_BY_STEP):
        entries += (((ZONE, zone, "demand"), table.header_at(("name", zone))) for zone in table.names)
    cells = {key: "!".join(filter(None, place)) for key, place in reversed(entries)}
    for row in (each for sheet in UNIT_SHEETS for each in tables[sheet].usable):
        for key in (key for key in _COLUMNS if (_TECHNOLOGY, row.get("technology"), key) in cells):
            cells.setdefault((ASSET, name_of(row), key), cells[_TECHNOLOGY, row.get("technology"), key])
    excluded = map(name_of, filter(is_excluded, (*asset_rows(tables), *tables[IMPORT_CONTRACTS].usable)))
    limits, outages, groups = (_by_line(tables[sheet]) for sheet in (LINE_LIMITS, LINE_OUTAGES, LINE_GROUP_LIMITS))
    return Places(cells, limits, frozenset(excluded), outages, groups)


def _by_line(table: Table) -> LineRows:
    name, way, season = table.sheet.keys
    return {
        (row.values[name], row.get(way), row.get(season)): (row.source, min(year or 0 for year in row.spread))
        for row in table.usable
        if row.spread
    }


def _in(row: Row) -> Iterator[_Entry]:
    sheet, values = row.table.sheet, row.values
    name = next((values[key] for key in ("plant", "store", "converter", "line", "contract") if key in values), None)
    owner = (ASSET, name) if name else (_TECHNOLOGY, values.get("technology", ""))
    if sheet is SETTINGS and (column := find_column(SETTING_ROWS, values.get("setting", ""))):
        yield (SETTING, column.key, "value"), row.at("value")
    elif sheet is DEMAND and "zone" in values:
        place = row.at(next((key for key in ("peak", "energy", "growth") if key in values), "energy"))
        yield from (((ZONE, values["zone"], key), place) for key in ("demand", values.get("year")))
    elif sheet is MINIMUM_FLOWS:
        ends = f"{values.get('from')} to {values.get('to')}"
        yield (ZONE, ends, "minimum_flow"), row.at(next(iter(row.spread), None))
    elif sheet is CARRIER_DEMAND:
        yield (ZONE, f"{values.get('carrier')} in {values.get('zone')}", "demand"), row.at(next(iter(row.spread), None))
    elif sheet is AVAILABILITY:
        yield (*owner, "availability"), row.at()
    elif sheet.across_years:
        yield from (((ROW, row.source, year), row.at(year)) for year in row.spread if year)
    else:
        # A blank Capacity is where a ceiling would go.
        keys = (values.keys() | ({"capacity"} if "status" in values else set())) & _COLUMNS
        yield from (((*owner, key), row.at(key)) for key in keys)
