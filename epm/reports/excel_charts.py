"""A report's charts as Excel's own, which Word shows too."""

from collections.abc import Sequence
from typing import Any

from epm.language import number_marks, tr
from epm.reports.content.parts import Chart, Series
from epm.reports.style import GREY, HEADER, Book, number_format, put

_MOST_SERIES = 255  # that Excel draws
_LEGEND_BELOW = 6  # series; below the chart, more would flatten it
_DASHES = ("solid", "dash", "round_dot", "dash_dot")
_MARKERS = ("circle", "square", "diamond", "triangle")
_FONT = {"size": 9, "color": GREY}


def draw_chart(book: Book, data: Any, top: int, chart: Chart) -> Any:
    """Writes a chart's figures on the sheet `data`, from the row `top`, and returns the chart of those cells."""
    if chart.axis in ("time", "category"):
        return _chart(book, data.name, top, chart, _write_block(book, data, top, chart))
    cells = []
    for number, own in enumerate(chart.series):
        row = top + 2 * number
        for at, pair in enumerate([(chart.x_title, own.name), *zip(own.x, own.y, strict=True)]):
            put(data, row, at, pair[0])
            put(data, row + 1, at, pair[1])
        x, y = ([data.name, at, 1, at, len(own.x)] for at in (row, row + 1))
        cells.append({"name": [data.name, row + 1, 0], "categories": x, "values": y})
    return scatter_chart(book, chart, cells, f"[{chart.unit}]")


def _write_block(book: Book, data: Any, top: int, chart: Chart) -> list[tuple[int, Series]]:
    """Writes a chart's bars, their total and then its lines, and returns the row of each series."""
    places, bars = chart.evenly_spaced(), [own for own in chart.series if own.kind == "bar"]
    for at, header in enumerate([f"{chart.title} [{chart.unit}]", *places]):
        is_shown = not at or header in chart.x
        put(data, top, at, str(header) if is_shown else "", book.format(HEADER, align="right" if at else "left"))
    sums = [sum(filter(None, values)) for values in zip(*(own.y for own in bars), strict=True)]
    total = Series(tr("Total"), chart.x, sums, None)
    written = [*bars, *([total] if bars else []), *(own for own in chart.series if own.kind != "bar")]
    digits = number_format(max((abs(value or 0) for own in chart.series for value in own.y), default=0))
    columns = [places.index(place) for place in chart.x] if chart.axis == "time" else range(len(places))
    for row, own in enumerate(written, start=top + 1):
        style = book.format(num_format=digits, bold=own is total)
        put(data, row, 0, own.name, style)
        for at, value in zip(columns, own.y, strict=True):
            put(data, row, at + 1, value, None if value is None else style)  # a formatted blank is drawn as 0
    return [(row, own) for row, own in enumerate(written, start=top + 1) if own is not total]


def _chart(book: Book, sheet: str, top: int, content: Chart, rows: Sequence[tuple[int, Series]]) -> Any:
    bars, lines = (
        book.workbook.add_chart({"type": "bar" if content.is_horizontal else "column", "subtype": "stacked"}),
        book.workbook.add_chart({"type": "line"}),
    )
    last, rows = len(content.evenly_spaced()), rows[:_MOST_SERIES]
    for row, own in rows:
        cells = {
            "name": [sheet, row, 0],
            "categories": [sheet, top, 1, top, last],
            "values": [sheet, row, 1, row, last],
        }
        if own.kind == "bar":
            fill = {"color": own.colour} if own.colour else {"none": True}
            bars.add_series(cells | {"fill": fill, "gap": 60 if last == len(content.x) else 10})
        else:
            lines.add_series(cells | _line(own))
    chart = bars if bars.series else lines
    if bars.series and lines.series:
        bars.combine(lines)
    chart.show_blanks_as("span")
    chart.set_title({"name": content.title, "name_font": {"size": 12}})
    values = [value for own in content.series for value in own.y if value is not None]
    largest = max(map(abs, values), default=0)
    axis = _axis(f"[{content.unit}]") | {
        "num_format": _whole_numbers(largest) if largest >= 10 else "General",
        "major_gridlines": {"visible": True, "line": {"color": "#E3E3E3"}},
        "min": 0 if content.from_zero and min(values, default=0) >= 0 else None,
        "line": {"none": True},
    }
    every = {"interval_unit": 1} if last > len(content.x) else {}  # or the labels shown might be the blank ones
    places = _axis(content.x_title) | {"label_position": "low", "major_tick_mark": "none"} | every
    if content.is_horizontal:
        chart.set_x_axis(axis)
        chart.set_y_axis(places | {"reverse": True, "interval_unit": 1})
    else:
        chart.set_x_axis(places)
        chart.set_y_axis(axis)
    _set_legend(chart, [own for _, own in rows], "right" if len(rows) > _LEGEND_BELOW else "bottom")
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _whole_numbers(largest: float) -> str:
    """Returns the format of an axis. On an English computer, Excel's own would show 1,500, which in French is 1.5."""
    if (mark := number_marks()[","]) == ",":
        return "#,##0"
    groups = (len(f"{2 * largest:.0f}") - 1) // 3  # the axis ends above the largest value
    return f'"{mark}"'.join([*["###"] * groups, "##0"])


def _line(series: Series) -> dict[str, Any]:
    colour, is_reference = {"color": series.colour}, series.kind == "reference"
    marker = {"type": "long_dash" if is_reference else "circle", "size": 6, "fill": colour, "border": colour}
    line = colour | {"width": 1.75, "dash_type": "dash" if is_reference else "solid"}
    return {"line": line, "marker": {"type": "none"} if series.kind == "curve" else marker} | _labels(series)


def _labels(series: Series, **font: Any) -> dict[str, Any]:
    if not any(series.labels):
        return {}
    custom = [{"value": label} if label else {"delete": True} for label in series.labels]
    return {"data_labels": {"value": True, "position": "above", "font": {"size": 9, **font}, "custom": custom}}


def _axis(title: str) -> dict[str, Any]:
    # XlsxWriter would take a title such as Fuels!B2 for a formula, were it not for the invisible word joiner.
    return {"name": title.replace("!", "!\u2060") or None, "name_font": _FONT | {"bold": False}, "num_font": _FONT}


def scatter_chart(book: Book, content: Chart, cells: Sequence[dict[str, Any]], y_title: str) -> Any:
    """Makes a chart whose x axis is a number or a share. `cells` has the name, x and y of each series."""
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    series = content.series[:_MOST_SERIES]
    for number, own in enumerate(series):
        look = _look(own, [other for other in series[:number] if other.kind == own.kind])
        chart.add_series({"marker": {"type": "none"}, **cells[number], **look})
    _set_legend(chart, series, "right")
    both = {"major_gridlines": {"visible": True, "line": {"color": "#EFEFEF"}}, "label_position": "low"}
    shares = (
        {"min": 0, "max": 1, "major_unit": 0.1, "num_format": "0" + number_marks()["%"]}
        if content.axis == "share"
        else {}
    )
    chart.set_x_axis(_axis(content.x_title) | both | shares)
    chart.set_y_axis(_axis(y_title) | both | {"max": content.top, "num_format": "General"})
    chart.set_title({"none": True})
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _set_legend(chart: Any, series: Sequence[Series], side: str) -> None:
    unnamed = [number for number, own in enumerate(series) if not own.in_legend]
    chart.set_legend(
        {"position": side, "font": _FONT, "delete_series": unnamed or None, "none": len(unnamed) == len(series)}
    )


def _look(series: Series, earlier: Sequence[Series]) -> dict[str, Any]:
    """Says how a series is drawn, so that it can be told from the earlier ones of its kind."""
    colour = series.colour or GREY
    if series.kind in ("line", "reference"):
        return _line(series)
    if series.kind == "band":  # LibreOffice draws it over the curves
        return {"line": {"color": colour, "width": 8, "transparency": 82}}
    if series.kind == "curve":
        alike = sum(other.colour == colour for other in earlier)
        return {"line": {"color": colour, "width": 2, "dash_type": _DASHES[alike % len(_DASHES)]}}
    if not series.labels:
        return _dot(_MARKERS[len(earlier) % len(_MARKERS)], colour, 9)
    return _dot("circle", colour, 5) | _labels(series, bold=True)


def _dot(shape: str, colour: str, size: int) -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}
