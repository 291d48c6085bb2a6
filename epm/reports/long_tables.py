"""Tables of millions of cells, written in seconds. Each distinct value of a column is put into text only once."""

import math
import re
import zipfile
from codecs import BOM_UTF8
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
import orjson
import pandas as pd
from isal import isal_zlib
from numpy.typing import NDArray
from xlsxwriter.utility import xl_rowcol_to_cell

from epm.case.label_codes import LabelCodes, label_codes
from epm.case.time import Array

_CELLS_AT_ONCE = 50_000  # their text still fits in the processor's cache
_ROWS_PER_TEXT = 10  # the fewest for which it pays to join two columns' labels beforehand
_TEXTS = "xl/sharedStrings.xml"
_EXCELS_FIRST_DAY = datetime(1899, 12, 30)  # for any date from March 1900
_DAY = timedelta(days=1)
_CELLS_IN_PLAIN_ZIP = 15_000_000  # whose files hold 2 GB
_NEEDS_EXCELS_ESCAPES = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


class Body(NamedTuple):
    """The rows that go below a sheet's header."""

    table: pd.DataFrame
    formats: Sequence[Any]  # XlsxWriter's, by column
    labels: Mapping[str, LabelCodes]  # of the columns that have been numbered already, by header


class _Form(NamedTuple):
    """How the cells of one column are put into text."""

    of_numbers: Callable[[Array], list[bytes]]  # of many finite numbers at once
    of_any: Callable[[Any], bytes]


class _Figures(NamedTuple):
    """A column of numbers. Most differ, so the texts of the whole column would take much memory."""

    values: Array
    form: _Form

    def cells(self, rows: slice) -> list[bytes]:
        codes, values = pd.factorize(self.values[rows])
        are_finite = len(values) and np.isfinite(values).all()
        texts = self.form.of_numbers(values) if are_finite else map(self.form.of_any, values.tolist())
        return _Labels(codes, [*texts, self.form.of_any(None)]).cells(slice(None))


class _Labels:
    """One or more columns, as the number of each row's text."""

    def __init__(self, codes: NDArray[np.signedinteger], texts: Sequence[bytes]) -> None:
        self.codes, self.texts = codes, np.array(texts, dtype=object)

    def cells(self, rows: slice) -> list[bytes]:
        cells: list[bytes] = self.texts.take(self.codes[rows]).tolist()
        return cells

    def followed_by(self, other: "_Labels") -> "_Labels":
        # A code of -1 counts from the end in `take`, so only the second one needs to be made positive.
        count = len(other.texts)
        codes = self.codes.astype(np.int32) * count + other.codes
        codes[other.codes < 0] += count
        return _Labels(codes, [first + second for first in self.texts for second in other.texts])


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
                    # ISA-L packs several times faster than zlib. If zipfile drops this name, it packs with zlib again.
                    vars(file)["_compressor"] = isal_zlib.compressobj(1, wbits=-isal_zlib.MAX_WBITS)
                    _write_behind(file, _sheet(source.read(name).decode(), body, numbers))
            else:
                copy.writestr(name, source.read(name))
        copy.writestr(_TEXTS, _with_texts(listed, numbers))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    ends = [","] * (len(table.columns) - 1) + ["\r\n"]
    forms = [_Form(partial(_csv_numbers, end), partial(_csv_field, end)) for end in ends]
    with path.open("wb") as file:
        file.writelines([BOM_UTF8, *map(_csv_field, ends, table.columns)])
        file.writelines(_rows(table, forms, {}))


def _write_behind(file: IO[bytes], pieces: Iterable[bytes]) -> None:
    """Compresses each piece on a second core, while the next one is made."""
    with ThreadPoolExecutor(1) as writer:
        last = writer.submit(file.write, b"")
        for piece in pieces:
            last.result()
            last = writer.submit(file.write, piece)
        last.result()


def _with_texts(xml: str, texts: Iterable[str]) -> str:
    """Adds texts to the workbook's list, to which cells refer by number. Its counts are optional, and are dropped."""
    more = "".join(f'<si><t xml:space="preserve">{escape(text, quote=False)}</t></si>' for text in texts)
    return re.sub(r' count="\d+" uniqueCount="\d+"', "", xml, count=1).replace("</sst>", f"{more}</sst>")


def _sheet(xml: str, body: Body, numbers: Mapping[str, int]) -> Iterator[bytes]:
    table = body.table
    corner = xl_rowcol_to_cell(len(table), len(table.columns) - 1)
    head, end, tail = re.sub('<dimension ref=".*?"', f'<dimension ref="A1:{corner}"', xml).partition("</sheetData>")
    styles = (style.xf_index or 0 for style in body.formats)
    forms = [_Form(partial(_number_cells, style), partial(_cell, style, numbers)) for style in styles]
    yield head.encode()
    yield from _rows(table, forms, body.labels, b"<row>", b"</row>")
    yield (end + tail).encode()


def _rows(
    table: pd.DataFrame,
    forms: Sequence[_Form],
    labels: Mapping[str, LabelCodes],
    opening: bytes = b"",
    end: bytes = b"",
) -> Iterator[bytes]:
    """Yields the text of a table, some rows at a time."""
    parts: list[_Labels | _Figures] = [_Labels(np.zeros(len(table), dtype=np.int8), [end + opening])]
    for (header, column), form in zip(table.items(), forms, strict=True):
        if column.dtype.kind == "f":
            parts.append(_Figures(column.to_numpy(dtype=float), form))
            continue
        codes, distinct = labels.get(str(header)) or label_codes(column)
        own = _Labels(codes, [*map(form.of_any, distinct), form.of_any(None)])  # a blank's code is -1
        # The time goes by the pieces in a row, so neighbours with few labels, such as Day and Step, become one.
        if isinstance(last := parts[-1], _Labels) and len(last.texts) * len(own.texts) <= len(table) / _ROWS_PER_TEXT:
            parts[-1] = last.followed_by(own)
        else:
            parts.append(own)
    rows = max(_CELLS_AT_ONCE // len(forms), 1)
    for first in range(0, len(table), rows):
        texts = [b""] * (min(rows, len(table) - first) * len(parts))
        for at, part in enumerate(parts):
            texts[at :: len(parts)] = part.cells(slice(first, first + rows))
        if not first:
            texts[0] = texts[0].removeprefix(end)
        yield b"".join(texts)
    yield end if len(table) else b""


def _number_cells(style: int, values: Array) -> list[bytes]:
    """A JSON library puts an array into text ten times faster than Python's formats, and loses no digit."""
    before, after = b'<c s="%d"><v>' % style, b"</v></c>"
    digits = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    return (before + digits.replace(b",", after + b"," + before) + after).split(b",")


def _cell(style: int, numbers: Mapping[str, int], value: Any) -> bytes:
    if isinstance(value, str) and value:
        return b'<c s="%d" t="s"><v>%d</v></c>' % (style, numbers[value])
    if isinstance(value, datetime):
        value = (value - _EXCELS_FIRST_DAY) / _DAY
    if isinstance(value, (float, int)) and math.isfinite(value):
        return b'<c s="%d"><v>%.16G</v></c>' % (style, value)
    return b'<c s="%d"/>' % style


def _csv_numbers(end: str, values: Array) -> list[bytes]:
    return list(map(f"%.10g{end}".encode().__mod__, values.tolist()))


def _csv_field(end: str, value: Any) -> bytes:
    return (_csv_text(value) + end).encode()


def _csv_text(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if not isinstance(value, str):
        return "" if value is None else f"{value:.10g}"
    text = f"'{value}" if value.startswith(("=", "+", "-", "@")) else value  # a spreadsheet would run it as a formula
    return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text
