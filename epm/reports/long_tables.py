"""Tables of millions of cells, written in seconds. Each distinct value of a column is put into text only once."""

import math
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from html import escape
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

from epm.case.label_codes import label_codes

_CELLS_AT_ONCE = 100_000  # their text still fits in the processor's cache
_TEXTS = "xl/sharedStrings.xml"
_EXCELS_FIRST_DAY = datetime(1899, 12, 30)  # for any date from March 1900
_DAY = timedelta(days=1)
_CELLS_IN_PLAIN_ZIP = 15_000_000  # whose files hold 2 GB
_NEEDS_EXCELS_ESCAPES = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


class Body(NamedTuple):
    """The rows that go below a sheet's header."""

    table: pd.DataFrame
    formats: Sequence[Any]  # XlsxWriter's, by column


class _Form(NamedTuple):
    """How the cells of one column are put into text."""

    of_number: str  # a template for a finite number, which is much quicker than a call
    of_any: Callable[[Any], str]


def is_plain(texts: Sequence[Any]) -> bool:
    """Whether `add_bodies` can write these. XlsxWriter writes the rare others."""
    return not any(isinstance(text, str) and _NEEDS_EXCELS_ESCAPES.search(text) for text in texts)


def add_bodies(workbook: IO[bytes], bodies: Mapping[int, Body], path: Path) -> None:
    """Copies a workbook that XlsxWriter has closed, with the rows put into the sheets of these indexes."""
    by_file = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        listed = source.read(_TEXTS).decode()
        numbers: dict[str, int] = defaultdict(count(listed.count("<si>")).__next__)  # a new text gets the next one
        for name in (name for name in source.namelist() if name != _TEXTS):
            if body := by_file.get(name):
                with copy.open(name, "w", force_zip64=body.table.size > _CELLS_IN_PLAIN_ZIP) as file:
                    _write_behind(file, _sheet(source.read(name).decode(), body, numbers))
            else:
                copy.writestr(name, source.read(name))
        copy.writestr(_TEXTS, _with_texts(listed, numbers))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    ends = [","] * (len(table.columns) - 1) + ["\r\n"]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.writelines(map(_csv_field, ends, table.columns))
        file.writelines(_rows(table, [_Form(f"%.10g{end}", partial(_csv_field, end)) for end in ends]))


def _write_behind(file: IO[bytes], pieces: Iterable[str]) -> None:
    """Compresses each piece on a second core, while the next one is made."""
    with ThreadPoolExecutor(1) as writer:
        last = writer.submit(file.write, b"")
        for piece in map(str.encode, pieces):
            last.result()
            last = writer.submit(file.write, piece)
        last.result()


def _with_texts(xml: str, texts: Iterable[str]) -> str:
    """Adds texts to the workbook's list, to which cells refer by number. Its counts are optional, and are dropped."""
    more = "".join(f'<si><t xml:space="preserve">{escape(text, quote=False)}</t></si>' for text in texts)
    return re.sub(r' count="\d+" uniqueCount="\d+"', "", xml, count=1).replace("</sst>", f"{more}</sst>")


def _sheet(xml: str, body: Body, numbers: Mapping[str, int]) -> Iterator[str]:
    table = body.table
    corner = xl_rowcol_to_cell(len(table), len(table.columns) - 1)
    head, end, tail = re.sub('<dimension ref=".*?"', f'<dimension ref="A1:{corner}"', xml).partition("</sheetData>")
    styles = (style.xf_index or 0 for style in body.formats)
    forms = [_Form(f'<c s="{style}"><v>%.16G</v></c>', partial(_cell, style, numbers)) for style in styles]
    yield head
    yield from _rows(table, forms, "<row>", "</row>")
    yield end + tail


def _rows(table: pd.DataFrame, forms: Sequence[_Form], opening: str = "", end: str = "") -> Iterator[str]:
    """Yields the text of a table, some rows at a time."""
    columns = [_pieces(table.iloc[:, at], form, max(_CELLS_AT_ONCE // len(forms), 1)) for at, form in enumerate(forms)]
    for pieces in zip(*columns, strict=True):
        texts = [end + opening] * (len(pieces[0]) * (len(forms) + 1))
        for at, piece in enumerate(pieces):
            texts[at :: len(forms) + 1] = piece
        texts[0], texts[-1] = opening + texts[0], end
        yield "".join(texts)


def _pieces(column: pd.Series, form: _Form, rows: int) -> Iterator[list[str]]:
    """Yields the text of each of a column's cells, so many rows at a time."""
    starts, blank = range(0, len(column), rows), form.of_any(None)  # a blank's code is -1
    if column.dtype.kind == "f":  # most figures differ, so the texts of the whole column would take much memory
        figures = column.to_numpy(dtype=float)
        for first in starts:
            codes, values = pd.factorize(figures[first : first + rows])
            text_of = form.of_number.__mod__ if np.isfinite(values).all() else form.of_any
            yield np.array([*map(text_of, values.tolist()), blank], dtype=object)[codes].tolist()
    else:
        codes, labels = label_codes(column)
        texts = np.array([*map(form.of_any, labels), blank], dtype=object)
        yield from (texts[codes[first : first + rows]].tolist() for first in starts)


def _cell(style: int, numbers: Mapping[str, int], value: Any) -> str:
    if isinstance(value, str) and value:
        return f'<c s="{style}" t="s"><v>{numbers[value]}</v></c>'
    if isinstance(value, datetime):
        value = (value - _EXCELS_FIRST_DAY) / _DAY
    if isinstance(value, (float, int)) and math.isfinite(value):
        return f'<c s="{style}"><v>{value:.16G}</v></c>'
    return f'<c s="{style}"/>'


def _csv_field(end: str, value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}{end}"
    if not isinstance(value, str):
        return end if value is None else f"{value:.10g}{end}"
    text = f"'{value}" if value.startswith(("=", "+", "-", "@")) else value  # a spreadsheet would run it as a formula
    return ('"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text) + end
