"""Telling the rows of data from notes, sums and repeats of the header."""

import math
import re
from collections.abc import Iterator
from typing import Any

from epm.inputs.base.grids import BadValue, Grid, address, cell_at, filled_cells, is_blank
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place, Row, Table
from epm.language import tr
from epm.schema.columns import Kind, label_key
from epm.schema.system import YEARS

_NOTE = re.compile(
    r"#\s|\*+\s|```|[-=_]{3,}$|(notes?|sources?|remarks?|remarques?|comments?|commentaires?|nb)\s*:", re.IGNORECASE
)
_SUM = re.compile(r"(grand |sub-?|sous-)?totals?:?|sum|summe|somme|totaal|totale|total général")
_SENTENCE = 4  # words


def data_rows(table: Table, grid: Grid, report: Report) -> Iterator[tuple[Row, dict[Any, Any]]]:
    """Add an empty `Row` to the table for each row of data, and yield it with its raw cells by key."""
    hidden = set(grid.hidden)
    for number in range(table.header_row + 1, len(grid.rows)):
        cells = grid.rows[number]
        filled = {key: cells[at] for key, at in table.positions.items() if at < len(cells) and not is_blank(cells[at])}
        if filled and not _is_not_data(table, grid.rows, number, filled, report):
            table.rows.append(row := Row(table, number))
            if number in hidden:
                report.applied(row, tr("The row is hidden, but it is still read."))
            yield row, filled


def _is_not_data(table: Table, rows: list[list[Any]], number: int, filled: dict[Any, Any], report: Report) -> bool:
    """Whether a row is a note, a sum or the header again. A doubtful row gets a warning.

    `filled` are the row's cells that are read, by key.
    """
    sheet = table.sheet
    texts = [
        (key, cell) for key, cell in filled.items() if isinstance(cell, str) and cell.strip()[0] not in "0123456789-.,"
    ]
    header = rows[table.header_row]
    is_again = all(filled.get(key) == cell_at(header, at) for key, at in table.positions.items())
    if is_again and len(filled) > (sheet is not YEARS):  # a zone may be called Zone
        report.note((table.title, address(number, 0)), tr("This row repeats the header."))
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
        report.note(place, tr("This row is read as a note."))
    elif is_like_note and (is_refused or (is_no_name and _is_set_apart(rows, number))):
        report.warning(
            place, tr("This row looks like a note, and is not read."), tr("If it is one, start it with '# '.")
        )
    elif table.rows and is_sum(text) and (is_refused or _adds_up(table, rows, filled)):
        warn_of_sum(place, report)
    else:
        if is_like_note and _is_set_apart(rows, number):
            report.warning(
                place, tr("This row is apart from the table, but is read as a name."), tr("Start a note with '# '.")
            )
        return False
    return True


def _adds_up(table: Table, rows: list[list[Any]], filled: dict[Any, Any]) -> bool:
    """Whether most of a row's numbers are the sums of those above. Its name is not enough: a fuel may be called
    Total.
    """

    def number(cell: Any) -> float:
        try:
            return to_number(cell)
        except BadValue:
            return 0.0

    above = ([cell_at(rows[row.number], table.positions[key]) for row in table.rows] for key in filled)
    sums = [(number(cell), sum(map(number, cells))) for cell, cells in zip(filled.values(), above, strict=True)]
    right = [math.isclose(given, added, rel_tol=0.01) for given, added in sums if given]
    return len(table.rows) > 1 and 2 * sum(right) > len(right)


def _is_set_apart(rows: list[list[Any]], number: int) -> bool:
    """Whether the row follows an empty row, and the rows after it have at most one cell each."""
    after = rows[number + 1 : number + 20]
    return not filled_cells(rows[number - 1]) and all(len(filled_cells(row)) <= 1 for row in after)


def is_note(text: str) -> bool:
    return bool(_NOTE.match(text.strip()))


def is_sum(name: str) -> bool:
    return bool(_SUM.fullmatch(label_key(name)))


def warn_of_sum(place: Place, report: Report) -> None:
    report.warning(place, tr("This row looks like a sum, and is not read."), tr("Move it to a sheet of your own."))
