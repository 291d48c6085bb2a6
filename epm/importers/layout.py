"""Finds the table in a CSV file that was edited in a spreadsheet, with titles above it or other columns beside it."""

import re
from dataclasses import dataclass
from itertools import dropwhile
from typing import Any

from epm.inputs.base.grids import OWN_COLUMNS, cell_at, is_blank
from epm.inputs.layout.data_rows import is_note, is_sum
from epm.schema.columns import header_key

Numbered = list[tuple[int, list[Any]]]
# What the World Bank's files call their first columns.
_KEYS = {
    *("zone", "z", "country", "c", "gen", "g", "plant", "fuel", "tech", "season", "q", "year", "years", "y"),
    *("from", "zext", "parameter", "paramnames", "metadata"),
}
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,\s]*(e[-+]?\d+)?%?", re.IGNORECASE)
_YEAR = re.compile(r"(19|20|21)\d\d(\.0+)?")
_ROWS_SEARCHED = 12


@dataclass(frozen=True)
class Layout:
    """The rows and columns of a file that belong to its table, and the rows that do not."""

    rows: Numbered  # from the header on
    columns: list[int]  # the position in the file of each of their columns
    titles: list[int]  # row numbers
    asides: list[int]  # rows of notes, and a last one of sums


def lay_out(rows: Numbered) -> Layout:
    """Find the header, the data and the columns among the rows of a file that are not blank."""
    first = next((at for at in range(1, min(len(rows), _ROWS_SEARCHED)) if _is_header(rows, at)), 0)
    titles, rows = [number for number, _ in rows[:first]], rows[first:]
    asides = {number for number, row in rows[1:] if len(cells := _filled(row)) == 1 and is_note(cells[0])}
    rows = [(number, row) for number, row in rows if number not in asides]
    first_cell, second, *_ = *dropwhile(is_blank, rows[-1][1] if len(rows) > 2 else []), "", ""
    if is_sum(first_cell) and is_blank(second):  # with a second key, it is a name
        asides.add(rows.pop()[0])
    width = max((len(row) for _, row in rows), default=0)
    names = [header_key(cell_at(rows[0][1], at) or "") for at in range(width)]
    columns = [at for at in range(width) if any(not is_blank(cell_at(row, at)) for _, row in rows)]
    columns[1:] = [at for at in columns[1:] if names[at] not in OWN_COLUMNS - {"source"}]
    columns[2:] = [at for at in columns[2:] if names[at] != "source"]  # as the second, it could head a key
    if columns and columns[0] and names[columns[0]] == "abbreviation":  # the settings' first key may well be empty
        columns.insert(0, columns[0] - 1)
    if len(columns) != width:
        rows = [(number, [cell_at(row, at) for at in columns]) for number, row in rows]
    return Layout(rows, columns, titles, sorted(asides))


def _filled(row: list[Any]) -> list[str]:
    return [cell.strip() for cell in row if not is_blank(cell)]


def _is_header(rows: Numbered, at: int) -> bool:
    """Whether a row is the header, although there are rows above it.

    The program ignores the names of key columns, so the decision goes by how the rows look.
    """
    own, above = _filled(rows[at][1]), [_filled(row) for _, row in rows[:at]]
    if _is_title(own) or any(_NUMBER.fullmatch(cell) and not _YEAR.fullmatch(cell) for cell in own):
        return False
    if _YEAR.fullmatch(own[0]) and not is_blank(rows[at][1][0]):
        return False
    is_named = header_key(own[0]) in _KEYS and (len(own[0]) > 1 or own[0].islower())  # a zone may be called C
    is_beyond_doubt = len(own) > 3 and (is_named or _YEAR.fullmatch(own[-1]))
    others = (cell for cells in above if not _is_title(cells) for cell in cells)
    if not is_beyond_doubt and any(_NUMBER.fullmatch(cell) or header_key(cell) in _KEYS for cell in others):
        return False
    is_like_one = is_named or len(own) > 2 or own[-1].lower() in ("value", *OWN_COLUMNS) or _YEAR.fullmatch(own[-1])
    most = max(len(own) // 2, 2 * is_named)  # cells in a row of titles
    return bool(is_like_one) and all(len(cells) <= (max(most, 2) if _is_title(cells) else most) for cells in above)


def _is_title(cells: list[str]) -> bool:
    return is_note(cells[0]) or cells[0].endswith(":") or (len(cells) == 1 and len(cells[0].split()) > 2)


def has_keys_first(rows: Numbered) -> bool:
    """Whether the key columns seem to come first.

    The World Bank's program takes keys by position, and some of its studies have wrong headers over them. So the
    importer takes them by position too.
    """
    names = [header_key(name or "") for name in rows[0][1]] if len(rows) > 1 else [""]
    if names[0] in _KEYS or len(names) == 1:
        return True
    firsts, lasts = (_filled([cell_at(row, at) for _, row in rows[1:]]) for at in (0, len(names) - 1))
    has_values_first = all(map(_NUMBER.fullmatch, firsts)) and not (firsts and all(map(_YEAR.fullmatch, firsts)))
    has_keys_last = names[-1] in _KEYS or sum(not _NUMBER.fullmatch(cell) for cell in lasts) > len(rows) / 2
    return not (has_values_first and has_keys_last and lasts and names[0])
