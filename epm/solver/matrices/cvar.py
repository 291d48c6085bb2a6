r"""Conditional value at risk (CVaR): the mean cost of the worst scenarios, which together have a given probability.

With a weight $\lambda$ and a tail $\alpha$, the objective stays linear, by the form of Rockafellar and Uryasev:

$$\min (1 - \lambda) \sum_s \pi_s C_s + \lambda (\eta + \sum_s \pi_s z_s / \alpha)
\qquad z_s \ge C_s - \eta \qquad z_s \ge 0$$
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.solver.matrices.program import Program


class Cvar(NamedTuple):
    weight: float
    tail: float

    def of(self, costs: Array, chances: Array) -> float:
        """The mean cost within the tail. A scenario at its edge counts in part."""
        order = np.argsort(-costs)
        within = np.diff(np.minimum(chances[order].cumsum(), self.tail), prepend=0)
        return float(costs[order][within > 0] @ within[within > 0]) / self.tail

    def premium(self, costs: Array, chances: Array) -> float:
        """What the objective has beyond the expected cost."""
        return self.weight * (self.of(costs, chances) - float(costs @ chances))

    def added_to(self, program: Program, rates: Array, constants: Array, chances: Array, unit: float) -> Program:
        """Extends a program whose cost is the expected one. Each scenario costs its `rates` . x plus its constant.

        The new columns and rows come last, and count money in this `unit`.
        """
        count, kept = len(chances), 1 - self.weight
        own = sparse.csc_array(np.c_[np.ones(count), np.eye(count)])
        return Program(
            sparse.block_array([[program.matrix, None], [sparse.csc_array(-rates / unit), own]], format="csc"),
            np.r_[program.row_lower, constants / unit],
            np.r_[program.row_upper, np.full(count, np.inf)],
            np.r_[program.lower, -np.inf, np.zeros(count)],
            np.r_[program.upper, np.full(count + 1, np.inf)],
            np.r_[program.integer, np.zeros(count + 1, dtype=bool)],
            np.r_[kept * program.cost, self.weight * unit * np.r_[1, chances / self.tail]],
            kept * program.offset,
        )
