"""The result of any solve: of one LP, a subproblem, a trial plan or the whole model."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epm.case.time import Array

OPTIMAL, INFEASIBLE, UNBOUNDED, STOPPED, FAILED = "optimal", "infeasible", "unbounded", "stopped", "solver failed"
UNPROVEN = "gap not proven"  # the method has done all that it can
USES_SLACK = "uses slack"  # a subproblem, or a trial plan, that needs slack on a linking constraint


class Cut(NamedTuple):
    r"""A Benders cut at the trial plan $\bar x$: the linear function $value + slopes \cdot (x - \bar x)$.

    An optimality cut is a lower bound on its subproblem's cost. A feasibility cut must be at most 0.
    """

    value: float
    slopes: Array
    duals: Array  # of the subproblem's priced constraints
    is_feasibility_cut: bool = False


@dataclass(frozen=True, eq=False)
class Result:
    """Money is in the case's currency. For the whole model, `values` and `duals` list the plan and then each block."""

    status: str
    cost: float = math.inf
    bound: float = -math.inf
    values: Array = field(default_factory=lambda: np.zeros(0))
    duals: Array = field(default_factory=lambda: np.zeros(0))
    cuts: tuple[Cut, ...] = ()  # of a subproblem
    prices_hold_plan: bool = False  # whether the duals are those of operating the plan as it is
    doubt: str = ""  # why the gap is not proven, where the user can do something about that
    has_settled: bool = False  # whether a search for integer builds spent its budget, and took the wider gap

    @property
    def has_solution(self) -> bool:
        return self.cost < math.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


def relative_gap(cost: float, bound: float) -> float:
    """The share of the cost by which a better plan could be cheaper."""
    return max(cost - bound, 0.0) / max(abs(cost), 1.0) if math.isfinite(cost) else math.inf
