"""Plans again, round by round, with the days that lost load, until the loss of load meets a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from epm.case import Case
from epm.case.changes import orders
from epm.case.problems import NoPlanError
from epm.inputs.base.report import listed
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr, tr_name, tr_noop
from epm.results import Results
from epm.studies.adequacy.refining import as_case, hard_days
from epm.studies.adequacy.tables import COLUMN_OF, ByYear, day_label, loss_of_load
from epm.studies.adequacy.target import Measure, Target
from epm.studies.days import can_be_reduced, reduce_to_days, whole_year
from epm.studies.earlier_plan import EarlierPlan, with_plan
from epm.studies.solving import Solving

_USUAL_DAYS, _MOST_DAYS = 12, 60
_PROGRESS = 0.9  # a round that leaves more than this share of the loss of load has made no progress
_STUCK = tr_noop(
    "More rounds would not help. Where load is lost, allow more capacity to be built in time, in smaller units."
)


@dataclass(frozen=True)
class Refining:
    """The options of planning again."""

    target: Target
    rounds: int
    days: int | None
    solving: Solving


@dataclass(frozen=True, eq=False)
class Round:
    """One plan, with its samples."""

    plan: EarlierPlan
    checked: ByYear
    npv: float  # on the days and steps on which the new plans are made, if there are any; NaN if it has none there
    days_added: int = 0
    results: Results | None = None
    gap: float = 0.0  # of the solve that gave `npv`

    def losses(self, measure: Measure) -> dict[int, float]:
        return dict(zip(self.checked, loss_of_load(self.checked)[COLUMN_OF[measure]], strict=True))

    def worst(self, measure: Measure) -> float:
        return max(self.losses(measure).values())


@dataclass
class History:
    """The plans that were checked, the first as it was given."""

    rounds: list[Round]
    added: list[list[Any]] = field(default_factory=list)  # the rows of the table Days added
    remedy: str = field(default_factory=lambda: tr(_STUCK))  # if the target is missed
    warnings: list[str] = field(default_factory=list)

    def kept(self, target: Target) -> Round:
        """Returns the first round that meets the target.

        If none does, it returns the first that is about as reliable as any, since the later ones only cost more.
        """
        worst = {each: each.worst(target.measure) for each in self.rounds}
        least = min(worst.values())
        enough = target.value if least <= target.value else 1.02 * least
        return next(each for each in self.rounds if worst[each] <= enough)


def case_to_plan_on(study: Study, variation: Variation, case: Case, days: int | None, plan: EarlierPlan) -> Case:
    """Reduces the case to as many days as the plan had. If `epm days` picked those, they are the same days."""
    had = int(plan.about.get("Days", _USUAL_DAYS))
    count = days or (had if had <= _MOST_DAYS else _USUAL_DAYS)
    if days is None:
        time = (whole_year(study, variation) if case.cut_down else case).time
        if count >= len(time.days) or not can_be_reduced(time):
            return case
    found = reduce_to_days(study, variation, count, with_scenarios=False, or_more=days is None)
    return replace(found.case, source=case.source)


def refine(
    given: Round,
    case: Case,
    planned_on: Case,
    how: Refining,
    check: Callable[[EarlierPlan], ByYear],
    tell: Callable[[str], None],
) -> History:
    """Adds the days that lost load to the planning model, until the target is met or no progress is made."""
    history, hard, push = History([given]), list[Case](), 0.0
    rounds, (target, measure) = history.rounds, how.target
    can_build = any(orders(asset) or math.isfinite(asset.retires_from) for asset in case.assets.values())
    while can_build and (worst := rounds[-1].worst(measure)) > target:
        if len(rounds) > how.rounds:
            history.remedy = tr("Allow more rounds.") if history.kept(how.target) is rounds[-1] else tr(_STUCK)
            break
        if len(rounds) > 1 and worst > _PROGRESS * rounds[-2].worst(measure):
            if push > 2:
                break
            push = 2 * push or 1.0
        failed = (year for year, loss in rounds[-1].losses(measure).items() if loss > target)
        days = [each for year in failed for each in hard_days(rounds[-1].checked[year], how.target)]
        hard += (as_case(each, push) for each in days)
        missed = Target(round(worst, 2), measure)
        tell(
            tr(
                "The {measure} is {value}. Planning again, with {count} days that failed",
                measure=measure.name,
                value=missed,
                count=len(hard),
            )
        )
        caveat = tr(
            "The plan was made to serve {count} days on which earlier plans lost load. Its costs are those of its "
            "own days, and its prices leave out investment.",
            count=len(hard),
        )
        try:
            results = how.solving.solve(planned_on, caveat=caveat, hard_days=hard)
        except NoPlanError as error:
            if error.status != "time limit":
                raise
            history.remedy = tr(
                "Round {count} found no plan within the time limit. Allow more time.", count=len(rounds)
            )
            break
        for own, failure in days:
            label = day_label(own.case.time, failure.day)
            history.added.append([len(rounds), own.year, own.weather, *label, failure.deepest, listed(failure.short)])
        plan = EarlierPlan.of(results.name, results.tables)
        rounds.append(Round(plan, check(plan), results.npv, len(hard), results, results.gap))
    if len(rounds) > 1:
        tell(tr("Costing the given plan on the same days"))
        try:
            costed = how.solving.solve(with_plan(planned_on, given.plan, planned_in=case))
            npv, gap = costed.npv, costed.gap
        except NoPlanError as error:
            npv, gap = math.nan, 0.0
            history.warnings.append(
                tr(
                    "No rise in NPV is given: the first plan could not be costed on the new one's days ({status}).",
                    status=tr_name(error.status),
                )
            )
        rounds[0] = replace(given, npv=npv, gap=gap)
    return history
