"""Any other solver that Pyomo knows, given the model of `epm.pyomo_model` with its costs scaled.

Pyomo is imported only where it is used, so that a solve by HiGHS does not wait for it.
"""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from epm.case.time import Array
from epm.language import tr
from epm.solver.backends.highs import Highs, money_scale
from epm.solver.backends.interfaces import installed_name, interface_of, plain_failure, silenced, was_interrupted
from epm.solver.clock import Clock
from epm.solver.matrices.naming import Names
from epm.solver.matrices.program import Program
from epm.solver.result import FAILED, INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Result

if TYPE_CHECKING:
    from epm.solver.matrices.pyomo_model import PyomoModel

_STATUSES = {
    **dict.fromkeys(("optimal", "globallyOptimal"), OPTIMAL),
    **dict.fromkeys(("infeasible", "infeasibleOrUnbounded"), INFEASIBLE),
    **dict.fromkeys(("maxTimeLimit", "feasible"), STOPPED),
    "unbounded": UNBOUNDED,
}
_TOLERANCE = 1e-6  # of duals, some of which come from a text file with eight digits
_NUMBERED = Names()


class OtherSolver:
    def __init__(self, name: str) -> None:
        self.name, self._installed = name, installed_name(name)
        self._interface = interface_of(self._installed)

    def solve(self, program: Program, gap: float, clock: Clock, names: Names = _NUMBERED) -> Result:
        """Solves an LP or a MIP. A MIP's prices come from the LP with its integers fixed, after any limit or Ctrl-C."""
        if not program.integer.any():
            return self._solve_lp(program, names, clock)
        if not self._interface.gap:
            clock.report(tr("The gap cannot be passed to {name}, so it uses its own default gap", name=self.name))
        found = self._run(program, names, gap, clock)
        if not found.has_solution:
            return found
        to_the_end = clock.extended(math.inf)
        priced = self._solve_lp(program.with_integers_fixed(found.values), names, to_the_end)
        if not priced.has_solution:  # what the solver left was no plan
            return Result(STOPPED if STOPPED in (found.status, priced.status) else FAILED)
        bounded = found if math.isfinite(found.bound) else self._run(program.relaxed(), names, 0, to_the_end)
        return replace(priced, status=found.status, bound=bounded.bound)

    def _solve_lp(self, program: Program, names: Names, clock: Clock) -> Result:
        """Solves an LP. If the solver's duals are missing or wrong, HiGHS solves it again, with no time limit."""
        found = self._run(program, names, 0, clock)
        if not found.has_solution or are_optimal_duals(program, found.values, found.duals):
            return found
        clock.report(tr("{name} gives no prices that fit its plan, so HiGHS works them out", name=self.name))
        highs, to_the_end = Highs(program), clock.extended(math.inf)
        with highs.watched(to_the_end):
            return highs.solve(to_the_end)

    def _run(self, program: Program, names: Names, gap: float, clock: Clock) -> Result:
        from pyomo.common.tempfiles import TempfileManager
        from pyomo.core import Suffix

        scale, is_mip = money_scale(program.cost), bool(program.integer.any())
        stated = self._scaled_model(program, names, scale)
        model = stated.model
        if not is_mip and self._interface.has_duals:
            model.dual = Suffix(direction=Suffix.IMPORT)
        if not clock.remaining:
            return Result(STOPPED)
        try:
            with silenced(), TempfileManager:  # the latter deletes the files of a solve that fails
                status, has_values, bound = self._call(model, gap if is_mip else None, clock)
        except MemoryError:
            raise
        except Exception as error:  # each interface has its own
            if not clock.remaining:  # a program that Ctrl-C or the time limit has killed
                return Result(STOPPED)
            raise plain_failure(self.name, error) from error
        if not has_values:
            return Result(FAILED if status == OPTIMAL else status)
        values = np.array([x.value or 0.0 for x in stated.columns]).clip(program.lower, program.upper)
        cost = float(program.cost @ values) + program.offset
        if not is_mip:
            duals = np.zeros(len(program.row_lower))
            for at, row in stated.rows.items() if self._interface.has_duals else ():
                duals[at] = model.dual.get(row, 0.0)
            return Result(status, cost, cost, values, duals / scale)
        return Result(status, cost, min(bound / scale, cost), values)

    def _call(self, model: Any, gap: float | None, clock: Clock) -> tuple[str, bool, float]:
        """Returns the status, whether values were loaded into the model, and the bound. `gap` is None for an LP."""
        from pyomo.opt import SolverFactory, SolverStatus

        interface, solver = self._interface, SolverFactory(self._installed)  # a used one keeps its options
        options = dict(interface.options)
        arguments: dict[str, Any] = {"load_solutions": False, "options": options}
        if gap is not None and interface.gap:
            options[interface.gap] = gap
        if math.isfinite(clock.remaining):
            seconds = max(math.ceil(clock.remaining), 1)
            if interface.seconds:
                options[interface.seconds] = seconds
            else:
                arguments["timelimit"] = seconds
        if self._installed.endswith("_persistent"):
            solver.set_instance(model)
        results = interface.run(solver, partial(solver.solve, model, **arguments), clock)
        if was_interrupted(interface, solver, results):
            clock.interrupt()
        status = _STATUSES.get(str(results.solver.termination_condition), FAILED)
        if status != OPTIMAL and not clock.remaining:  # Pyomo may call that an error, or even infeasible
            status = STOPPED
        has_values = status == OPTIMAL or (status == STOPPED and gap is not None)
        if not has_values or not len(results.solution) or not results.solution(0).variable:
            return status, False, -math.inf
        results.solver.status = SolverStatus.ok  # or else Pyomo refuses to load them
        model.solutions.load_from(results)
        bound = None if gap is None else interface.bound(solver, results)
        return status, True, -math.inf if bound is None or math.isnan(bound) else bound

    def _scaled_model(self, program: Program, names: Names, scale: float) -> "PyomoModel":
        from pyomo.core import Constraint, Var

        from epm.solver.matrices.pyomo_model import PyomoModel

        stated = PyomoModel(replace(program, cost=program.cost * scale, offset=0.0), names)
        model = stated.model
        # With the constant cost on a column, every solver measures its gap and its bound against the whole NPV.
        model.one = Var(bounds=(1, 1))
        model.is_one = Constraint(expr=model.one == 1)  # some solvers refuse a model with no constraint
        model.npv.expr += program.offset * scale * model.one
        return stated


def are_optimal_duals(program: Program, values: Array, duals: Array) -> bool:
    """Whether these are prices of this solution: only a limit that is reached has one, and with the right sign.

    That is complementary slackness. It fails for duals that are missing, or that follow another convention.
    """
    noise = _TOLERANCE / money_scale(program.cost)
    reduced_costs = program.cost - program.matrix.T @ duals
    rounding = noise + _TOLERANCE * (abs(program.cost) + abs(program.matrix.T) @ abs(duals))
    duality_gap = 0.0
    for prices, least, levels, lower, upper in (
        (duals, noise, program.matrix @ values, program.row_lower, program.row_upper),
        (reduced_costs, rounding, values, program.lower, program.upper),
    ):
        is_priced = ~(abs(prices) <= least)
        duality_gap += float(abs(prices[is_priced]) @ abs(levels - np.where(prices > 0, lower, upper))[is_priced])
    return bool(duality_gap <= _TOLERANCE * max(float(abs(program.cost) @ abs(values)), 1.0))
