"""What one header means: a column of the sheet, a year or a name, and the unit that it states."""

import re
from typing import Any, NamedTuple

from epm.inputs.base.grids import BadValue, filled_cells, to_label
from epm.inputs.base.stamps import to_year
from epm.schema.columns import ALL_YEARS, STAMP, Column, Sheet, find_column, header_key, is_english, means

_LONGEST = 200  # characters; a longer text is no header


class Header(NamedTuple):
    key: Any  # a column's, a year, None for all years, or ("name", name)
    column: Column | None  # that its cells follow; None if it is not known
    name: str
    unit: str


def year_or_zero(cell: Any) -> int:
    try:
        return to_year(cell)
    except BadValue:
        return 0


def count_known(sheet: Sheet, row: list[Any]) -> int:
    """Count the cells of a row that are headers which the sheet declares, or years."""
    return sum(parse_header(sheet, cell, names=False).column is not None for cell in filled_cells(row))


def is_translated(sheet: Sheet, header: Header) -> bool:
    """Whether a header is known only by a translation of its name."""
    if header.column and header.key is None:
        return header_key(header.name) not in map(header_key, _for_all_years(header.column))
    return header.key in sheet.by_key and not is_english(header.name, sheet.by_key[header.key])


def _for_all_years(value: Column) -> tuple[str, ...]:
    return ALL_YEARS, "Value", value.name


def parse_header(sheet: Sheet, cell: Any, names: bool = True) -> Header:
    """Work out what a header means. Without `names`, it is never taken as the name of a zone, a profile or the like."""
    text = to_label(cell)
    found = re.fullmatch(r"(.+?)\s*(?:\[([^\[]*)\]|\(([^(]*)\))", text) if len(text) < _LONGEST else None
    name, unit = (found[1], found[2] or found[3] or "") if found else (text, "")
    # A season or a zone may be called Year or Day. Only a value column has a unit.
    is_value = sheet.across is not None and text.endswith("]") and find_column(sheet.columns, name) is not STAMP
    if not is_value and (column := find_column(sheet.columns, name)):
        return Header(column.key, column, name, unit)
    if sheet.value and sheet.across_years:
        if year := year_or_zero(name if unit else cell):
            return Header(year, sheet.value, name, unit)
        if any(means(name, each) for each in _for_all_years(sheet.value)):
            return Header(None, sheet.value, name, unit)
    elif sheet.value and names:
        name, unit = (name, unit) if text.endswith("]") else (text, "")
        return Header(("name", name), sheet.value, name, unit)
    return Header(None, None, name, unit)
