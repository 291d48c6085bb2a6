"""Any other solver that Pyomo knows, given the same program as HiGHS would be."""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import LinearExpression

from epm.case.problems import refusal
from epm.solver.clock import Clock
from epm.solver.highs import FAILED, INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Outcome, money_scale
from epm.solver.program import Program

_GAP_OPTIONS = {
    "gurobi": "MIPGap",
    "cplex": "mipgap",
    "cbc": "ratioGap",
    "glpk": "mipgap",
    "scip": "limits/gap",
    "highs": "mip_rel_gap",
}
_STATUSES = {
    **dict.fromkeys(("optimal", "globallyOptimal"), OPTIMAL),
    **dict.fromkeys(("infeasible", "infeasibleOrUnbounded"), INFEASIBLE),
    **dict.fromkeys(("maxTimeLimit", "userInterrupt", "feasible"), STOPPED),
    "unbounded": UNBOUNDED,
}


class OtherSolver:
    def __init__(self, name: str) -> None:
        import pyomo.environ as pyo  # it registers the solvers

        self._pyo, self.name = pyo, name
        with LoggingIntercept(level=logging.CRITICAL):
            self._solver: Any = pyo.SolverFactory(name) if name in pyo.SolverFactory else None
            if self._solver is None or not self._solver.available(exception_flag=False):
                raise refusal(
                    "solver",
                    f"Pyomo has no solver '{name}' installed.",
                    "Install it, or leave the option out to use HiGHS.",
                )

    def solve(self, program: Program, gap: float, clock: Clock) -> Outcome:
        """Prices come from the LP with the whole numbers held."""
        found = self._run(program, gap, clock.remaining) if clock.remaining else Outcome(STOPPED)
        if found.values is None or not program.whole.any():
            return found
        priced = self._run(program.held_whole(found.values), gap, math.inf)
        return priced if priced.values is None else replace(priced, status=found.status, bound=found.bound)

    def _run(self, program: Program, gap: float, seconds: float) -> Outcome:
        scale, is_mip = money_scale(program.cost), bool(program.whole.any())
        model = self._model(program, scale)
        if not is_mip:
            model.dual = self._pyo.Suffix(direction=self._pyo.Suffix.IMPORT)
        options = {option: gap for family, option in _GAP_OPTIONS.items() if family in self.name and is_mip}
        limit = {"timelimit": math.ceil(seconds)} if math.isfinite(seconds) else {}
        with LoggingIntercept(level=logging.CRITICAL):
            results = self._solver.solve(model, load_solutions=False, options=options, **limit)
            status = _STATUSES.get(str(results.solver.termination_condition), FAILED)
            if not len(results.solution) or not (status == OPTIMAL or (status == STOPPED and is_mip)):
                return Outcome(FAILED if status == OPTIMAL else status)
            model.solutions.load_from(results)
        values = np.array([x.value or 0.0 for x in model.x.values()]).clip(program.lower, program.upper)
        cost = float(program.cost @ values) + program.offset
        if not is_mip:
            duals = [
                model.dual.get(model.rows[row], math.nan) if row in model.rows else 0.0
                for row in range(len(program.row_lower))
            ]
            return Outcome(status, cost, cost, values, np.array(duals) / scale)
        # Not every solver tells its bound, or tells it truly; one that is done has kept to the gap that it was given.
        bound = (
            cost - gap * abs(cost - program.offset)
            if status == OPTIMAL and options
            else results.problem.lower_bound / scale + program.offset
        )
        return Outcome(status, cost, min(bound, cost), values)

    def _model(self, program: Program, scale: float) -> Any:
        pyo, rows = self._pyo, program.matrix.tocsr()

        def finite(value: Any) -> float | None:
            return float(value) if math.isfinite(value) else None

        def summed(factors: Any, columns: Any) -> Any:
            return LinearExpression(linear_coefs=factors.tolist(), linear_vars=[model.x[at] for at in columns.tolist()])

        def row(_: Any, at: int) -> Any:
            span = slice(rows.indptr[at], rows.indptr[at + 1])
            return (
                finite(program.row_lower[at]),
                summed(rows.data[span], rows.indices[span]),
                finite(program.row_upper[at]),
            )

        model = pyo.ConcreteModel()
        model.x = pyo.Var(
            range(len(program.cost)),
            bounds=lambda _, at: (finite(program.lower[at]), finite(program.upper[at])),
            domain=lambda _, at: pyo.Integers if program.whole[at] else pyo.Reals,
        )
        model.rows = pyo.Constraint(np.flatnonzero(np.diff(rows.indptr)).tolist(), rule=row)
        paid = np.flatnonzero(program.cost)
        model.cost = pyo.Objective(expr=summed(program.cost[paid] * scale, paid))
        return model
