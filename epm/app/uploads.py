"""Puts an uploaded workbook or zipped study into the folder, whole or not at all, and never over another file."""

import shutil
import threading
import uuid
import zipfile
import zlib
from pathlib import Path, PureWindowsPath
from typing import IO

from epm.app.file_names import is_file_name
from epm.app.folder import cases_in, free_stem, is_workbook
from epm.case.held_files import move
from epm.case.problems import InputError, refusal
from epm.inputs.files import limits
from epm.language import tr, tr_noop

MOST_FILES = 20_000  # in a zip
_NAMING = threading.Lock()


def receive(folder: Path, name: str, content: IO[bytes]) -> list[str]:
    """Keeps an upload, and returns the paths of the cases in it."""
    name = PureWindowsPath(name).name
    is_zip = name.lower().endswith(".zip")
    if not name:
        raise refusal("", tr("No file was chosen."), tr("Choose a workbook, or a zipped World Bank study."))
    if not (is_zip or is_workbook(name)):
        message = tr("This kind of file cannot be read.")
        raise refusal(name, message, tr("Choose a workbook, or a zipped World Bank study."))
    if not is_file_name(name) or name.startswith(".") or not is_file_name(Path(name).stem.rstrip(". ")):
        raise refusal(name, tr("A file cannot have this name."), tr("Rename the file, and choose it again."))
    size = content.seek(0, 2)
    limits.check_bytes(
        Path(name), size, limits.FILE_BYTES, tr_noop("The file takes {size} MB, and the limit is {most} MB.")
    )
    content.seek(0)
    draft = folder / f".{uuid.uuid4().hex[:8]}.tmp"
    draft.mkdir()
    try:
        if not is_zip:
            _copy(content, draft / name)
            return [_place(draft / name, folder, Path(name).stem, Path(name).suffix)]
        _unpack(name, content, draft)
        inner = list(draft.iterdir())
        top = inner[0] if len(inner) == 1 and inner[0].is_dir() else draft
        if not (cases := cases_in(top)):
            message = tr("The zip holds no workbook, and no World Bank study.")
            raise refusal(name, message, tr("Zip the folder that holds config.csv."))
        placed = _place(top, folder, Path(name).stem.rstrip(". "))
        return [Path(placed, case.path).as_posix() for case in cases]
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _unpack(name: str, content: IO[bytes], target: Path) -> None:
    """Unpacks a zip as plain files. `zipfile` never unpacks more than the stated sizes."""
    try:
        with zipfile.ZipFile(content) as archive:
            members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
            _check_members(name, members)
            for member in members:
                parts = PureWindowsPath(member.filename).parts
                if not any(part.startswith((".", "__MACOSX")) for part in parts):
                    with archive.open(member) as packed:
                        _copy(packed, target.joinpath(*parts))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise _unreadable(name) from error
    except (FileExistsError, NotADirectoryError) as error:  # two members have one name
        raise _unreadable(name) from error


def _check_members(name: str, members: list[zipfile.ZipInfo]) -> None:
    only_the_study = tr("Zip the folder of the study alone, without its results.")
    if len(members) > MOST_FILES:
        raise refusal(name, tr("The zip holds more than {most:,} files.", most=MOST_FILES), only_the_study)
    if (size := sum(member.file_size for member in members)) > limits.UNPACKED_BYTES:
        sizes = {"size": size / limits.MB, "most": limits.UNPACKED_BYTES // limits.MB}
        message = tr("Unpacked, the zip takes {size:,.0f} MB, and the limit is {most} MB.", **sizes)
        raise refusal(name, message, only_the_study)
    for member in members:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _unreadable(name)
        path = PureWindowsPath(member.filename)
        if path.anchor or not path.parts or not all(map(is_file_name, path.parts)):
            message = tr("The zip holds '{path}', which is not a path within its folder.", path=member.filename)
            raise refusal(name, message, only_the_study)


def _unreadable(name: str) -> InputError:
    message = tr("The zip cannot be unpacked: it is damaged, has a password, or is of an unusual kind.")
    return refusal(name, message, tr("Zip the folder again, with no password."))


def _copy(content: IO[bytes], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        shutil.copyfileobj(content, file)


def _place(draft: Path, folder: Path, stem: str, suffix: str = "") -> str:
    """Moves the draft into the folder under a free name, and returns that name."""
    with _NAMING:
        name = free_stem(folder, stem, suffix) + suffix
        move(draft, folder / name)
    return name
