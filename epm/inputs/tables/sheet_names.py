"""Which grid is which sheet, where the names may be in several languages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from epm.inputs.base.grids import Grid
from epm.language import ENGLISH, LANGUAGES, tr_name, use_language
from epm.schema import SHEETS
from epm.schema.columns import Sheet, find_sheet, is_english, name_key

_TELLING = ("Years", "Plants")  # the sheets whose names tell the language of a case


def grids_by_sheet(grids: Sequence[Grid]) -> dict[Sheet, Grid]:
    """Return the grid of each sheet. One that has the English name wins over one that has a translation."""
    is_translated = language_of_sheets(grids) != ENGLISH
    return {sheet: grid for sheet, grid in _named(grids).items() if is_translated or is_english(grid.name, sheet)}


def _named(grids: Iterable[Grid]) -> dict[Sheet, Grid]:
    named = [(sheet, grid) for grid in grids if grid.name[:1] != "#" and (sheet := find_sheet(SHEETS, grid.name))]
    return dict(sorted(named, key=lambda pair: is_english(pair[1].name, pair[0])))


def language_of_sheets(grids: Iterable[Grid]) -> str:
    """Return the language in which the sheet Years or Plants is named, or English if neither is translated."""
    titles = {sheet.name: name_key(grid.name) for sheet, grid in _named(grids).items()}
    for code in LANGUAGES:
        with use_language(code):
            if any(titles.get(name) == name_key(tr_name(name)) != name_key(name) for name in _TELLING):
                return code
    return ENGLISH


def marked_if_english(grids: list[Grid]) -> list[Grid]:
    """Mark the grids of an English case. A translated name in it may be the user's own, so it must change no plan."""
    return [replace(grid, only_english=True) for grid in grids] if language_of_sheets(grids) == ENGLISH else grids
