"""Why a case has no plan: the rules in conflict and the smallest change that mends it, or what pays without end."""

from epm.case import Case
from epm.model.part import Contradiction, Options
from epm.solver.clock import Clock
from epm.solver.infeasibility.relaxation import Conflict, find_conflict
from epm.solver.infeasibility.screening import has_no_plan, year_with_no_plan
from epm.solver.infeasibility.subjects import Easing, subject_of
from epm.solver.infeasibility.wording import Wording
from epm.solver.matrices.compile import Compiled

_SMALL_ROWS = 100_000


def why_infeasible(case: Case, options: Options, parts: list[Compiled], clock: Clock, integer: bool = False) -> str:
    """Empty if no conflict is found in time. With `whole`, it looks for one that only whole units cause."""
    if integer and (has_no_plan(parts, clock) or not clock.remaining):
        return ""
    own = parts
    if not integer and sum(len(part.program.row_lower) for part in parts) > _SMALL_ROWS:
        own = year_with_no_plan(parts, clock) or (parts if has_no_plan(parts, clock) else [])
    if not own or not (conflict := find_conflict(case, own, clock, integer)):
        return ""
    in_units = not integer and any(part.program.integer.any() for part in own)
    more = "\nThese amounts leave whole units aside: round them up to the next unit." * in_units
    return (
        Wording(case, options).of(conflict, integer)
        + more
        + "\nOther years may hold more conflicts." * (own is not parts)
    )


def why_contradicted(case: Case, options: Options, contradiction: Contradiction) -> str:
    constraint, key, period, missed = contradiction.args
    subject, period = subject_of(case, constraint, key, period)
    conflict = Conflict({subject: {period}}, [[Easing(subject, period, missed)]])
    return Wording(case, options).of(conflict, integer=False) + "\nThere may be more conflicts behind this one."
