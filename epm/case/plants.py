"""Everything that is operated: plants, storage units, converters, and the parts of a solar thermal plant."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from epm.case.assets import Asset, AssetKind
from epm.case.commitment import CHARGE, OUTPUT, Commitment, Machine
from epm.case.fields import ByPeriod, BySeason, Dropped, PowerByStep, Role, ShareByStep, constant
from epm.case.reserves import Offer
from epm.case.time import Array, Period, Time, Window
from epm.schema.columns import CO2, POWER


@dataclass(frozen=True, eq=False)
class Burn:
    """The fuel use and emissions of one MWh of output, at full load on one fuel."""

    fuel: str | None
    heat_rate: ByPeriod  # it is 0 in every period, or in none
    captured: ByPeriod  # tonnes of CO2
    capture_cost: ByPeriod
    emits: tuple[tuple[str, ByPeriod], ...] = ()  # tonnes, by pollutant, after capture
    draws: tuple[tuple[str, ByPeriod], ...] = ()  # MWh, by carrier
    renewable: bool = False

    @classmethod
    def of_nothing(cls, periods: int, fuel: str | None = None) -> "Burn":
        """Makes the burn of a plant that takes no fuel, or whose fuel is not counted."""
        none = constant(0.0, periods)
        return cls(fuel, none, none, none)

    @cached_property
    def takes_fuel(self) -> bool:
        return bool(self.heat_rate[0])

    def emitted(self, pollutant: str = CO2) -> Array:
        return dict(self.emits).get(pollutant, constant(0.0, len(self.heat_rate)))


@dataclass(frozen=True, eq=False)
class Corner:
    """A corner of the operating region of a combined heat and power plant, for one MW of its capacity."""

    name: str
    carrier: str
    power: float
    heat: float
    fired: float  # its fuel, as the output that this would make at the plant's heat rate
    heat_om: ByPeriod


@dataclass(frozen=True)
class HeatRateStep:
    """One segment of a piecewise linear fuel curve."""

    width: float  # a share of capacity
    fired: float  # its heat rate, over the plant's own


@dataclass(frozen=True, eq=False)
class Pond:
    """The pondage of a run-of-river plant, which lets it shift its water within a window."""

    flow: ShareByStep
    window: Window
    base_share: float


@dataclass(frozen=True, eq=False)
class Reservoir:
    """What a hydro reservoir has in addition to its storage. Levels are shares of its energy capacity."""

    inflow: PowerByStep
    releases_to: str | None
    downstream_yield: float
    spill_cost: ByPeriod
    lowest: BySeason
    highest: BySeason
    first: BySeason  # the level at the start of the season; NaN where it is free
    carry_over: bool = False  # from year to year
    # The MWh above its first level that earlier, myopic solves have carried into each of the first periods.
    handed_on: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Storage:
    """What a storage unit has in addition to the fields of a plant."""

    energy: Asset
    cycle: str
    first_level: float | None
    charge_efficiency: ByPeriod
    discharge_efficiency: ByPeriod
    standing_loss: ByPeriod
    least_duration: Annotated[float, Dropped.IN_DISPATCH] = 0.0
    most_duration: Annotated[float, Dropped.IN_DISPATCH] = math.inf
    charge_ratio: float = 1.0
    charge_ramp_up: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    charge_ramp_down: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    charges_from: str | None = None
    commitment: Annotated[Commitment | None, Dropped.IN_MERIT_ORDER] = None  # of its pumps
    reversible: bool = False
    reservoir: Reservoir | None = None

    def state_of_charge_limits(self, time: Time) -> tuple[Array, Array]:
        """Returns the lowest and the highest state of charge in each season, as shares of the energy capacity."""
        ones = np.ones(len(time.seasons))
        return (self.reservoir.lowest, self.reservoir.highest) if self.reservoir else (0 * ones, ones)

    def boundary_levels(self, time: Time) -> dict[int, float]:
        """Returns the given levels at the starts of seasons, by the number of the spell that starts there."""
        seasons = [time.days[spell.day].season for spell in time.spells]
        given = enumerate(self.reservoir.first.tolist() if self.reservoir else ())
        return {seasons.index(season): level for season, level in given if not math.isnan(level)}

    def kept(self, time: Time, at: int | slice = slice(None)) -> Array:
        """Returns the share of the state of charge that each step's standing loss leaves, in one period or in each."""
        return (1 - self.standing_loss[at, None]) ** time.length

    def carries_over(self, time: Time) -> bool:
        """Whether water is carried from year to year. A part of a year has no true end to carry it from."""
        return bool(self.reservoir and self.reservoir.carry_over) and self.cycle == "year" and not time.is_sample

    def goes_by_days(self, time: Time) -> bool:
        """Whether the state of charge is carried through the year on representative days.

        It is then measured from the start of each day.
        """
        return self.cycle == "year" and not time.is_real_year


@dataclass(frozen=True, eq=False)
class Plant:
    """A unit that runs at some `output` within its capacity.

    The output of a storage unit is its discharge, and that of a converter is what it draws. Fields are named as the
    columns, and arrays go by period first. Plants are merged only if they agree in every field that is not marked
    `NOT_OPERATING`.
    """

    asset: Annotated[Asset, Role.NOT_OPERATING]
    zone: str
    availability: BySeason  # by period and season
    capacity_credit: Annotated[ByPeriod, Role.NOT_OPERATING]
    burns: tuple[Burn, ...]  # its own fuel first
    efficiency: ByPeriod  # MWh supplied, for one of output
    variable_om: ByPeriod
    reserve_cost: ByPeriod
    outage_rate: ByPeriod
    carrier: str = POWER  # what it supplies
    profile: ShareByStep | None = None
    minimum_output: float = 0.0
    minimum_profile: ShareByStep | None = None
    corners: tuple[Corner, ...] = ()
    heat_rate_steps: tuple[HeatRateStep, ...] = ()  # from no output upwards
    pond: Pond | None = None  # such a plant has no profile
    synchronous: bool | None = None  # as typed
    overload: float = 0.0
    ramp_up: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    ramp_down: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None
    ramp_cost: Annotated[ByPeriod | None, Dropped.IN_MERIT_ORDER] = None  # None if it is 0 in every period
    repair_time: float = 0.0  # hours
    maintenance: float = 0.0  # the share of the year
    left_by_season: BySeason | None = None  # the share that is not on maintenance, once that has been placed
    commitment: Annotated[Commitment | None, Dropped.IN_MERIT_ORDER] = None
    unit_size: Annotated[float | None, Role.NOT_OPERATING] = None  # without one, commitment is continuous
    uncounted: Annotated[tuple[int, ...], Role.NOT_OPERATING] = ()  # the periods that a vintage covers only in part
    offers: Annotated[tuple[Offer, ...], Dropped.IN_MERIT_ORDER] = ()
    support: ByPeriod | None = None  # for a renewable MWh
    reserve_share: float = 0.0
    forecast_error: float = 0.0
    renewable_only: bool = False
    storage: Storage | None = None

    @classmethod
    def plain(cls, asset: Asset, zone: str, availability: Array, **fields: Any) -> "Plant":
        """Makes a plant that has no capacity credit, fuel, loss, running cost or outage, but for the `fields` given."""
        periods = len(availability)
        blank: dict[str, Any] = {"burns": (Burn.of_nothing(periods),), "efficiency": constant(1.0, periods)}
        blank |= dict.fromkeys(
            ("capacity_credit", "variable_om", "reserve_cost", "outage_rate"), constant(0.0, periods)
        )
        return cls(asset, zone, availability, **blank | fields)

    @cached_property
    def name(self) -> str:
        is_part = self.asset.kind in (AssetKind.FIELD, AssetKind.HEAT_STORAGE)
        return f"{self.asset.name} ({self.asset.kind})" if is_part else self.asset.name

    @property
    def technology(self) -> str:
        return self.asset.technology

    @property
    def generates(self) -> bool:
        """Whether the plant's output is new energy, and not energy that it took from the grid."""
        return not self.storage or bool(self.storage.reservoir and not self.storage.charge_ratio)

    @property
    def is_synchronous(self) -> bool:
        return self.profile is None if self.synchronous is None else self.synchronous

    @cached_property
    def in_service(self) -> Array:
        """The share of the capacity that is left after outages, by period. Every operating constraint uses it."""
        return 1 - self.outage_rate

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """The machine that generates and, for a storage unit, the one that charges."""
        making = Machine(OUTPUT, 1.0, 1 + self.overload, self.ramp_up, self.ramp_down, self.ramp_cost, self.commitment)
        storage = self.storage
        if not storage or not storage.charge_ratio:
            return (making,)
        up, down = (rate and rate / storage.charge_ratio for rate in (storage.charge_ramp_up, storage.charge_ramp_down))
        return making, Machine(CHARGE, storage.charge_ratio, 1.0, up, down, commitment=storage.commitment)

    def possible(self, time: Time, at: int | slice = slice(None)) -> Array:
        """Returns the availability times any profile, by step, for one period or for each."""
        availability = self.availability[at][..., time.season_of]
        return availability if self.profile is None else self.profile[at] * availability

    def left_by_maintenance(self, time: Time) -> Array:
        """Returns the share of the capacity that is not on maintenance, by period and season.

        Maintenance that has not been placed is spread evenly over the hours of the year.
        """
        if self.left_by_season is not None:
            return self.left_by_season
        has_hours = np.bincount(time.season_of, time.weight) > 0
        return np.ones_like(self.availability) - self.maintenance * has_hours

    def river(self, time: Time) -> Array:
        """Returns the inflow of a plant with a pond, by period and step, as a share of its capacity in service."""
        assert self.pond
        return self.pond.flow * self.possible(time)

    def least_output(self, time: Time) -> Array:
        """Returns the minimum output by period and step, as a share of the capacity in service."""
        shape = np.ones((len(self.availability), 1)) if self.minimum_profile is None else self.minimum_profile
        return self.minimum_output * time.keeps_minimum * shape

    def unit_in(self, period: Period) -> float | None:
        """Returns the size of a committed unit in the period, or None if commitment is continuous."""
        asset = self.asset
        if not self.unit_size or period.index in self.uncounted:
            return None
        if asset.status != "candidate":  # a unit that is installed for a part of the period is derated
            return self.unit_size * (max((v.share_running(period) for v in asset.vintages), default=0) or 1)
        least, most = asset.bounds(period)
        return equal_units(most, self.unit_size) if least >= most > 0 else self.unit_size


def equal_units(capacity: float, unit_size: float) -> float:
    """Returns the size of the fewest equal units that add up to the capacity and are at most about `unit_size`."""
    return capacity / max(math.ceil(capacity / unit_size - 0.05), 1)
