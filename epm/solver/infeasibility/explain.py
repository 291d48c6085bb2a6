"""Why a case has no plan: the constraints in conflict, and the smallest change that fixes it."""

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.inputs.base.report import listed
from epm.language import tr, tr_noop
from epm.model.part import Contradiction, Options
from epm.solver.backends.highs import TROUBLE
from epm.solver.clock import Clock
from epm.solver.infeasibility.relaxation import Conflict, find_conflict
from epm.solver.infeasibility.screening import has_no_plan, year_with_no_plan
from epm.solver.infeasibility.subjects import Violation, subject_of
from epm.solver.infeasibility.unbounded import why_unbounded
from epm.solver.infeasibility.wording import Wording
from epm.solver.matrices.compile import Compiled, height_of
from epm.solver.result import INFEASIBLE, STOPPED, UNBOUNDED
from epm.solver.tuning import TUNING

_UNEXPLAINED = {
    INFEASIBLE: tr_noop(
        "No plan satisfies every constraint, and the conflict was not found in time. Look at minimum outputs and "
        "flows, yearly limits, unit sizes and penalties that are set to firm. Or try a quick run, with "
        "--resolution or --zones."
    ),
    UNBOUNDED: tr_noop("The cost is unbounded. Give a capacity to any candidate that earns more than it costs."),
}


def no_plan_error(case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock) -> NoPlanError:
    if status == STOPPED and clock.interrupted:
        return NoPlanError(clock.reason, tr("The solve was interrupted before a first plan was found."))
    if status == STOPPED:
        return NoPlanError(clock.reason, tr("The time limit was reached before a first plan was found."))
    if status not in _UNEXPLAINED:
        return NoPlanError(status, tr(TROUBLE))
    if error := explained_error(case, options, parts, status, clock):
        return error
    why = ""
    if status == INFEASIBLE and any(part.program.integer.any() for part in parts):
        why = why_infeasible(case, options, parts, clock.within(TUNING.seconds_to_explain), integer=True)
    return NoPlanError(status, why or tr(_UNEXPLAINED[status]))


def explained_error(
    case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock
) -> NoPlanError | None:
    """Explains why the LP relaxation is infeasible or unbounded. A solver may not know which of the two it is."""
    clock.report(tr("Looking for the reason why there is no plan"))
    own = clock.within(TUNING.seconds_to_explain)
    if status != UNBOUNDED and (why := why_infeasible(case, options, parts, own)):
        return NoPlanError(INFEASIBLE, why)
    if own.remaining and (why := why_unbounded(case, parts, own)):
        return NoPlanError(UNBOUNDED, why)
    return None


def why_infeasible(case: Case, options: Options, parts: list[Compiled], clock: Clock, integer: bool = False) -> str:
    """Explains a conflict, or returns "" if none is found in time. With `integer`, only integrality may cause it."""
    if integer and (has_no_plan(parts, clock) or not clock.remaining):
        return ""
    failing = [] if integer else [leaf for leaf in parts[0].leaves if has_no_plan(leaf.parts, clock)]
    if 0 < len(failing) < len(parts[0].leaves):
        first, *others = failing
        if why := why_infeasible(first.case, options, first.parts, clock):
            more = tr("There is no plan for these either: {names}.", names=listed(leaf.name for leaf in others))
            return tr("In {runs}: {text}", runs=first.name, text=f"{why}\n{more}" if others else why)
    own = parts
    if not integer and height_of(parts) > TUNING.rows_explained_at_once:
        own = year_with_no_plan(parts, clock) or (parts if has_no_plan(parts, clock) else [])
    if not own or not (conflict := find_conflict(case, own, clock, integer)):
        return ""
    lines = Wording(case, options).lines(conflict, integer)
    if not integer and any(part.program.integer.any() for part in own):
        lines.append(tr("These amounts are for the LP relaxation. Round them up to whole units."))
    if parts[0].leaves and not failing and not integer and clock.remaining:
        names = listed(leaf.name for leaf in parts[0].leaves)
        lines.append(tr("The conflict is in making one plan for all of these: {names}.", names=names))
    if own is not parts:
        lines.append(tr("Other years may have more conflicts."))
    return "\n".join(lines)


def why_contradicted(case: Case, options: Options, contradiction: Contradiction) -> str:
    constraint, key, period, missed = contradiction.args
    subject, period = subject_of(case, constraint, key, period)
    conflict = Conflict({subject: {period}}, [[Violation(subject, period, missed)]])
    return "\n".join([*Wording(case, options).lines(conflict, integer=False), tr("There may be more conflicts.")])
