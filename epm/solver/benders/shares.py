"""The blocks' shares of the limits that span them, such as a year's fuel."""

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.model import variables
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions, Program


class Shares:
    def __init__(self, plan: Compiled, blocks: list[Compiled], place: Positions, master: Program) -> None:
        """`place` says where the plan's columns are in the master, whose first rows are the plan's."""
        shares = [share for block in blocks for share in block.shared_limits if share.limit.sense != "=="]
        row_of = {
            (constraint, key): at
            for constraint in {share.limit.constraint for share in shares}
            for key, at in zip(plan.rows[constraint].keys, plan.rows[constraint].at, strict=True)
        }
        rows = [row_of[share.limit.constraint, share.limit.key] for share in shares]
        self._columns = place[[plan.links[variables.SHARE, *share.link] for share in shares]]
        self._limits = sparse.csr_array(master.matrix)[rows]  # a row for each share
        self._bounds = np.array([share.limit.bound for share in shares])
        self._units = np.bincount(rows, [share.unit for share in shares])[rows] if shares else np.zeros(0)
        self._lower = master.lower[self._columns]

    def handed_out(self, plan: Array) -> Array:
        """Splits what is left of each limit evenly among its blocks. None costs more for it, and fewer run short."""
        plan = plan.copy()
        left = (self._bounds - self._limits @ plan) / self._units
        plan[self._columns] = np.maximum(plan[self._columns] + left, self._lower)
        return plan
