"""Limits on the size of the input. Each is far above a real study, and is checked before the memory is taken."""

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
