"""CSV files, in the encodings and separators that spreadsheets save them in."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from epm.case.problems import refusal
from epm.inputs import limits
from epm.inputs.grids import Grid, unopened

_SEPARATORS = ",;\t|"
_WESTERN = "cp1252"
# What Excel's plain "CSV" is in, by the language of Windows.
_CODE_PAGES = [
    _WESTERN,
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
_WORD = re.compile(rb"[^\x00-\x1f,;|\"]*[\x80-\xff][^\x00-\x1f,;\"]*")


def is_table(path: Path) -> bool:
    """Not one of the hidden files that programs leave beside it."""
    return path.suffix.lower() == ".csv" and not path.name.startswith((".", "~$")) and not path.is_dir()


def read_csv_folder(folder: Path) -> list[Grid]:
    if not (files := sorted(filter(is_table, folder.iterdir()))):
        raise refusal(
            folder, "The folder holds no CSV files.", "Name a workbook, or a folder with one CSV file for each sheet."
        )
    grids = [read_csv(path, among=files) for path in files]
    # A spreadsheet program that exports every sheet puts the workbook's name before each.
    starts = (grids[0].name[: dash.end()] for dash in re.finditer("- ?", grids[0].name))
    book = max((start for start in starts if all(grid.name.startswith(start) for grid in grids)), key=len, default="")
    return [replace(grid, name=grid.name.removeprefix(book)) for grid in grids]


def read_csv(path: Path, among: Iterable[Path] = ()) -> Grid:
    """`among` are the files that it shares names with, and so its code page, if it has one."""
    try:
        limits.check_bytes(path, "The file", path.stat().st_size, limits.FILE_BYTES)
        text, guess = _decode(path.read_bytes(), among)
        separator, text = _separator(text)
        lines = max(text.count("\n"), text.count("\r"))
        limits.Tally(path).add(path.stem, lines, 0, lines + text.count(separator))
        # A space that was typed after a closing quote.
        lines_read = io.StringIO(re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text), newline=None)
        rows = list(csv.reader(lines_read, delimiter=separator, skipinitialspace=True, strict=True))
    except OSError as error:
        raise unopened(path, error) from error
    except (UnicodeError, csv.Error) as error:
        raise refusal(path, f"This is not a readable CSV file: {error}.", "Save it again as CSV UTF-8.") from error
    limits.Tally(path).add(path.stem, 0, max(map(len, rows), default=0), 0)
    return Grid(path.stem, rows, separator=separator, guess=guess)


def _decode(data: bytes, among: Iterable[Path]) -> tuple[str, str]:
    """With what was guessed."""
    encoding, guess = _unicode_form(data), ""
    if not encoding:
        if b"\0" in data:
            raise csv.Error("it holds binary data, as a workbook or a damaged file does")
        others = (other.read_bytes() for other in among if other.is_file() and other.stat().st_size < limits.FILE_BYTES)
        encoding = _code_page([data, *(other for other in others if not _unicode_form(other) and b"\0" not in other)])
        example = _words(data)[0].decode(encoding, "replace")[:40]
        guess = f"The file is not in Unicode. It is read as {encoding}, as in '{example}'."
    return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a"), guess


def _unicode_form(data: bytes) -> str:
    for mark, name in (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ):
        if data.startswith(mark):
            return name
    if b"\0" in data:  # with no mark, UTF-16 shows by the zero in each plain letter
        even, odd = (data[first:400:2].count(0) / len(data[:400]) for first in (0, 1))
        return "utf-16-be" if even > 0.3 > 5 * odd else "utf-16-le" if odd > 0.3 > 5 * even else ""
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    return ""


def _words(data: bytes) -> list[bytes]:
    """The cells that are not plain ASCII."""
    lines = (line[:2000] for line in data.splitlines() if not line.isascii())
    return [word for line, _ in zip(lines, range(200), strict=False) for word in _WORD.findall(line)] or [b""]


def _code_page(files: list[bytes]) -> str:
    """A few names are too little to tell one Latin code page from another, but they do tell other scripts."""
    from charset_normalizer import from_bytes

    sample = b" ".join(dict.fromkeys(word for data in files for word in _words(data)))
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        found = from_bytes(b" ".join([sample] * (1 + 300 // len(sample))), cp_isolation=_CODE_PAGES).best()
        return found.encoding if found else _WESTERN
    return _WESTERN


def _separator(text: str) -> tuple[str, str]:
    """The separator that splits the most lines into the same number of cells, and the text to split."""
    if stated := re.match(r'"?sep=([^"\w \r\n])"?[,;\t]*(?:\r\n|\r|\n)', text):
        return stated[1], "\n" + text[stated.end() :]
    sample = text[:50_000].splitlines()[:50]

    def evenness(separator: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in csv.reader(sample, delimiter=separator) if len(row) > 1)
        return max(((lines, width) for width, lines in widths.items()), default=(0, 0))

    # One column of decimals has commas too, but none in its header.
    is_one_column = re.fullmatch(r"[^,;\t|]+(\s+(?!(19|20)\d\d,)-?\d+,\d+%?)+\s*", "\n".join(sample)[:2000])
    return ";" if is_one_column else max(_SEPARATORS, key=evenness), text
