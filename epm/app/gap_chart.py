"""Lays out the chart of a solve's optimality gap against time, for a template to draw as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from epm.app.wording import duration, percentage

_LEAST, _MOST = 1e-6, 10.0  # a gap beyond these is drawn at the edge, since a log axis has no zero
_TIME_STEPS = 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400  # seconds
Tick = tuple[float, str]


@dataclass(frozen=True)
class GapChart:
    width: ClassVar = 640
    height: ClassVar = 250
    left: ClassVar = 72
    right: ClassVar = 610
    top: ClassVar = 14
    bottom: ClassVar = 222

    points: list[tuple[float, float]]
    gap_ticks: list[Tick]
    time_ticks: list[Tick]
    target: float | None  # its height
    has_jumped: bool


def gap_chart(gaps: Sequence[Sequence[float]], target: float | None, seconds: float) -> GapChart | None:
    """Returns the chart of a solve that has run for `seconds`, or None if it has reported no gap."""
    known = [(time, _clamped(gap)) for time, gap in gaps if math.isfinite(gap)]
    if not known:
        return None
    shown = [gap for _, gap in known] + ([_clamped(target)] if target else [])
    low = math.floor(math.log10(min(shown)))
    high = max(math.ceil(math.log10(max(shown))), low + 1)
    seconds = max(seconds, known[-1][0], 1)
    step = next((step for step in _TIME_STEPS if seconds <= 5 * step), math.ceil(seconds / 5))
    end = step * math.ceil(seconds / step)

    def x(time: float) -> float:
        return round(GapChart.left + (GapChart.right - GapChart.left) * time / end, 1)

    def y(gap: float) -> float:
        return round(GapChart.bottom - (GapChart.bottom - GapChart.top) * (math.log10(gap) - low) / (high - low), 1)

    return GapChart(
        points=[(x(time), y(gap)) for time, gap in known],
        gap_ticks=[(y(10.0**power), percentage(10.0**power)) for power in range(low, high + 1)],
        time_ticks=[(x(time), duration(time)) for time in range(0, end + 1, step)],
        target=y(_clamped(target)) if target else None,
        has_jumped=any(later > 2 * earlier for (_, earlier), (_, later) in pairwise(known)),
    )


def _clamped(gap: float) -> float:
    return min(max(gap, _LEAST), _MOST)
