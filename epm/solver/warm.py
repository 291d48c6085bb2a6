"""A warm start: what one solve leaves for the next, of a case much like it."""

from dataclasses import dataclass

from epm.case.time import Array
from epm.solver.backends.highs import Basis
from epm.solver.integers.rounding import nearest_integer
from epm.solver.matrices.compile import Compiled


@dataclass(eq=False)
class Warm:
    """A basis and a plan to start from. Whatever they are, the answer is the same to within the gap."""

    basis: Basis | None = None
    plan: Array | None = None

    def initial_plan(self, plan: Compiled) -> Array | None:
        """The last plan, moved as far as this one's own constraints require."""
        if self.plan is None or len(self.plan) != len(plan.program.cost) or not plan.links:
            return None
        nearest = nearest_integer(plan.program.relaxed(), plan.link_columns, self.plan)
        return nearest.values if nearest.has_solution else None
