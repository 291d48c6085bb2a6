"""Which grid is which sheet, where the names may be in several languages."""

from collections.abc import Iterable

from epm.inputs.base.grids import Grid
from epm.language import LANGUAGES, tr_name, use_language
from epm.schema import SHEETS
from epm.schema.columns import Sheet, find_sheet, is_english, name_key


def grids_by_sheet(grids: Iterable[Grid]) -> dict[Sheet, Grid]:
    """Return the grid of each sheet. One that has the English name wins over one that has a translation."""
    named = [(sheet, grid) for grid in grids if grid.name[:1] != "#" and (sheet := find_sheet(SHEETS, grid.name))]
    return dict(sorted(named, key=lambda pair: is_english(pair[1].name, pair[0])))


def language_of_sheets(grids: Iterable[Grid]) -> str:
    """Return the language in which most of the sheets are named."""
    found = grids_by_sheet(grids)

    def count(code: str) -> int:
        with use_language(code):
            return sum(name_key(grid.name) == name_key(tr_name(sheet.name)) for sheet, grid in found.items())

    return max(LANGUAGES, key=count)
