"""The plan: what is decided across time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from epm.case import Case
from epm.case.names import TotalLimit
from epm.case.time import Period
from epm.model.expressions import Term
from epm.model.part import Comparison, Key, Limit, Options, Part, Penalty


class Firm(NamedTuple):
    """Capacity that a zone can count on at its peak."""

    zone: str
    capacity: Term
    sender: str | None = None  # the far end of a line, which counts only from outside the area


class Plan(Part):
    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        self.firm: dict[int, list[Firm]] = defaultdict(list)  # by period; the lines, since `firm_in` gives the rest

    def constraint(
        self, keys: Iterable[Any], of: Key = (), priced: bool = False, when: object = True
    ) -> Callable[[Callable[[Any], Any]], None]:
        """States a constraint for each key, from a function that has its name, its docstring and its relation.

        `of` says which asset, zone or row it belongs to. The other arguments are as in `Block.constraint`.
        """

        def state(relation: Callable[[Any], Any]) -> None:
            name = self._name_of(relation, priced and when)
            for key in keys if when else ():
                self.require(name, (*of, key.index if isinstance(key, Period) else key), relation(key))

        return state

    def limit(
        self, period: Period, key: Key, penalty: Penalty | None = None, per_megawatt: float = math.inf
    ) -> Callable[[Callable[[], Comparison]], None]:
        """States a limit, from a function that has its name and its docstring, and returns `total, sense, bound`.

        `per_megawatt` is the most that one MW adds to the total, if the bound was typed and may mean "unlimited".
        """

        def state(comparison: Callable[[], Comparison]) -> None:
            total, sense, bound = comparison()
            limit = Limit(TotalLimit.named(comparison.__name__), key, period, sense, bound, penalty, per_megawatt)
            if not self.is_out_of_reach(limit, total):
                self.keep(limit, total)

        return state
