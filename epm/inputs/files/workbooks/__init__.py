"""Workbooks of any format. The format is recognised by the file's content, and not by its name."""

import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from epm.case.problems import InputError, refusal
from epm.inputs.base.confinement import check_place
from epm.inputs.base.grids import Grid, unopened
from epm.inputs.files import limits
from epm.inputs.files.workbooks import ods, xls, xlsb, xlsx
from epm.language import tr

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xltx", ".xltm")
_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # the stream in which Excel keeps a workbook that has a password


def read_workbook(path: Path, only: Collection[str] | None = None) -> list[Grid]:
    """Read the sheets of a workbook. If `only` names some sheets, the others may be of any size."""
    check_place(path)
    with workbook_errors(path):
        if only is None:
            limits.check_file_size(path)
        return _reader(path)(path, only)


def sheet_names(path: Path) -> list[str]:
    """List the sheets of an .xlsx file without reading them. The list is empty for any other file."""
    try:
        check_place(path)
        with workbook_errors(path), zipfile.ZipFile(path) as archive:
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
        raise _not_a_workbook(path, start)
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    return xlsb.read if xlsb.BOOK in names else ods.read if ods.MANIFEST in names else xlsx.read


def _not_a_workbook(path: Path, start: bytes) -> InputError:
    if path.name.startswith("~$"):
        message = tr(
            "The file is not a readable workbook: it is the lock file that Excel puts beside an open workbook."
        )
        return refusal(path, message, tr("Name the workbook itself."))
    if not start:
        return refusal(path, tr("The file is not a readable workbook: it is empty."), tr("Save or download it again."))
    message = tr("The file is not a readable workbook: it is another kind of file under this name.")
    return refusal(path, message, tr("Open it in a spreadsheet program, and save it as .xlsx."))


@contextmanager
def workbook_errors(path: Path) -> Iterator[None]:
    """Turn whatever a workbook library raises into an `InputError` in plain words.

    Our readers signal a password by a `PermissionError` that has no file name.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about formatting that openpyxl would lose on saving
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # whatever the zip and XML parsers raise, and calamine's panics
        if isinstance(error, OSError) and error.filename:
            raise unopened(path, error) from error
        if isinstance(error, PermissionError):
            message = tr("The file is not a readable workbook: it is protected by a password.")
            raise refusal(path, message, tr("Open it, remove the password, and save it.")) from error
        message = tr("The file is not a readable workbook: it is damaged or cut short.")
        raise refusal(
            path, message, tr("Let a spreadsheet program repair it and save it, or go back to a copy.")
        ) from error
