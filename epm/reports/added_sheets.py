"""A copy of a user's workbook with sheets added.

The copy is made part by part from the zip archive. A library that loads and saves the workbook would lose its charts
and pictures, and the stored values of its formulas, without which the copy could not be solved.
"""

import html
import posixpath
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

from epm.case.problems import refusal
from epm.inputs.base.grids import Grid, address, filled_cells, is_blank
from epm.inputs.files.workbooks import read_workbook, sheet_names
from epm.inputs.files.workbooks.xlsx import sheet_parts
from epm.inputs.files.workbooks.xlsx_cells import BOOK
from epm.language import tr
from epm.reports.files import keep_apart, write_safely
from epm.schema import SHEETS
from epm.schema.columns import find_sheet, header_key

_SUFFIXES = (".xlsx", ".xlsm")
_LINKS, TYPES = "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LONGEST_NAME = 31
_NAME = re.compile(r"""\sname=(["'])(.*?)\1""")
Parts = dict[str, bytes]  # the files of an archive


def check_workbook(source: Path) -> None:
    """Refuses a file to which no sheet can be added."""
    if source.suffix.lower() not in _SUFFIXES or not sheet_names(source):
        raise refusal(
            source, tr("Sheets can be added only to an .xlsx or .xlsm workbook."), tr("Save the case as .xlsx.")
        )


def check_copy(source: Path, target: Path) -> None:
    """Refuses a workbook that cannot be copied whole, or a name that its copy cannot have."""
    check_workbook(source)
    suffix = source.suffix.lower()
    if target.suffix.lower() != suffix or target.is_dir():
        raise refusal(
            target,
            tr("This cannot be the name of the copy."),
            tr("Give a file name that ends in {suffix}.", suffix=suffix),
        )
    keep_apart(target, [source])


def write_with_sheets(source: Path, grids: Sequence[Grid], target: Path, tell: Callable[[str], None]) -> Path:
    """Writes a copy of a workbook that has these sheets too, and returns where it went.

    A sheet that the workbook has with the same headers and no rows, as the template does, is filled in. Any other sheet
    of the same name is kept under a name that starts with #, and the formulas that refer to it follow it.
    """
    check_copy(source, target)
    with ZipFile(source) as archive:
        parts, sheets = parts_of(archive), sheet_parts(source, archive)
    for grid in grids:
        alike = [name for name in sheets if _meaning(name) == _meaning(grid.name)]
        if len(alike) == 1 and _is_to_fill_in(read_workbook(source, only=alike)[0], grid):
            parts[sheets[alike[0]]] = _filled_in(parts[sheets[alike[0]]], grid)
            unhide(parts, alike[0])
            continue
        for name in alike:
            kept = next(other for other in _earlier_names(name) if header_key(other) not in map(header_key, sheets))
            sheets[kept] = sheets.pop(name)
            _rename(parts, name, kept)
            tell(tr("In the copy, the earlier sheet {name} is kept as {kept}.", name=name, kept=kept))
        add_sheet(parts, grid)
    return write_safely(target, partial(pack, parts), tell)


def parts_of(archive: ZipFile) -> Parts:
    return {name: archive.read(name) for name in archive.namelist()}


def namespaces(parts: Parts) -> tuple[str, str]:
    """Returns the namespace of a workbook's elements, and that of its links."""
    kinds = (link.attrib["Type"] for link in ElementTree.fromstring(parts[_LINKS]))
    of_sheets = next(kind for kind in kinds if kind.endswith("/worksheet"))
    return ElementTree.fromstring(parts[BOOK]).tag[1:].partition("}")[0], posixpath.dirname(of_sheets)


def unhide(parts: Parts, name: str) -> None:
    _edit_entry(parts, name, lambda entry: re.sub(r"""\sstate=["'](hidden|veryHidden)["']""", "", entry))


def _edit_entry(parts: Parts, name: str, edit: Callable[[str], str]) -> None:
    """Changes a sheet's element in the list of sheets."""

    def edited(found: re.Match[str]) -> str:
        named = _NAME.search(found[0])
        return edit(found[0]) if named and html.unescape(named[2]) == name else found[0]

    parts[BOOK] = re.sub(r"""<(?:\w+:)?sheet\s(?:[^>"']|"[^"]*"|'[^']*')*>""", edited, parts[BOOK].decode()).encode()


def _meaning(name: str) -> object:
    """Returns what the reader takes a sheet of this name for."""
    return name if name.startswith("#") else find_sheet(SHEETS, name) or header_key(name)


def _is_to_fill_in(old: Grid, new: Grid) -> bool:
    return list(old.filled_rows()) == [0] and old.rows[0][: len(new.rows[0])] == filled_cells(new.rows[0])


def _earlier_names(name: str) -> Iterator[str]:
    for number in count(1):
        end = f" ({tr('earlier {number}', number=number)})"
        yield f"#{name}"[: _LONGEST_NAME - len(end)] + end


def prefix(xml: str, tag: str) -> str:
    """Returns what a file puts before the names of its elements, such as `x:`. Most put nothing."""
    found = re.search(rf"<(\w+:)?{tag}[\s>/]", xml)
    assert found
    return found[1] or ""


def _filled_in(part: bytes, grid: Grid) -> bytes:
    """Puts rows under the header row of an empty sheet, in the formats of its columns."""
    xml = part.decode()
    x, styles = prefix(xml, "sheetData"), dict[int, str]()
    for column in ElementTree.fromstring(part).iterfind(".//{*}col[@style]"):
        first, last = int(column.attrib["min"]), min(int(column.attrib["max"]), len(grid.rows[0]))
        styles |= dict.fromkeys(range(first - 1, last), column.attrib["style"])
    header = xml.partition(f"</{x}row>")[0]
    header = re.sub(rf"<{x}dimension [^>]*/>", "", header)  # it is optional, and would be out of date
    rest = xml.partition(f"</{x}sheetData>")[2]
    return f"{header}</{x}row>{_rows(grid.rows[1:], 1, x, styles)}</{x}sheetData>{rest}".encode()


def _rows(rows: Sequence[Sequence[Any]], first: int, x: str, styles: dict[int, str]) -> str:
    def cell(number: int, at: int, value: Any) -> str:
        start = f'<{x}c r="{address(number, at)}" s="{styles.get(at, 0)}"'
        if not isinstance(value, str):
            return f"{start}><{x}v>{float(value)!r}</{x}v></{x}c>"
        # Excel spells a control character as _x000B_, so text that looks like that is escaped in turn.
        text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f]", lambda found: f"_x{ord(found[0]):04X}_", value)
        return f'{start} t="inlineStr"><{x}is><{x}t xml:space="preserve">{escape(text)}</{x}t></{x}is></{x}c>'

    def row(number: int, values: Sequence[Any]) -> str:
        cells = "".join(cell(number, at, value) for at, value in enumerate(values) if not is_blank(value))
        return f'<{x}row r="{number + 1}">{cells}</{x}row>'

    return "".join(row(number, values) for number, values in enumerate(rows, start=first))


def _rename(parts: Parts, old: str, new: str) -> None:
    """Renames a sheet, in the list of sheets and in every formula, name, link and chart."""
    _edit_entry(parts, old, lambda entry: _NAME.sub(lambda _: f" name={quoteattr(new)}", entry, count=1))
    quote = rb"(?:'|&apos;)"
    name = (quote * 2).join(re.escape(escape(part).encode()) for part in old.split("'"))
    reference = re.compile(quote + name + quote + rb"!|(?<![\w.'\]])" + name + rb"!")
    formula = re.compile(rb"<(?:\w+:)?(?:f|formula\d?|definedName)(?:\s[^>]*)?>[^<]+|\slocation=\"[^\"]*")
    follow = partial(reference.sub, "'{}'!".format(escape(new).replace("'", "''")).encode())
    for file in [file for file in parts if file.endswith(".xml")]:
        parts[file] = formula.sub(lambda found: follow(found[0]), parts[file])


def add_sheet(parts: Parts, grid: Grid) -> str:
    """Adds a sheet after the last, and returns the name of its file."""
    book, links = ElementTree.fromstring(parts[BOOK]), ElementTree.fromstring(parts[_LINKS])
    sheets = book.findall(".//{*}sheet")
    main, relations = namespaces(parts)
    highest = max(int(sheet.attrib["sheetId"]) for sheet in sheets)
    taken = {*parts, *(link.get("Id") for link in links)}
    number = next(n for n in count(highest + 1) if not {f"xl/worksheets/sheet{n}.xml", f"rId{n}"} & taken)
    file = f"xl/worksheets/sheet{number}.xml"
    widths = (max(len(str(value)) for value in column) + 3 for column in zip(*grid.rows, strict=False))
    columns = "".join(
        f'<col min="{at}" max="{at}" width="{min(width, 45)}" customWidth="1"/>' for at, width in enumerate(widths, 1)
    )
    parts[file] = (
        f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<worksheet xmlns="{main}">'
        f"<cols>{columns}</cols><sheetData>{_rows(grid.rows, 0, '', {})}</sheetData></worksheet>"
    ).encode()
    link = f'xmlns:r="{relations}" r:id="rId{number}"'
    append(parts, BOOK, "sheets", f'sheet name={quoteattr(grid.name)} sheetId="{number}" {link}')
    target, kind = file.removeprefix("xl/"), f"{relations}/worksheet"
    append(parts, _LINKS, "Relationships", f'Relationship Id="rId{number}" Type="{kind}" Target="{target}"')
    append(parts, TYPES, "Types", f'Override PartName="/{file}" ContentType="{_WORKSHEET}"')
    return file


def append(parts: Parts, file: str, parent: str, element: str) -> None:
    xml = parts[file].decode()
    x = prefix(xml, parent)
    parts[file] = xml.replace(f"</{x}{parent}>", f"<{x}{element}/></{x}{parent}>", 1).encode()


def pack(parts: Parts, path: Path) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
