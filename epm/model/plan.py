"""The plan: what is decided across time."""

from collections import defaultdict
from typing import NamedTuple

from epm.case import Case
from epm.model.part import Options, Part, Term


class Firm(NamedTuple):
    """Capacity that a zone can count on at its peak."""

    zone: str
    capacity: Term
    sender: str | None = None  # the far end of a line, which counts only from outside the area


class Plan(Part):
    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        self.firm: dict[int, list[Firm]] = defaultdict(list)  # by period
