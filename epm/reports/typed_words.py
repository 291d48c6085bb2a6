"""Puts the program's own words in the cells of a case, such as candidate, into the language in use.

A user's label is left as it is, even where it looks like one of these words.
"""

from typing import Any

from epm.language import ENGLISH, current_language, tr_name
from epm.schema import SHEETS
from epm.schema.assets import PLANTS
from epm.schema.by_year import BY_YEAR
from epm.schema.carriers import CARRIERS
from epm.schema.columns import POWER, Column, Names, Sheet, find_column, find_sheet, is_translation, label_key
from epm.schema.scenarios import BLANK, EMPTY, SWEEPS
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.technologies import UNIT_SHEETS
from epm.schema.trade import LINES
from epm.schema.units import tr_unit

Rows = list[dict[Any, Any]]  # cells by column key, year, or ("name", name)


def typed_word(cell: Any, column: Column) -> Any:
    """Translates a cell that is one of its column's choices or words, and returns any other as it is."""
    word = isinstance(cell, str) and (column.find_choice(cell) or column.find_word(cell))
    return tr_name(word) if word and current_language() != ENGLISH else cell


def with_typed_words(data: dict[Sheet, Rows]) -> dict[Sheet, Rows]:
    """Translates the words on every sheet."""
    if current_language() == ENGLISH:
        return data
    is_power_taken = any(is_translation(str(row.get("carrier")), POWER) for row in data[CARRIERS])

    def cell_of(cell: Any, column: Column | None) -> Any:
        if column and column.refers is Names.CARRIER and not is_power_taken and label_key(str(cell)) == POWER:
            return tr_name(POWER)
        return typed_word(cell, column) if column else cell

    def row_of(sheet: Sheet, row: dict[Any, Any]) -> dict[Any, Any]:
        cells = {key: cell_of(cell, sheet.by_key.get(key, sheet.value)) for key, cell in row.items()}
        # With no Label, the points of a sweep are named after these cells.
        is_change = "change" in sheet.by_key and (sheet is not SWEEPS or row.get("label"))
        return cells | _target(row) if is_change or sheet is BY_YEAR else cells

    return {sheet: [row_of(sheet, row) for row in rows] for sheet, rows in data.items()}


def _target(row: dict[Any, Any]) -> dict[str, Any]:
    """Translates the cells that say what a row changes, and the word that it sets."""
    cells = {}
    if sheet := find_sheet(SHEETS, row.get("sheet") or ""):
        cells["sheet"] = sheet.label
    homes = (sheet,) if sheet else (*UNIT_SHEETS, LINES)
    columns = SETTING_ROWS if sheet is SETTINGS else tuple(column for home in homes for column in home.columns)
    name, bracket, unit = (row.get("column") or "").partition("[")
    if (column := find_column(columns, name)) and not (sheet and sheet.across):  # where it may be a user's name
        cells["column"] = f"{column.label} {bracket}{tr_unit(unit)}".strip()
    if status := row.get("status"):
        cells["status"] = typed_word(status, PLANTS.by_key["status"])
    if (row.get("change"), row.get("value")) in (("set", BLANK), ("swap", EMPTY)):
        cells["value"] = tr_name(row["value"])
    elif column and row.get("change") == "set" and "value" in row:
        cells["value"] = typed_word(row["value"], column)
    return cells
