"""The gap at which a solve may stop: the user's, or else the defaults."""

import math
from typing import NamedTuple

from epm.solver.tuning import TUNING

DEFAULT_GAP, DEFAULT_GAP_IF_MIP = 1e-4, 5e-3


class Gap(NamedTuple):
    """A solve aims at one gap. With a `fallback`, a search for integer builds settles for that after some nodes.

    A decomposed LP that has reached its aim goes on for some iterations towards `for_prices`, if that is smaller.
    """

    aim: float
    fallback: float | None = None
    for_prices: float = math.inf

    @property
    def accepted(self) -> float:
        """The widest gap of a plan that is called optimal, if its search has ended by itself."""
        return self.aim if self.fallback is None else self.fallback

    def ends_search(self, reached: float, nodes: int, rows: int, is_timed: bool) -> bool:
        """Whether a branch and bound may end, after so many nodes on a model of so many rows.

        It needs a plan to end. With a time limit, it never gives up on the fallback.
        """
        if self.fallback is None or not math.isfinite(reached):
            return reached <= self.aim
        budget = min(max(TUNING.node_rows // max(rows, 1), TUNING.least_nodes), TUNING.most_nodes)
        is_hopeless = nodes >= TUNING.budgets_to_give_up * budget and not is_timed
        return is_hopeless or reached <= (self.fallback if nodes >= budget else self.aim)

    def with_room(self, reached: float) -> float:
        """The gap to which a plan may be worsened to tidy it: a little, and never past a gap that it has met."""
        gaps = self.for_prices, self.aim, self.accepted
        little = min(self.aim, max(self.for_prices, reached))
        return min([reached + little, *(met for met in gaps if reached <= met)])


def gap_for(given: float | None, variant: str, has_integer_builds: bool) -> Gap:
    """A gap that the user gives has no fallback: it is searched for until it is proven."""
    if given is not None:
        return Gap(given)
    aim = DEFAULT_GAP_IF_MIP if variant == "mip" else DEFAULT_GAP
    return Gap(aim, DEFAULT_GAP_IF_MIP if has_integer_builds else None)
