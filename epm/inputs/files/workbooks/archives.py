"""The zip archives that most workbooks are."""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from epm.inputs.files import limits
from epm.language import tr_noop

_INDEX = re.compile(r"sharedStrings|styles|workbook\.|Content_Types|\.rels$|manifest", re.IGNORECASE)


def check_sizes(path: Path, archive: ZipFile, unread: Collection[str] | None = None) -> None:
    """Refuse an archive that is too large when unpacked. `zipfile` never unpacks more than the stated sizes.

    `unread` are parts that do not count. If it is None, only the lists of texts and styles are checked.
    """
    parts = archive.infolist()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise BadZipFile
    if unread is not None:
        size = sum(part.file_size for part in parts if part.filename not in unread)
        message = tr_noop("Unpacked, the workbook takes {size} MB, and the limit is {most} MB.")
        limits.check_bytes(path, size, limits.UNPACKED_BYTES, message)
    size = sum(part.file_size for part in parts if _INDEX.search(part.filename))
    message = tr_noop("Unpacked, the workbook's list of texts and styles takes {size} MB, and the limit is {most} MB.")
    limits.check_bytes(path, size, limits.INDEX_BYTES, message)


def links_of(archive: ZipFile, book: str, kind: str = "worksheet") -> dict[str, str]:
    """Return the file of each part of this kind, by its id in the workbook."""
    folder, name = posixpath.split(book)
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]
        for link in ElementTree.fromstring(archive.read(f"{folder}/_rels/{name}.rels"))
        if link.attrib["Type"].endswith(f"/{kind}")
    }
