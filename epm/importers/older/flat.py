"""The tables of a flat folder of version 8.5, which are the ranges of the workbook, each saved as a file."""

from typing import TYPE_CHECKING

from epm.importers.older.beta import joined_stores
from epm.importers.older.cells import Cell, Row, Table
from epm.importers.older.codes import Decoder, decoder
from epm.importers.source import is_year, key_of
from epm.inputs.base.grids import Unreadable
from epm.schema.columns import header_key

if TYPE_CHECKING:
    from epm.importers.folder import Folder

_ENERGY_COLUMNS = {
    "Capacity": "CapacityMWh",
    "Capex": "CapexMWh",
    "VOM": "VOMMWh",
    "FixedOM": "FixedOMMWh",
    "Efficiency": "Efficiency",
    "Life": "LifeMWh",
}
_FLAGS = {"Hourly Variation": "HourlyVariation", "RE Technology": "RETechnology"}


def settings(folder: "Folder", needed: bool) -> Table:
    return Table.of(folder.as_written("pSettings", needed), 2).with_blank(0, "Parameter")


def hours(folder: "Folder", needed: bool) -> Table:
    """If it has a column of years: the rows of the first model year, since every year has the same steps here."""
    table = Table.of(folder.as_written("pHours", needed), 3)
    if key_of(table.header[2]).startswith("t") or not all(is_year(row[2].key) for row in table.rows):
        return table
    years = {row[0].key for row in Table.of(folder.as_written("y", needed)).rows}
    first: dict[tuple[str, str], Row] = {}
    for row in sorted((row for row in table.rows if row[2].key in years), key=lambda row: row[2].key):
        used = first.setdefault((row[0].key, row[1].key), row)
        if [cell.key for cell in used[3:]] != [cell.key for cell in row[3:]]:
            message = "Every year has the hours of the first here. The different hours of these are left out:"
            folder.notes.append(("pHours", message, row[2].key, "warning"))
    return table.with_rows(first.values()).without(2)


def technologies(folder: "Folder", needed: bool) -> Table:
    table = Table.of(folder.as_written("pTechFuel", needed))
    for start, name in _FLAGS.items():
        table = table.changed(_needed_column(table, start), _flag, name)
    return table.without(table.column("Assigned Value")).with_blank(1, "fuel")


def _flag(cell: Cell) -> Cell:
    return cell.holding({"yes": 1, "no": 0}.get(cell.key, cell.value))


def generators(folder: "Folder", needed: bool) -> Table:
    table = Table.of(folder.as_written("pGenDataInput", needed))
    kinds = Table.of(folder.as_written("pTechFuel", needed))
    code = _needed_column(kinds, "Assigned Value")
    kind = decoder(((row[0], row[code]) for row in kinds.rows), "technology in pTechDataExcel")
    fuel = decoder(((row[1], row[2]) for row in _fuels(folder, needed)), "fuel in ftfindex")
    keys = {
        _needed_column(table, head): own
        for head, own in (("Zone", _zones(folder, needed)), ("Type", kind), ("fuel1", fuel))
    }
    for column, decoded in (*keys.items(), (table.column("fuel2"), fuel)):
        table = table.changed(column, decoded)
    return table.picked([0, *keys, *(at for at in range(1, len(table.header)) if at not in keys)])


def stores(folder: "Folder", needed: bool) -> Table:
    return joined_stores(folder, needed, generators(folder, needed), _ENERGY_COLUMNS)


def electrolysers(folder: "Folder", needed: bool) -> Table:
    table = Table.of(folder.as_written("pH2DataExcel", needed))
    return table.changed(table.column("Zone"), _zones(folder, needed))


def plant_profiles(folder: "Folder", needed: bool) -> Table:
    """Without the column of fuels, which version 9 does not have."""
    return Table.of(folder.as_written("pVREgenProfile", needed), 4).without(1)


def carbon_contents(folder: "Folder", needed: bool) -> Table:
    """Each fuel takes the value of its type."""
    table = Table.of(folder.as_written("pFuelCarbonContent", needed), 2)
    by_type = {row[0].key: row for row in table.rows}
    return table.with_rows(
        [by_type[kind.key][0].holding(fuel.value), *by_type[kind.key][1:]]
        for kind, fuel, *_ in _fuels(folder, needed)
        if kind.key in by_type
    )


def trajectories(folder: "Folder", needed: bool) -> Table:
    """A row that is named for a technology goes to each of its plants that has none of its own."""
    table = Table.of(folder.as_written("pCapexTrajectories", needed))
    rows, plants = {row[0].key: row for row in table.rows}, generators(folder, needed).rows
    shared = [
        [rows[kind.key][0].holding(plant.value), *rows[kind.key][1:]]
        for plant, _, kind, *_ in plants
        if kind.key in rows and plant.key not in rows
    ]
    kinds = {row[2].key for row in plants} - {row[0].key for row in plants}
    return table.with_rows([*(row for row in table.rows if row[0].key not in kinds), *shared])


def _fuels(folder: "Folder", needed: bool) -> list[Row]:
    """Each begins with its type, its name and its code."""
    return Table.of(folder.as_written("ftfindex", needed), 3).rows


def _zones(folder: "Folder", needed: bool) -> Decoder:
    """A code that is not listed is no fault: that is how a region is cut down."""
    return decoder(((row[0], row[1]) for row in Table.of(folder.as_written("pZoneIndex", needed), 2).rows), None)


def _needed_column(table: Table, head: str) -> int:
    exact = [at for at, own in enumerate(table.header) if header_key(own) == header_key(head)]
    if (column := exact[0] if exact else table.column(head)) is None:
        table.source.refuse(0, 0, Unreadable(f"The table has no column {head}.", "Restore that column."))
        table.source.report.refuse_if_errors()
    return column or 0
