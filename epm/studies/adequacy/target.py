"""The reliability standard that a plan is refined to."""

import math
import re
from enum import Enum
from typing import NamedTuple, Self

from epm.case.problems import refusal
from epm.language import tr


class Measure(Enum):
    """A measure of the loss of load in a year. Its value is its unit."""

    LOLH = "h"
    LOLE = "days"
    EENS = "MWh"


_UNITS = {
    **dict.fromkeys(("", "h", "hour", "hours"), (Measure.LOLH, 1.0)),
    **dict.fromkeys(("d", "day", "days"), (Measure.LOLE, 1.0)),
    "mwh": (Measure.EENS, 1.0),
    "gwh": (Measure.EENS, 1e3),
}
_TYPED = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)(?:\s*(?:/|a |per )\s*year)?")


class Target(NamedTuple):
    """The most loss of load that any year may have."""

    value: float
    measure: Measure

    @classmethod
    def read(cls, given: float | str) -> Self:
        """Reads a number with its unit, such as `0.1 days`. A bare number is hours."""
        typed = _TYPED.fullmatch(str(given).strip().lower())
        if not typed or typed[2] not in _UNITS or float(typed[1]) == math.inf:
            remedy = tr(
                "Give 0 or more hours a year, or add a unit: 3h for LOLH, 0.1days for LOLE, or 500MWh for EENS."
            )
            raise refusal("target", tr("The target is {given}.", given=given), remedy)
        measure, factor = _UNITS[typed[2]]
        return cls(float(typed[1]) * factor, measure)

    def __str__(self) -> str:
        if self.measure is not Measure.LOLE:
            return tr("{value:,g} {unit} a year", value=self.value, unit=self.measure.value)
        return tr("1 day a year") if self.value == 1 else tr("{value:,g} days a year", value=self.value)
