"""The tables of version 9.0 beta that have another layout. Late 2025 keeps them too."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from epm.importers.older.cells import Cell, Table
from epm.importers.older.codes import decoder
from epm.importers.source import tidy
from epm.importers.translate.units import STORAGE_ATTRIBUTES, STORES
from epm.schema.columns import header_key

if TYPE_CHECKING:
    from epm.importers.folder import Folder

_ENERGY_COLUMNS = {name: name for name in ("CapacityMWh", "CapexMWh", "VOMMWh", "FixedOMMWh", "Efficiency")}


def technologies(folder: "Folder", needed: bool) -> Table:
    return Table.of(folder.as_written("pTechFuel", needed)).with_blank(1, "fuel")


def generators(folder: "Folder", needed: bool) -> Table:
    return _with_second_fuels(folder, "pGenDataInput", needed)


def generator_defaults(folder: "Folder", needed: bool) -> Table:
    return _with_second_fuels(folder, "pGenDataInputDefault", needed)


def _with_second_fuels(folder: "Folder", name: str, needed: bool) -> Table:
    table = Table.of(folder.as_written(name, needed), 4)
    fuels = Table.of(folder.as_written("ftfindex", needed), 2).rows
    decoded = decoder(((row[0], row[1]) for row in fuels), "fuel in ftfindex")
    # A written 0 is no second fuel, where a blank takes the zone's Default.
    return table.changed(table.column("fuel2"), lambda cell: cell if cell.key == "0" else decoded(cell))


def stores(folder: "Folder", needed: bool) -> Table:
    return joined_stores(folder, needed, generators(folder, needed), _ENERGY_COLUMNS)


def joined_stores(folder: "Folder", needed: bool, power: Table, columns: Mapping[str, str]) -> Table:
    """Each store's generator row, with its row of the storage table. `columns` has the version 9 name of each."""
    energy = Table.of(folder.as_written("pStorageDataInput", needed), 2)
    names = {header_key(old): new for old, new in columns.items()}
    # Neither table's columns may be taken for the other's. Renamed, they are reported as unread.
    heads = [names.get(header_key(head)) or (head and f"{head} of the energy") for head in energy.header[2:]]
    own = {header_key(name) for name in (*STORAGE_ATTRIBUTES, "Linked plant")}
    attributes = [f"{head} of the generator" if header_key(head) in own else head for head in power.header[4:]]
    rows = {row[0].key: row for row in energy.rows if row[0].key}
    kinds = {row[0].key: row[2].key for row in power.rows}
    for key, row in rows.items():
        if key not in kinds:
            message = "These are not in the generator table, so their rows are left out."
            folder.notes.append(("pStorageDataInput", message, tidy(row[0].value), "warning"))
        elif kinds[key] not in STORES:
            message = "The technology of these is not a store's, so they run as plants, and their rows are left out."
            folder.notes.append(("pStorageDataInput", message, tidy(row[0].value), "warning"))
    for key in {row[0].key for row in energy.rows if _differ(row, rows.get(row[0].key, row))}:
        message = "Of rows with the same keys and different values, the last is used."
        folder.notes.append(("pStorageDataInput", message, tidy(rows[key][0].value), "warning"))
    lacking = [Cell()] * len(energy.header)
    return energy.with_rows(
        ([*row, *rows.get(row[0].key, lacking)[1:]] for row in power.rows if row[2].key in STORES),
        [*power.header[:4], *attributes, "Linked plant", *heads],
    )


def _differ(row: list[Cell], other: list[Cell]) -> bool:
    return [cell.key for cell in row] != [cell.key for cell in other]
