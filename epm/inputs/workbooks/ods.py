"""OpenDocument's .ods. calamine would give an error as a blank, and lay out a million repeats of a row unasked."""

import datetime
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from epm.inputs.grids import NOT_CALCULATED, Grid, Span, error_cell, spelt_error
from epm.inputs.limits import Tally
from epm.inputs.workbooks.archives import check_sizes

MANIFEST = "META-INF/manifest.xml"
_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    grids: list[Grid] = []
    tally, number, column, cells = Tally(path), 0, 0, list[Any]()
    with ZipFile(path) as archive:
        check_sizes(path, archive, unread=())
        if b"encryption-data" in archive.read(MANIFEST):
            raise PermissionError
        parents: list[Element] = []
        for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
            if event == "start":
                parents.append(element)
                if element.tag == f"{_TABLE}table":
                    grids.append(Grid(element.get(f"{_TABLE}name", ""), [], values_only=True))
                    number = 0
                continue
            parents.pop()
            if element.tag in _CELLS:
                grid, end = grids[-1], column + _count(element, "columns-repeated")
                value = _value(element)
                tally.add(grid.name, 0, *((0, 1) if value is None else (end, end - len(cells))))
                if value is not None:
                    cells += [None] * (column - len(cells)) + [value] * (end - column)
                high, wide = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                grid.merged += [Span(number, column, number + high - 1, column + wide - 1)] * (high * wide > 1)
                grid.values_only &= element.get(f"{_TABLE}formula") is None
                column = end
            elif element.tag == f"{_TABLE}table-row":
                grid, end = grids[-1], number + _count(element, "rows-repeated")
                if cells:
                    tally.add(grid.name, end, 0, (end - number - 1) * len(cells))
                    grid.rows += [[] for _ in range(len(grid.rows), number)] + [cells[:] for _ in range(number, end)]
                    grid.hidden += (
                        range(number, end) if element.get(f"{_TABLE}visibility", "visible") != "visible" else ()
                    )
                number, column, cells = end, 0, []
            else:
                continue
            parents[-1].remove(element)
    return [grid for grid in grids if only is None or grid.name in only]


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> Any:
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text, is_formula = "\n".join(map(_text, lines)), cell.get(f"{_TABLE}formula") is not None
    if "error" in (kind, cell.get(_CALC_TYPE)) or (is_formula and spelt_error(text)):
        return error_cell(text)
    if kind in ("float", "percentage", "currency"):
        return NOT_CALCULATED if (number := cell.get(f"{_OFFICE}value")) is None else float(number)
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))):
        return datetime.timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3]))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if is_formula and not (kind or lines):
        return NOT_CALCULATED
    return cell.get(f"{_OFFICE}string-value") or text or None


def _text(element: Element) -> str:
    """Spaces, tabs and line breaks are elements of their own."""
    inner = ((_text(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
