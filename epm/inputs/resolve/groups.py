"""The plants and assets that a row's filter covers, as terms of a yearly limit."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from epm.case import Case
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.names import TotalLimit
from epm.case.plants import Burn, Plant
from epm.case.policies import Area
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Sense, Terms, Total
from epm.inputs.base.rows import Row
from epm.inputs.resolve.excluded import total_within_reach
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.columns import AREA_KEYS, Sheet

_SENSES: dict[str, Sense] = {"at least": ">=", "at most": "<=", "exactly": "=="}
_NAMING = {"asset", "technology", "technology_group"}
_NAMED_KINDS = (AssetKind.PLANT, AssetKind.STORAGE, AssetKind.CONVERTER, AssetKind.LINE)


def named_asset(scope: Scope, case: Case, row: Row, key: str) -> Asset | None:
    """Find the asset that a cell names. Return None if it is excluded."""
    found = [asset for kind in _NAMED_KINDS if (asset := case.assets.get((kind, row.values[key])))]
    if len(found) > 1:
        scope.report.error(
            row.at(key),
            tr("{name} names both a line and a plant.", name=row.values[key]),
            tr("Rename one of them."),
        )
    return next((asset for asset in found if asset.status != "excluded"), None)


def size_terms(case: Case, asset: Asset, factor: Callable[[Vintage, Period], float]) -> Terms:
    """Make the terms that put a factor on the built size of each of an asset's vintages."""
    by_start = {vintage.start: [factor(vintage, period) for period in case.periods] for vintage in asset.vintages}
    return {Quantity(Measure.SIZE, (*asset.key, start)): np.array(own, dtype=float) for start, own in by_start.items()}


def built_terms(case: Case, asset: Asset, so_far: bool = False) -> Terms:
    """Make the terms for the capacity of an asset that arrives in each period or, with `so_far`, up to it."""
    return size_terms(case, asset, lambda vintage, p: case.arrival(asset, vintage) in (p.lineage if so_far else (p,)))


class Group:
    """The assets that a row's filter covers.

    These are the plants and the storage of power. Any other asset counts only if the row names it or its technology.
    """

    def __init__(self, scope: Scope, case: Case, row: Row, area: Area) -> None:
        self.scope, self.case, self.row, self.area = scope, case, row, area

    @property
    def sense(self) -> Sense:
        return _SENSES[self.scope.default(self.row, "bound")]

    @cached_property
    def units(self) -> list[Plant]:
        return self._among(self.case.units if _NAMING & self.row.values.keys() else self.case.plants)

    def _among(self, units: Iterable[Plant]) -> list[Plant]:
        name, technology, fuel = (self.row.get(key) for key in ("asset", "technology", "fuel"))
        members = self.scope.technologies_under(self.row)
        return [
            unit
            for unit in units
            if unit.zone in self.area.zones
            and unit.asset.kind in _NAMED_KINDS
            and name in (None, unit.name)
            and technology in (None, unit.technology)
            and (members is None or unit.technology in members)
            and (not self.row.get("existing_only") or unit.asset.status == "existing")
            and fuel in (None, *(burn.fuel for burn in unit.burns))
            and (not self.row.get("chp_only") or unit.corners or unit.minimum_profile is not None)
        ]

    @cached_property
    def assets(self) -> list[Asset]:
        named = named_asset(self.scope, self.case, self.row, "asset") if "asset" in self.row.values else None
        return [named] if named and named.kind is AssetKind.LINE else [unit.asset for unit in self.units]

    def output(self, factor: Callable[[Plant, Burn], Any] = lambda plant, burn: 1.0) -> Terms:
        """Make the terms that put a factor on each MWh of output. If the row names a fuel, only that fuel counts."""
        return self._terms(Measure.OUTPUT, self.units, factor)

    def generated(self) -> Terms:
        """Make the terms for generation. The discharge of storage counts only if the row names it."""
        is_named = bool(_NAMING & self.row.values.keys())
        return self.output(lambda plant, _: is_named or plant.generates)

    def fired(self, factor: Callable[[Burn], Array], with_boilers: bool = True) -> Terms:
        """Make the terms for what goes with the fuel burnt, which includes starts, part load and heat."""
        units = self._among(self.case.units) if with_boilers else self.units
        return self._terms(Measure.FIRED, units, lambda _, burn: factor(burn))

    def burnt(self) -> Terms:
        """Make the terms for the amount of fuel burnt."""
        return self.fired(lambda burn: burn.heat_rate)

    def _terms(self, measure: Measure, units: list[Plant], factor: Callable[[Plant, Burn], Any]) -> Terms:
        burns = ((unit, burn) for unit in units for burn in unit.burns if self.row.get("fuel") in (None, burn.fuel))
        terms = {
            Quantity(measure, (unit.name, burn.fuel)): self.scope.constant(1) * factor(unit, burn)
            for unit, burn in burns
        }
        return {quantity: values for quantity, values in terms.items() if values.any()}

    def capacity(self) -> Terms:
        return {Quantity(Measure.CAPACITY, asset.key): self.scope.constant(1) for asset in self.assets}

    def built(self, so_far: bool = False) -> Terms:
        new = (built_terms(self.case, asset, so_far) for asset in self.assets if asset.status != "existing")
        return {quantity: values for terms in new for quantity, values in terms.items()}

    def demand(self) -> Array:
        """Compute the area's demand in each period, in MWh."""
        return self.case.demand_in(self.area) @ self.case.time.weight

    def warn_if_empty(self) -> None:
        if not self.assets:
            message = tr("No plant falls under this row.")
            self.scope.report.warning(self.row.at(), message, tr("Check its area, technology and fuel."))

    def total(self, constraint: TotalLimit, unit: str, sense: Sense, values: Array, terms: Terms, **more: Any) -> Total:
        """Make the row's yearly limit, relaxed if an excluded asset puts it out of reach."""
        row, sheet = self.row, self.row.table.sheet
        cells = {
            sheet.by_key[key]: row.get(key, sheet.by_key[key].default) for key in sheet.keys if key not in AREA_KEYS
        }
        shown = {c: value for c, value in cells.items() if value and (c.key, value) != ("bound", c.default)}
        subject = " ".join(column.name if value is True else str(value) for column, value in shown.items())
        if {*_NAMING, "fuel", "chp_only", "existing_only"} & row.values.keys() and not terms:
            self.warn_if_empty()
        stated = partial(Total, sheet.name, self.area, values, row.source, subject)
        total = stated(constraint=constraint, unit=unit, sense=sense, terms=terms, **more)
        return total_within_reach(self.scope, self.case, row, total)


def groups_of(scope: Scope, case: Case, sheet: Sheet) -> Iterator[tuple[Group, Array]]:
    """Yield the group of each row of a sheet with years across, with its values in the model years."""
    for row, area, values in scope.area_rows(sheet):
        yield Group(scope, case, row, area), values
