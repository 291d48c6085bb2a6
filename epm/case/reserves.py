"""Reserve products, what each area needs of them, and what a plant offers."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

from epm.case.fields import ByPeriod, Penalty, WeighsPlants
from epm.case.names import Constraint
from epm.case.policies import Policy
from epm.case.time import Array, Period


@dataclass(frozen=True)
class Product:
    """A kind of operating reserve."""

    name: str
    is_up: bool
    activation: float  # hours
    spinning_share: float
    duration: float  # hours
    shortfall_price: Penalty


@dataclass(frozen=True, eq=False)
class Offer:
    """How much of a reserve product a plant can hold, and at what cost."""

    product: Product
    share: float  # of capacity; infinite if only its physics limit it
    cost: ByPeriod


@dataclass(frozen=True, eq=False, kw_only=True)
class Need(Policy, WeighsPlants):
    """An area's requirement for a reserve product. `values` is the fixed part, and the mappings go by plant."""

    product: Product
    of_demand: ByPeriod
    of_output: Mapping[str, ByPeriod]
    of_capacity: Mapping[str, ByPeriod]
    floor: ByPeriod

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        if self.holds(period):
            for kind, by_plant in enumerate((self.of_output, self.of_capacity)):
                yield from ((name, (kind, shares[period.index])) for name, shares in by_plant.items())


@dataclass(frozen=True, eq=False, kw_only=True)
class OutputFloor(Policy):
    """A requirement of an optional feature that some plants run in every step, even if their power is not needed."""

    constraint: Constraint
    plants: frozenset[str]  # the names of those whose output and charging count

    def factors(self, plant: str) -> tuple[Array | float, Array | float]:
        """Returns what a MW of a plant's output, and one of its charging, count for: a number, or one by period."""
        return float(plant in self.plants), float(plant in self.plants)
