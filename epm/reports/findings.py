"""The first sheet of the workbook of findings, such as a comparison of runs or an appraisal."""

from epm.language import tr, tr_name
from epm.reports.cash_flow import write_formulas
from epm.reports.content.studies import charts_of
from epm.reports.labels import relabelled
from epm.reports.style import GREY, HEADER, Book, number_format, put
from epm.reports.summary import add_charts, heading, list_tables, write_lines, write_paragraphs
from epm.results.wording import shown_table, users_names
from epm.studies.appraisal import Appraisal
from epm.studies.findings import Findings

_WIDTHS = (34, *[17] * 9)
_MOST_ROWS = 40  # of a table that the summary shows


def write_findings(book: Book, findings: Findings) -> None:
    page, width = book.front_sheet(tr_name("Summary"), findings.name, _WIDTHS), len(_WIDTHS)
    row = write_paragraphs(book, page, 2, findings.sentences, _WIDTHS) + bool(findings.sentences)
    row = write_lines(book, page, row, findings.headlines)
    if isinstance(findings, Appraisal):
        write_formulas(book, page, 2, findings)
    for name in (name for name in findings.printed if len(findings[name])):
        table, row = relabelled(findings[name][:_MOST_ROWS]), heading(book, page, row, tr_name(name), width)
        shown = shown_table(table, name, users_names(findings.tables))
        page.set_row(row, 48)
        for at, (header, column) in enumerate(shown.items()):
            is_figure = column.dtype.kind == "f"
            align = {"align": "right" if is_figure else "left", "indent": int(bool(at) and not is_figure)}
            digits = number_format(float(column.fillna(0).abs().max())) if is_figure else "@"
            digits = "0.00%" if str(table.columns[at]).endswith("[share]") else digits
            put(page, row, at, header, book.format(HEADER, align))
            for number, value in enumerate(column.tolist(), start=row + 1):
                put(page, number, at, value, book.format(align, num_format=digits))
        row += len(table) + 1
    for title, texts, colour in (
        (tr("Warnings"), findings.warnings, "black"),
        (tr("How to read it"), findings.reading, GREY),
    ):
        if texts:
            row = write_paragraphs(book, page, heading(book, page, row, title, width), texts, _WIDTHS, colour)
    charts = charts_of(findings)
    row = heading(book, page, row, tr("Charts"), width) if charts else row + 1
    row = add_charts(book, page, row, charts)
    list_tables(page, heading(book, page, row, tr("The tables"), width), findings.tables, findings.notes)
