"""Limits on the size of the input, and on where its files may lie.

Each limit on size is far above a real study, and is checked before the memory is taken.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from epm.case.problems import refusal
from epm.language import number_text, tr, tr_noop

MB = 1_000_000
FILE_BYTES = 200 * MB
UNPACKED_BYTES = 500 * MB
INDEX_BYTES = 100 * MB  # of a workbook's lists of texts and of styles, which are held whole
ROWS = 1_048_576  # in a sheet, as in Excel
COLUMNS = 16_384
CELLS = 20_000_000  # in a file, up to the last one of each row
YEARS = 200
MODEL_SIZE = 250_000_000  # model years x steps x (zones, plants, storage units, converters, lines and profiles)

_TRIM = tr_noop("Delete the rows, columns and sheets that are not needed, also those that only look empty.")
_CONFINED_TO = "EPM_CONFINED_TO"  # in the environment, which threads share and new processes inherit


@contextmanager
def confined_to(folder: str | os.PathLike[str]) -> Iterator[None]:
    """Refuse any file of a case that lies outside this folder, in every thread and in the processes started within."""
    earlier = os.environ.get(_CONFINED_TO)
    os.environ[_CONFINED_TO] = os.path.realpath(folder)
    try:
        yield
    finally:
        if earlier is None:
            del os.environ[_CONFINED_TO]
        else:
            os.environ[_CONFINED_TO] = earlier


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


def check_bytes(path: Path, size: int, most: int, message: str) -> None:
    """Refuse a file or a part of one that is too large. `message` has the blanks `size` and `most`, in MB."""
    if size > most:
        raise refusal(path, tr(message, size=number_text(size / MB, ",.0f"), most=most // MB), tr(_TRIM))


def check_file_size(path: Path) -> None:
    check_bytes(path, path.stat().st_size, FILE_BYTES, tr_noop("The file takes {size} MB, and the limit is {most} MB."))


class Tally:
    """Counts a file's cells as they are read, and refuses the file when it passes a limit."""

    def __init__(self, path: Path) -> None:
        self._path, self._cells = path, 0

    def add(self, sheet: str, rows: int, columns: int, cells: int) -> None:
        """Count `cells` more cells. `rows` and `columns` are the size of the sheet so far."""
        self._cells += cells
        if rows > ROWS:
            message = tr("The sheet {sheet} has more rows than the limit of {rows:,}.", sheet=sheet, rows=ROWS)
        elif columns > COLUMNS:
            message = tr(
                "The sheet {sheet} has more columns than the limit of {columns:,}.", sheet=sheet, columns=COLUMNS
            )
        elif self._cells > CELLS:
            message = tr(
                "With the sheet {sheet}, the file has more cells than the limit of {cells:,}.", sheet=sheet, cells=CELLS
            )
        else:
            return
        raise refusal(self._path, message, tr(_TRIM))
