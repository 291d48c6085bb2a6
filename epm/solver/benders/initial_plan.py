"""A first plan from a rough copy of the case. It saves the early rounds, which are by far the slowest."""

from dataclasses import replace

from epm.case import Case
from epm.case.coarse import coarsened
from epm.case.time import Array, Time
from epm.model import variables
from epm.model.part import Contradiction, Options
from epm.solver.backends.highs import INFEASIBLE
from epm.solver.benders.cost_cap import with_costs_capped
from epm.solver.benders.decompose import relax
from epm.solver.benders.search import Ended, Search
from epm.solver.clock import Clock, Stopped
from epm.solver.infeasibility.screening import year_with_no_plan
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import WorkerPool

_HOURS, _HOURS_IN_REAL_YEAR = 3.0, 6.0  # a real year keeps all its days
_LEAST_SAVING = 2.5  # times fewer steps
_LEAST_ROWS = 4_000  # in a block; smaller ones are quick from any plan
_GAP = 2e-3  # the rough copy itself is further off than this


def draft_plan(case: Case, options: Options, parts: list[Compiled], clock: Clock, workers: WorkerPool) -> Array | None:
    """A value for each column of the plan, which keeps the plan's own rules. None if it would not pay.

    Raises `Ended` if neither the rough copy nor the case itself has a plan.
    """
    plan, *blocks = parts
    if max(len(block.program.row_lower) for block in blocks) < _LEAST_ROWS or not any(b.links for b in blocks):
        return None
    rough = coarsened(case, _HOURS_IN_REAL_YEAR if case.time.is_real_year else _HOURS)
    if len(rough.time) * _LEAST_SAVING > len(case.time):
        return None
    try:
        built = workers.build(rough, replace(options, step_rules=None), clock, "a rough copy")
    except (Contradiction, Stopped):
        return None
    blocks = [
        _named_as_in(case.time, rough.time, block.loosened()) for block in with_costs_capped(rough, [plan, *built])[1:]
    ]
    clock.report(f"Drafting a first plan on {len(rough.time)} steps a year")
    with workers.operating(blocks) as operators:
        search = Search([plan, *blocks], operators, clock.share(1 / 3), title="")
        try:
            relax(search, None, _GAP)
        except Ended as ended:
            if ended.status == INFEASIBLE and year_with_no_plan(parts, clock):
                raise
    return search.best.plan[search.master.plan_columns] if search.best else None


def _named_as_in(time: Time, rough: Time, block: Compiled) -> Compiled:
    """The plan knows a level that is handed on by the number of its step, which is the last of a day."""
    ends = {other.steps[-1]: day.steps[-1] for day, other in zip(time.days, rough.days, strict=False)}
    links = {
        (*link[:-1], ends.get(link[-1])) if link[0] == variables.BOUNDARY else link: at
        for link, at in block.links.items()
    }
    return replace(block, links=links) if rough.is_real_year else block
