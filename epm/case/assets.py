"""Assets: one way to account for the capacity of plants, storage units and lines."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from epm.case.fields import ByPeriod, BySeason
from epm.case.time import Array, Period
from epm.schema.columns import POWER

UNLIMITED_POWER = 1e7  # MW: more than all the world's plants, so a planner who types it means no limit


class AssetKind(StrEnum):
    """What an asset is. The values are the labels in the result tables."""

    PLANT = "plant"
    STORAGE = "store power"
    ENERGY = "store energy"
    LINE = "line"
    CONVERTER = "converter"
    FIELD = "solar field"
    HEAT_STORAGE = "heat store"
    CONTRACT = "import contract"

    @property
    def unit(self) -> str:
        return "MWh" if self in (AssetKind.ENERGY, AssetKind.HEAT_STORAGE) else "MW"


@dataclass(frozen=True)
class Vintage:
    """Capacity that starts in one year. Its size is given, or the plan decides it in `period`."""

    start: float
    end: float  # the first year after its life
    paid_until: float  # the first year with no annuity
    size: float  # the upper bound, if the plan decides the size
    capex: float = 0.0
    annuity: float = 0.0
    period: Period | None = None
    retired: float = math.inf  # the year in which a given plan retires it early
    # Where lives go by calendar years, `start`, `end` and `paid_until` are moved so that they cover the model years of
    # the periods that they fall in. It then misses a share of the first of those periods, and of the last.
    head_start: int = 0  # how many years before `start` it really starts
    missed: tuple[float, float] = (0.0, 0.0)
    unpaid: tuple[float, float] = (0.0, 0.0)  # the same shares, for the annuities of those periods

    def started(self, period: Period) -> bool:
        if self.period is None:
            return self.start <= period.year
        return self.period.index in period.lineage_indices

    def is_due(self, period: Period) -> bool:
        """Whether the vintage is within its life in the period, even if it was retired early."""
        return period.year < self.end and self.started(period)

    def runs(self, period: Period) -> bool:
        """Whether the vintage is installed in the period."""
        return period.year < self.retired and period.year < self.end and self.started(period)

    def pays(self, period: Period) -> bool:
        """Whether the vintage pays an annuity in the period."""
        return period.year < self.paid_until and self.started(period)

    def _share(self, period: Period, end: float, missed: tuple[float, float]) -> float:
        if missed == (0, 0):
            return 1.0
        return 1 - missed[0] * self._starts_in(period) - missed[1] * (end == period.last_year + 1)

    def _starts_in(self, period: Period) -> bool:
        return period.first_year <= self.start <= period.year

    def share_due(self, period: Period) -> float:
        """Returns the share of the period that lies within the vintage's life."""
        return self.is_due(period) * self._share(period, self.end, self.missed)

    def share_to_come(self, period: Period) -> float:
        """Returns the share that counts as built in the vintage's first period, but is installed only in the next."""
        return self.missed[0] * (self._starts_in(period) and self.is_due(period))

    def share_running(self, period: Period) -> float:
        """Returns the share of the period in which the vintage is installed."""
        return self.runs(period) * self.share_due(period)

    def share_paid(self, period: Period) -> float:
        """Returns the share of the period's annuities that the vintage pays."""
        return self.pays(period) * self._share(period, self.paid_until, self.unpaid)

    @property
    def first_year(self) -> int:
        """The calendar year in which a new vintage starts."""
        return int(self.start) - self.head_start


class Shares(NamedTuple):
    """The shares of each period in which vintages are installed and pay annuities, by period and vintage."""

    running: Array
    paid: Array


_TIMING = ("start", "end", "paid_until", "period", "retired", "missed", "unpaid")


@lru_cache(maxsize=1024)  # most candidates have the same years as some other
def _shares(periods: tuple[Period, ...], timings: tuple[tuple[Any, ...], ...]) -> Shares:
    vintages = [Vintage(size=1.0, **dict(zip(_TIMING, timing, strict=True))) for timing in timings]
    shares = Vintage.share_running, Vintage.share_paid
    both = np.array([[[share(v, p) for v in vintages] for p in periods] for share in shares], dtype=float)
    both.flags.writeable = False
    return Shares(*both)


@dataclass(frozen=True, eq=False)
class Asset:
    """Something that has a capacity, which is the sum of its vintages."""

    kind: AssetKind
    name: str
    zones: tuple[str, ...]  # they share its costs equally
    technology: str
    status: str
    vintages: tuple[Vintage, ...]
    fixed_om: ByPeriod
    ceiling: float = math.inf
    life: float = math.inf
    integer_unit: float | None = None
    retires_from: float = math.inf
    lead_time: int = 0
    is_delayed: bool = False  # whether its lead time, and not its start year, sets the earliest year
    cost_of_capital: float = 0.0
    build_limit: float = math.inf  # for each year; it is already in the vintages' sizes

    @cached_property
    def key(self) -> tuple[str, str]:
        return self.kind.value, self.name

    def may_retire(self, vintage: Vintage, period: Period) -> bool:
        return period.year >= self.retires_from and vintage.start < period.year and vintage.runs(period)

    def to_come(self, period: Period | None) -> float:
        """Returns the capacity that counts as built in the period, but is installed only in the next."""
        late = (vintage for vintage in self.vintages if vintage.missed[0])
        return sum(vintage.size * share for vintage in late if period and (share := vintage.share_to_come(period)))

    def shares(self, periods: tuple[Period, ...]) -> Shares:
        """Returns `share_running` and `share_paid` of all its vintages in all these periods."""
        return _shares(periods, tuple(map(attrgetter(*_TIMING), self.vintages)))

    def bounds(self, period: Period) -> tuple[float, float]:
        """Returns the least and the most capacity that can be installed in the period."""
        if (known := self._bounds.get(period)) is None:
            running = [(v, v.size * v._share(period, v.end, v.missed)) for v in self.vintages if v.runs(period)]
            certain = sum(size for v, size in running if v.period is None and not self.may_retire(v, period))
            known = self._bounds[period] = certain, max(certain, min(self.ceiling, sum(size for _, size in running)))
        return known

    @cached_property
    def _bounds(self) -> dict[Period, tuple[float, float]]:
        """The bounds found so far. The reader, the model, the results and the audit each ask for them many times."""
        return {}


@dataclass(frozen=True, eq=False)
class Direction:
    """One direction of a line."""

    sender: str
    receiver: str
    rating: BySeason  # the usable share of the line's capacity, by period and season
    loss: ByPeriod
    full_rating: BySeason  # the rating before outages
    wheeling: ByPeriod  # what the receiver pays for each MWh sent


@dataclass(frozen=True, eq=False)
class Line:
    """A power line, or a pipe for another carrier."""

    asset: Asset
    directions: tuple[Direction, Direction]
    capacity_credit: float
    carrier: str = POWER
    reactance: float = 0.0  # 0 if its flow is controlled
    is_in_layout: bool = False  # whether it is in a grid that is only sized, where no line has a Capacity
    reserve_credit: float = 1.0  # the share of its limit that may count as spinning reserve
    is_one_way: bool = False  # if so, its second direction has a rating of 0
    outage_rate: ByPeriod | None = None  # of each circuit; only samples of outages use it
    repair_time: float = 0.0  # hours
    circuits: int = 1

    @property
    def name(self) -> str:
        return self.asset.name

    @property
    def open_ways(self) -> tuple[Direction, ...]:
        """The directions in which it may send."""
        return self.directions[:1] if self.is_one_way else self.directions

    def outage_rate_in(self, period: Period) -> float:
        return 0.0 if self.outage_rate is None else self.outage_rate.item(period.index)

    def firm_share(self, way: Direction) -> Array:
        """Returns the share of the capacity that counts towards the receiver's planning reserve, by period."""
        return self.capacity_credit * way.full_rating.mean(axis=1)

    def most_flow(self, period: Period, season: int) -> float:
        """Returns the largest flow that the line can have in either direction, in MW."""
        rating = max(float(way.rating[period.index, season]) for way in self.directions)
        return rating and rating * self.asset.bounds(period)[1]

    def is_switched(self, period: Period) -> bool:
        """Whether the line is one circuit of a DC power flow that may or may not be built."""
        least, most = self.asset.bounds(period)
        return bool(self.reactance and self.asset.integer_unit and least < most)
