"""Excel's .xlsx and .xlsm. One pass over a sheet's XML gives its values, formulas, merges and what it hides."""

import re
from collections.abc import Collection, Iterator
from functools import cache, reduce
from itertools import chain
from pathlib import Path
from string import digits
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from epm.inputs.base.grids import Grid, Span
from epm.inputs.files.limits import CELLS, MB, Tally
from epm.inputs.files.workbooks.archives import check_sizes, links_of
from epm.inputs.files.workbooks.xlsx_cells import BOOK, Cells

_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
_FAR_RIGHT = re.compile(rb'<c r="([B-Z][A-Z]|[A-Z]{3})(\d+)"[^<>/]*><[^/]')  # with a value, and past any long table
_PREFIX = re.compile(rb"<(\w+:)?worksheet")


def sheet_parts(path: Path, archive: ZipFile) -> dict[str, str]:
    """Return the file of each sheet, by the sheet's name."""
    check_sizes(path, archive)
    links, sheets = links_of(archive, BOOK), ElementTree.fromstring(archive.read(BOOK)).findall(".//{*}sheet")
    ids = ((sheet.attrib["name"], value) for sheet in sheets for key, value in sheet.items() if key.endswith("}id"))
    return {name: links[link] for name, link in ids if link in links}


def stray_cell(path: Path, sheet: str) -> str:
    """Find a value so far to the right that the sheet's rectangle has too many cells. Return its address, or ""."""
    with ZipFile(path) as archive:
        pieces = _pieces(archive, sheet_parts(path, archive)[sheet])
        size = _DIMENSION.search(first := next(pieces))
        for text in chain([first], pieces) if size and len(size[1]) > 1 else ():
            for column, row in _FAR_RIGHT.findall(text):
                if size and (_column(column.decode()) + 1) * int(size[2]) > CELLS:
                    return (column + row).decode()
    return ""


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    with ZipFile(path) as archive:
        parts, tally = sheet_parts(path, archive), Tally(path)
        wanted = {name: part for name, part in parts.items() if only is None or name in only}
        check_sizes(path, archive, unread=set(parts.values()) - set(wanted.values()))
        for name, part in wanted.items():
            _count_cells(name, archive, part, tally)
        cells, tally = Cells(archive), Tally(path)
        sheets = ElementTree.fromstring(archive.read(BOOK)).iterfind(".//{*}sheet")
        hidden = {sheet.get("name") for sheet in sheets if sheet.get("state", "visible") != "visible"}
        return [_grid(name, part, name in hidden, cells, tally) for name, part in wanted.items()]


def _count_cells(name: str, archive: ZipFile, part: str, tally: Tally) -> None:
    """Count a sheet's rows and cells in its text, before the parser takes memory for them."""
    rows, prefix = 0, None
    for text in _pieces(archive, part):
        if prefix is None and (found := _PREFIX.search(text)):
            prefix = b"<" + (found[1] or b"")
        new_rows, cells = (
            sum(text.count((prefix or b"<") + tag + end) for end in (b" ", b">", b"/")) for tag in (b"row", b"c")
        )
        tally.add(name, rows := rows + new_rows, 0, cells)


def _grid(name: str, part: str, is_hidden: bool, cells: Cells, tally: Tally) -> Grid:
    grid, number = Grid(name, [], values_only=True, is_hidden=is_hidden), -1
    for element in cells.elements(part, "row", "mergeCell", "col"):
        if element.tag.endswith("col"):
            if element.get("hidden") in ("1", "true"):
                grid.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            continue
        if element.tag.endswith("mergeCell"):
            first, _, last = element.attrib["ref"].partition(":")
            grid.merged += [Span(*_place(first), *_place(last))] if last else []
            continue
        number = _row(element.get("r") or number + 2)  # rows and cells need not say where they are
        tally.add(name, number + 1, 0, max(number - len(grid.rows), 0))
        grid.rows += ([] for _ in range(len(grid.rows), number + 1))
        width = _fill(grid, grid.rows[number], element, cells)
        tally.add(name, number + 1, width, width or 1)
        if element.get("hidden") in ("1", "true"):
            grid.hidden.append(number)
    return grid


def _fill(grid: Grid, values: list[Any], row: ElementTree.Element, cells: Cells) -> int:
    """Put a row's cells among its values, and return its width with the empty cells at its end."""
    column = -1
    for cell in row:
        column = _column(address.rstrip(digits)) if (address := cell.get("r")) else column + 1
        if cells.has_formula(cell):
            grid.values_only, value = False, cells.result(cell)
        else:
            value = cells.value(cell)
        if value is not None:
            values += [None] * (column + 1 - len(values))
            values[column] = value
    return max(column + 1, len(values))


def _place(address: str) -> tuple[int, int]:
    """Return the row and column of an address such as B3, counted from 0."""
    letters = address.rstrip(digits)
    return _row(address.removeprefix(letters)), _column(letters)


def _row(number: str | int) -> int:
    if float(number) < 1:
        raise ValueError(number)
    return int(float(number)) - 1


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters.upper(), 0) - 1


def _pieces(archive: ZipFile, part: str) -> Iterator[bytes]:
    """Yield a file of the archive in pieces, each cut where a tag begins."""
    rest = b""
    with archive.open(part) as file:
        while piece := file.read(4 * MB):
            text = rest + piece
            cut = at if (at := text.rfind(b"<", -1000)) >= 0 else len(text)
            yield text[:cut]
            rest = text[cut:]
    yield rest
