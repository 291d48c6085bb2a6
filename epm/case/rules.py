"""Areas, outside markets, and the limits and targets that a plan must keep."""

import math
from dataclasses import dataclass

from epm.case.assets import Plant
from epm.case.time import Array, Period, Window


@dataclass(frozen=True)
class Area:
    """A zone, a country, or (with neither named) the whole system."""

    zones: tuple[str, ...]
    country: str = ""
    zone: str = ""

    @property
    def name(self) -> str:
        return self.zone or self.country or "System"


@dataclass(frozen=True, eq=False)
class Policy:
    """One row of a policy sheet. `values` goes by period, and is NaN where the row does not hold."""

    sheet: str
    area: Area
    values: Array
    source: str  # the row's place in the input
    technology: str | None = None
    fuel: str | None = None
    direction: str | None = None
    window: Window = Window.YEAR

    @property
    def key(self) -> str:
        """What tells the row from all others."""
        parts = (self.sheet, self.area.country, self.area.zone, self.technology, self.fuel, self.direction, self.window)
        return "|".join(part or "" for part in parts)

    def holds(self, period: Period) -> bool:
        return not math.isnan(self.values[period.index])

    def value(self, period: Period) -> float:
        return float(self.values[period.index])

    def covers(self, plant: Plant) -> bool:
        return (
            plant.zone in self.area.zones
            and self.technology in (None, plant.technology)
            and self.fuel in (None, plant.fuel)
        )


def in_force(policies: tuple[Policy, ...], period: Period) -> list[Policy]:
    return [policy for policy in policies if policy.holds(period)]


@dataclass(frozen=True, eq=False)
class Market:
    """Trade in one direction between a zone and an outside market. Arrays go by period and step."""

    zone: str
    name: str
    direction: str
    limit: Array  # 0 where the market is closed
    price: Array

    @property
    def key(self) -> tuple[str, str, str]:
        return self.zone, self.name, self.direction

    @property
    def sign(self) -> int:
        return 1 if self.direction == "import" else -1
