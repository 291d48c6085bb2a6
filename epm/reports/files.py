"""Writing files so that nothing of the user's is lost: write beside, keep what was there, then rename."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from epm.case.held_files import discard, move, with_retries
from epm.case.problems import refusal
from epm.language import tr


def free_name(path: Path, word: str = "") -> Path:
    """Finds a name that is not in use: `results (2).xlsx`, or with a word, `results (earlier 1).xlsx`."""
    names = (
        path.with_stem(f"{path.stem} ({word} {number})" if word else f"{path.stem} ({number + 1})")
        for number in count(1)
    )
    return next(name for name in names if not name.exists())


def is_open_elsewhere(path: Path) -> bool:
    """Whether a workbook is open in Excel or LibreOffice, which put a lock file beside it."""
    marks = (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#")
    return path.exists() and any(path.with_name(mark).exists() for mark in marks)


def is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def keep_apart(target: Path, sources: Iterable[Path]) -> None:
    if any(is_same_file(target, source) for source in sources):
        raise refusal(target, tr("This is one of the files that are read."), tr("Name another file for the output."))


def write_safely(path: Path, write: Callable[[Path], object], tell: Callable[[str], None]) -> Path:
    """Writes a file and returns its path, which is another one if the path asked for is in use."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.tmp")
    try:
        write(draft)
        with suppress(PermissionError), draft.open("rb+") as written:  # a virus scanner may hold it already
            os.fsync(written.fileno())
        return _place(draft, path, tell)
    except OSError as error:  # the draft's name would mean nothing
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        discard(draft)


def _place(draft: Path, path: Path, tell: Callable[[str], None]) -> Path:
    """Gives the draft its name. If that fails, the earlier file has its own name back."""
    earlier = _set_aside(path)
    target = free_name(path) if path.exists() else path
    try:
        _move_or_copy(draft, target)
    except BaseException:
        if earlier:
            move(earlier, path)
        raise
    if earlier:
        tell(tr("The earlier {path} is kept as {earlier}.", path=path.name, earlier=earlier.name))
    if target != path:
        tell(tr("{path} is in use, and is left as it is.", path=path.name))
    return target


def _set_aside(path: Path) -> Path | None:
    """Renames an earlier file, and returns its new name. Returns None if there is no such file, or if it is in use."""
    if path.is_file() and not is_open_elsewhere(path):
        with suppress(OSError):  # Windows will not rename a file that is open
            return with_retries(lambda: path.rename(free_name(path, "earlier")))
    return None


def _move_or_copy(draft: Path, target: Path) -> None:
    """Moves a file. One that a virus scanner holds for long cannot be renamed, so it is copied."""
    try:
        move(draft, target)
    except PermissionError:
        try:
            shutil.copyfile(draft, target)
        except BaseException:
            discard(target)
            raise
