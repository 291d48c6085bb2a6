"""Saves sheets, given as lists of rows, in each file format."""

import csv
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from conftest import ROOT


def island_sheets():
    """Returns the sheets of the island case that have rows, without their empty columns."""
    sheets = {}
    for page in openpyxl.load_workbook(ROOT / "cases" / "island.xlsx", read_only=True).worksheets[1:]:
        if len(rows := list(page.values)) > 1:
            columns = [column for column in zip(*rows, strict=True) if any(cell is not None for cell in column[1:])]
            sheets[page.title] = [list(row) for row in zip(*columns, strict=True)]
    return sheets


def save(sheets, path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            # The template has a label that would be taken for a formula.
            sheet.append([f" {cell}" if str(cell).startswith("=") else cell for cell in row])
    book.save(path)
    return path


def save_binary(sheets, path):
    """Writes a minimal .xlsb file, which no free program can do. A cell may be (value, number format)."""
    codes = {"General": 0}

    def record(kind, body=b""):
        head = b""
        for number in (kind, len(body)):
            while number > 127:
                head, number = head + bytes([number & 127 | 128]), number >> 7
            head += bytes([number])
        return head + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        value, code = value if isinstance(value, tuple) else (value, "General")
        head = struct.pack("<II", column, codes.setdefault(code, len(codes)))
        if value == "#REF!":
            return record(11, head + b"\x17" + bytes(10))
        return record(6, head + text(value)) if isinstance(value, str) else record(5, head + struct.pack("<d", value))

    names = links = b""
    with zipfile.ZipFile(path, "w") as archive:
        for number, (name, rows) in enumerate(sheets.items(), start=1):
            names += record(156, struct.pack("<II", 0, number) + text(f"rId{number}") + text(name))
            kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
            links += f'<Relationship Id="rId{number}" Type="{kind}" Target="worksheets/sheet{number}.bin"/>'.encode()
            cells = b"".join(
                record(0, struct.pack("<I", at) + bytes(13))
                + b"".join(cell(column, value) for column, value in enumerate(row) if value is not None)
                for at, row in enumerate(rows)
            )
            size = record(148, struct.pack("<IIII", 0, len(rows), 0, 50))
            sheet = record(129) + size + record(145) + cells + record(146) + record(130)
            archive.writestr(f"xl/worksheets/sheet{number}.bin", sheet)
        built_in = {"General": 0, "0%": 9}
        ids = {code: built_in.get(code, 164 + at) for code, at in codes.items()}
        own = [record(44, struct.pack("<H", at) + text(code)) for code, at in ids.items() if code not in built_in]
        named, *styles = (record(47, struct.pack("<HH", 0, at) + bytes(12)) for at in (9, *ids.values()))
        lists = (615, own), (626, [named]), (617, styles)
        listed = (record(kind, struct.pack("<I", len(of))) + b"".join(of) + record(kind + 1) for kind, of in lists)
        archive.writestr("xl/styles.bin", record(278) + b"".join(listed) + record(279))
        archive.writestr("xl/workbook.bin", record(131) + record(143) + names + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", b"<Relationships>" + links + b"</Relationships>")
    return path


def save_old(sheets, path):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        for number, row in enumerate(rows):
            for at, value in enumerate(row):
                if value == "#REF!":
                    page.row(number).set_cell_error(at, "#REF!")
                elif value is not None:
                    page.write(number, at, value)
    book.save(path)
    return path


def save_open(sheets, path):
    """Writes an OpenDocument file. A cell or a row that starts with < is written as raw XML."""

    def cell(value):
        if value == "#REF!":
            return (
                '<t:table-cell t:formula="of:=#REF!" o:value-type="float" o:value="0"><x:p>#REF!</x:p></t:table-cell>'
            )
        if not isinstance(value, str):
            return "<t:table-cell/>" if value is None else f'<t:table-cell o:value-type="float" o:value="{value}"/>'
        text = escape(value).replace(" ", "<x:s/>")
        note = "<o:annotation><x:p>Help</x:p></o:annotation>"
        return (
            value if value[0] == "<" else f'<t:table-cell o:value-type="string">{note}<x:p>{text}</x:p></t:table-cell>'
        )

    def row(cells):
        return cells if isinstance(cells, str) else f"<t:table-row>{''.join(map(cell, cells))}</t:table-row>"

    rest = (
        '<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>'
    )
    tables = "".join(
        f'<t:table t:name="{name}">{"".join(map(row, rows))}{rest}</t:table>' for name, rows in sheets.items()
    )
    kinds = {"o": "office", "t": "table", "x": "text"}
    names = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{kind}:1.0"' for key, kind in kinds.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<o:document-content {names}>{tables}</o:document-content>")
    return path


def save_csv(sheets, folder, separator=",", encoding="utf-8"):
    folder.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return folder


def rezipped(path, change):
    """Rewrites the parts of a zip file. `change` takes a part's name and bytes."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, change(name, data))
    return path


SAVERS = {"case.xlsx": save, "case.xlsb": save_binary, "case.xls": save_old, "case.ods": save_open, "case": save_csv}
