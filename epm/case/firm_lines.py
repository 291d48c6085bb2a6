"""How far the limits of line groups cap the firm capacity that lines bring into an area."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.line_groups import LineGroup
from epm.case.policies import Area
from epm.case.time import Array, Period


class FirmCap(NamedTuple):
    """The most firm capacity that the lines of one group bring into an area in one period."""

    group: LineGroup
    limit: float
    shares: dict[Asset, float]  # the firm share of each of those lines


def firm_caps(case: Case, area: Area, period: Period) -> list[FirmCap]:
    """Lists the groups whose lines could count for more than their limit in the season of the area's peak."""
    caps, at = [], period.index
    for group in case.line_groups:
        shares = {
            line.asset: share
            for line, way in case.ways
            if group.counts(line, way) and way.receiver in area.zones and way.sender not in area.zones
            if (share := float(line.firm_share(way)[at]))
        }
        limit = float(case.limit_at_peak(group, area)[at])
        if sum(share * asset.bounds(period)[1] for asset, share in shares.items()) > limit:
            caps.append(FirmCap(group, limit, shares))
    return caps


def beyond_groups(case: Case, area: Area, capacity: Callable[[Asset], Array]) -> Array:
    """Returns the firm MW of an area's inbound lines that their groups do not let through, by period."""
    beyond = np.zeros(len(case.periods))
    for period in case.periods:
        caps = firm_caps(case, area, period)
        firm = {line: share * capacity(line)[period.index] for cap in caps for line, share in cap.shares.items()}
        if caps:
            beyond[period.index] = sum(firm.values()) - _most_through(caps, firm)
    return beyond


def _most_through(caps: list[FirmCap], firm: dict[Asset, float]) -> float:
    """Returns the most that all groups let through together. It takes an LP, since a line may be in several."""
    from scipy.optimize import linprog  # it is slow to import, and few cases need it

    members = [[float(line in cap.shares) for line in firm] for cap in caps]
    bounds = [(0.0, max(megawatts, 0.0)) for megawatts in firm.values()]
    return -float(linprog(-np.ones(len(firm)), members, [cap.limit for cap in caps], bounds=bounds).fun)


def loan_limit(case: Case, group: LineGroup) -> Array:
    """Returns the most that may be lent through a group, by period: its limit at the peak of the zones it leads to."""
    receivers = dict.fromkeys(way.receiver for line, way in case.ways if group.counts(line, way))
    return case.limit_at_peak(group, Area(tuple(receivers)))
