"""The World Bank's version 8.5 workbook, presented as the tables of version 9."""

from typing import TYPE_CHECKING

from epm.importers.source import key_of
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report

if TYPE_CHECKING:
    from epm.importers.v85.workbook import Workbook

_MARKS = {"settings1", "gendata", "zonedata", "fueltechnologies", "loaddefinition"}


def as_study(name: str, grids: list[Grid], report: Report) -> "Workbook | None":
    """Open the sheets as a version 8.5 workbook, or return None if they are not one.

    Three of its five typical sheets are enough, so that a copy that has lost a sheet gets an error which names it.
    """
    if len(_MARKS & {key_of(grid.name) for grid in grids}) < 3:
        return None
    from epm.importers.v85.workbook import Workbook  # any workbook passes here, and few need all that

    return Workbook(name, grids, report)
