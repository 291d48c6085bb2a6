"""The map as the page's script needs it: SVG for each year, with the ground that they share given once."""

import math
from typing import Any

from epm.reports.map import map_of, words
from epm.reports.map.shapes import as_svg
from epm.results import Results


def map_figures(results: Results) -> dict[str, Any] | None:
    if not (drawn := map_of(results)):
        return None

    def of_year(year: int) -> dict[str, Any]:
        titles = {mix: drawn.title(year, mix) for mix in words.MIXES}
        rows = [
            [*own[:2], *(round(value, 3) if math.isfinite(value) else None for value in (*own[2:], own.net))]
            for own in drawn.corridors.get(year, ())
        ]
        return {
            "year": year,
            "views": [[title, as_svg(drawn.shapes(year, mix), *drawn.size, title)] for mix, title in titles.items()],
            "table": {"headers": words.HEADERS, "rows": rows},
        }

    return {
        "ground": as_svg(drawn.ground(), *drawn.size, ""),
        "years": list(map(of_year, drawn.years)),
        "mixes": list(words.MIXES.values()),
        "pickers": [words.PICK_YEAR, words.PICK_MIX],
        "notes": drawn.notes,
    }
