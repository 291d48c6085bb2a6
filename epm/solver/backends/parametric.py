"""A parametric LP: some of its columns are fixed, at one set of values after another.

With those known, most of a block's constraints are mere bounds: `output <= share x capacity`. HiGHS finds that only in
presolve, which a warm start skips. So it is given the smaller program, and the duals are traced back here.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program
from epm.solver.result import INFEASIBLE, OPTIMAL, UNBOUNDED, Result

_TOLERANCE = 1e-7  # as HiGHS's own, by which a constraint may be missed


def _denoised(values: Array) -> Array:
    return np.where(abs(values) > 1e-9, values, 0.0)


def _least(factors: Array, lower: Array, upper: Array) -> float:
    """The least weighted sum of values within these bounds."""
    return float(factors @ np.where(factors > 0, lower, np.where(factors < 0, upper, 0)))


class ParametricLP:
    def __init__(self, program: Program, parameters: Positions, scale: float | None = None) -> None:
        self.program, self.parameters = program, parameters
        self._free = np.delete(np.arange(len(program.cost), dtype=np.int32), parameters)
        self._fixed_part = sparse.csr_array(program.matrix[:, parameters])
        own = sparse.csr_array(program.matrix[:, self._free])
        entries = np.diff(own.indptr)
        self._settled, self._bounding, self._kept = (
            np.flatnonzero(rows).astype(np.int32) for rows in (entries == 0, entries == 1, entries > 1)
        )
        only = own.indptr[self._bounding]
        self._bounded, self._factor = own.indices[only], own.data[only]
        self._moved = np.flatnonzero(np.diff(self._fixed_part.indptr)[self._kept])
        self._moved_columns = np.unique(self._bounded)
        rows, columns = self._kept, self._free
        smaller = Program(
            own[rows].tocsc(),
            program.row_lower[rows],
            program.row_upper[rows],
            program.lower[columns],
            program.upper[columns],
            program.integer[columns],
            program.cost[columns],
        )
        self.highs = Highs(smaller, scale)
        # Presolve would gain little more, and HiGHS never gives its memory back. Many plants cost the same, and a
        # stronger perturbation breaks their ties sooner.
        self.highs.set(presolve="off", dual_simplex_cost_perturbation_multiplier=10.0)

    def solve(self, fixed: Array, clock: Clock | None = None, with_values: bool = False) -> Result:
        """Solves the LP for these values of the fixed columns. The result is that of the whole program."""
        shift = self._fixed_part @ fixed
        least, most = self.program.row_lower - shift, self.program.row_upper - shift
        lower, upper, lower_by, upper_by = self._bounds(least, most)
        excess = np.r_[lower - upper, least[self._settled], -most[self._settled]]
        if excess.max(initial=0) > _TOLERANCE:
            return Result(INFEASIBLE)
        columns, rows = self._moved_columns, self._kept[self._moved]
        self.highs.bound(columns, lower[columns], np.maximum(lower, upper)[columns])
        self.highs.bound_rows(self._moved, least[rows], most[rows])
        result = self.highs.solve(clock, with_values=with_values)
        if result.status != OPTIMAL:
            return result
        cost = result.cost + self._fixed_cost(fixed)
        result = replace(result, cost=cost, bound=cost, duals=self._traced(result.duals, lower_by, upper_by))
        if not with_values:
            return result
        values = np.empty(len(self.program.cost))
        values[self.parameters], values[self._free] = fixed, result.values
        return replace(result, values=values)

    def lower_bound(self, fixed: Array) -> Result:
        """The least cost that the bounds alone allow, with its duals. It needs no solver."""
        shift, cost = self._fixed_part @ fixed, self.program.cost[self._free]
        lower, upper, lower_by, upper_by = self._bounds(self.program.row_lower - shift, self.program.row_upper - shift)
        least = _least(cost, lower, upper) + self._fixed_cost(fixed)
        if not math.isfinite(least):
            return Result(UNBOUNDED)
        return Result(OPTIMAL, least, least, duals=self._traced(np.zeros(len(self._kept)), lower_by, upper_by))

    def dual_rays(self, fixed: Array, slacks: Positions, used: Positions) -> list[tuple[float, Array]]:
        """Proves, after a solve that `used` some of the `slacks`, that the LP is infeasible without them.

        Each proof is a Farkas ray, with the amount by which it is violated. The basis suggests them; each is checked.
        """
        shift = self._fixed_part @ fixed
        least, most = self.program.row_lower - shift, self.program.row_upper - shift
        *_, lower_by, upper_by = self._bounds(least, most)
        own = np.delete(np.arange(len(self.program.cost)), np.r_[self.parameters, slacks])

        def proof(factors: Array) -> tuple[float, Array]:
            factors = self._traced(_denoised(factors), lower_by, upper_by, cost=0.0)
            pull = -_denoised(factors @ self.program.matrix)[own]
            ends = (factors, least, most), (pull, self.program.lower[own], self.program.upper[own])
            return sum(_least(*each) for each in ends), factors

        rates = self.highs.basis_inverse_rows(np.searchsorted(self._free, used))
        found = [each for each in map(proof, rates) if each[0] > _TOLERANCE]
        if len(found) < len(rates) and len(rates) > 1:
            found += [each for each in [proof(np.sum(rates, axis=0))] if each[0] > _TOLERANCE]
        return found

    def coefficients(self, factors: Array) -> Array:
        """The coefficient of each fixed column in a weighted sum of the constraints."""
        return factors @ self._fixed_part

    def slopes(self, duals: Array) -> Array:
        """The slope of the cost in each fixed column."""
        return self.program.cost[self.parameters] - self.coefficients(duals)

    def _fixed_cost(self, fixed: Array) -> float:
        return self.program.offset + float(self.program.cost[self.parameters] @ fixed)

    def _bounds(self, least: Array, most: Array) -> tuple[Array, Array, Positions, Positions]:
        """The bounds of the free columns, and which of the bounding rows sets each: -1 if none does."""
        ends = least[self._bounding] / self._factor, most[self._bounding] / self._factor
        bounds, setters = [], []
        for own, tighter, given in (
            (self.program.lower, np.maximum, np.minimum(*ends)),
            (self.program.upper, np.minimum, np.maximum(*ends)),
        ):
            bound, setter = own[self._free], np.full(len(self._free), -1)
            tighter.at(bound, self._bounded, given)
            rows = np.flatnonzero((given == bound[self._bounded]) & np.isfinite(given))
            setter[self._bounded[rows]] = rows
            bounds.append(bound)
            setters.append(setter)
        return bounds[0], bounds[1], setters[0], setters[1]

    def _traced(self, kept_duals: Array, lower_by: Positions, upper_by: Positions, cost: float = 1.0) -> Array:
        """A column's reduced cost is the dual of the row that gave it the bound on which it rests."""
        duals = np.zeros(len(self.program.row_lower))
        duals[self._kept] = kept_duals
        reduced = (cost * self.program.cost - duals @ self.program.matrix)[self._free]
        setter = np.where(reduced < 0, upper_by, lower_by)
        rows = setter[setter >= 0]
        duals[self._bounding[rows]] = reduced[setter >= 0] / self._factor[rows]
        return duals
