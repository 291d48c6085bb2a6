"""The tables of the older folder layouts, presented as those of version 9."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from epm.importers.older import beta, flat, own_programs
from epm.importers.older.cells import Table
from epm.importers.source import SourceTable
from epm.schema.columns import header_key

if TYPE_CHECKING:
    from epm.importers.folder import Folder

_LAYOUTS: dict[str, dict[str, Callable[["Folder", bool], Table | None]]] = {
    "beta": {
        "pTechFuel": beta.technologies,
        "pGenDataInput": beta.generators,
        "pGenDataInputDefault": beta.generator_defaults,
        "pStorageDataInput": beta.stores,
    },
    "flat": {
        "pSettings": flat.settings,
        "pHours": flat.hours,
        "pTechFuel": flat.technologies,
        "pGenDataInput": flat.generators,
        "pStorageDataInput": flat.stores,
        "pH2DataExcel": flat.electrolysers,
        "pVREgenProfile": flat.plant_profiles,
        "pFuelCarbonContent": flat.carbon_contents,
        "pCapexTrajectories": flat.trajectories,
        "pAvailability": own_programs.availability,
    },
}


def presented(folder: "Folder", name: str, needed: bool) -> SourceTable | None:
    """None if the study's table has the version 9 layout already."""
    readers = _LAYOUTS.get(folder.dialect.layout, {})
    if name == "pStorageDataInput" and folder.dialect.layout != "flat":
        # In a folder that is half converted, the file's name does not tell its layout.
        second = [*map(header_key, folder.as_written(name, needed=False).header), "", ""][1]
        is_old = second == header_key("Linked plant") or (readers and second not in ("z", "zone"))
        readers = _LAYOUTS["beta"] if is_old else {}
    table = readers[name](folder, needed) if name in readers else None
    return table.as_source() if table else None
