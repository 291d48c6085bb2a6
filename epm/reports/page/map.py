"""The map as the page's script needs it: SVG for each year, with the ground that they share given once."""

from collections.abc import Sequence
from dataclasses import dataclass

from epm.language import tr
from epm.reports.content.parts import Table
from epm.reports.map import map_of, words
from epm.reports.map.shapes import as_svg
from epm.results import Results


@dataclass(frozen=True)
class MapYear:
    year: int
    views: Sequence[tuple[str, str]]  # the title and the SVG, for each of the mixes
    table: Table


@dataclass(frozen=True)
class PageMap:
    ground: str
    years: Sequence[MapYear]
    mixes: Sequence[str]
    notes: Sequence[str]
    pickers: Sequence[str]


def map_figures(results: Results) -> PageMap | None:
    if not (drawn := map_of(results)):
        return None
    years = []
    for year in drawn.years:
        titles = {mix: drawn.title(year, mix) for mix in words.MIXES}
        views = [(title, as_svg(drawn.shapes(year, mix), *drawn.size, title)) for mix, title in titles.items()]
        years.append(MapYear(year, views, drawn.table(year)))
    mixes, pickers = list(map(tr, words.MIXES.values())), [tr(words.PICK_YEAR), tr(words.PICK_MIX)]
    return PageMap(as_svg(drawn.ground(), *drawn.size, ""), years, mixes, drawn.notes, pickers)
