"""The sheet Screening chart: the screening curves that matter most, with their figures below."""

from collections.abc import Mapping

import pandas as pd

from epm.language import tr, tr_name, tr_name_noop
from epm.reports.content.parts import Chart
from epm.reports.content.screening import screening_chart
from epm.reports.excel_charts import scatter_chart
from epm.reports.style import GREY, HEADER, Book, put
from epm.results.wording import shown_header

SHEET = tr_name_noop("Screening chart")
_FIRST_ROW = 31  # of the figures


def write_screening_chart(book: Book, tables: Mapping[str, pd.DataFrame]) -> None:
    """Adds the sheet, if any candidate has a curve or a point."""
    for content in screening_chart(tables):
        _write(book, content)


def _write(book: Book, content: Chart) -> None:
    title = tr_name(SHEET)
    page, unit = book.front_sheet(title, content.title, (44, *[16] * 5)), f"[{content.unit}]"
    page.fit_to_pages(1, 1)
    put(page, 1, 0, content.note, book.format(font_color=GREY))
    for at, header in enumerate(("Name", "From [share]", "To [share]", f"Cost at start {unit}", f"Cost at end {unit}")):
        put(
            page,
            _FIRST_ROW - 1,
            at,
            shown_header(header, table=SHEET),
            book.format(HEADER, align="right" if at else "left"),
        )
    page.set_row(_FIRST_ROW - 1, 32)
    cells = []
    for number, own in enumerate(content.series):
        row, last = _FIRST_ROW + number, len(own.x) - 1
        put(page, row, 0, own.name)
        for at, figure in enumerate((own.x[0], own.x[-1], own.y[0], own.y[-1]), start=1):
            put(page, row, at, figure, book.format(num_format="0.0%" if at < 3 else "#,##0.0"))
        x, y = [title, row, 1, row, 1 + last], [title, row, 3, row, 3 + last]
        cells.append({"name": [title, row, 0], "categories": x, "values": y})
    chart = scatter_chart(book, content, cells, f"{tr('Yearly cost')} {unit}")
    chart.set_size({"width": 900, "height": 520})
    page.insert_chart(2, 0, chart, {"y_offset": 6, "object_position": 3})
