"""How a case is to be solved, as one value that can be sent to another process."""

from dataclasses import dataclass
from typing import Any

from epm.case import Case
from epm.case.changes import in_variant
from epm.model.part import Options
from epm.results import Results, make_results
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.warm import Warm

DEFAULT_GAP, DEFAULT_GAP_IF_MIP = 1e-4, 5e-3


@dataclass(frozen=True)
class Solving:
    variant: str | None = None
    method: str = "auto"
    solver: str | None = None
    gap: float | None = None
    time_limit: float | None = None

    def solve(
        self, case: Case, clock: Clock, warm: Warm | None = None, cluster: str | None = None, **rules: Any
    ) -> Results:
        variant = self.variant or case.settings.variant
        case = in_variant(case, variant)
        gap = self.gap if self.gap is not None else DEFAULT_GAP_IF_MIP if variant == "mip" else DEFAULT_GAP
        # A rule on one plant's output cannot be stated if it shares that with a twin.
        options = Options(variant, not rules.get("step_rules"), **rules)
        solution = solve_case(case, options, self.method, gap, clock, self.solver, cluster, warm)
        clock.tell("Auditing the plan")
        return make_results(case, solution, clock)
