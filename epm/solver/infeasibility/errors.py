"""The error that is raised when a solve ends with no plan."""

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.model.part import Options
from epm.solver.backends.highs import TROUBLE
from epm.solver.clock import Clock
from epm.solver.infeasibility.explain import why_infeasible
from epm.solver.infeasibility.unbounded import why_unbounded
from epm.solver.matrices.compile import Compiled
from epm.solver.result import INFEASIBLE, STOPPED, UNBOUNDED
from epm.solver.tuning import TUNING

_UNEXPLAINED = {
    INFEASIBLE: "No plan satisfies every constraint, and the conflict was not found in time. "
    "Look at minimum outputs and flows, yearly limits, unit sizes and penalties that are set to firm. "
    "Or try a quick run, with --resolution or --zones.",
    UNBOUNDED: "The cost is unbounded. Give a capacity to any candidate that earns more than it costs.",
}


def no_plan_error(case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock) -> NoPlanError:
    if status == STOPPED and clock.interrupted:
        return NoPlanError(clock.reason, "The solve was interrupted before a first plan was found.")
    if status == STOPPED:
        return NoPlanError(clock.reason, "The time limit was reached before a first plan was found.")
    if status not in _UNEXPLAINED:
        return NoPlanError(status, TROUBLE)
    if error := explained_error(case, options, parts, status, clock):
        return error
    why = ""
    if status == INFEASIBLE and any(part.program.integer.any() for part in parts):
        why = why_infeasible(case, options, parts, clock.within(TUNING.seconds_to_explain), integer=True)
    return NoPlanError(status, why or _UNEXPLAINED[status])


def explained_error(
    case: Case, options: Options, parts: list[Compiled], status: str, clock: Clock
) -> NoPlanError | None:
    """Explains why the LP relaxation is infeasible or unbounded. A solver may not know which of the two it is."""
    clock.report("Looking for the reason why there is no plan")
    own = clock.within(TUNING.seconds_to_explain)
    if status != UNBOUNDED and (why := why_infeasible(case, options, parts, own)):
        return NoPlanError(INFEASIBLE, why)
    if own.remaining and (why := why_unbounded(case, parts, own)):
        return NoPlanError(UNBOUNDED, why)
    return None
