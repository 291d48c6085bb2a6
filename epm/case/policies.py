"""Areas, external markets, and the limits and targets that a plan must meet."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, TypeVar

from epm.case.assets import Asset
from epm.case.fields import ByPeriod, Penalty, PowerByStep, PriceByStep, Step
from epm.case.time import Array, Period, Window
from epm.language import tr_name


@dataclass(frozen=True)
class Area:
    """A zone, a country, or (with neither named) the whole system."""

    zones: tuple[str, ...]
    country: str = ""
    zone: str = ""

    @property
    def name(self) -> str:
        return self.zone or self.country or "System"

    @property
    def label(self) -> str:
        """Its name for a message, in the language in use."""
        return self.zone or self.country or tr_name("System")


@dataclass(frozen=True, eq=False)
class Policy:
    """One row of a policy sheet. `values` goes by period, and is NaN where the row does not apply."""

    sheet: str
    area: Area
    values: ByPeriod
    source: str  # the row's place in the input
    subject: str = ""  # what else distinguishes it from the other rows of its sheet

    @property
    def key(self) -> str:
        return "|".join((self.sheet, self.area.country, self.area.zone, self.subject))

    def holds(self, period: Period) -> bool:
        return not math.isnan(self.values[period.index])

    def value(self, period: Period) -> float:
        return float(self.values[period.index])


AnyPolicy = TypeVar("AnyPolicy", bound=Policy)


def in_force(policies: Iterable[AnyPolicy], period: Period) -> list[AnyPolicy]:
    """Lists the policies that apply in the period."""
    return [policy for policy in policies if policy.holds(period)]


@dataclass(frozen=True, eq=False, kw_only=True)
class FirmTransfer(Policy):
    """The MW of firm capacity that may be lent over a line. The subject is the line, and the area is its two ends."""

    ways: tuple[tuple[str, str], ...]  # each lender, with its borrower
    is_backed: bool  # whether an end with no margin lends only what it has


@dataclass(frozen=True, eq=False)
class Market:
    """Trade in one direction between a zone and an external market."""

    zone: str
    name: str
    direction: str
    limit: Annotated[Array, Step.SIZED_BY_CAPACITY]  # MW; 0 where the market is closed
    price: PriceByStep

    @property
    def key(self) -> tuple[str, str, str]:
        return self.zone, self.name, self.direction

    @property
    def sign(self) -> int:
        return 1 if self.direction == "import" else -1


@dataclass(frozen=True, eq=False, kw_only=True)
class ImportContract(Market):
    """A market whose limit is a contracted capacity. That is an asset, so a plan may sign it as it builds a plant."""

    asset: Asset
    in_service: ByPeriod  # the share of the capacity that outages leave
    repair_time: float  # hours
    firm_share: ByPeriod
    capacity_charge: ByPeriod
    take_or_pay: ByPeriod  # as a share of the capacity in every hour
    untaken_price: ByPeriod

    def with_asset(self, asset: Asset, periods: Iterable[Period]) -> "ImportContract":
        """Returns the contract with this capacity, and with the most that it can then deliver as its limit."""
        limit = self.limit.copy()
        for period in periods:
            limit[period.index] = self.in_service[period.index] * asset.bounds(period)[1]
        return replace(self, asset=asset, limit=limit)


@dataclass(frozen=True, eq=False)
class Pool:
    """Zones that share one balance of a carrier other than power."""

    carrier: str
    name: str
    zones: tuple[str, ...]
    window: Window
    shortfall_price: Penalty
    demand: Mapping[str, PowerByStep]  # for the zones that have any
    lets_go: bool = True  # whether a surplus may be vented at no cost


@dataclass(frozen=True)
class ProjectLink:
    """One project needs or excludes another."""

    project: tuple[str, str]  # the key of an asset
    needs: bool  # or else excludes
    other: tuple[str, str]
    source: str
