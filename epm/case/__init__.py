"""A case after reading: every default is applied, and every year is filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np

from epm.case.assets import UNLIMITED_POWER, Asset, AssetKind, Direction, Line, Vintage
from epm.case.conditions import Condition
from epm.case.fields import ByPeriod, Dropped, Penalty, PowerByStep, PriceByStep, WeighsPlants, constant, records_in
from epm.case.firm import Basis, CreditCurve, FirmImport, FirmLimits
from epm.case.geography import Geography
from epm.case.line_groups import LineGroup
from epm.case.observed import ObservedEnergy, ObservedPrice
from epm.case.places import Places
from epm.case.plants import Burn, Plant, Reservoir, Storage
from epm.case.policies import Area, FirmTransfer, ImportContract, Market, Policy, Pool, ProjectLink
from epm.case.problems import Problem
from epm.case.reserves import Need, OutputFloor
from epm.case.time import Array, Period, Time
from epm.case.totals import Total
from epm.language import ENGLISH
from epm.schema.columns import POWER

T = TypeVar("T")
_LARGE_PLANT = 5000.0  # MW: the size assumed for a plant with no ceiling


@dataclass(frozen=True, kw_only=True)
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
    lives: str
    first_order_year: float | None = None  # minus infinity for the study's first year
    end_effects: float | None = None  # years; infinite for a perpetuity
    days_wrap: bool
    days_follow_on: bool
    value_of_lost_load: Penalty
    surplus_penalty: Penalty
    curtailment_penalty: float
    planning_reserve_penalty: float
    spinning_reserve_penalty: Penalty
    co2_backstop: float
    renewable_shortfall_penalty: float
    peak_window: float
    loss_basis: str
    storage_bears_losses: bool
    firm_duration: float | None = None  # hours
    lole_target: float | None = None  # days a year
    capital_limit: Annotated[float | None, Dropped.IN_DISPATCH] = None
    line_reserve_share: float
    curtailment_lowers_reserve: bool
    foresight: Annotated[float | None, Dropped.IN_DISPATCH] = None
    hedge_until: int | None
    cvar_weight: float = 0.0
    cvar_tail: float = 0.1
    lcoe_capacity_factors: str = ""  # as typed
    stated_capacity_factors: tuple[float, ...] = ()  # as read from that text
    screening_year: int | None = None
    gap: float | None = None
    time_limit: float | None = None  # seconds
    format_version: float
    code_page: str | None = None  # of the CSV files that the case was read from
    map_file: str | None = None
    language: str = ENGLISH  # the one that the case was read in, which an option may have chosen
    of_features: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Any:
        """Returns a setting of the core or of an optional feature, by the key of its row."""
        return self.of_features[key] if key in self.of_features else getattr(self, key)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Case:
    """A checked study, ready for `epm.solve`. Its fields are not a public interface."""

    settings: Settings
    periods: tuple[Period, ...]
    time: Time
    zones: Mapping[str, Area]
    demand: Mapping[str, PowerByStep]  # by zone
    units: tuple[Plant, ...]  # plants, storage units and converters, on any carrier
    fuel_price: Mapping[tuple[str, str], PriceByStep]  # by zone and fuel
    carbon_price: Mapping[str, PriceByStep]  # by zone
    lines: tuple[Line, ...]
    minimum_flows: Mapping[tuple[str, str], ByPeriod]  # by sender and receiver
    line_groups: tuple[LineGroup, ...] = ()
    markets: tuple[Market, ...]
    step_trade_shares: tuple[Policy, ...]  # the subject of each is the direction of trade
    planning_reserve: Annotated[tuple[Policy, ...], Dropped.WITH_PLANNING_RESERVE] = ()
    spinning_reserve: Annotated[tuple[Policy, ...], Dropped.IN_MERIT_ORDER] = ()
    pools: tuple[Pool, ...]
    reserve_needs: Annotated[tuple[Need, ...], Dropped.IN_MERIT_ORDER] = ()
    output_floors: Annotated[tuple[OutputFloor, ...], Dropped.IN_SINGLE_DAY] = ()
    zonal_reserve: Annotated[tuple[Policy, ...], Dropped.WITH_PLANNING_RESERVE] = ()
    firm_transfers: tuple[FirmTransfer, ...] = ()
    zonal_credits: Mapping[str, ByPeriod] = field(default_factory=dict)  # by plant, where it is given
    credit_bases: Mapping[str, Basis] = field(default_factory=dict)  # by plant, if any area has a margin
    firm_limits: Mapping[str, FirmLimits] = field(default_factory=dict)  # by plant, where its energy sets any
    credit_curves: tuple[CreditCurve, ...] = ()
    firm_imports: tuple[FirmImport, ...] = ()
    output_limits: tuple[Total, ...] = ()  # limits on MW, in every step
    grid_losses: Mapping[str, ByPeriod] = field(default_factory=dict)  # as a share of the load, by zone that has any
    totals: Annotated[tuple[Total, ...], Dropped.IN_SINGLE_DAY] = ()
    peakers: tuple[Asset, ...] = ()  # the plants with Fills the gap, as candidates before sizing
    peaker_gaps: Mapping[tuple[str, str], ByPeriod] = field(default_factory=dict)  # MW needed, by asset and period
    observed_energy: tuple[ObservedEnergy, ...] = ()
    observed_prices: tuple[ObservedPrice, ...] = ()
    day_errors: tuple[tuple[Any, ...], ...] = ()  # the rows of that sheet
    project_links: Annotated[tuple[ProjectLink, ...], Dropped.IN_DISPATCH] = ()
    spending: Mapping[tuple[str, str], Mapping[int, float]] = field(default_factory=dict)  # by asset and years before
    conditions: tuple[Condition, ...] = ()  # if there are any, `units` has the water that their factors scale
    features: tuple[object, ...] = ()  # the other records of the optional features
    problems: tuple[Problem, ...] = ()
    places: Places = field(default_factory=Places)
    geography: Geography = field(default_factory=Geography)
    fingerprint: str = ""
    inputs: str = ""  # the tables that it was resolved from, packed for its results to carry
    plan_source: str = ""  # where the plan comes from, if the case is only dispatched
    held_through: int = 0  # the last model year of a given plan, if the later ones are planned
    cut_down: str = ""  # what a quick run has left out
    source: Path | None = None

    def __repr__(self) -> str:
        size = f"{len(self.zones)} zones, {len(self.plants)} plants, {len(self.periods)} years x {len(self.time)} steps"
        return f"<Case {self.settings.name!r}: {size}>"

    @property
    def language(self) -> str:
        """The code of the language in which the case was read, and in which it is solved by default."""
        return self.settings.language

    @property
    def warnings(self) -> list[str]:
        """The warnings on the input, each with its cell."""
        return [str(problem) for problem in self.problems if problem.level == "warning"]

    @cached_property
    def plants(self) -> tuple[Plant, ...]:
        """The plants and storage units that supply power."""
        return tuple(unit for unit in self.units if unit.carrier == POWER)

    @cached_property
    def reservoirs(self) -> dict[Plant, tuple[Storage, Reservoir]]:
        """The storage and the reservoir of each hydro plant that has one."""
        return {
            unit: (unit.storage, unit.storage.reservoir)
            for unit in self.units
            if unit.storage and unit.storage.reservoir
        }

    @cached_property
    def assets(self) -> dict[tuple[str, str], Asset]:
        """Everything that has a capacity, by kind and name."""
        energies = (unit.storage.energy for unit in self.units if unit.storage)
        traded = (*(line.asset for line in self.lines), *(contract.asset for contract in self.import_contracts))
        return {asset.key: asset for asset in (*(unit.asset for unit in self.units), *energies, *traded)}

    @cached_property
    def import_contracts(self) -> tuple[ImportContract, ...]:
        return tuple(market for market in self.markets if isinstance(market, ImportContract))

    @cached_property
    def every_way(self) -> tuple[tuple[Line, Direction], ...]:
        """Each line and pipe, once for each direction."""
        return tuple((line, way) for line in self.lines for way in line.directions)

    @cached_property
    def ways(self) -> tuple[tuple[Line, Direction], ...]:
        """Each power line, once for each direction."""
        return tuple((line, way) for line, way in self.every_way if line.carrier == POWER)

    @property
    def policies(self) -> tuple[Policy, ...]:
        """Every row of every policy sheet."""
        return (
            *self.planning_reserve,
            *self.zonal_reserve,
            *self.firm_transfers,
            *self.spinning_reserve,
            *self.reserve_needs,
            *self.output_floors,
            *(record for record in self.features if isinstance(record, Policy)),
            *self.step_trade_shares,
            *self.output_limits,
            *self.totals,
        )

    @cached_property
    def weighing_plants(self) -> tuple[WeighsPlants, ...]:
        """The limits, costs and reserve needs that put a factor on the operation of single plants."""
        return tuple(record for record in records_in(self) if isinstance(record, WeighsPlants))

    @cached_property
    def largest_load(self) -> float:
        """The scale of the study in MW: the peaks of all demand, on every carrier, plus all that may be exported.

        An export with no limit counts as the size of all the plants.
        """
        demands = (*self.demand.values(), *(demand for pool in self.pools for demand in pool.demand.values()))
        sizes = (asset.ceiling for asset in self.assets.values() if asset.kind is AssetKind.PLANT)
        plants = sum(size if size < UNLIMITED_POWER else _LARGE_PLANT for size in sizes)
        exports = (float(market.limit.max()) for market in self.markets if market.sign < 0)
        peaks = sum(float(abs(demand).max()) for demand in demands)
        return max(peaks + sum(limit if limit < UNLIMITED_POWER else plants for limit in exports), 1.0)

    def records(self, kind: type[T]) -> list[T]:
        """Returns an optional feature's records of one type, in the order in which it resolved them."""
        return [record for record in (*self.output_floors, *self.features) if isinstance(record, kind)]

    @property
    def has_yearly_storage(self) -> bool:
        """Whether any storage unit carries its state of charge through the year."""
        return any(unit.storage.cycle == "year" for unit in self.units if unit.storage)

    @cached_property
    def has_maintenance(self) -> bool:
        return any(unit.maintenance for unit in self.units)

    def demand_in(self, area: Area) -> Array:
        """Returns the area's demand in MW, by period and step."""
        return np.sum([self.demand[zone] for zone in area.zones], axis=0)

    def loss_factor(self, zone: str) -> Array:
        """Returns the MW that are sent out for each MW of a zone's load, by period."""
        return 1 + self.grid_losses[zone] if zone in self.grid_losses else constant(1.0, len(self.demand[zone]))

    def charging_factor(self, zone: str) -> Array:
        """Returns the MW that are sent out for each MW with which storage of power charges, by period."""
        return self.loss_factor(zone) if self.settings.storage_bears_losses else constant(1.0, len(self.demand[zone]))

    def peak_sent_out(self, area: Area) -> Array:
        """Returns the area's coincident peak with grid losses, by period."""
        return np.sum([self.sent_out(zone) for zone in area.zones], axis=0).max(axis=1)

    def sent_out(self, zone: str) -> Array:
        """Returns the zone's demand with grid losses, by period and step."""
        return self.loss_factor(zone)[:, None] * self.demand[zone]

    def limit_at_peak(self, group: LineGroup, area: Area) -> Array:
        """Returns a line group's limit in the season of the area's peak, by period."""
        seasons = self.time.season_of[self.demand_in(area).argmax(axis=1)]
        return group.limit[np.arange(len(seasons)), seasons]

    def zonal_credit(self, plant: Plant) -> Array:
        """Returns the plant's capacity credit for the zonal planning reserve, by period."""
        return self.zonal_credits.get(plant.name, plant.capacity_credit)

    def line_of(self, transfer: FirmTransfer) -> Asset:
        return self.assets[AssetKind.LINE, transfer.subject]

    def uncertain_share(self, plant: Plant) -> Array:
        """Returns the share of the plant's available output that is covered by upward reserve, by period.

        It is 0 unless curtailment lowers the need for reserve.
        """
        shares: dict[str, Array] = {}
        if self.settings.curtailment_lowers_reserve and plant.profile is not None:
            for need in self.reserve_needs:
                if need.product.is_up and plant.name in need.of_output:
                    shares[need.subject] = np.maximum(need.of_output[plant.name], shares.get(need.subject, 0))
        return np.minimum(sum(shares.values(), np.zeros(len(self.periods))), 1)

    def running_cost(self, plant: Plant, period: Period) -> float:
        """Returns the cost of a MWh at full load on the cheapest fuel, at the year's top fuel and carbon prices."""
        at = period.index
        carbon = self.carbon_price[plant.zone][at].max()

        def cost(burn: Burn) -> float:
            fuel = self.fuel_price[plant.zone, burn.fuel][at].max() if burn.fuel and burn.takes_fuel else 0
            return float(burn.heat_rate[at] * fuel + burn.emitted()[at] * carbon + burn.capture_cost[at])

        return float(plant.variable_om[at]) + min(map(cost, plant.burns))

    def firing_cost(self, plant: Plant, burn: Burn, fuel_price: Mapping[tuple[str, str], Array] | None = None) -> Array:
        """Returns what the fuel, carbon and capture of a MWh at full load cost, by period and step.

        `fuel_price` takes the place of the case's own prices.
        """
        price = (fuel_price or self.fuel_price)[plant.zone, burn.fuel] if burn.fuel and burn.takes_fuel else 0
        carbon = self.carbon_price[plant.zone] * burn.emitted()[:, None]
        return price * burn.heat_rate[:, None] + carbon + burn.capture_cost[:, None]

    def owed(self, zone: str) -> Array:
        """Returns the most that a zone can be short of: its demand plus its minimum flows."""
        flows = (least[:, None] for (sender, _), least in self.minimum_flows.items() if sender == zone)
        return sum(flows, self.demand[zone].clip(min=0))

    def arrival(self, asset: Asset, vintage: Vintage) -> Period | None:
        """Returns the period in which a vintage is new, or None if it is installed before the study or never in it."""
        first = self.periods[0]
        before_study = first.year if asset.status == "existing" else first.first_year - 1
        if vintage.period is None and vintage.start <= before_study:
            return None
        return next((period for period in self.periods if vintage.is_due(period)), None)

    def spent(self, asset: Asset, vintage: Vintage) -> dict[int, float]:
        """Returns the capex of one MW or MWh of a new vintage, by calendar year."""
        shares = self.spending.get(asset.key, {0: 1.0}) if vintage.capex else {}
        return {vintage.first_year - before: share * vintage.capex for before, share in shares.items()}
