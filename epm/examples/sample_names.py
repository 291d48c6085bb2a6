"""The names of the plants, fuels, seasons and the like in the template and the examples, in the language in use."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from epm.examples.template import Rows
from epm.inputs.base.stamps import SEASONS
from epm.language import tr_context
from epm.schema import SHEETS
from epm.schema.columns import Kind, Sheet, find_column, find_sheet
from epm.schema.scenarios import BASE

SAMPLE_CONTEXT = "name in the template or an example"
_NOT_NAMES = ("sheet", "column", "status", "setting", "currency", "local_currency")  # keys of columns of text
_FIXED = (BASE, *SEASONS)


def _translated(name: str) -> str:
    return tr_context(SAMPLE_CONTEXT, name)


def with_sample_names(tables: Mapping[str, Rows], translate: Callable[[str], str] = _translated) -> dict[str, Rows]:
    """Translates each name, wherever it stands. The headers and the words of the program stay in English."""

    @cache
    def names(text: str) -> str:
        return "; ".join(
            name if name in _FIXED or not re.search("[a-z]", name) else translate(name) for name in text.split("; ")
        )

    def row_of(sheet: Sheet, row: dict[Any, Any]) -> dict[Any, Any]:
        cells = {}
        for header, cell in row.items():
            column = find_column(sheet.columns, str(header))
            is_name = column and column.kind is Kind.TEXT and column.key not in _NOT_NAMES
            is_name = is_name or (header == "Value" and row.get("Setting") == "Name") or header == "Values"
            cells[names(header) if sheet.across and not column else header] = (
                names(cell) if is_name and isinstance(cell, str) else cell
            )
        return cells

    sheets = {name: find_sheet(SHEETS, name) for name in tables}
    return {name: [row_of(sheet, row) for row in tables[name]] for name, sheet in sheets.items() if sheet}
