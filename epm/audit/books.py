"""Reads the result tables back into arrays, and records what was checked."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epm.case import Case
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.commitment import OUTPUT
from epm.case.label_codes import FEW_LABELS, label_codes
from epm.case.plants import Burn, Corner, Plant
from epm.case.policies import Area
from epm.case.time import Array, Window
from epm.language import tr_name, tr_name_noop
from epm.schema.columns import POWER

NEAR_ZERO = 1e-3  # MW: a smaller value is a solver's rounding of 0
TOLERANCE = 1e-5  # of the size of what is compared, or of `least_size` if that is more


@dataclass
class Check:
    """The record of one named check."""

    unit: str
    count: int = 0
    largest: float = 0.0
    worst: float = 1.0  # in tolerances, if any value is beyond its own
    where: str = ""


def _grouped(table: pd.DataFrame, headers: tuple[str, ...]) -> tuple[NDArray[np.int64], list[Any]]:
    """Returns the number of each row's group, and each group's labels under these headers. One label is no tuple."""
    if not headers:
        return np.zeros(len(table), dtype=np.int64), [()]
    combined, labels = np.zeros(len(table), dtype=np.int64), []
    for header in headers:
        codes, own = label_codes(table[header])
        labels.append([None, *own])  # a blank's code is -1
        combined *= len(labels[-1])
        combined += codes + 1
    sizes = [len(own) for own in labels]
    groups, found = pd.factorize(combined, size_hint=FEW_LABELS)
    keys = [[own[at] for at in places] for own, places in zip(labels, np.unravel_index(found, sizes), strict=True)]
    return groups, keys[0] if len(keys) == 1 else list(zip(*keys, strict=True))


@dataclass
class Books:
    """The case and its result tables, as the audit sees them, with the checks made so far."""

    case: Case
    tables: Mapping[str, pd.DataFrame]
    checks: dict[str, Check] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        # The checks ask for the same things many times, and a table may have millions of rows.
        self.table, self.figures = cache(self._without_units), cache(self._sum)
        self._places = cache(self._find_places)
        self._groups = cache(lambda name, labels: _grouped(self.table(name), labels))

    @cached_property
    def owners(self) -> dict[tuple[str, str], Plant]:
        """The unit that each asset of a plant or storage unit belongs to, by the asset's key."""
        energies = {unit.storage.energy.key: unit for unit in self.case.units if unit.storage}
        return energies | {unit.asset.key: unit for unit in self.case.units}

    def least_size(self, unit: str) -> float:
        """Returns the least size that a tolerance is based on. A solver's rounding goes by the size of the system."""
        return min(max(self.case.largest_load, 1.0), NEAR_ZERO / TOLERANCE) if unit in ("MW", "MWh") else 1.0

    def _without_units(self, name: str) -> pd.DataFrame:
        return self.tables[name].set_axis([header.partition(" [")[0] for header in self.tables[name]], axis=1)

    def _sum(self, name: str, column: str, *labels: str) -> dict[Any, Array]:
        """Sums a column by these labels, by period, and by step if it has steps. A label with no rows gives zeros."""
        table = self.table(name)
        shape = (len(self.case.periods), len(self.case.time))[: 1 + ("Step" in table)]
        none = np.zeros(shape)
        none.flags.writeable = False  # it is shared, since most candidates have no rows
        if not len(table) and all(header in table for header in (column, *labels)):
            return defaultdict(lambda: none)
        groups, keys = self._groups(name, labels)
        values = table[column].to_numpy(dtype=float)
        values = np.nan_to_num(values) if name == "Commitment" else values  # blank where a figure does not apply
        size = math.prod(shape)
        sums = np.bincount(groups * size + self._places(name), values, len(keys) * size).reshape(len(keys), *shape)
        return defaultdict(lambda: none, zip(keys, sums.astype(float, copy=False), strict=True))

    def _find_places(self, name: str) -> NDArray[np.int32]:
        """Returns the period of each row. If the table has steps, they are counted on through all the periods."""
        case, table = self.case, self.table(name)
        periods = {period.year: period.index for period in case.periods}
        rows, years = _grouped(table, ("Year",))
        # A limit on the whole study has no year, and counts in the last period.
        places = np.array([periods.get(year, len(periods) - 1) for year in years], dtype=np.int32)[rows]
        if "Step" not in table:
            return places
        rows, steps = _grouped(table, ("Season", "Day", "Step"))
        return places * len(case.time) + np.array([self._steps[step] for step in steps], dtype=np.int32)[rows]

    @cached_property
    def _steps(self) -> dict[tuple[str, ...], int]:
        return {tuple(label): step for step, label in enumerate(self.case.time.labels.tolist())}

    def capacity_of(self, asset: Asset) -> Array:
        if asset.kind is AssetKind.LINE:
            return self.figures("Trade", "Capacity", "Line", "From")[asset.name, asset.zones[0]]
        if asset.kind is AssetKind.CONTRACT:
            return self.figures("Import contracts", "Capacity", "Contract")[asset.name]
        unit, column = self.owners[asset.key], "Storage" if asset.kind.unit == "MWh" else "Capacity"
        table, label = ("Plants", "Plant") if unit.carrier == POWER else ("Carrier assets", "Name")
        return self.figures(table, column, label)[unit.name]

    def sizes_of(self, asset: Asset) -> list[float]:
        """Returns the size of each vintage, as built."""
        built = self.figures("Schedule", "Built", "Kind", "Name")[asset.key]
        return [
            vintage.size if vintage.period is None else float(built[vintage.period.index]) for vintage in asset.vintages
        ]

    def vintages_of(self, asset: Asset) -> list[tuple[Vintage, float]]:
        return list(zip(asset.vintages, self.sizes_of(asset), strict=True))

    def output_of(self, unit: Plant) -> Array:
        if unit.carrier == POWER:
            return self.figures("Plant dispatch", "Output", "Plant")[unit.name]
        return self.figures("Carrier dispatch", "Running at", "Name")[unit.name]

    def reserve_of(self, unit: Plant) -> Array:
        return self.figures("Plant dispatch", "Reserve", "Plant")[unit.name]

    def charge_of(self, unit: Plant) -> Array:
        return self.figures("Storage dispatch", "Charging", "Store")[unit.name if unit.storage else ""]

    def on_fuel(self, unit: Plant) -> dict[Burn, Array]:
        if len(unit.burns) == 1:
            return {unit.burns[0]: self.output_of(unit)}
        return {burn: self.figures("Fuel mix", "Output", "Plant", "Fuel")[unit.name, burn.fuel] for burn in unit.burns}

    def in_service(self, unit: Plant) -> Array:
        """Returns the MW that outages and maintenance leave, by period, and by step if the unit has maintenance."""
        capacity = self.capacity_of(unit.asset)[:, None]
        if unit.maintenance:
            capacity = capacity - self.on_maintenance(unit)[:, self.case.time.season_of]
        return unit.in_service[:, None] * capacity

    def on_maintenance(self, unit: Plant) -> Array:
        """Returns the MW that are on planned maintenance, by period and season."""
        out = self.figures("Maintenance", "On maintenance", "Plant", "Season")
        return np.column_stack([out[unit.name, season] for season in self.case.time.seasons])

    def available_to(self, unit: Plant) -> Array:
        """Returns the MW that a plant with a profile could generate."""
        assert unit.profile is not None
        return unit.profile * unit.availability[:, self.case.time.season_of] * self.in_service(unit)

    def switching_of(self, unit: Plant, side: str) -> list[Array]:
        """Returns the MW that are online, that start and that stop."""
        columns = ("Online", "Started", "Stopped")
        return [self.figures("Commitment by step", column, "Plant", "Side")[unit.name, side] for column in columns]

    def blend_of(self, unit: Plant) -> dict[Corner, Array]:
        running = self.figures("CHP dispatch", "Running", "Plant", "Corner") if unit.corners else {}
        return {corner: running[unit.name, corner.name] for corner in unit.corners}

    def fired_by(self, unit: Plant) -> dict[Burn, Array]:
        """Returns the fuel burnt, as the MW that it would generate at full load."""
        if unit.corners:
            return {unit.burns[0]: np.sum([corner.fired * at for corner, at in self.blend_of(unit).items()], axis=0)}
        if not (unit.heat_rate_steps or (unit.commitment and unit.commitment.burns_more)):
            return self.on_fuel(unit)
        if len(unit.burns) > 1 or not unit.commitment:
            burnt = self.figures("Fuel mix", "Fuel burnt", "Plant", "Fuel")
            return {burn: burnt[unit.name, burn.fuel] / burn.heat_rate[:, None] for burn in unit.burns}
        output, (online, starts, _) = self.output_of(unit), self.switching_of(unit, OUTPUT)
        more = (
            unit.commitment.idle_fuel * (online - output) + unit.commitment.start_fuel * starts / self.case.time.length
        )
        return {unit.burns[0]: output + more}

    def drawn_by(self, unit: Plant, carrier: str) -> Array:
        draws = (
            rate[:, None] * fired
            for burn, fired in self.fired_by(unit).items()
            for name, rate in burn.draws
            if name == carrier
        )
        return sum(draws, np.zeros((len(self.case.periods), len(self.case.time))))

    def sent_on(self, line: str, sender: str) -> Array:
        return self.figures("Line flows", "Sent", "Line", "From")[line, sender]

    def traded_in(self, market: tuple[str, ...]) -> Array:
        return self.figures("External flows", "Power", "Zone", "External zone", "Direction")[market]

    def plants_in(self, area: Area) -> list[Plant]:
        return [plant for plant in self.case.plants if plant.zone in area.zones]

    def yearly(self, megawatts: Array) -> Array:
        """Adds MW by step up to MWh in each period."""
        return megawatts @ self.case.time.weight

    def by_window(self, values: Array, window: Window) -> Array:
        """Returns the mean MW in each window."""
        time = self.case.time
        if window is Window.STEP:
            return values
        numbers = time.window_of(window)
        hours = np.bincount(numbers, time.weight).clip(min=1e-12)
        return np.array([np.bincount(numbers, row * time.weight) / hours for row in values])

    def at_most(self, check: str, unit: str, who: str, value: ArrayLike, limit: ArrayLike, size: ArrayLike = 0) -> None:
        """Records by how much a value exceeds its limit. A limit that is NaN or infinite does not apply.

        `size` is the size of the terms behind the two sides. It widens the tolerance where they may cancel.
        """
        value, limit, size = np.asarray(value, float), np.asarray(limit, float), np.asarray(size, float)
        if not np.isfinite(limit).all():
            value, limit, size = np.broadcast_arrays(value, limit, size)
            value, limit, size = (each[np.isfinite(limit)] for each in (value, limit, size))
        self._record(check, unit, who, value - limit, limit, size)

    def _record(self, check: str, unit: str, who: str, over: Array, limit: ArrayLike, size: ArrayLike) -> None:
        record, least = self.checks.setdefault(check, Check(unit)), self.least_size(unit)
        if not (count := np.broadcast(over, size).size):
            return
        if math.isnan(largest := float(over.max())):
            over, largest = np.where(np.isnan(over), np.inf, over), math.inf
        record.count, record.largest = record.count + count, max(record.largest, largest)
        if largest / (TOLERANCE * least) > record.worst:  # else no value can be the worst so far
            worst = float((over / (TOLERANCE * np.maximum(np.abs(limit), np.abs(size)).clip(min=least))).max())
            if worst > record.worst:
                record.worst, record.where = worst, str(who)

    def at_least(self, check: str, unit: str, who: str, value: Any, limit: Any, size: ArrayLike = 0) -> None:
        """Records by how much a value falls below its limit."""
        self.at_most(check, unit, who, -value, -limit, size)

    def equal(
        self, check: str, unit: str, who: str, value: ArrayLike, expected: ArrayLike, size: ArrayLike = 0
    ) -> None:
        self._record(check, unit, who, abs(np.subtract(value, expected, dtype=float)), expected, size)

    def agree(self, where: str, stated: ArrayLike, expected: ArrayLike, size: ArrayLike = 0) -> None:
        """Records by how much a table's figure differs from what the other tables imply."""
        self.equal(
            "Tables agree with one another", tr_name_noop("as in each table"), tr_name(where), stated, expected, size
        )
