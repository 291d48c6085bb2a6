"""The sheet Screening chart: the screening curves that matter most, with their figures below."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epm.reports.style import GREY, HEADER, Book, colour_of, put
from epm.results.screening import CROSSINGS, CURVE, CURVES, POINT

SHEET = "Screening chart"
_MOST_CURVES, _MOST_POINTS = 8, 8
_HEADROOM = 1.5  # the top of the chart over the envelope and the points, so that a costly curve does not flatten them
_FIRST_ROW = 31  # of the figures
_DASHES = ("solid", "dash", "round_dot", "dash_dot")
_MARKERS = ("circle", "square", "diamond", "triangle")
_FONT = {"size": 9, "color": GREY}


def write_screening_chart(book: Book, tables: Mapping[str, pd.DataFrame]) -> None:
    """Adds the sheet, if any candidate has a curve or a point."""
    if not len(tables[CURVES]) or not tables[CURVES]["Shape"].isin([CURVE, POINT]).any():
        return
    unit = next(h.removeprefix("Fixed cost ") for h in tables[CURVES] if h.startswith("Fixed cost "))
    every, envelope = (tables[name].rename(columns=lambda h: h.partition(" [")[0]) for name in (CURVES, CROSSINGS))
    on_envelope = list(envelope["Name"]) if len(envelope) else []
    curves = _chosen(every[every["Shape"] == CURVE], on_envelope, _MOST_CURVES)
    points = _chosen(every[every["Shape"] == POINT], [], _MOST_POINTS)
    page = book.front_sheet(SHEET, f"Screening curves, {every['Year'].iloc[0]}", (44, *[16] * 5))
    page.fit_to_pages(1, 1)
    drawn, count = len(curves) + len(points), every["Shape"].isin([CURVE, POINT]).sum()
    remark = "The grey band is the least-cost envelope of the dispatchable candidates. " if on_envelope else ""
    if drawn < count:
        remark += f"{drawn} of {count} are drawn, with the cheapest of each technology. {CURVES} has all."
    put(page, 1, 0, remark, book.format(font_color=GREY))
    for at, header in enumerate(("Name", "From [share]", "To [share]", f"Cost at start {unit}", f"Cost at end {unit}")):
        put(page, _FIRST_ROW - 1, at, header, book.format(HEADER, align="right" if at else "left"))
    page.set_row(_FIRST_ROW - 1, 32)

    chart, row = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"}), _FIRST_ROW

    def add(name: str, figures: list[float], look: dict[str, Any], last: int = 1) -> None:
        nonlocal row
        put(page, row, 0, name)
        for at, figure in enumerate(figures, start=1):
            put(page, row, at, figure, book.format(num_format="0.0%" if at < 3 else "#,##0.0"))
        cells = {"categories": [SHEET, row, 1, row, 1 + last], "values": [SHEET, row, 3, row, 3 + last]}
        chart.add_series({"name": [SHEET, row, 0], "marker": {"type": "none"}, **cells, **look})
        row += 1

    ranges = envelope.to_dict("records")
    for own in ranges:
        band = {"line": {"color": GREY, "width": 8, "transparency": 82}}  # LibreOffice draws it over the curves
        add(f"Least cost: {own['Name']}", [own["From"], own["To"], own["Cost at start"], own["Cost at end"]], band)
    ends = ["Lowest capacity factor", "Highest capacity factor", "Cost at lowest", "Cost at highest"]
    for own in curves.to_dict("records"):
        line = {"color": colour_of(own["Technology"]), "width": 2, "dash_type": _DASHES[own["Rank"] % len(_DASHES)]}
        add(own["Name"], [own[end] for end in ends], {"line": line})
    for number, own in enumerate(points.to_dict("records")):
        look = _dot(_MARKERS[number % len(_MARKERS)], colour_of(own["Technology"]), 9)
        add(own["Name"], [own[end] for end in ends], look, last=0)
    crossings = [own for own in ranges if own["Ends at"].startswith("the crossing")]
    for own in crossings:
        label = {"value": True, "position": "above", "font": {"size": 9, "bold": True}}
        look = _dot("circle", "#000000", 5) | {"data_labels": label | {"custom": [{"value": f"{own['To']:.1%}"}]}}
        add(f"Crossing: {own['Name']}", [own["To"], own["To"], own["Cost at end"], own["Cost at end"]], look, last=0)

    unnamed = [*range(len(ranges)), *range(len(ranges) + drawn, len(ranges) + drawn + len(crossings))]
    chart.set_legend({"position": "right", "font": _FONT, "delete_series": unnamed})
    matters = [*(own["Cost at end"] for own in ranges), *points["Cost at highest"], *curves["Cost at lowest"]]
    top = _HEADROOM * max(matters)
    _finish(chart, unit, float(f"{top:.2g}") if len(curves) and 0 < top < curves["Cost at highest"].max() else None)
    page.insert_chart(2, 0, chart, {"y_offset": 6, "object_position": 3})


def _chosen(table: pd.DataFrame, first: list[str], most: int) -> pd.DataFrame:
    """Picks the rows to draw. If there are too many, these are those named `first` and each technology's cheapest."""
    cost = table["Cost at highest"] / table["Highest capacity factor"].where(lambda factor: factor > 0)
    table = table.assign(Later=~table["Name"].isin(first), Cost=cost).sort_values(["Later", "Cost"], kind="stable")
    table = table.assign(Rank=table.groupby("Technology", dropna=False).cumcount())
    if len(table) > most:  # the plants of one technology would hide one another
        table = table[~table["Later"] | (table["Rank"] == 0)]
    return table[:most].sort_index()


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
