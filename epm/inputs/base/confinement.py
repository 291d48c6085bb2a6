"""Keeps the files of a case within a folder, and reports which of them are read."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from epm.case.problems import refusal
from epm.language import tr

OnRead = Callable[[Path, bool], None]  # it gets the path, and whether the file could not be opened
_CONFINED_TO = "EPM_CONFINED_TO"  # in the environment, which threads share and new processes inherit
_on_read: OnRead | None = None


@contextmanager
def confined_to(folder: str | os.PathLike[str], on_read: OnRead | None = None) -> Iterator[None]:
    """Refuse any file of a case that lies outside this folder, in every thread and in the processes started within.

    `on_read` is called for each file that this process passes to `note_read`.
    """
    global _on_read
    earlier_folder, earlier_on_read = os.environ.get(_CONFINED_TO), _on_read
    os.environ[_CONFINED_TO], _on_read = os.path.realpath(folder), on_read
    try:
        yield
    finally:
        _on_read = earlier_on_read
        if earlier_folder is None:
            del os.environ[_CONFINED_TO]
        else:
            os.environ[_CONFINED_TO] = earlier_folder


def is_outside(path: Path) -> bool:
    """Whether reading is confined to a folder, and the path or a link on it leads out. It need not exist."""
    if not (folder := os.environ.get(_CONFINED_TO)):
        return False
    if path.drive.startswith("\\\\") and path.drive.casefold() != Path(folder).drive.casefold():
        return True  # to resolve it, Windows would call another computer
    # A path that goes out and comes back opens only if what it passes through exists, which would give that away.
    passed = (up.parent for up in (path, *path.parents) if up.name == ".." and up.parent.name not in ("", ".."))
    try:
        return not all(Path(os.path.realpath(each)).is_relative_to(folder) for each in (path, *passed))
    except (OSError, ValueError):
        return True


def check_place(path: Path, named: object = None) -> None:
    """Refuse a path that is outside, before anything looks at it. The refusal is of `named`, if that is given."""
    if is_outside(path):
        message = tr("This path leads outside the working folder, and only files within that folder are read.")
        remedy = tr("Put what it names in the working folder, as a copy and not a link, or work in a folder above.")
        raise refusal(named or path, message, remedy)


def note_read(path: Path, is_unopened: bool = False) -> None:
    """Refuse a file that is outside, or else report it: before it is read or looked for, and if it cannot be opened."""
    check_place(path)
    if _on_read:
        _on_read(path, is_unopened)
