"""Pyomo's interfaces to other solvers: how each is found, is given its limits, and reports its bound and Ctrl-C.

Several of them ignore Pyomo's own `timelimit=`, and the rest kill a solver that overruns it, with its plan. So each
solver gets its own options.
"""

import logging
import math
import re
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from epm.case.problems import InputError, NoPlanError, refusal
from epm.language import tr
from epm.language.threads import Threads
from epm.solver.clock import Clock
from epm.solver.result import FAILED

_ALIASES = {"gurobipy": "gurobi", "pyscipopt": "scip", "glpsol": "glpk"}
_LICENCE = re.compile(r"licen[cs]|community edition|size limit|too many rows and columns", re.IGNORECASE)
_CPLEX_ABORTED = (13, 113, 114)
_SECONDS_UNGUARDED = 0.02


def _reported_bound(solver: Any, results: Any) -> float | None:
    return results.problem.lower_bound


def _cbc_bound(solver: Any, results: Any) -> float | None:
    """Reads the bound from CBC's log.

    CBC prints it to three decimals, unless its search was complete. Pyomo's is rounded either way.
    """
    if printed := re.search(r"^Lower bound:\s+(\S+)", solver._log, re.MULTILINE):
        return float(printed[1]) - 5e-4
    return math.inf if re.search(r"^Result - Optimal solution found\s*$", solver._log, re.MULTILINE) else None


def _glpk_bound(solver: Any, results: Any) -> float | None:
    """Reads the bound from GLPK's log, the only place that has it."""
    printed = re.findall(r"^\+.*>=\s+(tree is empty|\S+)", solver._log, re.MULTILINE)
    if "INTEGER OPTIMAL SOLUTION FOUND" in solver._log:
        return math.inf
    return next((float(bound) for bound in reversed(printed) if bound != "tree is empty"), None)


def _gurobi_caught_ctrl_c(solver: Any, results: Any) -> bool:
    return "terminated by the user" in str(results.solver.termination_message)


def _cplex_caught_ctrl_c(solver: Any, results: Any) -> bool:
    return bool(solver._solver_model.solution.get_status() in _CPLEX_ABORTED)


def _solve_unguarded(solver: Any, solve: Callable[[], Any], clock: Clock) -> Any:
    return solve()


def _guarding_ctrl_c(solver: Any, solve: Callable[[], Any], clock: Clock) -> Any:
    """Solves in another thread while this one takes the signal back, since Xpress lets Ctrl-C kill the process."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or handler is None:
        return solve()
    with Threads(1) as thread:
        solving = thread.submit(solve)
        while not wait([solving], _SECONDS_UNGUARDED).done:
            signal.signal(signal.SIGINT, handler)
            if clock.interrupted and (problem := getattr(solver, "_solver_model", None)) is not None:
                problem.interrupt()
    return solving.result()


@dataclass(frozen=True)
class Interface:
    """What is known of one solver, through any of Pyomo's interfaces to it. The defaults are for an unknown one."""

    gap: str | None = None  # the option for the relative gap
    seconds: str | None = None  # the option for the time limit
    options: Mapping[str, Any] = field(default_factory=dict)
    has_duals: bool = True
    # A MIP's lower bound: infinite if the search was complete, and None if it is not known.
    bound: Callable[[Any, Any], float | None] = _reported_bound
    caught_ctrl_c: Callable[[Any, Any], bool] = lambda *_: False  # where Pyomo reports that as an error
    run: Callable[[Any, Callable[[], Any], Clock], Any] = _solve_unguarded


_INTERFACES = {
    "gurobi": Interface("MIPGap", "TimeLimit", caught_ctrl_c=_gurobi_caught_ctrl_c),
    "cplex": Interface("mip_tolerances_mipgap", "timelimit", caught_ctrl_c=_cplex_caught_ctrl_c),
    # By default Xpress also discards nodes that are nearly as good, and leaves them out of its bound.
    "xpress": Interface("miprelstop", "timelimit", {"miprelcutoff": 0.0, "mipaddcutoff": 0.0}, run=_guarding_ctrl_c),
    # pyscipopt keeps the interpreter's lock, so its log would fill a pipe that Pyomo cannot read, and hang.
    "scip_": Interface("limits/gap", "limits/time", {"display/verblevel": 0}, has_duals=False),
    "scip": Interface("limits/gap", "limits/time", has_duals=False),
    "cbc": Interface("ratioGap", "sec", {"timeMode": "elapsed"}, bound=_cbc_bound),
    "glpk": Interface("mipgap", "tmlim", bound=_glpk_bound),
    "highs": Interface("mip_rel_gap", "time_limit"),
}


def interface_of(name: str) -> Interface:
    return next((known for family, known in _INTERFACES.items() if family in name), Interface())


def installed_name(name: str) -> str:
    """Pyomo's name for an installed solver. pip's packages have no program, and serve only as `NAME_direct`."""
    import pyomo.environ as pyo  # it registers the solvers

    plain, faults = _ALIASES.get(name.lower(), name.lower()), []
    for each in (name, plain, f"{plain}_direct"):
        try:
            with silenced():
                if each in pyo.SolverFactory and pyo.SolverFactory(each).available(exception_flag=True):
                    return each
        except Exception as error:  # each interface has its own
            faults.append(error)
    if fault := next((fault for fault in faults if _LICENCE.search(str(fault))), None):
        raise plain_failure(name, fault)
    raise refusal(
        "solver",
        tr("Pyomo has no solver '{name}' installed.", name=name),
        tr("Install it, or leave the option out to use HiGHS."),
    )


def was_interrupted(interface: Interface, solver: Any, results: Any) -> bool:
    """Whether the solver stopped on Ctrl-C. Most take that signal for themselves, so that Python never receives it."""
    if str(results.solver.termination_condition) in ("userInterrupt", "resourceInterrupt"):
        return True
    with suppress(AttributeError):  # not every interface keeps the solver's own model
        return interface.caught_ctrl_c(solver, results)
    return False


def plain_failure(name: str, error: Exception) -> InputError | NoPlanError:
    """Turns whatever a solver raises into one plain message."""
    words = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
    if _LICENCE.search(str(error)):
        message = tr("The licence of {name} does not allow this solve. It says: {words}.", name=name, words=words)
        return refusal(
            "solver", message, tr("Check the licence, or leave the option out to use HiGHS, which needs none.")
        )
    return NoPlanError(
        FAILED, tr("The solver {name} failed: {words}. Leave the option out to use HiGHS.", name=name, words=words)
    )


@contextmanager
def silenced() -> Iterator[None]:
    """Hides the banners and warnings of solvers, which would spoil the output of --json."""
    from pyomo.common.log import LoggingIntercept
    from pyomo.common.tee import capture_output

    with (
        LoggingIntercept(level=logging.CRITICAL),
        warnings.catch_warnings(action="ignore"),
        capture_output(capture_fd=True),
    ):
        yield
