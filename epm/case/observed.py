"""What was observed in the real system, to set the model beside."""

from dataclasses import dataclass

from epm.case.time import Period
from epm.case.totals import Terms


@dataclass(frozen=True, eq=False)
class ObservedEnergy:
    quantity: str  # generation or trade
    subject: str
    period: Period
    season: int | None
    terms: Terms  # the model's MWh
    gigawatt_hours: float


@dataclass(frozen=True)
class ObservedPrice:
    zone: str
    period: Period
    when: str
    steps: tuple[int, ...]
    price: float
