"""Copies sheets that XlsxWriter has made into the archive of a user's workbook, with their formats and comments.

The user's files are only appended to, so every index in them keeps its meaning.
"""

import posixpath
import re
from collections.abc import Iterator
from itertools import count
from xml.etree import ElementTree

from epm.inputs.files.workbooks.xlsx_cells import BOOK
from epm.reports.added_sheets import TYPES, Parts, append, namespaces, prefix

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_CONTENT = {
    "comments": "application/vnd.openxmlformats-officedocument.spreadsheetml.comments+xml",
    "vmlDrawing": "application/vnd.openxmlformats-officedocument.vmlDrawing",
}
_FIRST_OWN_FORMAT = 164  # lower numbers are Excel's built-in number formats


def copy_sheets(made: Parts, parts: Parts, files: list[str]) -> None:
    """Puts the sheets of `made`, in order, in place of these worksheet files of `parts`."""
    texts = re.findall(r"<si>(.*?)</si>", made["xl/sharedStrings.xml"].decode(), re.DOTALL)
    first_style = _add_styles(made["xl/styles.xml"].decode(), parts)

    def style(found: re.Match[str]) -> str:
        return found[1] + ("" if first_style is None else f' {found[2]}="{first_style + int(found[3])}"')

    for number, file in enumerate(files, start=1):
        own = f"xl/worksheets/sheet{number}.xml"
        xml = made[own].decode().replace(' tabSelected="1"', "")  # Excel would type into all selected sheets at once
        xml = re.sub(r'(<(?:c|col) [^>]*?) (s|style)="(\d+)"', style, xml)
        xml = re.sub(r't="s"><v>(\d+)</v>', lambda found: f't="inlineStr"><is>{texts[int(found[1])]}</is>', xml)
        parts[file] = _in_dialect(xml, parts)
        _drop_comments(parts, file)
        _copy_comments(made, own, parts, file)


def holds_only_help(parts: Parts, file: str) -> bool:
    """Whether a worksheet has no picture, table, link or macro, and no comment but on its headers."""
    if re.search(rb"codeName=|sheetProtection [^>]*sheet=\"(1|true)|[<:]hyperlink ", parts[file]):
        return False
    return all(
        kind in _CONTENT and not re.search(rb'comment [^>]*ref="[A-Z]+(?!1")\d', parts.get(target, b""))
        for kind, target, _ in _links(parts, file)
        if kind != "printerSettings"
    )


def _links_file(file: str) -> str:
    folder, name = posixpath.split(file)
    return f"{folder}/_rels/{name}.rels"


def _links(parts: Parts, file: str) -> Iterator[tuple[str, str, str]]:
    """Yields the kind of each file that a file links to, its name in the archive, and its name in the link."""
    for link in ElementTree.fromstring(parts.get(_links_file(file), b"<none/>")):
        target = posixpath.normpath(posixpath.join("/", posixpath.dirname(file), link.attrib["Target"]))[1:]
        yield posixpath.basename(link.attrib["Type"]), target, link.attrib["Target"]


def _in_dialect(xml: str, parts: Parts) -> bytes:
    """Gives a file the namespaces of the workbook, which differ in Strict Open XML."""
    main, relations = namespaces(parts)
    return xml.replace(_MAIN, main).replace(_RELATIONS, relations).encode()


def _drop_comments(parts: Parts, file: str) -> None:
    for _, target, _ in [link for link in _links(parts, file) if link[0] in _CONTENT]:
        parts.pop(target, None)
        listed = rf"<(\w+:)?Override [^>]*PartName=\"/{re.escape(target)}\"[^>]*/>"
        parts[TYPES] = re.sub(listed.encode(), b"", parts[TYPES])


def _copy_comments(made: Parts, own: str, parts: Parts, file: str) -> None:
    links = made[_links_file(own)].decode()
    for kind, source, written in _links(made, own):
        names = (re.sub(r"\d+", str(number), source) for number in count(1))
        target = next(name for name in names if name not in parts)
        parts[target] = _in_dialect(made[source].decode(), parts)
        links = links.replace(f'"{written}"', f'"{posixpath.relpath(target, posixpath.dirname(file))}"')
        append(parts, TYPES, "Types", f'Override PartName="/{target}" ContentType="{_CONTENT[kind]}"')
    parts[_links_file(file)] = _in_dialect(links, parts)


def _add_styles(made: str, parts: Parts) -> int | None:
    """Appends cell styles to the workbook's, and returns the index of the first. It is None if it has no styles."""
    file = next((target for kind, target, _ in _links(parts, BOOK) if kind == "styles" and target in parts), None)
    if file is None:
        return None
    root = ElementTree.fromstring(parts[file])
    first = {tag: len(root.findall(f"{{*}}{tag}/*")) for tag in ("fonts", "fills", "borders", "cellXfs")}
    if not all(first.values()):
        return None
    taken = [int(each.attrib["numFmtId"]) for each in root.iterfind(".//{*}numFmt")]
    format_shift = max([_FIRST_OWN_FORMAT - 1, *taken]) + 1 - _FIRST_OWN_FORMAT

    def shifted(found: re.Match[str]) -> str:
        kind, index = found[1], int(found[2])
        if kind == "numFmt":
            return f'numFmtId="{index + format_shift if index >= _FIRST_OWN_FORMAT else index}"'
        return f'{kind}Id="{index + first[f"{kind}s"]}"'

    made = re.sub(r'(font|fill|border|numFmt)Id="(\d+)"', shifted, made)
    xml = parts[file].decode()
    x = prefix(xml, "styleSheet")
    if not re.search(rf"<{x}numFmts[\s>/]", xml):
        xml = re.sub(rf"<{x}fonts[\s>]", rf"<{x}numFmts/>\g<0>", xml, count=1)
    for tag, size, entries in re.findall(r'<(numFmts|fonts|fills|borders|cellXfs) count="(\d+)">(.*?)</\1>', made):
        total = len(root.findall(f"{{*}}{tag}/*")) + int(size)
        xml = _extended(xml, x + tag, re.sub(r"<(/?)", rf"<\g<1>{x}", entries), total)
    parts[file] = xml.encode()
    return first["cellXfs"]


def _extended(xml: str, tag: str, entries: str, total: int) -> str:
    """Appends entries to the first list of this tag, and states its new length."""
    found = re.search(rf"<{tag}((?:\s[^>]*?)?)(?:/>|>(.*?)</{tag}>)", xml, re.DOTALL)
    assert found
    others = re.sub(r"""\scount=["']\d+["']""", "", found[1])
    return f'{xml[: found.start()]}<{tag} count="{total}"{others}>{found[2] or ""}{entries}</{tag}>{xml[found.end() :]}'
