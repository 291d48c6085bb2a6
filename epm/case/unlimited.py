"""Planners type "unlimited" as 1e9 or 1e12. Such numbers must not reach the solver, whose tolerances they swamp."""

import math
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, Asset
from epm.case.changes import with_assets
from epm.case.plants import Plant
from epm.case.totals import Total

_UNLIMITED = {"MW": UNLIMITED_POWER, "MWh": 9e8}  # Norway's reservoirs hold a tenth of that energy
_UNLIMITED_HOURS = _UNLIMITED_RATE = 1e6
_MOST_CHARGE_RATIO = 1e4  # it could then take in more in an hour than it can give back in a year


def with_unlimited_as_blank(case: Case) -> Case:
    """Treats each unlimited ceiling, build limit, greatest duration and emission rate as if it were blank."""
    case = with_assets(case, _without_ceilings)
    units, totals = map(_without_storage_limits, case.units), map(_without_unlimited_rates, case.totals)
    return replace(case, units=tuple(units), totals=tuple(totals))


def _without_unlimited_rates(total: Total) -> Total:
    """Drops a limit whose rate for each MWh is unlimited. As a coefficient, 1e9 does more harm than as a bound."""
    rates = np.max([*total.allowance.values(), np.zeros_like(total.values)], axis=0)
    is_unlimited = (rates >= _UNLIMITED_RATE) & (total.sense == "<=")
    return replace(total, values=np.where(is_unlimited, np.nan, total.values)) if is_unlimited.any() else total


def _without_ceilings(asset: Asset) -> Asset:
    def limit(typed: float) -> float:
        return math.inf if typed >= _UNLIMITED[asset.kind.unit] else typed

    sizes = asset.ceiling, asset.build_limit, *(vintage.size for vintage in asset.vintages)
    if asset.status != "candidate" or all(limit(size) == size for size in sizes):
        return asset
    vintages = tuple(replace(vintage, size=limit(vintage.size)) for vintage in asset.vintages)
    return replace(asset, vintages=vintages, ceiling=limit(asset.ceiling), build_limit=limit(asset.build_limit))


def _without_storage_limits(unit: Plant) -> Plant:
    if not (storage := unit.storage):
        return unit
    longest = math.inf if storage.most_duration >= _UNLIMITED_HOURS > storage.least_duration else storage.most_duration
    ratio = min(storage.charge_ratio, _MOST_CHARGE_RATIO)
    return replace(unit, storage=replace(storage, most_duration=longest, charge_ratio=ratio))
