"""The sheets of the standard tables, each set up to print on A4."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from epm.case.time import Array
from epm.language import tr_name
from epm.reports.content.tables import DASHED, printed
from epm.reports.style import BLUE, GREY, HEADER, NAVY, PROSE, RED, TITLE, Book, lines_needed, put
from epm.results import Results
from epm.results.standard import caveats, standard_tables
from epm.results.standard.layout import ROW, SECTION, UNIT, Row, StandardTable
from epm.results.wording import shown_header, shown_unit

_STYLES: dict[str, dict[str, Any]] = {
    Row.ITEM: {},
    Row.SUBTOTAL: {"bold": True, "top": 4},
    Row.TOTAL: {"bold": True, "top": 1, "bottom": 1},
    Row.MEMO: {},
    Row.RESULT: {"bold": True, "font_color": NAVY},
}
_SECTION = {"bold": True, "font_color": NAVY, "bg_color": BLUE}
_HEADER_ROW = 3
_A4, _PAPER = 9, (523, 745)  # Excel's code for the paper, and its points within the margins when upright
_POINTS_ACROSS, _POINTS_DOWN = 5.6, 15  # of a character, and of a row
_SMALLEST = 0.5  # the scale below which a table takes more pages
_WIDEST_LABEL, _NARROWEST_TABLE = 45, 72


def write_standard_tables(book: Book, results: Results) -> None:
    doubts = " ".join(caveats(results))
    for standard in standard_tables(results):
        _write(book, standard, results.name, doubts)


def _write(book: Book, standard: StandardTable, study: str, doubts: str) -> None:
    table, page = standard.table, book.sheet(tr_name(standard.name))
    title, labels, figures, values, decimals = printed(standard)
    if UNIT in table:
        table = table.assign(**{UNIT: table[UNIT].map(shown_unit)})
    widths = _widths(table, labels, figures, values, decimals)

    page.hide_gridlines(2)
    page.set_tab_color(NAVY)
    for at, width in enumerate(widths):
        page.set_column(at, at, width)
    put(page, 0, 0, title, book.format(TITLE, font_size=15))
    put(page, 1, 0, study, book.format(font_color=GREY))
    put(page, 2, 0, doubts, book.format(font_color=RED, bold=True))
    for at, header in enumerate([*labels, *figures]):
        text = "" if header == "Item" else shown_header(str(header)).replace(" [", "\n[")
        put(page, _HEADER_ROW, at, text, book.format(HEADER, align="left" if at < len(labels) else "right"))
    page.set_row(_HEADER_ROW, 20 if UNIT in table else 32)

    row, last_section = _HEADER_ROW + 1, ""
    columns = table[SECTION].tolist(), table[ROW].tolist(), table[labels].to_numpy().tolist(), decimals, values.tolist()
    for section, kind, texts, places, numbers in zip(*columns, strict=True):
        if section and section != last_section:
            for at in range(len(widths)):
                put(page, row, at, "" if at else section, book.format(_SECTION))
            row += 1
        last_section = section
        for at, text in enumerate(texts):
            style = {"font_color": GREY, "bold": False} if labels[at] == UNIT else {}
            indent = int(at == 0 and kind == Row.ITEM)
            put(page, row, at, text, book.format(_STYLES[kind], style, align="left", indent=indent))
        digits = f"#,##0.{'0' * places}".rstrip(".")
        zero = '"-"' if kind in DASHED else digits
        number_style = book.format(_STYLES[kind], num_format=f"{digits};-{digits};{zero}", align="right")
        for at, number in enumerate(numbers, start=len(labels)):
            put(page, row, at, number, number_style)
        row += 1

    _write_notes(book, page, row + 1, standard.notes, widths)
    page.freeze_panes(_HEADER_ROW + 1, 1 if UNIT in table else 2)
    _set_up_printing(page, widths, row + 3 + len(standard.notes), len(labels))


def _write_notes(book: Book, page: Any, first_row: int, notes: Sequence[str], widths: Sequence[float]) -> None:
    style = book.format(PROSE, font_color=GREY, font_size=9)
    for row, note in enumerate(notes, start=first_row):
        page.merge_range(row, 0, row, len(widths) - 1, "", style)
        page.set_row(row, 13 * lines_needed(note, 1.25 * sum(widths)))
        put(page, row, 0, note, style)


def _widths(
    table: pd.DataFrame, labels: Sequence[str], figures: Sequence[Any], values: Array, decimals: Sequence[int]
) -> list[float]:
    widths = [min(max(map(len, [shown_header(header), *table[header]])), _WIDEST_LABEL) + 3.0 for header in labels]
    sizes = np.fmax.reduce(abs(values), axis=1, initial=0.0).tolist()
    shown = (f"{size:,.{places}f}" for size, places in zip(sizes, decimals, strict=True))
    words = (word for header in figures for word in shown_header(str(header)).split(" ["))
    widths += [max(map(len, chain(shown, words))) + 2.5] * len(figures)
    spare = max(_NARROWEST_TABLE - sum(widths), 0)  # so that the title and the notes fit above and below
    return [width + spare / len(widths) for width in widths]


def _set_up_printing(page: Any, widths: Sequence[float], rows: int, labels: int) -> None:
    """Prints on one page, upright if that shrinks it no more. If the print would be too small, it takes more pages."""
    across, down = _POINTS_ACROSS * sum(widths), _POINTS_DOWN * rows
    upright, sideways = min(_PAPER[0] / across, _PAPER[1] / down, 1), min(_PAPER[1] / across, _PAPER[0] / down, 1)
    if max(upright, sideways) >= _SMALLEST:
        is_upright, pages = upright >= sideways, (1, 1)
    else:
        is_upright, pages = _PAPER[0] / across >= 0.75, (math.ceil(_SMALLEST * across / _PAPER[1]), 0)
    if is_upright:
        page.set_portrait()
    page.set_paper(_A4)
    page.fit_to_pages(*pages)
    page.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
    page.repeat_rows(0, _HEADER_ROW)
    page.repeat_columns(0, labels - 1)
    page.set_footer("&L&8&A&R&8&P / &N")
