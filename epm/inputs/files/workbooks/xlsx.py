"""Excel's .xlsx and .xlsm, through openpyxl."""

import io
import re
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from zipfile import ZipFile

from epm.inputs.base.grids import NOT_CALCULATED, Grid, Percent, Span, error_cell, is_percent_format, trimmed
from epm.inputs.files.limits import CELLS, MB, Tally
from epm.inputs.files.workbooks.archives import check_sizes, worksheet_links

_BOOK = "xl/workbook.xml"
_MERGED = re.compile(rb"mergeCell ref=\"(\w+:\w+)\"")
_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]+)(\d+)"')
_FAR_RIGHT = re.compile(rb'<c r="([B-Z][A-Z]|[A-Z]{3})(\d+)"[^<>/]*><[^/]')  # with a value, and past any long table
_HIDDEN = re.compile(rb"<(?:\w+:)?row r=\"(\d+)\"[^<>]{0,300} hidden=\"(?:1|true)\"")
_PREFIX = re.compile(rb"<(\w+:)?worksheet")
# Excel's "Strict Open XML" differs in these names, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")


def sheet_parts(path: Path, archive: ZipFile) -> dict[str, str]:
    """Return the file of each sheet, by the sheet's name."""
    check_sizes(path, archive)
    links, sheets = worksheet_links(archive, _BOOK), ElementTree.fromstring(archive.read(_BOOK)).findall(".//{*}sheet")
    ids = ((sheet.attrib["name"], value) for sheet in sheets for key, value in sheet.items() if key.endswith("}id"))
    return {name: links[link] for name, link in ids if link in links}


def stray_cell(path: Path, sheet: str) -> str:
    """Find a value so far to the right that the sheet's rectangle has too many cells. Return its address, or ""."""
    from openpyxl.utils import column_index_from_string

    with ZipFile(path) as archive:
        pieces = _pieces(archive, sheet_parts(path, archive)[sheet])
        size = _DIMENSION.search(first := next(pieces))
        for text in chain([first], pieces) if size and len(size[1]) > 1 else ():
            for column, row in _FAR_RIGHT.findall(text):
                if size and column_index_from_string(column.decode()) * int(size[2]) > CELLS:
                    return (column + row).decode()
    return ""


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    with ZipFile(path) as archive:
        parts, tally = sheet_parts(path, archive), Tally(path)
        wanted = {name: part for name, part in parts.items() if only is None or name in only}
        check_sizes(path, archive, unread=set(parts.values()) - set(wanted.values()))
        grids = [_outline(name, archive, part, tally) for name, part in wanted.items()]
        # Libraries that write formulas store 0 for each, and ask Excel to calculate on opening.
        placeholders = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(_BOOK)) is not None
        source = _transitional(archive) if _STRICT.search(archive.read(_BOOK)) else path.read_bytes()
    formulas = {}
    with closing(_opened(source, stored_values=False)) as book:
        tally = Tally(path)
        for grid in grids:
            formulas[grid.name] = _fill(grid, book[grid.name], tally)
            grid.values_only = not formulas[grid.name]
    if any(formulas.values()):
        with closing(_opened(source, stored_values=True)) as book:
            for grid in (grid for grid in grids if formulas[grid.name]):
                for number, cells in enumerate(book[grid.name].iter_rows()):
                    for at in formulas[grid.name].get(number, ()):
                        grid.rows[number][at] = _result(cells[at], placeholders)
    return grids


def _outline(name: str, archive: ZipFile, part: str, tally: Tally) -> Grid:
    """Find the merged cells and hidden rows, which openpyxl's quick reader skips, and count the cells."""
    from openpyxl.utils import range_boundaries

    grid, rows, prefix = Grid(name, []), 0, None
    for text in _pieces(archive, part):
        if prefix is None and (found := _PREFIX.search(text)):
            prefix = b"<" + (found[1] or b"")
        new_rows, cells = (
            sum(text.count((prefix or b"<") + tag + end) for end in (b" ", b">", b"/")) for tag in (b"row", b"c")
        )
        tally.add(name, rows := rows + new_rows, 0, cells)
        grid.hidden += (int(number) - 1 for number in (_HIDDEN.findall(text) if b"hidden" in text else ()))
        for left, top, right, bottom in (range_boundaries(span.decode()) for span in _MERGED.findall(text)):
            grid.merged.append(Span(top - 1, left - 1, bottom - 1, right - 1))
    return grid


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


def _transitional(archive: ZipFile) -> bytes:
    """Return a copy of a Strict Open XML workbook with the names that openpyxl knows."""
    with ZipFile(copy := io.BytesIO(), "w") as usual:
        for name in archive.namelist():
            usual.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return copy.getvalue()


def load_workbook(source: Path | IO[bytes], **options: bool) -> Any:
    """Open a workbook with openpyxl, and leave the escapes in its texts, such as _x000D_, as the file has them.

    openpyxl's own loader strips _x005F_ alone, after which a typed `_x0041_` cannot be told from an escaped `A`.
    """
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

    def read_strings() -> None:
        if part := reader.package.find(SHARED_STRINGS):
            with reader.archive.open(part.PartName[1:]) as file:
                for _, node in ElementTree.iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        reader.shared_strings.append(Text.from_tree(node).content)
                        node.clear()

    reader = ExcelReader(source, **options)
    reader.read_strings = read_strings
    reader.read()
    return reader.wb


def _opened(source: bytes, stored_values: bool) -> Any:
    book = load_workbook(io.BytesIO(source), read_only=True, data_only=stored_values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut rows off
    return book


def _fill(grid: Grid, sheet: Any, tally: Tally) -> dict[int, list[int]]:
    """Read a sheet's cells into the grid, and return the columns that hold formulas, by row."""
    formulas = {}
    for number, cells in enumerate(sheet.iter_rows()):
        tally.add(grid.name, number + 1, len(cells), len(cells) or 1)
        grid.rows.append(trimmed(list(map(_value, cells))))
        if columns := [at for at, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[number] = columns
    return formulas


def _value(cell: Any) -> Any:
    if cell.data_type == "n" and cell.value and is_percent_format(cell.number_format):
        return Percent(cell.value)
    if cell.data_type == "e":
        return error_cell(cell.value)
    return _unescaped(cell.value) if isinstance(cell.value, str) and "_x" in cell.value else cell.value


def _unescaped(text: str) -> str:
    from openpyxl.utils.escape import unescape

    # Each escape is one UTF-16 unit, so a character may take two.
    return str(unescape(text)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _result(cell: Any, placeholders: bool) -> Any:
    if cell.value is None:
        return None if cell.data_type == "str" else NOT_CALCULATED
    return NOT_CALCULATED if placeholders and cell.value == 0 else _value(cell)
