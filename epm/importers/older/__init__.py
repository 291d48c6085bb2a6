"""The tables of the older folder layouts, presented as those of version 9."""

from collections.abc import Callable

from epm.importers.cells import as_source
from epm.importers.older import beta, flat, own_programs
from epm.importers.older.tables import Files, Table
from epm.importers.source import SourceTable
from epm.schema.columns import header_key

_LAYOUTS: dict[str, dict[str, Callable[[Files], Table | None]]] = {
    "beta": {
        "pTechFuel": beta.technologies,
        "pGenDataInput": beta.generators,
        "pGenDataInputDefault": lambda files: beta.generators(files, "pGenDataInputDefault"),
        "pStorageDataInput": beta.storage_units,
    },
    "flat": {
        "pSettings": flat.settings,
        "pHours": flat.hours,
        "pTechFuel": flat.technologies,
        "pGenDataInput": flat.generators,
        "pStorageDataInput": flat.storage_units,
        "pH2DataExcel": flat.electrolysers,
        "pVREgenProfile": flat.plant_profiles,
        "pFuelCarbonContent": flat.carbon_contents,
        "pCapexTrajectories": flat.trajectories,
        "pAvailability": own_programs.availability,
    },
}


def presented(files: Files, layout: str, name: str) -> SourceTable | None:
    """Rearrange a table into the layout of version 9. Return None if it has that layout already."""
    readers = _LAYOUTS.get(layout, {})
    if name == "pStorageDataInput" and layout != "flat":
        # In a folder that is half converted, the file's name does not tell its layout.
        second = [*map(header_key, files.as_written(name, False).header), "", ""][1]
        is_old = second == header_key("Linked plant") or (readers and second not in ("z", "zone"))
        readers = _LAYOUTS["beta"] if is_old else {}
    if not (table := readers[name](files) if name in readers else None):
        return None
    source = as_source(name, table.source.grid.name, table.header, table.rows, table.source.report)
    source.decimal = "."
    return source
