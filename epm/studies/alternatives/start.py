"""What every study of near-optimal plans begins with: the least-cost plan, and a search around it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from epm.case import Case
from epm.language import tr, tr_noop
from epm.model.part import Options
from epm.results import make_results
from epm.solver import compile_case, solve_compiled
from epm.solver.assumptions import until_assumptions_hold
from epm.solver.gap import gap_for
from epm.solver.near_optimal.search import Point, Search
from epm.solver.warm import Warm
from epm.studies.alternatives.subjects import Subject
from epm.studies.solving import Solving

T = TypeVar("T")
Tell = Callable[[str], None]
_LEAST_GAP = 1e-7
# The default gaps are at most these shares of the cost that a plan may add. The many trials of the ranges settle for
# rounded units, since proving better ones takes most of a solve.
_FINE, _ROUGH = 0.01, 0.25
_NOTICEABLE = 0.01  # of the cost that a plan may add
BUDGET = tr_noop(
    "The cost is the NPV, with its penalties and with the mean of any hydro conditions. The budget is the NPV of the "
    "least-cost plan as it was found, plus the share. CO2 and output are sums over the study's years, not discounted."
)


class Start:
    """The least-cost plan of a case, with its audited results."""

    def __init__(self, case: Case, options: Options, within: float, solving: Solving, tell: Tell) -> None:
        self.case, self.within, self._solving = case, within, solving
        tell(tr("Finding the least-cost plan"))
        clock, given = solving.clock_for(case), case.settings.gap
        parts = compile_case(case, options, clock)
        gap = gap_for(given, options.variant, bool(parts[0].program.integer.any()))
        if given is None and options.variant != "mip":
            gap = gap._replace(aim=min(gap.aim, max(_FINE * within, _LEAST_GAP)))
        self._gap = gap
        self.solution = solve_compiled(case, options, parts, solving.method, gap, clock, None, Warm())
        self.results = make_results(case, self.solution, clock)

    def search(self, is_rough: bool) -> Search:
        gap, case = self._gap, self.case
        if is_rough and gap.fallback and self.solution.method != "direct":
            gap = gap._replace(aim=max(gap.aim, min(_ROUGH * self.within, gap.fallback)))
        clock = self._solving.clock_for
        return Search(self.solution, self.within, gap, self._solving.method, lambda: clock(case), keeps=not is_rough)

    def added_penalties(self, point: Point) -> float:
        """Returns the penalties that a plan has beyond those of the least-cost plan, or 0 if they are too small."""
        added = point.penalties - self.results.penalties
        return added if added > max(_NOTICEABLE * self.within, 1e-7) * abs(self.results.npv) else 0.0

    def warnings(self) -> Iterator[str]:
        least = self.results
        if least.gap > max(self.within / 4, 1e-6):
            yield (
                tr(
                    "The least cost is known only to {gap:.3%}, which is much of the {within:g}% that a plan may add. "
                    "Give a smaller gap, or a larger share.",
                    gap=least.gap,
                    within=100 * self.within,
                )
            )
        if least.penalties > 0.1 * abs(least.npv):
            yield (
                tr(
                    "Penalties are {penalties:.0%} of the least cost. They widen the budget, though nobody pays them.",
                    penalties=least.penalties / abs(least.npv),
                )
            )


def around_least_cost(
    case: Case, subjects: Sequence[Subject], within: float, solving: Solving, tell: Tell, work: Callable[[Start], T]
) -> T:
    """Does some work on the least-cost plan. It starts again if any plan breaks what the model assumed."""
    tallies = dict.fromkeys(subject.tally for subject in subjects if subject.tally)
    case, options = solving.stated(replace(case, features=(*case.features, *tallies)))
    return until_assumptions_hold(lambda options: work(Start(case, options, within, solving, tell)), options, tell)
