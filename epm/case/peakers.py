"""Peakers that fill a gap: their size is worked out from demand, and is not chosen by the plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from epm.case import Case
from epm.case.assets import Asset
from epm.case.changes import with_assets
from epm.case.time import Array

Orders = Mapping[tuple[str, str], Sequence[float]]  # by asset, the sizes of its first vintages


def filling(candidate: Asset, gap: Array, ordered: Sequence[float] = ()) -> Asset:
    """Sizes a candidate's vintages. After those `ordered`, each adds what the earlier ones leave of the gap.

    A vintage of size 0 is kept, so that limits and contracts count it if another plan builds it.
    """
    given, unit = replace(candidate, vintages=(), retires_from=math.inf), candidate.integer_unit
    for place, vintage in enumerate(candidate.vintages):
        assert vintage.period
        installed = given.bounds(vintage.period)[0]
        lacking = max(float(gap[vintage.period.index]) - installed, 0.0)
        size = ordered[place] if place < len(ordered) else unit * math.ceil(lacking / unit) if unit else lacking
        size = max(min(size, vintage.size, candidate.ceiling - installed), 0.0)
        given = replace(given, vintages=(*given.vintages, replace(vintage, size=size, period=None)))
    return given


def with_peakers_ordered(case: Case, ordered: Orders) -> Case:
    """Gives the peakers these first vintages, and sizes the later ones again. With no change, it returns `case`."""
    sized = {a.key: filling(a, case.peaker_gaps[a.key], ordered.get(a.key, ())).vintages for a in case.peakers}
    if all(vintages == case.assets[key].vintages for key, vintages in sized.items()):
        return case
    return with_assets(case, lambda asset: replace(asset, vintages=sized.get(asset.key, asset.vintages)))


def with_peakers_free(case: Case) -> Case:
    """Turns the peakers back into candidates, so that a given plan can size them."""
    candidates = {asset.key: asset for asset in case.peakers}
    return with_assets(case, lambda asset: candidates.get(asset.key, asset))


def orders_for_all(cases: Sequence[Case], early: Mapping[tuple[str, str], int]) -> Orders:
    """Returns the sizes of each peaker's `early` first vintages that fill the gap in all of these cases."""
    ordered: dict[tuple[str, str], list[float]] = {}
    for key in dict.fromkeys(asset.key for case in cases for asset in case.peakers):
        peakers = [(asset, case.peaker_gaps[key]) for case in cases for asset in case.peakers if asset.key == key]
        sizes = ordered[key] = []
        for place in range(early[key]):
            needed = (v.size for peaker in peakers for v in filling(*peaker, sizes).vintages[place : place + 1])
            sizes.append(max(needed, default=0.0))
    return ordered
