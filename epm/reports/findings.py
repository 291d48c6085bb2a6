"""The first sheet of the workbook of findings, such as a comparison of runs or an appraisal."""

from epm.reports.style import GREY, HEADER, PROSE, TITLE, Book, lines_needed, put
from epm.reports.summary import CHART_ROWS, add_charts, heading, list_tables, number_format, write_lines
from epm.studies.findings import Findings
from epm.studies.stored_findings import CHART_DATA

_WIDTHS = (34, *[17] * 9)
_MOST_ROWS = 40  # of a table that the summary shows


def write_findings(book: Book, findings: Findings) -> None:
    page, data, width = book.sheet("Summary"), book.sheet(CHART_DATA), len(_WIDTHS)
    page.hide_gridlines(2)
    for at, size in enumerate(_WIDTHS):
        page.set_column(at, at, size)
    put(page, 0, 0, findings.name, book.format(TITLE))
    row = write_lines(book, page, 2, findings.headlines)
    for name in (name for name in findings.printed if len(findings[name])):
        table, row = findings[name][:_MOST_ROWS], heading(book, page, row, name, width)
        page.set_row(row, 48)
        for at, (header, column) in enumerate(table.items()):
            is_figure = column.dtype.kind == "f"
            align = {"align": "right" if is_figure else "left", "indent": int(bool(at) and not is_figure)}
            digits = number_format(float(column.fillna(0).abs().max())) if is_figure else "@"
            digits = "0.00%" if str(header).endswith("[share]") else digits
            put(page, row, at, header, book.format(HEADER, align))
            for number, value in enumerate(column.tolist(), start=row + 1):
                put(page, number, at, value, book.format(align, num_format=digits))
        row += len(table) + 1
    for title, texts in (("Warnings", findings.warnings), ("How to read it", findings.reading)):
        row = heading(book, page, row, title, width) if texts else row
        for text in texts:
            page.merge_range(row, 0, row, width - 1, "", book.format(PROSE))
            page.set_row(row, 15.5 * lines_needed(text, sum(_WIDTHS)))
            put(page, row, 0, text, book.format(PROSE, font_color="black" if title == "Warnings" else GREY))
            row += 1
    row = heading(book, page, row, "Charts", width)
    row += CHART_ROWS * add_charts(book, page, data, row, findings.charts) - 1
    list_tables(page, heading(book, page, row, "The tables", width), findings.tables, findings.notes)
