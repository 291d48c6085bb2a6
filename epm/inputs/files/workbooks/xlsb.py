"""Binary workbooks. python-calamine gives no errors and no formats, so those are looked up in the file's records."""

import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from epm.inputs.base.grids import Grid, Percent, Span, Unreadable, error_cell, is_percent_format, trimmed
from epm.inputs.files.limits import Tally
from epm.inputs.files.workbooks.archives import check_sizes, links_of

BOOK, _STYLES = "xl/workbook.bin", "xl/styles.bin"
# Record types and error codes, as in Microsoft's [MS-XLSB].
_ROW, _ERROR, _FORMULA_ERROR, _SHEET, _MERGED, _COLUMNS = 0, 3, 11, 156, 176, 60
_FORMAT, _STYLE, _BEGIN_CELL_STYLES, _END_CELL_STYLES = 44, 47, 617, 618
_BUILT_IN_PERCENT = 9, 10  # the formats 0% and 0.00%
_VALUES, _FORMULAS, _NUMBERS = range(2, 12), range(8, 12), (2, 5, 9)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class _Outline(NamedTuple):
    grid: Grid
    errors: dict[tuple[int, int], Unreadable]  # by row and column
    in_percent: list[tuple[int, int]]


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    with ZipFile(path) as archive:
        check_sizes(path, archive, unread=())
        if archive.testzip():  # calamine would not stop at the sizes that are stated
            raise ValueError
        wanted = ((grid, part) for grid, part in _worksheets(archive) if only is None or grid.name in only)
        tally = Tally(path)
        styles = _percent_styles(archive.read(_STYLES) if _STYLES in archive.namelist() else b"")
        outlines = [_outline(grid, archive.read(part), styles, tally) for grid, part in wanted]
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for grid, errors, in_percent in outlines:
            rows = book.get_sheet_by_name(grid.name).to_python(skip_empty_area=False)
            for row, column in in_percent:
                if isinstance(value := rows[row][column], float | int):
                    rows[row][column] = Percent(value)
            grid.rows = [trimmed([None if cell == "" else cell for cell in row]) for row in rows]
            for (row, column), error in errors.items():
                grid.rows += [[] for _ in range(row + 1 - len(grid.rows))]
                grid.rows[row] += [None] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = error
    return [outline.grid for outline in outlines]


def _worksheets(archive: ZipFile) -> Iterator[tuple[Grid, str]]:
    """Yield an empty grid for each worksheet, and its file in the archive."""
    links = links_of(archive, BOOK)
    for kind, body in _records(archive.read(BOOK)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            if link in links:
                yield Grid(_text(body, end)[0], [], values_only=True, is_hidden=bool(body[0])), links[link]


def _percent_styles(styles: bytes) -> set[int]:
    """Return the indexes of the cell styles that show a number as a percentage."""
    is_percent, formats = dict.fromkeys(_BUILT_IN_PERCENT, True), list[int]()
    for kind, body in _records(styles):
        if kind == _FORMAT:
            is_percent[struct.unpack_from("<H", body)[0]] = is_percent_format(_text(body, 2)[0])
        elif kind == _BEGIN_CELL_STYLES:  # the named styles come before, in records of the same type
            formats.clear()
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _END_CELL_STYLES:
            break
    return {index for index, number in enumerate(formats) if is_percent.get(number)}


def _outline(grid: Grid, sheet: bytes, percent_styles: set[int], tally: Tally) -> _Outline:
    """Read all of a sheet but its values. Its whole rectangle is counted, since calamine allocates that."""
    in_percent = []
    errors, row, height, width = {}, 0, 0, 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
            if len(body) > 11 and body[11] >> 4 & 1:
                grid.hidden.append(row)
        elif kind == _COLUMNS and len(body) > 16 and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            grid.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            grid.merged.append(Span(top, left, bottom, right))
        elif kind in _VALUES:
            column, style = struct.unpack_from("<II", body)
            was, height, width = height * width, max(height, row + 1), max(width, column + 1)
            if height * width > was:
                tally.add(grid.name, height, width, height * width - was)
            grid.values_only &= kind not in _FORMULAS
            if kind in (_ERROR, _FORMULA_ERROR):
                errors[row, column] = error_cell(_ERRORS.get(body[8], body[8]))
            elif kind in _NUMBERS and style & 0xFFFFFF in percent_styles:  # the high byte holds flags
                in_percent.append((row, column))
    return _Outline(grid, errors, in_percent)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Read a number of seven bits to a byte, the lowest first. Return it, and where it ends."""
    value = shift = 0
    while data[at] & 0x80:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return value | data[at] << shift, at + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le"), end
