"""What firm capacity depends on besides a fixed credit: energy and water, credit curves, and firm imports."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from epm.case.fields import ByPeriod
from epm.case.time import Array

AssetKey = tuple[str, str]


class Basis(StrEnum):
    """Where a capacity credit comes from. The values are the labels in the table Firm capacity."""

    TYPED = "typed"
    IN_SERVICE = "capacity less outages"
    PEAK_WINDOW = "output in the peak window"
    DURATION = "storage duration"
    AVAILABILITY = "seasonal energy"
    WATER = "the case's own water"
    DRY_YEAR = "dry-year water"
    CURVE = "credit curve"
    GROUP = "beyond the group's limit"


@dataclass(frozen=True, eq=False)
class FirmLimits:
    """Linear limits on a plant's firm MW. Each is a constant plus a factor times the capacity of each of `assets`."""

    assets: tuple[AssetKey, ...]
    constants: ByPeriod  # by limit and period
    factors: ByPeriod  # by limit, asset and period


@dataclass(frozen=True, eq=False)
class CreditCurve:
    """The credit of each MW of a technology in an area, which falls as more is installed."""

    plants: frozenset[str]
    above: tuple[float, ...]  # MW, rising from 0
    credits: tuple[float, ...]
    taken: ByPeriod  # the MW at its start that are filled by plants with a credit of their own
    shares: Mapping[str, ByPeriod]  # of each zone in the sum of the peaks of the curve's zones

    def tangents(self, zones: tuple[str, ...]) -> Array:
        """Returns the constant of each segment's line, by segment and period. The firm MW are the least of the lines.

        Zones that are only a part of the curve's area get their share of each segment's width.
        """
        above, credits = np.array(self.above), np.array(self.credits)
        constants = np.r_[0, (-np.diff(credits) * above[1:]).cumsum()][:, None] + np.outer(credits, self.taken)
        return (constants - constants.min(axis=0)) * sum(self.shares.get(zone, 0.0) for zone in zones)


@dataclass(frozen=True, eq=False)
class FirmImport:
    """An import from outside the study that counts towards the reserves of its zone.

    The core counts it in the planning and the zonal reserve, lists it in the table Firm capacity, and audits it.
    """

    zone: str
    name: str
    credit: ByPeriod
    capacity: ByPeriod | None = None  # MW, unless it is an asset
    asset: AssetKey | None = None
