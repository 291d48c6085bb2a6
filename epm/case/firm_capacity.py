"""The firm capacity that a reserve margin counts, for given sizes of the assets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.assets import Asset, Direction, Line
from epm.case.firm import Basis, CreditCurve, FirmLimits
from epm.case.firm_lines import beyond_groups, firm_caps
from epm.case.plants import Plant
from epm.case.policies import Area
from epm.case.time import Array

Sizes = Callable[[Asset], Array]  # the capacity of an asset, by period
_SMALL = 0.01  # MW


class Firm(NamedTuple):
    """The firm capacity of one plant, storage unit, line or import, by period."""

    name: str
    kind: str
    zone: str
    technology: str
    basis: str
    capacity: Array
    firm: Array


@dataclass(frozen=True)
class Credits:
    """The capacity credits in one area, for its planning reserve or for the zonal reserve."""

    case: Case
    area: Area
    is_zonal: bool = False

    @cached_property
    def plants(self) -> list[Plant]:
        return [plant for plant in self.case.plants if plant.zone in self.area.zones]

    @cached_property
    def curves(self) -> dict[CreditCurve, list[Plant]]:
        """The area's plants on each credit curve."""
        curves: dict[CreditCurve, list[Plant]] = {}
        for plant in self.plants:
            if curve := self.curve_of(plant):
                curves.setdefault(curve, []).append(plant)
        return curves

    @cached_property
    def _inbound(self) -> list[tuple[Line, Direction]]:
        """The lines into the area. The zonal reserve counts none, since it has Firm transfers."""
        zones, ways = self.area.zones, () if self.is_zonal else self.case.ways
        return [(line, way) for line, way in ways if way.receiver in zones and way.sender not in zones]

    def credit_of(self, plant: Plant) -> Array:
        """Returns the plant's credit before any limit or curve lowers it."""
        return self.case.zonal_credit(plant) if self.is_zonal else plant.capacity_credit

    def basis_of(self, plant: Plant) -> Basis:
        if self.is_zonal and plant.name in self.case.zonal_credits:
            return Basis.TYPED
        return self.case.credit_bases.get(plant.name, Basis.TYPED)

    def limits_of(self, plant: Plant) -> FirmLimits | None:
        return None if self.basis_of(plant) is Basis.TYPED else self.case.firm_limits.get(plant.name)

    def curve_of(self, plant: Plant) -> CreditCurve | None:
        if self.basis_of(plant) is not Basis.CURVE:
            return None
        return next(curve for curve in self.case.credit_curves if plant.name in curve.plants)

    def is_linear(self, plant: Plant) -> bool:
        """Whether each MW of the plant has the same credit, whatever else is built."""
        return not (self.limits_of(plant) or self.curve_of(plant))

    def alone(self, plant: Plant, sizes: Sizes) -> Array:
        """Returns the plant's firm MW within its limits of energy and water, before any curve."""
        firm = self.credit_of(plant) * sizes(plant.asset)
        if not (limits := self.limits_of(plant)):
            return firm
        capacities = np.array([sizes(self.case.assets[key]) for key in limits.assets])
        return np.minimum(firm, (limits.constants + (limits.factors * capacities).sum(axis=1)).min(axis=0))

    def _on_curve(self, curve: CreditCurve, sizes: Sizes) -> dict[Plant, Array]:
        """Shares the firm MW of a curve among its plants, in proportion to what each could give alone."""
        alone = {plant: self.alone(plant, sizes) for plant in self.curves[curve]}
        installed, most = np.sum([sizes(plant.asset) for plant in alone], axis=0), np.sum([*alone.values()], axis=0)
        firm = (curve.tangents(self.area.zones) + np.outer(curve.credits, installed)).min(axis=0)
        kept = np.divide(firm, most, out=np.ones_like(firm), where=most > firm)
        return {plant: kept * own for plant, own in alone.items()}

    def of_plants(self, sizes: Sizes) -> Iterator[Firm]:
        shared = {plant: firm for curve in self.curves for plant, firm in self._on_curve(curve, sizes).items()}
        for plant in self.plants:
            firm = shared[plant] if plant in shared else self.alone(plant, sizes)
            kind = "storage" if not plant.generates else "plant"
            yield Firm(plant.name, kind, plant.zone, plant.technology, self.basis_of(plant), sizes(plant.asset), firm)

    def of_lines(self, sizes: Sizes) -> Iterator[Firm]:
        for line, way in self._inbound:
            size = sizes(line.asset)
            yield Firm(line.name, "line", way.receiver, "", Basis.TYPED, size, line.firm_share(way) * size)
        if self._inbound and (beyond := beyond_groups(self.case, self.area, sizes)).any():
            caps = (cap for period in self.case.periods for cap in firm_caps(self.case, self.area, period))
            names = ", ".join(dict.fromkeys(cap.group.name for cap in caps))
            yield Firm(names, "line group", "", "", Basis.GROUP, np.zeros_like(beyond), -beyond)

    def of_imports(self, sizes: Sizes) -> Iterator[Firm]:
        for each in (each for each in self.case.firm_imports if each.zone in self.area.zones):
            size = sizes(self.case.assets[each.asset]) if each.asset else np.asarray(each.capacity)
            yield Firm(each.name, "import", each.zone, "", Basis.TYPED, size, each.credit * size)

    def total(self, entries: Iterator[Firm]) -> Array:
        return sum((entry.firm for entry in entries), np.zeros(len(self.case.periods)))

    def marginal(self, plant: Plant, sizes: Sizes, hours: float, more: float = _SMALL) -> Array:
        """Returns the firm MW that each of so many `more` MW of a plant adds. Storage comes with `hours` of energy."""
        if self.is_linear(plant):
            return self.credit_of(plant)
        added = {plant.asset: more} | ({plant.storage.energy: more * hours} if plant.storage else {})
        if not plant.storage and (limits := self.limits_of(plant)):  # a solar thermal plant gets a field and a store
            parts = (self.case.assets[key] for key in limits.assets)
            added |= {part: np.inf for part in parts if part.status == "candidate"}

        def larger(asset: Asset) -> Array:
            return sizes(asset) + min(added.get(asset, 0.0), 1e9)

        def firm(sizes: Sizes) -> Array:
            curve = self.curve_of(plant)
            return np.sum([*self._on_curve(curve, sizes).values()], axis=0) if curve else self.alone(plant, sizes)

        return ((firm(larger) - firm(sizes)) / more).round(9).clip(min=0)

    def marginal_credits(self, sizes: Sizes) -> dict[Asset, Array]:
        """Returns the credit of the next MW of each asset that may count: plants, storage, lines and imports."""
        case, zones = self.case, self.area.zones
        credits = {plant.asset: self.marginal(plant, sizes, self.firm_hours(plant)) for plant in self.plants}
        credits |= {line.asset: line.firm_share(way) for line, way in self._inbound}
        return credits | {case.assets[e.asset]: e.credit for e in case.firm_imports if e.asset and e.zone in zones}

    def firm_hours(self, plant: Plant) -> float:
        """Returns the duration at which a firm MW of storage is cheapest: the shortest that earns the full credit."""
        if not (storage := plant.storage):
            return 0.0
        if not (self.limits_of(plant) and storage.energy.status == "candidate"):
            return storage.least_duration
        full = (self.case.settings.firm_duration or 0) / float(np.min(storage.discharge_efficiency))
        return min(max(full, storage.least_duration), storage.most_duration)
