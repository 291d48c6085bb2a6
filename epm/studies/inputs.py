"""A case's input as one long table of cells, which is stored with its results and compared with that of other runs."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import pandas as pd

from epm.inputs.resolve.scope import shown
from epm.inputs.tables import Tables
from epm.schema.columns import ALL_YEARS
from epm.schema.settings import SETTING_ROWS, SETTINGS

HEADERS = ["Sheet", "Item", "Field", "Value"]


def input_cells(tables: Tables) -> pd.DataFrame:
    """Lists every cell that is not blank. The column Item holds the keys of the cell's row."""
    return pd.DataFrame(list(_cells(tables)), columns=HEADERS)


def _cells(tables: Tables) -> Iterator[tuple[str, str, str, str]]:
    for column in (column for column in SETTING_ROWS if column.key in tables.settings):
        yield SETTINGS.name, "", column.name, _text(tables.settings[column.key])
    for table in (table for table in tables.every if table.sheet is not SETTINGS):
        sheet = table.sheet
        for row in table.rows:
            item = ", ".join(_text(row.values[key]) for key in sheet.keys if key in row.values)
            cells = {sheet.by_key[key].name: value for key, value in row.values.items() if key not in sheet.keys}
            cells |= {str(ALL_YEARS if head is None else head): value for head, value in row.spread.items()}
            yield from ((sheet.name, item, name, _text(value)) for name, value in (cells or {"Row": "given"}).items())


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "none" if math.isnan(value) else "firm" if math.isinf(value) else f"{value:.15g}"
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else shown(value)
