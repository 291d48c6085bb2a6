"""Binary workbooks. python-calamine gives an error cell as a blank, so those are looked up in the file's records."""

import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from epm.case.problems import refusal
from epm.inputs.grids import Grid, Unreadable

# Record types and error codes, as in Microsoft's [MS-XLSB].
_ROW, _ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
_FORMULAS = range(8, 12)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read_xlsb(path: Path) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        with zipfile.ZipFile(path) as archive, CalamineWorkbook.from_path(path) as book:
            return [
                Grid(
                    name,
                    _with_errors(book.get_sheet_by_name(name).to_python(skip_empty_area=False), archive.read(part)),
                    values_only=not any(kind in _FORMULAS for kind, _ in _records(archive.read(part))),
                )
                for name, part in _worksheets(archive)
            ]
    except Exception as error:  # whatever the zip, XML and record parsers raise
        raise refusal(
            path,
            "The file is not a readable workbook: it is damaged, locked, empty or protected by a password.",
            "Open it in a spreadsheet program and save it as .xlsx without a password.",
        ) from error


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet of cells, and its file in the archive."""
    links = {link.get("Id"): link for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link_id, end = _text(body, 8)
            if link_id in links and links[link_id].attrib["Type"].endswith("/worksheet"):
                target = links[link_id].attrib["Target"]
                yield _text(body, end)[0], target[1:] if target.startswith("/") else f"xl/{target}"


def _with_errors(rows: list[list[Any]], sheet: bytes) -> list[list[Any]]:
    row = 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in (_ERROR, _FORMULA_ERROR):
            column, _, code = struct.unpack_from("<IIB", body)
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = Unreadable(
                f"The cell holds the error {_ERRORS.get(code, code)}.", "Mend its formula, or type a value."
            )
    return rows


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
