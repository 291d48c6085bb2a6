"""The chart of the screening curves that matter most."""

import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from epm.language import number_text, tr, tr_name
from epm.reports.content.parts import Chart, Series
from epm.reports.style import GREY, colour_of
from epm.results.screening import CROSSINGS, CURVE, CURVES, POINT
from epm.results.wording import shown_unit

_MOST_CURVES, _MOST_POINTS = 8, 8
_HEADROOM = 1.5  # the top of the chart over the envelope and the points, so that a costly curve does not flatten them


def screening_chart(tables: Mapping[str, pd.DataFrame]) -> Iterator[Chart]:
    """Yields the chart, if any candidate has a curve or a point."""
    if not len(tables.get(CURVES, ())) or not (count := tables[CURVES]["Shape"].isin([CURVE, POINT]).sum()):
        return
    unit = next(header for header in tables[CURVES] if header.startswith("Fixed cost ")).partition(" [")[2][:-1]
    every, envelope = (
        tables.get(name, pd.DataFrame()).rename(columns=lambda header: header.partition(" [")[0])
        for name in (CURVES, CROSSINGS)
    )
    ranges = envelope.to_dict("records")
    curves = _chosen(every[every["Shape"] == CURVE], [own["Name"] for own in ranges], _MOST_CURVES)
    points = _chosen(every[every["Shape"] == POINT], [], _MOST_POINTS)
    series = []
    for own in ranges:
        x, y = [own["From"], own["To"]], [own["Cost at start"], own["Cost at end"]]
        series.append(Series(tr("Least cost: {plant}", plant=own["Name"]), x, y, GREY, "band", in_legend=False))
    for own in curves.to_dict("records"):
        x = [own["Lowest capacity factor"], own["Highest capacity factor"]]
        y = [own["Cost at lowest"], own["Cost at highest"]]
        series.append(Series(own["Name"], x, y, colour_of(own["Technology"]), "curve"))
    for own in points.to_dict("records"):
        x, y = [own["Lowest capacity factor"]], [own["Cost at lowest"]]
        series.append(Series(own["Name"], x, y, colour_of(own["Technology"]), "points"))
    for own in (own for own, following in pairwise(ranges) if _crosses(own, following)):
        x, y, labels = [own["To"]], [own["Cost at end"]], [number_text(own["To"], ".1%")]
        series.append(
            Series(tr("Crossing: {plant}", plant=own["Name"]), x, y, "#000000", "points", labels, in_legend=False)
        )
    notes = [tr("The grey band is the least-cost envelope of the dispatchable candidates.")] if ranges else []
    if (drawn := len(curves) + len(points)) < count:
        notes.append(
            tr(
                "{drawn} of {count} are drawn, with the cheapest of each technology. {curves} has all.",
                drawn=drawn,
                count=count,
                curves=tr_name(CURVES),
            )
        )
    top = _HEADROOM * max(
        [*(own["Cost at end"] for own in ranges), *points["Cost at highest"], *curves["Cost at lowest"]]
    )
    cut = float(f"{top:.2g}") if len(curves) and 0 < top < curves["Cost at highest"].max() else None
    title = tr("Screening curves, {year}", year=every["Year"].iloc[0])
    yield Chart(title, shown_unit(unit), "share", [], series, tr("Capacity factor"), top=cut, note=" ".join(notes))


def _crosses(own: Mapping[Hashable, Any], following: Mapping[Hashable, Any]) -> bool:
    """Whether a range of the envelope ends where the next begins, and at the same cost."""
    is_level = math.isclose(own["Cost at end"], following["Cost at start"], rel_tol=1e-7)
    return is_level and own["To"] == following["From"]


def _chosen(table: pd.DataFrame, first: list[str], most: int) -> pd.DataFrame:
    """Picks the rows to draw. If there are too many, these are those named `first` and each technology's cheapest."""
    cost = table["Cost at highest"] / table["Highest capacity factor"].where(lambda factor: factor > 0)
    table = table.assign(Later=~table["Name"].isin(first), Cost=cost, Technology=table["Technology"].fillna(""))
    table = table.sort_values(["Later", "Cost"], kind="stable")
    if len(table) > most:  # the plants of one technology would hide one another
        table = table[~table["Later"] | ~table["Technology"].duplicated()]
    return table[:most].sort_index()
