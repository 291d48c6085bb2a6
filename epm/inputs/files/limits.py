"""The most that is read. Each is far above a real study, and is checked before the memory is taken."""

from pathlib import Path

from epm.case.problems import refusal

MB = 1_000_000
FILE_BYTES = 200 * MB
UNPACKED_BYTES = 500 * MB
INDEX_BYTES = 100 * MB  # of a workbook's lists of texts and of styles, which are held whole
ROWS = 1_048_576  # in a sheet, as in Excel
COLUMNS = 16_384
CELLS = 20_000_000  # in a file, up to the last one of each row
YEARS = 200
MODEL_SIZE = 250_000_000  # model years x steps x (zones, plants, stores, converters, lines and profiles)

_TRIM = "Delete the rows, columns and sheets that are not needed, also those that only look empty."


def check_bytes(path: Path, what: str, size: int, most: int) -> None:
    if size > most:
        raise refusal(path, f"{what} takes {size / MB:,.0f} MB, and the limit is {most // MB} MB.", _TRIM)


class Tally:
    """Counts a file's cells as they come."""

    def __init__(self, path: Path) -> None:
        self._path, self._cells = path, 0

    def add(self, sheet: str, rows: int, columns: int, cells: int) -> None:
        """`rows` and `columns` are how far the sheet reaches so far, and `cells` are new."""
        self._cells += cells
        for what, count, most in (("rows", rows, ROWS), ("columns", columns, COLUMNS), ("cells", self._cells, CELLS)):
            if count > most:
                whose = f"With the sheet {sheet}, the file" if what == "cells" else f"The sheet {sheet}"
                raise refusal(self._path, f"{whose} has more {what} than the limit of {most:,}.", _TRIM)
