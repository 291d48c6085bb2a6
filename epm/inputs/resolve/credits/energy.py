"""What a plant with little energy can hold for the Firm duration, on every day of its peak seasons in a dry year."""

from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.assets import AssetKind
from epm.case.conditions import each_condition
from epm.case.firm import Basis, FirmLimits
from epm.case.plants import Plant, Storage
from epm.case.time import Array
from epm.inputs.resolve.credits.dams import DAY, River
from epm.inputs.resolve.credits.peaks import Peaks, window_means


class Derived(NamedTuple):
    """A plant's credit, and any further limits on its firm MW."""

    basis: Basis
    credit: Array
    limits: FirmLimits | None = None


class EnergyCredits:
    """Works out the credits that follow from the setting Firm duration."""

    def __init__(self, case: Case, peaks: Peaks, hours: float) -> None:
        self._case, self._peaks, self._hours = case, peaks, hours
        conditions = [own for _, _, own in each_condition(case)]
        self._units = [{unit.name: unit for unit in own.units} for own in conditions]
        self._rivers = [River(own, hours) for own in conditions]
        self._varied = {name for condition in case.conditions for name in condition.factors}
        self._ones = np.ones(len(case.periods))

    def of(self, plant: Plant) -> Derived | None:
        """Return the plant's credit, or None if its energy sets no limit or it follows the wind or the sun."""
        is_varied = plant.name in self._varied
        if plant.profile is not None and not is_varied:
            return None
        versions = [units[plant.name] for units in self._units] if is_varied else [plant]
        share = np.min([self._share_held(version) for version in versions], axis=0)
        credit = plant.in_service * share
        if plant.storage and plant.storage.reservoir:
            return self._of_dam(plant, credit)
        if plant.storage:
            return Derived(Basis.DURATION, credit, self._of_storage(plant, plant.storage))
        if limits := self._of_solar_thermal(plant):
            return Derived(Basis.DURATION, credit, limits)
        if is_varied or plant.pond:
            return Derived(Basis.DRY_YEAR if is_varied else Basis.WATER, credit)
        return Derived(Basis.AVAILABILITY, credit) if share.min() < 1 else None

    def _share_held(self, plant: Plant) -> Array:
        """Compute the share of the capacity in service that a profile, a pond or a seasonal energy limit can hold."""
        time = self._case.time
        if plant.profile is None and not plant.pond and plant.availability.min() >= 1:
            return self._ones
        held = plant.possible(time)
        if plant.profile is None:
            window_of = time.window_of(plant.pond.window) if plant.pond else time.season_of
            mean = window_means(time, plant.river(time) if plant.pond else held, window_of)
            base = mean * plant.pond.base_share if plant.pond else 0.0
            least = np.clip(window_means(time, plant.least_output(time), window_of), base, mean)
            held = (least + (mean - least) * DAY / self._hours)[:, window_of]
        return self._peaks.by_season(plant.zone, held.clip(max=1)).min(axis=1).round(12)

    def _of_storage(self, plant: Plant, storage: Storage) -> FirmLimits:
        factor = self._ones * plant.in_service * storage.discharge_efficiency / self._hours
        return FirmLimits((storage.energy.key,), 0 * factor[None], factor[None, None])

    def _of_dam(self, dam: Plant, credit: Array) -> Derived:
        seasons = self._peaks.seasons(dam.zone)
        upstream = self._rivers[0].above(dam.name)
        is_varied = not self._varied.isdisjoint(upstream)
        rivers = self._rivers if is_varied else self._rivers[:1]
        by_period = [
            _undominated(np.vstack([river.limits(dam.name, period, seasons[period.index]) for river in rivers]))
            for period in self._case.periods
        ]
        count = max(map(len, by_period))
        rows = np.stack([np.resize(own, (count, own.shape[1])) for own in by_period], axis=-1)  # some are repeated
        assets = (dam.asset.key, *((AssetKind.ENERGY.value, name) for name in upstream))
        basis = Basis.DURATION if not dam.generates else Basis.DRY_YEAR if is_varied else Basis.WATER
        return Derived(basis, credit, FirmLimits(assets, rows[:, 0], rows[:, 1:]))

    def _of_solar_thermal(self, turbine: Plant) -> FirmLimits | None:
        """Limit a turbine to the heat of the peak hours and of its store, and to the heat of a whole day."""
        field = self._units[0].get(f"{turbine.name} ({AssetKind.FIELD})")
        if not field or len(turbine.burns) > 1:  # a hybrid plant has a fuel to fall back on
            return None
        time, store = self._case.time, self._units[0][f"{turbine.name} ({AssetKind.HEAT_STORAGE})"]
        assert store.storage
        heat, kept = field.possible(time), self._ones * store.storage.charge_efficiency
        direct = self._peaks.by_season(turbine.zone, heat)
        daily = window_means(time, heat, time.season_of) * DAY / self._hours
        with_store = kept[:, None] * daily + (1 - kept[:, None]) * np.nan_to_num(direct, posinf=0)
        with_store = np.where(np.isinf(direct), np.inf, with_store)
        of_field = [field.efficiency * each.min(axis=1) for each in (direct, with_store)]
        factors = np.array([[of_field[0], self._ones / self._hours], [of_field[1], 0 * self._ones]])
        factors *= turbine.in_service / turbine.burns[0].draws[0][1]
        return FirmLimits((field.asset.key, store.asset.key), 0 * factors[:, 0], factors)


def _undominated(rows: Array) -> Array:
    """Drop each limit that is nowhere lower than another. No capacity is negative, so such a limit never binds."""
    kept = []
    while len(rows):
        kept.append(best := rows[rows.sum(axis=1).argmin()])
        rows = rows[(rows < best * (1 - 1e-9 * np.sign(best))).any(axis=1)]
    return np.array(kept)
