"""A case after reading: every default applied, every year filled, nothing left to look up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from epm.case.assets import Asset, Direction, Line, Plant
from epm.case.problems import Problem
from epm.case.rules import Area, Market, Policy
from epm.case.time import Array, Period, Time


@dataclass(frozen=True)
class Settings:
    """The Settings sheet. A penalty is infinite where the planner typed `firm`."""

    name: str
    currency: str
    fuel_unit: str
    variant: str
    discount_rate: float
    cost_of_capital: float
    discounting: str
    annuity_timing: str
    days_wrap: bool
    value_of_lost_load: float
    surplus_penalty: float
    curtailment_penalty: float
    planning_reserve_penalty: float
    spinning_reserve_penalty: float
    co2_backstop: float
    renewable_shortfall_penalty: float
    peak_window: float
    capital_limit: float | None
    format_version: float


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A checked study, ready for `epm.solve`. Its fields are not a public interface."""

    settings: Settings
    periods: tuple[Period, ...]
    time: Time
    zones: Mapping[str, Area]
    demand: Mapping[str, Array]  # MW, by zone; then by period and step
    plants: tuple[Plant, ...]  # stores included
    fuel_price: Mapping[tuple[str, str], Array]  # by zone and fuel; then by period
    fuel_co2: Mapping[str, float]
    carbon_price: Mapping[str, Array]
    lines: tuple[Line, ...]
    minimum_flows: Mapping[tuple[str, str], Array]  # by sender and receiver
    markets: tuple[Market, ...]
    trade_shares: tuple[Policy, ...]
    planning_reserve: tuple[Policy, ...]
    spinning_reserve: tuple[Policy, ...]
    fuel_limits: tuple[Policy, ...]
    generation_limits: tuple[Policy, ...]
    co2_caps: tuple[Policy, ...]
    renewable_targets: tuple[Policy, ...]
    problems: tuple[Problem, ...] = ()
    fingerprint: str = ""
    source: Path | None = field(default=None)

    def __repr__(self) -> str:
        counts = (
            f"{len(self.zones)} zones, {len(self.plants)} plants, {len(self.periods)} years x {len(self.time)} steps"
        )
        return f"<Case {self.settings.name!r}: {counts}>"

    @cached_property
    def assets(self) -> tuple[Asset, ...]:
        return (
            *(plant.asset for plant in self.plants),
            *(plant.storage.energy for plant in self.plants if plant.storage),
            *(line.asset for line in self.lines),
        )

    @cached_property
    def ways(self) -> tuple[tuple[Line, Direction], ...]:
        """Each line, once for each direction."""
        return tuple((line, way) for line in self.lines for way in line.directions)

    @property
    def policies(self) -> tuple[Policy, ...]:
        limits = (self.trade_shares, self.fuel_limits, self.generation_limits, self.co2_caps)
        return sum((self.planning_reserve, self.spinning_reserve, self.renewable_targets, *limits), start=())

    @property
    def system(self) -> Area:
        return Area(tuple(self.zones))

    def demand_in(self, area: Area) -> Array:
        return np.sum([self.demand[zone] for zone in area.zones], axis=0)

    def co2_rate(self, plant: Plant) -> float:
        """Tonnes of CO2 for one MWh of output."""
        return plant.heat_rate * self.fuel_co2[plant.fuel] if plant.fuel else 0.0
