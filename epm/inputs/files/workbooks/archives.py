"""The zip archives that most workbooks are."""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from epm.inputs.files import limits

_INDEX = re.compile(r"sharedStrings|styles|workbook\.|Content_Types|\.rels$|manifest", re.IGNORECASE)


def check_sizes(path: Path, archive: ZipFile, unread: Collection[str] | None = None) -> None:
    """By the sizes that it states, past which `zipfile` never unpacks. With no `unread`, only its indexes."""
    parts = archive.infolist()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise BadZipFile
    if unread is not None:
        size = sum(part.file_size for part in parts if part.filename not in unread)
        limits.check_bytes(path, "Unpacked, the workbook", size, limits.UNPACKED_BYTES)
    size = sum(part.file_size for part in parts if _INDEX.search(part.filename))
    limits.check_bytes(path, "Unpacked, the workbook's list of texts and styles", size, limits.INDEX_BYTES)


def worksheet_links(archive: ZipFile, book: str) -> dict[str, str]:
    """The file of each sheet of cells, by the id that the book knows it by."""
    folder, name = posixpath.split(book)
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
        for link in ElementTree.fromstring(archive.read(f"{folder}/_rels/{name}.rels"))
        if link.attrib["Type"].endswith("/worksheet")
    }
