"""Tables of millions of cells, written in seconds. Each distinct value of a column is put into text only once."""

import math
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

_ROWS_AT_ONCE = 50_000
_EXCELS_FIRST_DAY = datetime(1899, 12, 30)  # for any date from March 1900
_CELLS_IN_PLAIN_ZIP = 15_000_000  # whose files hold 2 GB
_NEEDS_EXCELS_ESCAPES = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


class Body(NamedTuple):
    """The rows that go below a sheet's header."""

    table: pd.DataFrame
    formats: Sequence[Any]  # XlsxWriter's, by column


def is_plain(texts: Sequence[Any]) -> bool:
    """Whether `add_bodies` can write these. XlsxWriter writes the rare others."""
    return not any(isinstance(text, str) and _NEEDS_EXCELS_ESCAPES.search(text) for text in texts)


def add_bodies(workbook: IO[bytes], bodies: Mapping[int, Body], path: Path) -> None:
    """Copies a workbook that XlsxWriter has closed, with the rows put into the sheets of these indexes."""
    by_file = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in source.namelist():
            is_huge = name in by_file and by_file[name].table.size > _CELLS_IN_PLAIN_ZIP
            with copy.open(name, "w", force_zip64=is_huge) as file:
                content = source.read(name)
                file.writelines(_sheet(content.decode(), by_file[name]) if name in by_file else [content])


def write_csv(table: pd.DataFrame, path: Path) -> None:
    ends = [","] * (len(table.columns) - 1) + ["\r\n"]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.writelines(map(_csv_field, ends, table.columns))
        file.writelines(_rows(table, [partial(_csv_field, end) for end in ends]))


def _sheet(xml: str, body: Body) -> Iterator[bytes]:
    table = body.table
    corner = xl_rowcol_to_cell(len(table), len(table.columns) - 1)
    head, end, tail = re.sub('<dimension ref=".*?"', f'<dimension ref="A1:{corner}"', xml).partition("</sheetData>")
    cells = [partial(_cell, style.xf_index or 0) for style in body.formats]
    yield head.encode()
    yield from map(str.encode, _rows(table, cells, lambda at: f'<row r="{at + 2}">', "</row>"))
    yield (end + tail).encode()


def _rows(
    table: pd.DataFrame,
    cells: Sequence[Callable[[Any], str]],
    opening: Callable[[int], str] | None = None,
    end: str = "",
) -> Iterator[str]:
    for first in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[first : first + _ROWS_AT_ONCE]
        texts = np.full((len(part), len(cells) + 2), end, dtype=object)
        texts[:, 0] = list(map(opening, range(first, first + len(part)))) if opening else ""
        for at, cell in enumerate(cells):
            codes, values = pd.factorize(part.iloc[:, at])  # a blank's code is -1
            texts[:, at + 1] = np.array([*map(cell, values.tolist()), cell(None)], dtype=object)[codes]
        yield "".join(texts.ravel().tolist())


def _cell(style: int, value: Any) -> str:
    if isinstance(value, str) and value:
        space = ' xml:space="preserve"' if value != value.strip() else ""
        return f'<c s="{style}" t="inlineStr"><is><t{space}>{escape(value)}</t></is></c>'
    if isinstance(value, datetime):
        value = (value - _EXCELS_FIRST_DAY) / timedelta(days=1)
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
