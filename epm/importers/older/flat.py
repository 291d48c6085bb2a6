"""The tables of a flat folder of version 8.5, which are the ranges of the workbook, each saved as a file."""

from functools import partial

from epm.importers.cells import ENERGY_COLUMNS, Cell, Decoder, Row, decoder, first_year_hours
from epm.importers.older.beta import joined_storage
from epm.importers.older.tables import Files, Table
from epm.importers.source import is_year, key_of
from epm.inputs.base.grids import Unreadable
from epm.language import tr
from epm.schema.columns import header_key

_FLAGS = {"Hourly Variation": "HourlyVariation", "RE Technology": "RETechnology"}


def settings(files: Files) -> Table:
    return files.table("pSettings", 2).with_blank(0, "Parameter")


def hours(files: Files) -> Table:
    """Read pHours. If it has a column of years, keep only the rows of the first model year."""
    table = files.table("pHours", 3)
    if key_of(table.header[2]).startswith("t") or not all(is_year(row[2].key) for row in table.rows):
        return table
    years = {row[0].key for row in files.table("y").rows}
    return table.without(2).with_rows(first_year_hours(table.rows, years, partial(files.warn, "pHours")))


def technologies(files: Files) -> Table:
    """Read the technologies, with their flags as 1 or 0 and without their codes."""
    table = files.table("pTechFuel")
    for start, name in _FLAGS.items():
        table = table.changed(_needed_column(table, start), _flag, name)
    return table.without(table.column("Assigned Value")).with_blank(1, "fuel")


def _flag(cell: Cell) -> Cell:
    return cell.holding({"yes": 1, "no": 0}.get(cell.key, cell.value))


def generators(files: Files) -> Table:
    """Read the generator table with its codes turned into names, and with its four keys first."""
    table = files.table("pGenDataInput")
    kinds = files.table("pTechFuel")
    code = _needed_column(kinds, "Assigned Value")
    kind = decoder(((row[0], row[code]) for row in kinds.rows), "pTechDataExcel")
    fuel = decoder((row[1:] for row in _fuels(files)), "ftfindex")
    keys = {
        _needed_column(table, head): own for head, own in (("Zone", _zones(files)), ("Type", kind), ("fuel1", fuel))
    }
    for column, decoded in (*keys.items(), (table.column("fuel2"), fuel)):
        table = table.changed(column, decoded)
    return table.picked([0, *keys, *(at for at in range(1, len(table.header)) if at not in keys)])


def storage_units(files: Files) -> Table:
    return joined_storage(files, generators(files), ENERGY_COLUMNS)


def electrolysers(files: Files) -> Table:
    table = files.table("pH2DataExcel")
    return table.changed(table.column("Zone"), _zones(files))


def plant_profiles(files: Files) -> Table:
    """Read the plants' own profiles without the column of fuels, which version 9 does not have."""
    return files.table("pVREgenProfile", 4).without(1)


def carbon_contents(files: Files) -> Table:
    """Give each fuel the carbon content of its fuel type."""
    table = files.table("pFuelCarbonContent", 2)
    by_type = {row[0].key: row for row in table.rows}
    return table.with_rows(_copy(by_type[kind.key], fuel) for kind, fuel, *_ in _fuels(files) if kind.key in by_type)


def trajectories(files: Files) -> Table:
    """Read the capex trajectories. A technology's row is copied to each of its plants that has none."""
    table = files.table("pCapexTrajectories")
    rows, plants = {row[0].key: row for row in table.rows}, generators(files).rows
    shared = [_copy(rows[kind.key], name) for name, _, kind, *_ in plants if kind.key in rows and name.key not in rows]
    kinds = {row[2].key for row in plants} - {row[0].key for row in plants}
    return table.with_rows([*(row for row in table.rows if row[0].key not in kinds), *shared])


def _copy(row: Row, name: Cell) -> Row:
    """Copy a row under another name."""
    return [row[0].holding(name.value), *row[1:]]


def _fuels(files: Files) -> list[Row]:
    """Read the rows of ftfindex, each of which begins with a fuel's type, name and code."""
    return files.table("ftfindex", 3).rows


def _zones(files: Files) -> Decoder:
    """Make the decoder of zones. It accepts an unknown code, since a study may cover only a part of a region."""
    return decoder(files.table("pZoneIndex", 2).rows, None)


def _needed_column(table: Table, head: str) -> int:
    """Find a column by its header, and refuse the study if there is none."""
    exact = [at for at, own in enumerate(table.header) if header_key(own) == header_key(head)]
    if (column := exact[0] if exact else table.column(head)) is None:
        table.source.refuse(
            0, 0, Unreadable(tr("The table has no column {head}.", head=head), tr("Restore that column."))
        )
        table.source.report.refuse_if_errors()
    return column or 0
