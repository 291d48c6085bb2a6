"""CSV files, in the encodings and separators that spreadsheets save them in."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from epm.case.problems import refusal
from epm.inputs.base.confinement import is_outside, note_read
from epm.inputs.base.grids import BadValue, Grid, to_label, unopened
from epm.inputs.files import limits
from epm.language import spellings, tr, tr_noop
from epm.schema.columns import means, name_key

_SAVE_AGAIN = tr_noop("Save it again as CSV UTF-8.")
_SEPARATORS = ",;\t|"
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]  # the encodings in which every figure has a zero byte
# A few names cannot tell one Latin code page from another, so any other must be stated. The likeliest is first.
_CODE_PAGES = ["cp1252", "cp1251", "cp1256", "gb18030", "cp932", "cp1253", "cp1255", "cp949", "cp950"]


def is_table(path: Path) -> bool:
    """Whether the path is a CSV file, and not one of the hidden files that programs leave beside one."""
    is_named_so = path.suffix.lower() == ".csv" and not path.name.startswith((".", "~$"))
    return is_named_so and (is_outside(path) or not path.is_dir())


def read_csv_folder(folder: Path) -> list[Grid]:
    if not (files := sorted(filter(is_table, folder.iterdir()))):
        raise refusal(
            folder,
            tr("The folder holds no CSV files."),
            tr("Name a workbook, or a folder with one CSV file for each sheet."),
        )
    endings = tuple(map(name_key, spellings("Settings")))
    settings = (read_csv(path) for path in files if name_key(path.stem).endswith(endings))
    code_page = stated_code_page(settings)
    grids = [read_csv(path, code_page) for path in files]
    # A spreadsheet program that exports every sheet puts the workbook's name before each.
    starts = (grids[0].name[: dash.end()] for dash in re.finditer("- ?", grids[0].name))
    book = max((start for start in starts if all(grid.name.startswith(start) for grid in grids)), key=len, default="")
    return [replace(grid, name=grid.name.removeprefix(book)) for grid in grids]


def stated_code_page(settings: Iterable[Grid]) -> str:
    """Find the setting Code page, which is needed before the sheet Settings can be read in full."""
    for grid in settings:
        rows = [list(map(to_label, row)) for row in grid.rows]
        values = next((at for row in rows for at, text in enumerate(row) if means(text, "Value")), None)
        for row, cells in zip(rows, grid.rows, strict=True):
            is_setting = any(means(text, "Code page") for text in row)
            if is_setting and values is not None and values < len(cells) and cells[values]:
                return to_label(cells[values])
    return ""


def codec_of(code_page: str) -> str:
    """Return Python's name for a code page that is typed as 1250, cp1250 or Windows-1250."""
    try:
        name = codecs.lookup(f"cp{code_page}" if code_page.isdecimal() else code_page).name
        "a".encode(name)  # some codecs, such as hex, are not for text
    except (LookupError, ValueError):
        raise BadValue(
            tr("There is no code page '{code_page}'.", code_page=code_page),
            tr("Type one such as 1250, cp932 or utf-8."),
        ) from None
    return name.removesuffix("-sig")


def read_csv(path: Path, code_page: str = "") -> Grid:
    """Read a file that is in Unicode or in `code_page`. With none stated, the code page is guessed."""
    note_read(path)
    try:
        limits.check_file_size(path)
        text, guess = _decode(path.read_bytes(), code_page)
        separator, text = _separator(_with_comments_quoted(text))
        lines = max(text.count("\n"), text.count("\r"))
        limits.Tally(path).add(path.stem, lines, 0, lines + text.count(separator))
        # A space that was typed after a closing quote.
        lines_read = io.StringIO(re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text), newline=None)
        rows = list(csv.reader(lines_read, delimiter=separator, skipinitialspace=True, strict=True))
    except OSError as error:
        raise unopened(path, error) from error
    except BadValue as bad:
        raise refusal(path, bad.message, bad.remedy) from None
    except (UnicodeError, csv.Error) as error:
        raise refusal(path, tr("This is not a readable CSV file: {error}.", error=error), tr(_SAVE_AGAIN)) from error
    limits.Tally(path).add(path.stem, 0, max(map(len, rows), default=0), 0)
    return Grid(path.stem, rows, separator=separator, guess=guess)


def _decode(data: bytes, code_page: str) -> tuple[str, str]:
    """Return the text, and a warning for the user if its code page was guessed."""
    from charset_normalizer import from_bytes

    # The library goes by language. Shown a whole table of figures, it takes Köln for Chinese.
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    names = b" ".join(cell for cell in re.split(rb"[,;\t\n]", lines) if not cell.isascii()) + b" "
    likely = _CODE_PAGES if re.search(rb"[\x80-\xff]{3}", names) else _CODE_PAGES[:1]  # a lone ñ or £ is Western
    pages = ["utf_8", *([codec_of(code_page)] if code_page else likely)]
    sample, choices = (data, _WIDE) if data.count(0) > len(data) / 10 else (names * (1 + 300 // len(names)), pages)
    matches = from_bytes(sample, cp_isolation=choices, threshold=100)
    # What is valid UTF-8 is UTF-8, however odd its names. Among code pages that fit as well, Western is the likeliest.
    by_likelihood = sorted(matches, key=lambda it: (-it.coherence, [*choices, it.encoding].index(it.encoding)))
    best = min(by_likelihood, key=lambda it: (it.encoding != "utf_8", it.chaos, it.encoding != "cp1252"), default=None)
    if not best or "\0" in (text := data.decode(best.encoding)):
        if code_page:
            raise BadValue(
                tr(
                    "This is not a readable CSV file: it is not text in Unicode or in {code_page}.", code_page=code_page
                ),
                tr(_SAVE_AGAIN),
            )
        raise BadValue(
            tr("This is not a readable CSV file: it is not text in Unicode or in a usual code page."), tr(_SAVE_AGAIN)
        )
    example = str(best)[: min(len(names) - 1, 40)]
    guess = tr(
        "The file is not in Unicode. It is read as {encoding}, as in '{example}'.",
        encoding=best.encoding,
        example=example,
    )
    return text.lstrip("\ufeff").rstrip("\x1a"), guess if best.encoding in _CODE_PAGES and not code_page else ""


def _with_comments_quoted(text: str) -> str:
    """Make one cell of each line that starts with # and holds JSON, whose quotes are not those of CSV."""
    if '{"' not in text:
        return text
    return re.sub(r'(?<![^\r\n])#[^\r\n"]*\{"[^\r\n]*', lambda line: '"' + line[0].replace('"', '""') + '"', text)


def _separator(text: str) -> tuple[str, str]:
    """Return the separator that splits the most lines into the same number of cells, and the text to split."""
    if stated := re.match(r'"?sep=([^"\w \r\n])"?[,;\t]*(?:\r\n|\r|\n)', text):
        return stated[1], "\n" + text[stated.end() :]
    sample = text[:50_000].splitlines()[:50]

    def evenness(separator: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in csv.reader(sample, delimiter=separator) if len(row) > 1)
        return max(((lines, width) for width, lines in widths.items()), default=(0, 0))

    # One column of decimals has commas too, but none in its header.
    is_one_column = re.fullmatch(r"[^,;\t|]+(\s+(?!(19|20)\d\d,)-?\d+,\d+%?)+\s*", "\n".join(sample)[:2000])
    return ";" if is_one_column else max(_SEPARATORS, key=evenness), text
