"""Sums over the whole study that have no limit of their own, such as all its CO2."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from epm.case.fields import WeighsPlants
from epm.case.time import Period
from epm.case.totals import Quantity, Terms, factors_on_plants


@dataclass(frozen=True, eq=False)
class Tally(WeighsPlants):
    """A weighted sum of operating quantities over all the years. A study may limit it once the model is compiled."""

    name: str
    terms: Terms

    def factors(self, period: Period) -> dict[Quantity, float]:
        return {quantity: factor for quantity, own in self.terms.items() if (factor := float(own[period.index]))}

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        return factors_on_plants(self.factors(period))
