"""How a case is to be solved, as one value that can be sent to another process."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from epm.case import Case
from epm.case.changes import in_variant
from epm.model.part import Options
from epm.results import Results, make_results
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.solution import Solution
from epm.solver.warm import Warm

DEFAULT_GAP, DEFAULT_GAP_IF_MIP = 1e-4, 5e-3


@dataclass(frozen=True)
class Solving:
    variant: str | None = None
    method: str = "auto"
    solver: str | None = None
    gap: float | None = None
    time_limit: float | None = None

    def stated(self, case: Case, **rules: Any) -> tuple[Case, Options]:
        variant = self.variant or case.settings.variant
        # A rule on one plant's output cannot be stated if it shares that with a twin.
        return in_variant(case, variant), Options(variant, not rules.get("step_rules"), **rules)

    def gap_in(self, variant: str) -> float:
        return self.gap if self.gap is not None else DEFAULT_GAP_IF_MIP if variant == "mip" else DEFAULT_GAP

    def solution(
        self,
        case: Case,
        clock: Clock,
        warm: Warm | None = None,
        cluster: str | None = None,
        hard_days: Sequence[Case] = (),
        **rules: Any,
    ) -> Solution:
        case, options = self.stated(case, **rules)
        gap = self.gap_in(options.variant)
        return solve_case(case, options, self.method, gap, clock, self.solver, cluster, warm, hard_days)

    def solve(self, case: Case, clock: Clock, warm: Warm | None = None, caveat: str = "", **more: Any) -> Results:
        solution = self.solution(case, clock, warm, **more)
        clock.report("Auditing the plan")
        return make_results(self.stated(case)[0], solution, clock, caveat)
