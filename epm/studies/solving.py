"""How a case is to be solved, as one value that can be sent to another process."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from epm.case import Case, Settings
from epm.case.changes import in_variant
from epm.case.problems import NoPlanError
from epm.language import tr
from epm.model.part import Options
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.solution import Solution
from epm.solver.warm import Warm

if TYPE_CHECKING:
    from epm.results import Results


@contextmanager
def naming_scenario(name: str) -> Iterator[None]:
    """Adds the scenario's name to the message if no plan is found."""
    try:
        yield
    except NoPlanError as error:
        raise NoPlanError(error.status, tr("In {runs}: {text}", runs=name, text=error)) from None


@dataclass(frozen=True)
class Solving:
    """The options of a solve. A variant, gap or time limit of None means the case's own setting."""

    variant: str | None = None
    method: str = "auto"
    solver: str | None = None
    gap: float | None = None
    time_limit: float | None = None

    def stated(self, case: Case, **rules: Any) -> tuple[Case, Options]:
        """Returns the case as its variant has it, with these options as its settings, and the options of its model."""
        variant = self.variant or case.settings.variant
        case = replace(case, settings=self.settings_of(case))
        # A user's constraint may name one plant's output, so identical plants are then not merged.
        return in_variant(case, variant), Options(variant, not rules.get("step_rules"), **rules)

    def settings_of(self, case: Case) -> Settings:
        """Returns the case's settings, with the gap and time limit that override them."""
        given: dict[str, Any] = {"gap": self.gap, "time_limit": self.time_limit}
        return replace(case.settings, **{key: value for key, value in given.items() if value is not None})

    def clock_for(self, case: Case) -> Clock:
        """Starts the time limit of one solve."""
        return Clock(self.settings_of(case).time_limit)

    def solution(
        self,
        case: Case,
        clock: Clock,
        warm: Warm | None = None,
        cluster: str | None = None,
        hard_days: Sequence[Case] = (),
        **rules: Any,
    ) -> Solution:
        """Solves the case, and returns the values of its variables."""
        case, options = self.stated(case, **rules)
        return solve_case(case, options, self.method, case.settings.gap, clock, self.solver, cluster, warm, hard_days)

    def solve(
        self, case: Case, clock: Clock | None = None, warm: Warm | None = None, caveat: str = "", **more: Any
    ) -> "Results":
        """Solves the case, and returns its audited result tables. With no `clock`, the time limit starts now."""
        clock = clock or self.clock_for(case)
        solution = self.solution(case, clock, warm, **more)
        clock.report(tr("Auditing the plan"))
        with clock.stage(tr("Making and auditing the tables")):
            from epm.results import make_results  # pandas would add 30 MB to the solver's peak

            return make_results(self.stated(case)[0], solution, clock, caveat)
