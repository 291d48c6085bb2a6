"""Binary workbooks. python-calamine gives an error cell as a blank, so those are looked up in the file's records."""

import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from zipfile import ZipFile

from epm.inputs.grids import Grid, Span, Unreadable, error_cell, trimmed
from epm.inputs.limits import Tally
from epm.inputs.workbooks.archives import check_sizes, worksheet_links

BOOK = "xl/workbook.bin"
# Record types and error codes, as in Microsoft's [MS-XLSB].
_ROW, _ERROR, _FORMULA_ERROR, _SHEET, _MERGED = 0, 3, 11, 156, 176
_VALUES, _FORMULAS = range(2, 12), range(8, 12)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    with ZipFile(path) as archive:
        check_sizes(path, archive, unread=())
        if archive.testzip():  # calamine would not stop at the sizes that are stated
            raise ValueError
        wanted, tally = (
            ((name, part) for name, part in _worksheets(archive) if only is None or name in only),
            Tally(path),
        )
        outlines = [_outline(name, archive.read(part), tally) for name, part in wanted]
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for grid, errors in outlines:
            rows = book.get_sheet_by_name(grid.name).to_python(skip_empty_area=False)
            grid.rows = [trimmed([None if cell == "" else cell for cell in row]) for row in rows]
            for (row, column), error in errors.items():
                grid.rows += [[] for _ in range(row + 1 - len(grid.rows))]
                grid.rows[row] += [None] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = error
    return [grid for grid, _ in outlines]


def _worksheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet of cells, and its file in the archive."""
    links = worksheet_links(archive, BOOK)
    for kind, body in _records(archive.read(BOOK)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            if link in links:
                yield _text(body, end)[0], links[link]


def _outline(name: str, sheet: bytes, tally: Tally) -> tuple[Grid, dict[tuple[int, int], Unreadable]]:
    """All but its values, and its errors. calamine lays out a whole rectangle, so that is what is counted."""
    grid, errors, row, height, width = Grid(name, [], values_only=True), {}, 0, 0, 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
            grid.hidden += [row] * (len(body) > 11 and body[11] >> 4 & 1)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            grid.merged.append(Span(top, left, bottom, right))
        elif kind in _VALUES:
            (column,) = struct.unpack_from("<I", body)
            was, height, width = height * width, max(height, row + 1), max(width, column + 1)
            if height * width > was:
                tally.add(name, height, width, height * width - was)
            grid.values_only &= kind not in _FORMULAS
            if kind in (_ERROR, _FORMULA_ERROR):
                errors[row, column] = error_cell(_ERRORS.get(body[8], body[8]))
    return grid, errors


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first. Returns where it ends too."""
    value = shift = 0
    while data[at] & 0x80:
        value |= (data[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return value | data[at] << shift, at + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le"), end
