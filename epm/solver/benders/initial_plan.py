"""An initial plan from a coarse model. It saves the early iterations, which are by far the slowest."""

from dataclasses import replace

from epm.case import Case
from epm.case.coarse import coarsened
from epm.case.time import Array, Time
from epm.language import tr
from epm.model import variables
from epm.model.part import Contradiction, Options
from epm.solver.benders.cost_cap import with_costs_capped
from epm.solver.benders.search import Ended, Search, Stage
from epm.solver.benders.split import Split
from epm.solver.clock import Clock, Stopped
from epm.solver.infeasibility.screening import year_with_no_plan
from epm.solver.matrices.compile import Compiled
from epm.solver.modes.stochastic import apart
from epm.solver.parallel.pool import WorkerPool
from epm.solver.result import INFEASIBLE
from epm.solver.tuning import TUNING


def coarse_plan(case: Case, options: Options, parts: list[Compiled], clock: Clock, workers: WorkerPool) -> Array | None:
    """A value for each column of the plan, which keeps the plan's own constraints. None if it would not save time.

    No cut of the coarse model is kept, so the bound owes it nothing. Raises `Ended` if the case has no plan.
    """
    plan, *blocks = parts
    if not any(block.links for block in blocks):
        return None
    own_clock, start = clock.share(TUNING.coarse_share_of_time), None

    def coarse_blocks(plan: Compiled, case: Case, hours: float, coarse: Case | None = None) -> list[Compiled]:
        if plan.leaves:
            own = ((leaf, coarse_blocks(leaf.parts[0], leaf.case, hours)) for leaf in plan.leaves)
            return [apart(block, leaf, leaf.common_links) for leaf, built in own for block in built]
        coarse = coarse or coarsened(case, hours)
        capped = with_costs_capped(coarse, [plan, *workers.build(coarse, replace(options, step_rules=None), clock)])
        return [_with_links_of(case.time, coarse.time, block.loosened()) for block in capped[1:]]

    for hours, coarse in reversed(_coarse_cases(case, max(block.height for block in blocks))):
        clock.report(tr("Finding an initial plan on a coarse model of {steps} steps a year", steps=len(coarse.time)))
        try:
            split = Split([plan, *coarse_blocks(plan, case, hours, coarse)]).parts
        except (Contradiction, Stopped):
            break
        with workers.subproblems(split[1:]) as subproblems:
            search = Search(split, subproblems, own_clock, Stage.COARSE)
            try:
                search.solve_relaxation(start, TUNING.coarse_gap)
            except Ended as ended:
                if ended.status == INFEASIBLE and year_with_no_plan(parts, clock):
                    raise
        if not search.incumbent.has_solution:
            break
        start = search.incumbent.values[search.master.plan_columns]
    return start


def _coarse_cases(case: Case, rows: int) -> list[tuple[float, Case]]:
    """Ever coarser copies of a case whose largest block has so many rows, for as long as they save enough.

    Each comes with the hours of its steps.
    """
    cases = [(0.0, case)]
    for hours in TUNING.coarse_hours_in_real_year if case.time.is_real_year else TUNING.coarse_hours:
        steps = len(cases[-1][1].time)
        if rows * steps / len(case.time) < TUNING.coarse_least_rows:
            break
        if len((coarse := coarsened(case, hours)).time) * TUNING.coarse_least_saving <= steps:
            cases.append((hours, coarse))
    return cases[1:]


def _with_links_of(time: Time, coarse: Time, block: Compiled) -> Compiled:
    """Renumbers a coarse block's boundary links, which the plan knows by their step: the last of a day."""
    if not coarse.is_real_year:
        return block
    ends = {other.steps[-1]: day.steps[-1] for day, other in zip(time.days, coarse.days, strict=False)}
    ends[-1] = -1  # the step before the year
    links = {
        (*link[:-1], ends.get(link[-1])) if link[0] == variables.BOUNDARY else link: at
        for link, at in block.links.items()
    }
    return replace(block, links=links)
