"""Why a case has no plan: the constraints in conflict, and the smallest change that fixes it."""

from epm.case import Case
from epm.model.part import Contradiction, Options
from epm.solver.clock import Clock
from epm.solver.infeasibility.relaxation import Conflict, find_conflict
from epm.solver.infeasibility.screening import has_no_plan, year_with_no_plan
from epm.solver.infeasibility.subjects import Violation, subject_of
from epm.solver.infeasibility.wording import Wording
from epm.solver.matrices.compile import Compiled, height_of
from epm.solver.tuning import TUNING


def why_infeasible(case: Case, options: Options, parts: list[Compiled], clock: Clock, integer: bool = False) -> str:
    """Explains a conflict, or returns "" if none is found in time. With `integer`, only integrality may cause it."""
    if integer and (has_no_plan(parts, clock) or not clock.remaining):
        return ""
    own = parts
    if not integer and height_of(parts) > TUNING.rows_explained_at_once:
        own = year_with_no_plan(parts, clock) or (parts if has_no_plan(parts, clock) else [])
    if not own or not (conflict := find_conflict(case, own, clock, integer)):
        return ""
    lines = Wording(case, options).lines(conflict, integer)
    if not integer and any(part.program.integer.any() for part in own):
        lines.append("These amounts are for the LP relaxation. Round them up to whole units.")
    if own is not parts:
        lines.append("Other years may have more conflicts.")
    return "\n".join(lines)


def why_contradicted(case: Case, options: Options, contradiction: Contradiction) -> str:
    constraint, key, period, missed = contradiction.args
    subject, period = subject_of(case, constraint, key, period)
    conflict = Conflict({subject: {period}}, [[Violation(subject, period, missed)]])
    return "\n".join([*Wording(case, options).lines(conflict, integer=False), "There may be more conflicts."])
