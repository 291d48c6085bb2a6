"""Limits on totals. Caps, targets, contracts, budgets and retrofits all bound a weighted sum of quantities."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, NamedTuple

import numpy as np

from epm.case.assets import Asset
from epm.case.costs import CostComponent
from epm.case.fields import ByPeriod, WeighsPlants
from epm.case.names import TotalLimit
from epm.case.policies import Policy
from epm.case.time import Array, Period

Sense = Literal["<=", ">=", "=="]


class Measure(StrEnum):
    """What a quantity measures. The comments give the key of each."""

    OUTPUT = "output"  # MWh, by plant and fuel
    FIRED = "fired"  # the MWh that the fuel burnt would make at full load, by plant and fuel
    FLOW = "flow"  # MWh sent, by line and sender
    TRADE = "trade"  # MWh, by zone, market and direction
    CAPACITY = "capacity"  # by asset
    RETIRED = "retired"  # since the period before, by asset
    SIZE = "size"  # as built, by asset and start year

    @property
    def is_planned(self) -> bool:
        return self in (Measure.CAPACITY, Measure.RETIRED, Measure.SIZE)


class Quantity(NamedTuple):
    """One term of a total, such as the output of one plant on one fuel."""

    measure: Measure
    key: tuple[Any, ...]


Terms = Mapping[Quantity, ByPeriod]  # the factor of each quantity


@dataclass(frozen=True, eq=False, kw_only=True)
class Total(Policy, WeighsPlants):
    """A yearly limit: the sum of `terms` is at most, at least or exactly `values` plus `allowance`.

    With `years` it is instead one limit on operation over many periods, which each have that limit as their value.
    """

    constraint: TotalLimit
    unit: str
    sense: Sense
    terms: Terms
    allowance: Terms = field(default_factory=dict)
    season: int | None = None  # if it covers only one
    missed: CostComponent | None = None  # the cost component of a soft limit's penalty, which is `price`
    price: ByPeriod | None = None
    years: ByPeriod | None = None  # the calendar years that each period counts for

    @property
    def is_planned(self) -> bool:
        """Whether the total limits only what is built, and not how it is operated."""
        return self.years is None and all(each.measure.is_planned for each in (*self.terms, *self.allowance))

    @property
    def plant_names(self) -> list[str]:
        """The plants whose operation it counts."""
        return list(dict.fromkeys(name for name, _ in factors_on_plants(dict.fromkeys(self.terms, 1.0))))

    def so_far(self, yearly: Array) -> Array:
        """Adds yearly amounts up to the end of each period, if the limit spans periods."""
        return yearly if self.years is None else np.cumsum(self.years * yearly)

    @property
    def is_due(self) -> Array:
        """1 in each period at whose end the limit must be met, and otherwise 0."""
        holds = 1.0 * ~np.isnan(self.values)
        return holds if self.years is None else holds * (holds.cumsum() == holds.sum())

    def factors(self, period: Period) -> dict[Quantity, float]:
        """Returns the factor of each quantity in the period, with the allowance moved to the left-hand side."""
        factors = {quantity: float(values[period.index]) for quantity, values in self.terms.items()}
        for quantity, values in self.allowance.items():
            factors[quantity] = factors.get(quantity, 0.0) - float(values[period.index])
        return {quantity: factor for quantity, factor in factors.items() if factor}

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        return factors_on_plants(self.factors(period) if self.holds(period) else {})


def factors_on_plants(factors: Mapping[Quantity, float]) -> Iterator[tuple[str, Hashable]]:
    """Yields the name of each plant whose operation has one of these factors, with that factor."""
    for (measure, key), factor in factors.items():
        if measure in (Measure.OUTPUT, Measure.FIRED):
            yield key[0], (measure, key[1], factor)


def planned(
    quantity: Quantity, asset: Asset, period: Period, capacity: Callable[[Period], Any], sizes: Sequence[Any]
) -> Any:
    """Works out a quantity of an asset from its capacity and its vintages' sizes, which are numbers or variables."""
    vintages = list(zip(asset.vintages, sizes, strict=True))
    if quantity.measure is Measure.SIZE:
        return sum(size for vintage, size in vintages if vintage.start == quantity.key[2])
    if quantity.measure is Measure.CAPACITY:
        return capacity(period)
    parent = period.parent
    arrived = sum(
        size for vintage, size in vintages if vintage.is_due(period) and not (parent and vintage.is_due(parent))
    )
    before = capacity(parent) if parent else 0.0
    return before + arrived - capacity(period) + asset.to_come(parent) - asset.to_come(period)
