"""Turning checked tables back into the cells that a planner would have typed."""

import math
from typing import Any

from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.schema.columns import ALL_YEARS, Column, Kind, Sheet
from epm.schema.settings import SETTING_ROWS

Record = dict[str, Any]  # cells by header


def typed(value: Any, column: Column) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float) or column.kind is Kind.ANY:
        return value
    if not math.isfinite(value):
        return next(iter(column.words))
    # Four decimals, since three could be taken for thousands.
    return f"{100 * value:.4f}%" if column.kind is Kind.SHARE and value > (column.most or 1) else value


def value_header(sheet: Sheet, key: Any, fuel_unit: str) -> str:
    """Return the header of a value column. Its unit tells a zone called Year from the column Year."""
    assert sheet.value
    name = str(ALL_YEARS if key is None else key)
    return sheet.value.but(name=name).header(fuel_unit) if sheet.across else name


def record_of(row: Row, fuel_unit: str) -> Record:
    sheet = row.table.sheet
    cells = {sheet.by_key[key].name: typed(value, sheet.by_key[key]) for key, value in row.values.items()}
    spread = row.spread.items()
    return cells | {value_header(sheet, key, fuel_unit): typed(x, sheet.value) for key, x in spread if sheet.value}


def setting_records(tables: Tables) -> list[Record]:
    given = (column for column in SETTING_ROWS if column.key in tables.settings)
    return [{"Setting": column.name, "Value": typed(tables.settings[column.key], column)} for column in given]
