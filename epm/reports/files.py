"""Writing files so that nothing of the user's is lost: write beside, keep what was there, then rename."""

import os
import uuid
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from epm.case.problems import refusal


def free_name(path: Path, word: str = "") -> Path:
    """`results (2).xlsx`, or with a word, `results (earlier 1).xlsx`."""
    names = (
        path.with_stem(f"{path.stem} ({word} {number})" if word else f"{path.stem} ({number + 1})")
        for number in count(1)
    )
    return next(name for name in names if not name.exists())


def is_open_elsewhere(path: Path) -> bool:
    """Excel and LibreOffice mark an open workbook with a file beside it."""
    marks = (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#")
    return path.exists() and any(path.with_name(mark).exists() for mark in marks)


def is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def keep_apart(target: Path, sources: Iterable[Path]) -> None:
    if any(is_same_file(target, source) for source in sources):
        raise refusal(target, "This is one of the files that are read.", "Name another for the output.")


def write_safely(path: Path, write: Callable[[Path], None], tell: Callable[[str], None]) -> Path:
    """Returns where the file went: under another name, if the one asked for is in use."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}.tmp")
    try:
        write(draft)
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        target = _make_room(path, tell)
        draft.replace(target)
    except OSError as error:  # the draft's name would mean nothing
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
    return target


def _make_room(path: Path, tell: Callable[[str], None]) -> Path:
    if not path.exists():
        return path
    if path.is_file() and not is_open_elsewhere(path):
        try:
            tell(f"The earlier {path.name} is kept as {path.rename(free_name(path, 'earlier')).name}.")
            return path
        except OSError:  # Windows will not rename a file that is open
            pass
    tell(f"{path.name} is in use, and is left as it is.")
    return free_name(path)
