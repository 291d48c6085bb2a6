"""The result workbook's first sheet, and the sheet of figures behind its charts."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from epm.language import tr, tr_context, tr_name
from epm.reports.content.figures import decimals_of, figure_of, is_bad, is_good
from epm.reports.content.parts import Chart, Paragraph
from epm.reports.content.plan import FIGURES, FINDINGS, SOLVE, WARNINGS, main_charts, summary_of
from epm.reports.excel_charts import draw_chart
from epm.reports.style import GREEN, GREY, HEADING, NAVY, PROSE, RED, Book, lines_needed, put
from epm.results import Results
from epm.results.catalogue import catalogue
from epm.results.headlines import Headline
from epm.studies.stored_findings import CHART_DATA

_WIDTHS = (27, 15, 14, 84)
_CHART = {"width": 500, "height": 340}
_CHART_ROWS, _CHART_ROWS_A_PAGE = 18, 4
_WARNINGS_SHOWN = 8
_A4 = 9  # Excel's code for the paper
PageWriter = Callable[[Book, Results], None]  # it adds its sheets, or none if the results have nothing for them


def write_summary(book: Book, results: Results, files: Mapping[str, str], pages: Iterable[PageWriter]) -> None:
    """Writes the Summary sheet, and the `pages` that follow it. `files` has the file of each table that is too long."""
    page = book.front_sheet(tr_name("Summary"), results.name, _WIDTHS)
    page.set_portrait()
    page.set_paper(_A4)
    summary, charts = summary_of(results), main_charts(results)
    row = _write_findings(book, page, heading(book, page, 1, tr(FINDINGS)), summary.findings)
    row = write_lines(book, page, heading(book, page, row, tr(FIGURES)), summary.figures)
    warnings = summary.warnings[:_WARNINGS_SHOWN] or [tr_context("warnings", "None.")]
    if (more := len(summary.warnings) - _WARNINGS_SHOWN) > 0:
        warnings.append(tr("{more} more are on the sheet Warnings.", more=more))
    row = write_paragraphs(book, page, heading(book, page, row, tr(WARNINGS)), warnings, _WIDTHS)

    for write_pages in pages:
        write_pages(book, results)
    _, *to_print = (sheet.name for sheet in book.workbook.worksheets())
    first = heading(book, page, row, tr("The plan"))
    last = add_charts(book, page, first, charts)
    a_page = _CHART_ROWS * _CHART_ROWS_A_PAGE
    page.set_h_pagebreaks([row + 1, *range(first + a_page, last, a_page)])  # or a page would end within a chart
    row = write_lines(book, page, heading(book, page, last, tr(SOLVE)), summary.solve)
    page.print_area(0, 0, row - 1, len(_WIDTHS) - 1)  # the links are of no use on paper, and would shrink the page
    if to_print:
        row = heading(book, page, row, tr("The pages to print"))
        for at, name in enumerate(to_print, start=row):
            _link(page, at, name)
        row += len(to_print)
    notes = {name: tr(entry.holds) for name, entry in catalogue().items()}
    notes |= {
        name: tr("{notes} It is in the file {file}.", notes=notes[name], file=file) for name, file in files.items()
    }
    list_tables(page, heading(book, page, row, tr("The long tables")), results.tables, notes)


def _write_findings(book: Book, page: Any, first_row: int, findings: Sequence[Paragraph]) -> int:
    for row, finding in enumerate(findings, start=first_row):
        is_alert = finding.tone == "alert"
        put(page, row, 0, finding.topic, book.format(bold=True, valign="top", font_color=RED if is_alert else NAVY))
        page.merge_range(row, 1, row, len(_WIDTHS) - 1, "", book.format(PROSE))
        page.set_row(row, 4 + 15 * lines_needed(finding.text, sum(_WIDTHS[1:])))
        put(page, row, 1, finding.text, book.format(PROSE, font_color=RED if is_alert else "black"))
    return first_row + len(findings)


def write_paragraphs(
    book: Book, page: Any, row: int, texts: Sequence[str], widths: Sequence[int], colour: str = "black"
) -> int:
    """Writes each text across the page, and returns the next free row."""
    for at, text in enumerate(texts, start=row):
        page.merge_range(at, 0, at, len(widths) - 1, "", book.format(PROSE))
        page.set_row(at, 15.5 * lines_needed(text, sum(widths)))
        put(page, at, 0, text, book.format(PROSE, font_color=colour))
    return row + len(texts)


def write_lines(book: Book, page: Any, row: int, lines: list[Headline]) -> int:
    for line in lines:
        shown = figure_of(line)
        value, unit = shown.text if isinstance(line.value, str) else line.value, shown.unit
        style: dict[str, Any] = {"bold": not line.name.startswith(" "), "align": "right"}
        if not isinstance(value, str):
            style["num_format"] = f"#,##0.{'0' * decimals_of(line)}".rstrip(".")
        elif is_good(line) or is_bad(line):
            style["font_color"] = GREEN if is_good(line) else RED
        put(page, row, 0, shown.name, book.format(bold=style["bold"], indent=int(not style["bold"])))
        put(page, row, 1, value, book.format(style))
        put(page, row, 2, unit, book.format(indent=1, text_wrap=len(unit) > _WIDTHS[2]))
        if len(unit) > _WIDTHS[2]:
            page.set_row(row, 15 * len(textwrap.wrap(unit, _WIDTHS[2] - 1)))
        put(page, row, 3, shown.remark, book.format(font_color=GREY))
        row += 1
    return row


def heading(book: Book, page: Any, row: int, text: str, columns: int = len(_WIDTHS)) -> int:
    page.write_row(row + 1, 0, [text, *[""] * (columns - 1)], book.format(HEADING))
    return row + 2


def list_tables(page: Any, first_row: int, tables: Mapping[str, pd.DataFrame], notes: Mapping[str, str]) -> None:
    for row, name in enumerate((name for name, table in tables.items() if len(table)), start=first_row):
        _link(page, row, tr_name(name))
        put(page, row, 1, notes[name])


def _link(page: Any, row: int, sheet: str) -> None:
    quoted = sheet.replace("'", "''")
    page.write_url(row, 0, f"internal:'{quoted}'!A1", string=sheet)


def add_charts(book: Book, page: Any, row: int, charts: Sequence[Chart]) -> int:
    """Adds charts, two side by side, and a new sheet with their figures. Returns the last row that they cover."""
    data, top = book.sheet(tr_name(CHART_DATA)), 0
    data.set_column(0, 0, 44)
    data.set_column(1, max((len(chart.evenly_spaced()) for chart in charts), default=1), 12)
    for number, chart in enumerate(charts):
        drawn = draw_chart(book, data, top, chart)
        drawn.set_size(_CHART)
        place = {"x_offset": _CHART["width"] * (number % 2), "y_offset": 8, "object_position": 3}
        page.insert_chart(row + _CHART_ROWS * (number // 2), 0, drawn, place)
        top += len(chart.series) + 3
    return row + _CHART_ROWS * ((len(charts) + 1) // 2) - 1
