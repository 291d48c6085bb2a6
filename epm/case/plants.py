"""Whatever runs: plants, stores, converters, and the parts of a solar thermal plant."""

from dataclasses import dataclass

from epm.case.assets import Asset, AssetKind
from epm.case.time import Array
from epm.schema.columns import CO2, POWER


@dataclass(frozen=True)
class Burn:
    """What one MWh of output on one fuel takes and gives off."""

    fuel: str | None = None
    heat_rate: float = 0.0
    emits: tuple[tuple[str, float], ...] = ()  # tonnes, by pollutant, after capture
    captured: float = 0.0  # tonnes of CO2
    capture_cost: float = 0.0
    draws: tuple[tuple[str, float], ...] = ()  # MWh, by carrier
    renewable: bool = False

    def emitted(self, pollutant: str = CO2) -> float:
        return dict(self.emits).get(pollutant, 0.0)


@dataclass(frozen=True, eq=False)
class Storage:
    """What a store has beyond a plant."""

    energy: Asset
    cycle: str
    first_level: float | None
    least_duration: float = 0.0
    most_duration: float = float("inf")
    charge_ratio: float = 1.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    charge_ramp_up: float | None = None
    charge_ramp_down: float | None = None
    charges_from: str | None = None


@dataclass(frozen=True, eq=False)
class Plant:
    """It runs at some `output` within its capacity: a store's is its discharge, and a converter's what it draws.

    Fields are named as the columns. Arrays go by period first.
    """

    asset: Asset
    zone: str
    availability: Array  # by period and season
    capacity_credit: Array
    carrier: str = POWER  # what it supplies
    efficiency: float = 1.0  # MWh supplied, for one of output
    burns: tuple[Burn, ...] = (Burn(),)  # its own fuel first
    profile: Array | None = None  # by period and step
    variable_om: float = 0.0
    minimum_output: float = 0.0
    overload: float = 0.0
    ramp_up: float | None = None
    ramp_down: float | None = None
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
