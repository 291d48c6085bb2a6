"""Things that have a capacity: one kind of accounting for plants, stores and lines."""

import math
from dataclasses import dataclass
from enum import StrEnum

from epm.case.time import Array, Period


class AssetKind(StrEnum):
    PLANT = "plant"
    STORE = "store power"
    ENERGY = "store energy"
    LINE = "line"
    CONVERTER = "converter"
    FIELD = "solar field"
    HEAT_STORE = "heat store"

    @property
    def unit(self) -> str:
        return "MWh" if self in (AssetKind.ENERGY, AssetKind.HEAT_STORE) else "MW"


@dataclass(frozen=True)
class Vintage:
    """Capacity that starts in one year. It is given, or the plan decides its size in `period`."""

    start: float
    end: float  # the first year in which it is gone
    paid_until: float  # the first year with no annuity
    size: float  # if the plan decides: the most that it may be
    capex: float = 0.0
    annuity: float = 0.0
    period: Period | None = None
    closed: float = math.inf  # the year in which a given plan closes it early
    # Where lives go by calendar years, `end` and `paid_until` are put off to the end of the period that they fall in.
    last_share: float = 1.0  # of that period, in which it runs
    last_paid: float = 1.0  # of that period's annuities
    head_start: int = 0  # the years by which it comes before `start`

    def started(self, period: Period) -> bool:
        if self.period is None:
            return self.start <= period.year
        return any(earlier.index == self.period.index for earlier in period.lineage)

    def is_due(self, period: Period) -> bool:
        """Whether it would run, had it not been closed."""
        return period.year < self.end and self.started(period)

    def runs(self, period: Period) -> bool:
        return period.year < self.closed and self.is_due(period)

    def pays(self, period: Period) -> bool:
        return period.year < self.paid_until and self.started(period)

    def share_due(self, period: Period) -> float:
        return self.is_due(period) * (self.last_share if self.end == period.last_year + 1 else 1.0)

    def share_running(self, period: Period) -> float:
        return self.runs(period) * self.share_due(period)

    def share_paid(self, period: Period) -> float:
        return self.pays(period) * (self.last_paid if self.paid_until == period.last_year + 1 else 1.0)

    @property
    def first_year(self) -> int:
        """Of a new vintage."""
        return int(self.start) - self.head_start


@dataclass(frozen=True, eq=False)
class Asset:
    kind: AssetKind
    name: str
    zones: tuple[str, ...]  # they share its costs equally
    technology: str
    status: str
    vintages: tuple[Vintage, ...]
    ceiling: float = math.inf
    life: float = math.inf
    fixed_om: float = 0.0
    whole_unit: float | None = None
    closes_from: float = math.inf
    lead_time: int = 0
    cost_of_capital: float = 0.0

    @property
    def key(self) -> tuple[str, str]:
        return self.kind.value, self.name

    def may_close(self, vintage: Vintage, period: Period) -> bool:
        return period.year >= self.closes_from and vintage.start < period.year and vintage.runs(period)

    def bounds(self, period: Period) -> tuple[float, float]:
        """The least and the most capacity that can stand in the period."""
        running = [(v, v.size * v.share_running(period)) for v in self.vintages if v.runs(period)]
        certain = sum(size for v, size in running if v.period is None and not self.may_close(v, period))
        return certain, max(certain, min(self.ceiling, sum(size for _, size in running)))


@dataclass(frozen=True, eq=False)
class Direction:
    """One way along a line."""

    sender: str
    receiver: str
    rating: Array  # the usable share of the line's capacity, by period and season
    loss: Array  # by period


@dataclass(frozen=True, eq=False)
class Line:
    asset: Asset
    directions: tuple[Direction, Direction]
    capacity_credit: float

    @property
    def name(self) -> str:
        return self.asset.name
