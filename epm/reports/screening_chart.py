"""The sheet Screening chart: the screening curves that matter most, with their figures below."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from epm.reports.content.parts import Chart, Series
from epm.reports.content.screening import screening_chart
from epm.reports.style import GREY, HEADER, Book, put

SHEET = "Screening chart"
_FIRST_ROW = 31  # of the figures
_DASHES = ("solid", "dash", "round_dot", "dash_dot")
_MARKERS = ("circle", "square", "diamond", "triangle")
_FONT = {"size": 9, "color": GREY}


def write_screening_chart(book: Book, tables: Mapping[str, pd.DataFrame]) -> None:
    """Adds the sheet, if any candidate has a curve or a point."""
    for content in screening_chart(tables):
        _write(book, content)


def _write(book: Book, content: Chart) -> None:
    page, unit = book.front_sheet(SHEET, content.title, (44, *[16] * 5)), f"[{content.unit}]"
    page.fit_to_pages(1, 1)
    put(page, 1, 0, content.note, book.format(font_color=GREY))
    for at, header in enumerate(("Name", "From [share]", "To [share]", f"Cost at start {unit}", f"Cost at end {unit}")):
        put(page, _FIRST_ROW - 1, at, header, book.format(HEADER, align="right" if at else "left"))
    page.set_row(_FIRST_ROW - 1, 32)
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for number, own in enumerate(content.series):
        row, last = _FIRST_ROW + number, len(own.x) - 1
        put(page, row, 0, own.name)
        for at, figure in enumerate((own.x[0], own.x[-1], own.y[0], own.y[-1]), start=1):
            put(page, row, at, figure, book.format(num_format="0.0%" if at < 3 else "#,##0.0"))
        cells = {"categories": [SHEET, row, 1, row, 1 + last], "values": [SHEET, row, 3, row, 3 + last]}
        look = _look(own, [other for other in content.series[:number] if other.kind == own.kind])
        chart.add_series({"name": [SHEET, row, 0], "marker": {"type": "none"}, **cells, **look})
    unnamed = [number for number, own in enumerate(content.series) if not own.in_legend]
    chart.set_legend({"position": "right", "font": _FONT, "delete_series": unnamed})
    _finish(chart, unit, content.top)
    page.insert_chart(2, 0, chart, {"y_offset": 6, "object_position": 3})


def _look(series: Series, earlier: Sequence[Series]) -> dict[str, Any]:
    """Says how a series is drawn, so that it can be told from the earlier ones of its kind."""
    colour = series.colour or GREY
    if series.kind == "band":  # LibreOffice draws it over the curves
        return {"line": {"color": colour, "width": 8, "transparency": 82}}
    if series.kind == "curve":
        alike = sum(other.colour == colour for other in earlier)
        return {"line": {"color": colour, "width": 2, "dash_type": _DASHES[alike % len(_DASHES)]}}
    if not series.labels:
        return _dot(_MARKERS[len(earlier) % len(_MARKERS)], colour, 9)
    label = {"value": True, "position": "above", "font": {"size": 9, "bold": True}}
    return _dot("circle", colour, 5) | {"data_labels": label | {"custom": [{"value": series.labels[0]}]}}


def _dot(shape: str, colour: str, size: int) -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}


def _finish(chart: Any, unit: str, top: float | None) -> None:
    axis = {"name_font": _FONT | {"bold": False}, "num_font": _FONT}
    axis |= {"major_gridlines": {"visible": True, "line": {"color": "#EFEFEF"}}}
    chart.set_x_axis(axis | {"name": "Capacity factor", "min": 0, "max": 1, "major_unit": 0.1, "num_format": "0%"})
    chart.set_y_axis(axis | {"name": f"Yearly cost {unit}", "max": top, "num_format": "General"})
    chart.set_title({"none": True})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 900, "height": 520})
