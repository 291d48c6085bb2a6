"""Water that a reservoir carries from one year to the next."""

from collections.abc import Mapping
from dataclasses import replace

from epm.case import Case
from epm.case.assets import Asset
from epm.case.plants import Plant, Storage
from epm.case.standing_loss import over_repeats
from epm.case.time import Period, Time


def drift_factor(storage: Storage, time: Time, period: Period, years: float) -> float:
    """Returns the change in the level over so many equal years, as a multiple of the change in the first."""
    return over_repeats((1 - storage.standing_loss.item(period.index)) ** float(time.weight.sum()), years)[1]


def may_shrink(energy: Asset, period: Period) -> bool:
    """Whether some of the energy capacity of the period before may be gone in this one."""
    before = period.parent
    return before is not None and any(
        vintage.share_running(period) < vintage.share_running(before) or energy.may_retire(vintage, period)
        for vintage in energy.vintages
    )


def with_water_handed_on(case: Case, carried: Mapping[tuple[str, int], float], through: Period) -> Case:
    """Fixes the water that is carried into each period up to this one, and out of it. Its keys are name and period."""

    def hold(unit: Plant) -> Plant:
        if not ((storage := unit.storage) and (lake := storage.reservoir) and storage.carries_over(case.time)):
            return unit
        more = (carried[unit.name, at] for at in range(len(lake.handed_on), through.index + 2))
        return replace(unit, storage=replace(storage, reservoir=replace(lake, handed_on=(*lake.handed_on, *more))))

    return replace(case, units=tuple(map(hold, case.units)))
