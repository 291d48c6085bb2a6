"""CSV files, in the encodings and separators that spreadsheets save them in."""

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path

from epm.case.problems import refusal
from epm.inputs.grids import Grid

_SEPARATORS = ",;\t|"


def read_csv_folder(folder: Path) -> list[Grid]:
    files = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".csv" and not path.name.startswith("."))
    if not files:
        raise refusal(
            folder, "The folder holds no CSV files.", "Name a workbook, or a folder with one CSV file for each sheet."
        )
    return [read_csv(path) for path in files]


def read_csv(path: Path) -> Grid:
    try:
        text = _decode(path.read_bytes())
        separator, text = _separator(text)
        rows = list(csv.reader(io.StringIO(text, newline=None), delimiter=separator, strict=True))
    except OSError as error:
        raise refusal(
            path, f"The file cannot be opened: {error.strerror}.", "Check that it is there and readable."
        ) from error
    except (UnicodeError, csv.Error) as error:
        raise refusal(path, f"This is not a readable CSV file: {error}.", "Save it again as CSV UTF-8.") from error
    return Grid(path.stem, [list(row) for row in rows], separator=separator)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16").rstrip("\x1a")
    if b"\0" in data:
        raise csv.Error("it holds binary data")
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _separator(text: str) -> tuple[str, str]:
    """The separator that splits the most lines into the same number of cells, and the text to split."""
    if stated := re.match(r'"?sep=(.)"?[\r\n]+', text):
        return stated[1], "\n" + text[stated.end() :]
    sample = text[:50_000].splitlines()[:50]

    def evenness(separator: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in csv.reader(sample, delimiter=separator) if len(row) > 1)
        return max(((lines, width) for width, lines in widths.items()), default=(0, 0))

    return max(_SEPARATORS, key=evenness), text
