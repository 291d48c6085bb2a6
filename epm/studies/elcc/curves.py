"""Credit curves: the credit of a technology's next MW, as more of it is installed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from epm.language import tr
from epm.studies.elcc.matching import Match, System, match
from epm.studies.elcc.sizing import Mix, at_size

_SIZES = (0, 0.1, 0.25, 0.45, 0.7, 1)  # of the largest; closest where credits fall fastest
_DECIMALS = 3


class Segment(NamedTuple):
    """The credit of each MW between two installed sizes."""

    above: float
    up_to: float
    measured: float
    margin: float
    credit: float  # from 0 to 1, and no more than that of the segment before


def curve(name: str, plan: System, mix: Mix, largest: float, count: int) -> list[Segment]:
    """Measures the load that the plan carries, at its own EENS, with each of several amounts of a technology.

    Holding the EENS keeps a fall in credit from being confused with a system that needs no more capacity.
    """
    sizes = [float(f"{share * largest:.3g}") for share in _SIZES]
    widths, steps = np.diff(sizes), [_step(*pair) for pair in pairwise(_loads(name, plan, mix, sizes, count))]
    measured, margins = np.array([[step.load for step in steps], [step.margin for step in steps]]) / widths
    # The nearest curve that never rises, which gives the whole range the same firm MW.
    credits = isotonic_regression(measured, weights=widths, increasing=False).x.clip(0, 1).round(_DECIMALS)
    rows = zip(sizes[:-1], sizes[1:], measured.tolist(), margins.tolist(), credits.tolist(), strict=True)
    return [Segment(*row) for row in rows]


def _loads(name: str, plan: System, mix: Mix, sizes: list[float], count: int) -> Iterator[Match]:
    period = plan.strata[0].case.periods[-1]
    plants = [plant for plant in plan.strata[0].case.plants if plant.asset.key in mix.sizes]
    if plan.is_random or any(plant.outage_rate[period.index] for plant in plants):
        count = max(count, plan.first_count)
    last_size, last_load = sum(plant.asset.bounds(period)[1] for plant in plants), 0.0
    for size in sizes:
        system = plan.changed(
            tr("{name} at {size:g} MW", name=name, size=size), partial(at_size, mix=mix, megawatts=size)
        )
        low, high = sorted((last_load, last_load + size - last_size))
        found = match(system, plan.level, count, low, high, sizes[1])
        last_size, last_load = size, found.load
        yield found


def _step(before: Match, after: Match) -> Match:
    return replace(after, load=after.load - before.load, errors=after.errors - before.errors)
