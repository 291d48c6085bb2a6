"""The World Bank's version 8.5 workbook, presented as the tables of version 9."""

from pathlib import Path
from typing import TYPE_CHECKING

from epm.importers.source import key_of
from epm.importers.v85.xlsb import read_xlsb
from epm.inputs.rows import Report
from epm.inputs.workbooks import SUFFIXES, read_workbook, sheet_names

if TYPE_CHECKING:
    from epm.importers.v85.workbook import Workbook

_MARKS = {"settings1", "gendata", "zonedata", "fueltechnologies", "loaddefinition"}


def open_workbook(path: Path, report: Report) -> "Workbook | None":
    """None, unless the file is a version 8.5 workbook."""
    suffix = path.suffix.lower() if path.is_file() else ""
    if suffix == ".xlsb":
        grids = read_xlsb(path)
    else:
        grids = read_workbook(path) if suffix in SUFFIXES and _is_marked(sheet_names(path)) else []
    if not _is_marked([grid.name for grid in grids]):
        return None
    from epm.importers.v85.workbook import Workbook  # any workbook passes here, and few need all that

    return Workbook(path.stem, grids, report)


def _is_marked(sheets: list[str]) -> bool:
    """Most of the marks will do, so that a copy that has lost a sheet is told which."""
    return len(_MARKS & set(map(key_of, sheets))) >= 3
