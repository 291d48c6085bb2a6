"""The tables of version 9.0 beta whose layout differs from version 9's. The versions of late 2025 have them too."""

from collections.abc import Mapping

from epm.importers.cells import Cell, Row, decoder
from epm.importers.older.tables import Files, Table
from epm.importers.translate.units import STORAGE_ATTRIBUTES, STORAGE_TECHNOLOGIES
from epm.language import tr
from epm.schema.columns import header_key

_ENERGY_COLUMNS = {name: name for name in ("CapacityMWh", "CapexMWh", "VOMMWh", "FixedOMMWh", "Efficiency")}


def technologies(files: Files) -> Table:
    """Read the technologies, with a blank for the column of fuels that version 9 has."""
    return files.table("pTechFuel").with_blank(1, "fuel")


def generators(files: Files, name: str = "pGenDataInput") -> Table:
    """Read a table of generators with the code of each second fuel turned into its name."""
    table = files.table(name, 4)
    decoded = decoder(files.table("ftfindex", 2).rows, "ftfindex")
    # A written 0 means no second fuel, while a blank takes the zone's Default.
    return table.changed(table.column("fuel2"), lambda cell: cell if cell.key == "0" else decoded(cell))


def storage_units(files: Files) -> Table:
    return joined_storage(files, generators(files), _ENERGY_COLUMNS)


def joined_storage(files: Files, power: Table, columns: Mapping[str, str]) -> Table:
    """Join each storage unit's row of the generator table to its row of the storage table.

    `columns` gives the version 9 name of each column of the storage table.
    """
    energy = files.table("pStorageDataInput", 2)
    names = {header_key(old): new for old, new in columns.items()}
    # Neither table's columns may be taken for the other's. Renamed, they are reported as unread.
    heads = [
        names.get(header_key(head)) or (head and tr("{column} of the energy", column=head))
        for head in energy.header[2:]
    ]
    own = {header_key(name) for name in (*STORAGE_ATTRIBUTES, "Linked plant")}
    attributes = [
        tr("{column} of the generator", column=head) if header_key(head) in own else head for head in power.header[4:]
    ]
    rows = {row[0].key: row for row in energy.rows if row[0].key}
    kinds = {row[0].key: row[2].key for row in power.rows}
    for key, row in rows.items():
        if key not in kinds:
            message = tr("These storage units are not in the generator table, so their rows are left out.")
            files.warn("pStorageDataInput", message, row[0].text)
        elif kinds[key] not in STORAGE_TECHNOLOGIES:
            message = tr("These units have no storage technology, so they run as plants, and their rows are left out.")
            files.warn("pStorageDataInput", message, row[0].text)
    for key in {row[0].key for row in energy.rows if _keys(row) != _keys(rows.get(row[0].key, row))}:
        message = tr("These rows are given twice with different values. The last of each is used.")
        files.warn("pStorageDataInput", message, rows[key][0].text)
    lacking = [Cell()] * len(energy.header)
    return energy.with_rows(
        ([*row, *rows.get(row[0].key, lacking)[1:]] for row in power.rows if row[2].key in STORAGE_TECHNOLOGIES),
        [*power.header[:4], *attributes, "Linked plant", *heads],
    )


def _keys(row: Row) -> list[str]:
    return [cell.key for cell in row]
