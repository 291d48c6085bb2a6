"""A first plan in integer units, from a solution of the LP relaxation."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program
from epm.solver.result import Result
from epm.solver.tuning import TUNING


def nearest_integer(plan: Program, links: Positions, values: Array) -> Result:
    """The integer solution of the plan's own constraints whose links are nearest to these values."""
    count, width = len(links), len(plan.cost)
    picks = sparse.csr_array((np.ones(count), (np.arange(count), links)), shape=(count, width))
    identity = sparse.eye_array(count)
    nearest = Program(
        sparse.block_array([[plan.matrix, None, None], [picks, -identity, identity]], format="csc"),
        np.r_[plan.row_lower, values[links]],
        np.r_[plan.row_upper, values[links]],
        np.r_[plan.lower, np.zeros(2 * count)],
        np.r_[plan.upper, np.full(2 * count, np.inf)],
        np.r_[plan.integer, np.zeros(2 * count, dtype=bool)],
        # The plan's own cost only breaks ties, so that it pays no penalty that it need not.
        np.r_[plan.cost * 1e-2 / abs(plan.cost).max(initial=1.0), np.ones(2 * count)],
    )
    highs = Highs(nearest, scale=1.0)
    highs.set(mip_rel_gap=0.01)
    found = highs.solve(Clock(TUNING.seconds_to_round))
    return replace(found, values=found.values[:width])
