"""Why a case has no plan: the rules in conflict and the smallest change that mends it, or what pays without end."""

from collections.abc import Iterator
from dataclasses import replace

from epm.case import Case
from epm.model.part import Contradiction, Options
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.conflicts.easing import Conflict, find_conflict
from epm.solver.conflicts.endless import why_endless
from epm.solver.conflicts.subjects import Easing, subject_of
from epm.solver.conflicts.wording import Wording
from epm.solver.direct import Joined
from epm.solver.highs import INFEASIBLE, Highs

__all__ = ["why_contradicted", "why_endless", "why_infeasible"]
_SMALL_ROWS = 100_000


def why_infeasible(case: Case, options: Options, parts: list[Compiled], clock: Clock, whole: bool = False) -> str:
    """Empty if no conflict is found in time. With `whole`, the case has a plan in any amounts."""
    for own in [parts] if whole else _suspects(parts, clock):
        if conflict := find_conflict(case, own, clock, whole):
            more = " Other years may hold more conflicts." * (len(own) < len(parts))
            return Wording(case, options).of(conflict, whole) + more
    return ""


def why_contradicted(case: Case, options: Options, contradiction: Contradiction) -> str:
    rule, key, period, missed = contradiction.args
    subject, period = subject_of(case, rule, key, period)
    conflict = Conflict({subject: {period}}, [[Easing(subject, period, missed)]])
    return Wording(case, options).of(conflict, whole=False) + " There may be more conflicts behind this one."


def _suspects(parts: list[Compiled], clock: Clock) -> Iterator[list[Compiled]]:
    """A large model is searched a year at a time, and first with no costs, where presolve does most of the work."""
    plan, *blocks = parts
    if sum(len(part.program.row_lower) for part in parts) <= _SMALL_ROWS:
        yield parts
        return
    years = ([block for block in blocks if block.period == at] for at in dict.fromkeys(b.period for b in blocks))
    for own in ([], *years, blocks):
        program = Joined([plan, *own]).program.relaxed()
        solver = Highs(replace(program, cost=0 * program.cost))
        with solver.watched(clock):
            is_infeasible = solver.solve(clock, with_values=False).status == INFEASIBLE
        if is_infeasible:
            yield [plan, *own]
        if is_infeasible or not clock.remaining:
            return
