"""Appraises a project: its NPV is the cost of the least-cost plan without it, less that of the plan with it."""

from collections.abc import Callable

from epm.case.problems import refusal
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr
from epm.studies.appraisal.cash_flow import cash_flow
from epm.studies.appraisal.parts import PartBenefits
from epm.studies.appraisal.plans import Planner
from epm.studies.appraisal.project import Project
from epm.studies.appraisal.start_years import start_years
from epm.studies.appraisal.summary import Appraisal, summarised
from epm.studies.appraisal.switching import of_capex, of_delay, of_inputs
from epm.studies.solving import Solving

__all__ = ["Appraisal", "appraise"]


def appraise(
    study: Study,
    base: Variation,
    name: str,
    size: float | None,
    year: int | None,
    solving: Solving,
    tell: Callable[[str], None],
    *,
    stage: bool = False,
    switching: bool = False,
    best_year: bool = False,
) -> Appraisal:
    """Solves the case with and without the project. Switching values and the best year take further solves."""
    project = Project(study, base, name, size, year, stage)
    if best_year and not project.starts:
        raise refusal(
            "best year", tr("{name} has no asset that is still to be built.", name=name), tr("Name a new asset.")
        )
    planner = Planner(project, solving, tell)
    pair = planner.appraised()
    flow, renewals = cash_flow(pair.books, pair.assets, PartBenefits(planner, pair).of)
    starts = start_years(planner, pair, with_earlier=best_year) if switching or best_year else []
    switches = [of_capex(pair), *([*of_inputs(planner, pair), of_delay(pair, starts)] if switching else [])]
    allowed = [start for start in starts if start.is_allowed and best_year]
    return summarised(project, pair, flow, renewals, switches, allowed, [*planner.warnings])
