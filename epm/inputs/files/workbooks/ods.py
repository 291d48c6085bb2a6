"""OpenDocument's .ods. calamine would give an error as a blank, and lay out a million repeats of a row unasked."""

import datetime
import re
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from epm.inputs.base.grids import Grid, Percent, Span, error_cell, not_calculated, spelt_error
from epm.inputs.files.limits import Tally
from epm.inputs.files.workbooks.archives import check_sizes

MANIFEST = "META-INF/manifest.xml"
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    with ZipFile(path) as archive:
        check_sizes(path, archive, unread=())
        if b"encryption-data" in archive.read(MANIFEST):
            raise PermissionError
        with archive.open("content.xml") as content:
            return [grid for grid in _grids(content, Tally(path)) if only is None or grid.name in only]


def _grids(content: IO[bytes], tally: Tally) -> list[Grid]:
    """Read the sheets as a stream, and free each cell and row once it is read."""
    grids, parents, cells = list[Grid](), list[Element](), list[Any]()
    number = column = described = 0  # `described` counts the columns whose look has been stated
    hiding: set[str] = set()  # the styles of hidden sheets
    for event, element in iterparse(content, ("start", "end")):
        if event == "start":
            parents.append(element)
            if element.tag == f"{_TABLE}table":
                grids.append(Grid(element.get(f"{_TABLE}name", ""), [], values_only=True))
                grids[-1].is_hidden = element.get(f"{_TABLE}style-name") in hiding
                number = described = 0
            continue
        parents.pop()
        if element.tag in _CELLS:
            column = _add_cell(grids[-1], cells, element, number, column, tally)
        elif element.tag == f"{_TABLE}table-row":
            number, column, cells = _add_row(grids[-1], cells, element, number, tally), 0, []
        elif element.tag == f"{_TABLE}table-column":
            first, described = described, described + _count(element, "columns-repeated")
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                grids[-1].hidden_columns.append(range(first, described))
        elif element.tag == f"{_STYLE}table-properties" and element.get(f"{_TABLE}display") == "false":
            hiding.add(parents[-1].get(f"{_STYLE}name", ""))
        else:
            continue
        parents[-1].remove(element)
    return grids


def _add_cell(grid: Grid, cells: list[Any], cell: Element, row: int, column: int, tally: Tally) -> int:
    """Add a cell and its repeats to `cells`, and return the number of the next column."""
    value, end = _value(cell), column + _count(cell, "columns-repeated")
    if value is not None:
        tally.add(grid.name, 0, end, end - len(cells))
        cells += [None] * (column - len(cells)) + [value] * (end - column)
    high, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if high * wide > 1:
        grid.merged.append(Span(row, column, row + high - 1, column + wide - 1))
    grid.values_only &= cell.get(f"{_TABLE}formula") is None
    return end


def _add_row(grid: Grid, cells: list[Any], row: Element, number: int, tally: Tally) -> int:
    """Add a row and its repeats to the grid, and return the number of the next row."""
    end = number + _count(row, "rows-repeated")
    if cells:
        tally.add(grid.name, end, 0, (end - number - 1) * len(cells) + number - len(grid.rows))
        grid.rows += [[] for _ in range(len(grid.rows), number)] + [cells[:] for _ in range(number, end)]
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            grid.hidden += range(number, end)
    return end


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> Any:
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text, is_formula = "\n".join(map(_text, lines)), cell.get(f"{_TABLE}formula") is not None
    if "error" in (kind, cell.get(_CALC_TYPE)) or (is_formula and spelt_error(text)):
        return error_cell(text)
    if kind in ("float", "percentage", "currency"):
        number = cell.get(f"{_OFFICE}value")
        return not_calculated() if number is None else Percent(number) if kind == "percentage" else float(number)
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))):
        return datetime.timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3]))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if is_formula and not (kind or lines):
        return not_calculated()
    return cell.get(f"{_OFFICE}string-value") or text or None


def _text(element: Element) -> str:
    """Return the text of an element, in which spaces, tabs and line breaks are elements of their own."""
    inner = ((_text(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
