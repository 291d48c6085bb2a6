"""Rows of a table that are not data: notes, a sum, or the header once more."""

import math
import re
from typing import Any

from epm.inputs.base.grids import BadValue, address, cell_at, is_blank
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Table
from epm.schema.columns import Kind, label_key
from epm.schema.system import YEARS

_NOTE = re.compile(r"#\s|\*+\s|```|[-=_]{3,}$|(notes?|sources?|remarks?|comments?|nb)\s*:", re.IGNORECASE)
_SUM = re.compile(r"(grand |sub-?)?totals?:?|sum|summe|totaal|totale")
_SENTENCE = 4  # words


def is_aside(table: Table, rows: list[list[Any]], number: int, filled: dict[Any, Any], report: Report) -> bool:
    """`filled` are the cells of the row that are read. What only looks like an aside draws a warning."""
    sheet = table.sheet
    texts = [
        (key, cell) for key, cell in filled.items() if isinstance(cell, str) and cell.strip()[0] not in "0123456789-.,"
    ]
    header = rows[table.header_row]
    is_again = all(filled.get(key) == cell_at(header, at) for key, at in table.positions.items())
    if is_again and len(filled) > (sheet is not YEARS):  # a zone may be called Zone
        report.note((table.title, address(number, 0)), "This row repeats the header.")
        return True
    if len(texts) != 1:
        return False
    (key, text), column = texts[0], sheet.by_key.get(texts[0][0])
    place = table.title, address(number, table.positions[key])
    is_refused = not column or column.kind not in (Kind.TEXT, Kind.CHOICE, Kind.FLAG)
    is_refused |= any(other.required and other.key not in filled for other in sheet.columns)
    words = len(text.split()) if len(filled) == 1 else 0
    is_like_note = words >= _SENTENCE or (words and text.startswith("*"))
    is_no_name = words > _SENTENCE + 1 or text.endswith(".") or text.startswith("*")
    if words and is_note(text):
        report.note(place, "This row is read as a note.")
    elif is_like_note and (is_refused or (is_no_name and _stands_below(rows, number))):
        report.warning(place, "This row is taken for a note, and is not read.", "If it is one, start it with '# '.")
    elif table.rows and is_sum(text) and (is_refused or _adds_up(table, rows, filled)):
        report.warning(place, "This row is taken for a sum, and is not read.", "Move it to a sheet of your own.")
    else:
        if is_like_note and _stands_below(rows, number):
            report.warning(place, "This row stands apart, but is read as a name.", "Start a note with '# '.")
        return False
    return True


def _adds_up(table: Table, rows: list[list[Any]], filled: dict[Any, Any]) -> bool:
    """A fuel or a zone may be called Total, so most of its numbers must be the sums of those above."""

    def number(cell: Any) -> float:
        try:
            return to_number(cell)
        except BadValue:
            return 0.0

    above = ([cell_at(rows[row.number], table.positions[key]) for row in table.rows] for key in filled)
    sums = [(number(cell), sum(map(number, cells))) for cell, cells in zip(filled.values(), above, strict=True)]
    right = [math.isclose(given, added, rel_tol=0.01) for given, added in sums if given]
    return len(table.rows) > 1 and 2 * sum(right) > len(right)


def _stands_below(rows: list[list[Any]], number: int) -> bool:
    """Set off from the table, with only lone cells after it."""
    return all(map(is_blank, rows[number - 1])) and all(
        sum(not is_blank(cell) for cell in row) <= 1 for row in rows[number + 1 : number + 20]
    )


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text.strip()))


def is_sum(name: str) -> bool:
    return bool(_SUM.fullmatch(label_key(name)))


def sum_hint(name: str) -> str:
    return " If the row is a sum, remove it." * is_sum(name)
