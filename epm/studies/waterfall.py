"""A waterfall chart, as stacked columns of which one series is not drawn."""

from collections.abc import Iterable

import pandas as pd

from epm.results.gaps import MARK_COLUMN

UNDRAWN = "Carried forward (not drawn)"
_BELOW = ", below 0"
_KINDS = {"NPV": "#4E79A7", "Rise": "#E15759", "Fall": "#59A14F", MARK_COLUMN: "#BAB0AC"}
COLOURS = _KINDS | {kind + _BELOW: colour for kind, colour in _KINDS.items()}


def waterfall(start: str, level: float, steps: Iterable[tuple[str, float, bool]], end: str) -> pd.DataFrame:
    """Makes the chart's figures. Each step has a name, a change, and whether that is within the gaps."""
    names, bars = [start], [{"NPV": level}]
    for name, change, is_unsure in steps:
        low, high = sorted((level, level + change))
        kind = MARK_COLUMN if is_unsure else "Rise" if change > 0 else "Fall"
        above, below = max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
        names.append(name)
        bars.append({UNDRAWN: max(low, 0) + min(high, 0), kind: above, kind + _BELOW: below})
        level += change
    table = pd.DataFrame([*bars, {"NPV": level}], [*names, end], [UNDRAWN, *COLOURS])
    return table.astype(float).fillna(0.0).T
