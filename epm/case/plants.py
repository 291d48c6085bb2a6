"""Whatever runs: plants, stores, converters, and the parts of a solar thermal plant."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from epm.case.assets import Asset, AssetKind
from epm.case.commitment import CHARGE, OUTPUT, Commitment, Machine
from epm.case.fields import ByPeriod, BySeason, Dropped, PowerByStep, Role, ShareByStep
from epm.case.reserves import Offer
from epm.case.time import Array, Period, Time, Window
from epm.schema.columns import CO2, POWER


@dataclass(frozen=True)
class Burn:
    """What one MWh of output at full load on one fuel takes and gives off."""

    fuel: str | None = None
    heat_rate: float = 0.0
    emits: tuple[tuple[str, float], ...] = ()  # tonnes, by pollutant, after capture
    captured: float = 0.0  # tonnes of CO2
    capture_cost: float = 0.0
    draws: tuple[tuple[str, float], ...] = ()  # MWh, by carrier
    renewable: bool = False

    def emitted(self, pollutant: str = CO2) -> float:
        return dict(self.emits).get(pollutant, 0.0)


@dataclass(frozen=True)
class Corner:
    """A way of running a plant that makes heat and power, for one MW of its capacity."""

    name: str
    carrier: str
    power: float
    heat: float
    fired: float  # its fuel, as the output that this would make at the plant's heat rate
    heat_om: float = 0.0


@dataclass(frozen=True)
class HeatRateStep:
    width: float  # a share of capacity
    fired: float  # its heat rate, over the plant's own


@dataclass(frozen=True, eq=False)
class Pond:
    """What lets a run-of-river plant shift its water within a window."""

    flow: ShareByStep
    window: Window
    base_share: float


@dataclass(frozen=True, eq=False)
class Reservoir:
    """What a reservoir has beyond a store. Levels are shares of its energy, by season."""

    inflow: PowerByStep
    releases_to: str | None
    downstream_yield: float
    spill_cost: float
    lowest: BySeason
    highest: BySeason
    first: BySeason  # the level at the start of the season; NaN where it is free


@dataclass(frozen=True, eq=False)
class Storage:
    """What a store has beyond a plant."""

    energy: Asset
    cycle: str
    first_level: float | None
    least_duration: Annotated[float, Dropped.IN_DISPATCH] = 0.0
    most_duration: Annotated[float, Dropped.IN_DISPATCH] = math.inf
    charge_ratio: float = 1.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    charge_ramp_up: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    charge_ramp_down: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    charges_from: str | None = None
    commitment: Annotated[Commitment | None, Dropped.IN_MERIT_ORDER] = None  # of its pumps
    reversible: bool = False
    standing_loss: float = 0.0
    reservoir: Reservoir | None = None

    def level_limits(self, time: Time) -> tuple[Array, Array]:
        """The lowest and the highest in each season, as shares of its energy."""
        ones = np.ones(len(time.seasons))
        return (self.reservoir.lowest, self.reservoir.highest) if self.reservoir else (0 * ones, ones)

    def boundary_levels(self, time: Time) -> dict[int, float]:
        """By the spell of the calendar that begins at it."""
        seasons = [time.days[spell.day].season for spell in time.spells]
        given = enumerate(self.reservoir.first.tolist() if self.reservoir else ())
        return {seasons.index(season): level for season, level in given if not math.isnan(level)}

    def kept(self, time: Time) -> Array:
        """The share of its level that is left after each step."""
        return (1 - self.standing_loss) ** time.length

    def goes_by_days(self, time: Time) -> bool:
        """Whether its level is carried through the year by representative days, and so measured from their starts."""
        return self.cycle == "year" and not time.is_real_year


@dataclass(frozen=True, eq=False)
class Plant:
    """It runs at some `output` within its capacity: a store's is its discharge, and a converter's what it draws.

    Fields are named as the columns. Arrays go by period first.
    """

    asset: Annotated[Asset, Role.NOT_OPERATING]
    zone: str
    availability: BySeason  # by period and season
    capacity_credit: Annotated[ByPeriod, Role.NOT_OPERATING]
    carrier: str = POWER  # what it supplies
    efficiency: float = 1.0  # MWh supplied, for one of output
    burns: tuple[Burn, ...] = (Burn(),)  # its own fuel first
    profile: ShareByStep | None = None
    variable_om: float = 0.0
    minimum_output: float = 0.0
    minimum_profile: ShareByStep | None = None
    corners: tuple[Corner, ...] = ()
    heat_rate_steps: tuple[HeatRateStep, ...] = ()  # from no output upwards
    pond: Pond | None = None  # such a plant has no profile
    synchronous: bool | None = None  # as typed
    overload: float = 0.0
    ramp_up: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    ramp_down: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    ramp_cost: Annotated[float, Dropped.IN_MERIT_ORDER] = 0.0
    outage_rate: float = 0.0
    repair_time: float = 0.0  # hours
    commitment: Annotated[Commitment | None, Dropped.IN_MERIT_ORDER] = None
    unit_size: Annotated[float | None, Role.NOT_OPERATING] = None  # without one, commitment is continuous
    uncounted: Annotated[tuple[int, ...], Role.NOT_OPERATING] = ()  # the periods that a vintage covers only in part
    offers: Annotated[tuple[Offer, ...], Dropped.IN_MERIT_ORDER] = ()
    support: ByPeriod | None = None  # for a renewable MWh
    reserve_share: float = 0.0
    reserve_cost: float = 0.0
    forecast_error: float = 0.0
    renewable_only: bool = False
    storage: Storage | None = None

    @property
    def name(self) -> str:
        is_part = self.asset.kind in (AssetKind.FIELD, AssetKind.HEAT_STORE)
        return f"{self.asset.name} ({self.asset.kind})" if is_part else self.asset.name

    @property
    def technology(self) -> str:
        return self.asset.technology

    @property
    def generates(self) -> bool:
        """Or else its output is what it has stored."""
        return not self.storage or bool(self.storage.reservoir and not self.storage.charge_ratio)

    @property
    def is_synchronous(self) -> bool:
        return self.profile is None if self.synchronous is None else self.synchronous

    @property
    def in_service(self) -> float:
        """The share of its capacity that every rule on running it goes by."""
        return 1 - self.outage_rate

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        making = Machine(OUTPUT, 1.0, 1 + self.overload, self.ramp_up, self.ramp_down, self.ramp_cost, self.commitment)
        store = self.storage
        if not store or not store.charge_ratio:
            return (making,)
        up, down = (rate and rate / store.charge_ratio for rate in (store.charge_ramp_up, store.charge_ramp_down))
        return making, Machine(CHARGE, store.charge_ratio, 1.0, up, down, commitment=store.commitment)

    def possible(self, time: Time, at: int | slice = slice(None)) -> Array:
        """Its availability times any profile, by step: in one period, or in each."""
        availability = self.availability[at][..., time.season_of]
        return availability if self.profile is None else self.profile[at] * availability

    def river(self, time: Time) -> Array:
        """What reaches a plant with a pond, by period and step, as a share of its capacity in service."""
        assert self.pond
        return self.pond.flow * self.possible(time)

    def least_output(self, time: Time) -> Array:
        """By period and step, as a share of its capacity in service."""
        shape = np.ones((len(self.availability), 1)) if self.minimum_profile is None else self.minimum_profile
        return self.minimum_output * time.keeps_minimum * shape

    def unit_in(self, period: Period) -> float | None:
        """The size of a cluster's units. None if they are committed in any amount."""
        asset = self.asset
        if not self.unit_size or period.index in self.uncounted:
            return None
        if asset.status != "candidate":  # one that stands for a part of the period is derated, as by outages
            return self.unit_size * (max((v.share_running(period) for v in asset.vintages), default=0) or 1)
        least, most = asset.bounds(period)
        return equal_units(most, self.unit_size) if least >= most > 0 else self.unit_size


def equal_units(capacity: float, unit_size: float) -> float:
    """The fewest that are hardly above the unit size, so that no capacity is lost to rounding."""
    return capacity / max(math.ceil(capacity / unit_size - 0.05), 1)
