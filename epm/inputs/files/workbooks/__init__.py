"""Workbooks of any kind, known by their content. A formula or an error is never read as a blank."""

import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from epm.case.problems import InputError, refusal
from epm.inputs.base.grids import Grid, unopened
from epm.inputs.files import limits
from epm.inputs.files.workbooks import ods, xls, xlsb, xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xltx", ".xltm")
_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # the stream in which Excel keeps a workbook that has a password
_LOCKED = "it is protected by a password", "Open it, remove the password, and save it."
_DAMAGED = "it is damaged or cut short", "Let a spreadsheet program repair it and save it, or go back to a copy."


def read_workbook(path: Path, only: Collection[str] | None = None) -> list[Grid]:
    """With `only` some sheets of a result, the others may be of any size."""
    with plain_faults(path):
        if only is None:
            limits.check_bytes(path, "The file", path.stat().st_size, limits.FILE_BYTES)
        return _reader(path)(path, only)


def sheet_names(path: Path) -> list[str]:
    """Of an .xlsx, without reading any sheet. Empty for any other file."""
    try:
        with plain_faults(path), zipfile.ZipFile(path) as archive:
            return list(xlsx.sheet_parts(path, archive))
    except InputError:
        return []


def _reader(path: Path) -> Callable[[Path, Collection[str] | None], list[Grid]]:
    with path.open("rb") as file:
        start = file.read(4)
        if start == _OLE and _ENCRYPTED in file.read(limits.FILE_BYTES):
            raise PermissionError
    if start == _OLE:
        return xls.read
    if not start.startswith(_ZIP):
        raise _unreadable(path, *_what_else(path, start))
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    return xlsb.read if xlsb.BOOK in names else ods.read if ods.MANIFEST in names else xlsx.read


def _what_else(path: Path, start: bytes) -> tuple[str, str]:
    if path.name.startswith("~$"):
        return "it is the mark that Excel puts beside an open workbook", "Name the workbook itself."
    if not start:
        return "it is empty", "Save or download it again."
    return "it is another kind of file under this name", "Open it in a spreadsheet program, and save it as .xlsx."


def _unreadable(path: Path, why: str, remedy: str) -> InputError:
    return refusal(path, f"The file is not a readable workbook: {why}.", remedy)


@contextmanager
def plain_faults(path: Path) -> Iterator[None]:
    """A reader that meets a password raises a `PermissionError` with no number."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about formatting that openpyxl would lose on saving
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # whatever the zip and XML parsers raise, and calamine's panics
        if isinstance(error, OSError) and error.filename:
            raise unopened(path, error) from error
        raise _unreadable(path, *(_LOCKED if isinstance(error, PermissionError) else _DAMAGED)) from error
