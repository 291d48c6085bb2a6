"""Finds the setting Language before the sheets are read, since their problems are written in it."""

from collections.abc import Iterable

from epm.inputs.base.grids import Grid
from epm.language import language_code
from epm.schema.columns import find_column, find_sheet
from epm.schema.settings import LANGUAGE, SETTINGS


def is_settings(title: str) -> bool:
    return not title.startswith("#") and find_sheet((SETTINGS,), title) is not None


def stated_language(grids: Iterable[Grid]) -> str | None:
    """Return the code of the language on the sheet Settings. Any fault in that row is reported when it is read."""
    for grid in (grid for grid in grids if is_settings(grid.name)):
        for row in grid.rows:
            texts = [cell for cell in row if isinstance(cell, str)]
            if any(find_column((LANGUAGE,), text) for text in texts):
                return next(filter(None, map(language_code, texts)), None)
    return None
