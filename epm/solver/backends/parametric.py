"""A parametric LP: some of its columns are fixed, at one set of values after another.

With those known, most of a block's constraints are mere bounds: `output <= share x capacity`. HiGHS finds that only in
presolve, which a warm start skips. So it is given the smaller program, and the duals are traced back here.

Between solves only the basis is kept. A HiGHS object is many times the size of its matrix, and loading a new one takes
no longer than changing the bounds of an old one.
"""

import math
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.time import Array
from epm.solver.backends.highs import Basis, Highs, money_scale
from epm.solver.backends.perturbation import duality_gap, perturbed, shrunk
from epm.solver.backends.reserve_bands import ReserveBands
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program, dot
from epm.solver.result import INFEASIBLE, OPTIMAL, UNBOUNDED, USES_SLACK, Cut, Result
from epm.solver.tuning import TUNING

_TOLERANCE = 1e-7  # as HiGHS's own, by which a constraint may be missed
_LARGE_ENTRY = 1e3  # up to which the finer dual tolerance of a perturbed solve makes up for scaling


class _Side(NamedTuple):
    """The rows that have one free column, and give it a lower bound; or those that give an upper bound."""

    rows: Positions
    columns: Positions
    factors: Array

    def only(self, chosen: Positions | NDArray[np.bool_]) -> "_Side":
        return _Side(self.rows[chosen], self.columns[chosen], self.factors[chosen])


class _Fixed(NamedTuple):
    """The LP at one set of values: the program of its free columns, and which rows of each side set their bounds."""

    values: Array
    row_lower: Array
    row_upper: Array
    program: Program
    setters: list[_Side]


class ParametricLP:
    def __init__(
        self,
        program: Program,
        parameters: Positions,
        scale: float | None = None,
        *,
        slacks: int = 0,
        with_presolve: bool = False,
        algorithm: str | None = None,
        stops_at_once: bool = False,
    ) -> None:
        """The last columns of the program may be `slacks`, which a feasible plan does without.

        Presolve and `algorithm` are only for a cold solve. If it `stops_at_once`, Ctrl-C ends a solve in its middle.
        """
        self.program, self.parameters, self._slacks = program, parameters, slacks
        self._free = np.delete(np.arange(len(program.cost), dtype=np.int32), parameters)
        self._fixed_part = program.matrix[:, parameters]
        own = sparse.csr_array(program.matrix[:, self._free])
        entries = np.diff(own.indptr)
        self._settled, bounding, self._kept = (
            np.flatnonzero(rows).astype(np.int32) for rows in (entries == 0, entries == 1, entries > 1)
        )
        every = _Side(bounding, own.indices[own.indptr[bounding]], own.data[own.indptr[bounding]])
        ends = program.row_lower[bounding] / every.factors, program.row_upper[bounding] / every.factors
        self._sides = [every.only(np.isfinite(end(*ends))) for end in (np.minimum, np.maximum)]
        # A limit on ramping up and one on ramping down are one row with two bounds.
        is_cap = np.isinf(program.row_lower[self._kept])
        self._ranged, self._opposite = _opposites(own, self._kept[is_cap])
        self._kept = np.setdiff1d(self._kept, self._opposite, assume_unique=True)
        self._matrix = own[self._kept].tocsc()
        self._has_large_entries = abs(self._matrix.data).max(initial=0) > _LARGE_ENTRY
        self._transposed = self._matrix.T  # SciPy would make it anew for each product

        is_from_zero = program.lower[self._free] == 0
        is_from_zero[self._sides[0].columns] = False
        self._bands = ReserveBands(self._at(np.ones(len(parameters))).program, is_from_zero)
        self._scale = scale or money_scale(program.cost[self._free])
        self._with_presolve, self._algorithm, self._stops_at_once = with_presolve, algorithm, stops_at_once
        self._basis: Basis | None = None
        self._perturbation = TUNING.perturbation if len(self._kept) >= TUNING.perturbed_rows else 0.0

    def solve(self, fixed: Array, clock: Clock | None = None, tolerance: float = 0.0) -> Result:
        """Solves the LP for these values of the fixed columns. The result is that of the whole program.

        Its `cost` and its `bound` are at most `tolerance` apart. Its cuts have the duals of every row.
        """
        at = self._at(fixed)
        free, settled = at.program, self._settled
        excesses = (
            free.lower - free.upper,
            free.row_lower - free.row_upper,
            at.row_lower[settled],
            -at.row_upper[settled],
        )
        if max(self._bands.excess(free), *(excess.max(initial=0) for excess in excesses)) > _TOLERANCE:
            return Result(INFEASIBLE)
        np.maximum(free.lower, free.upper, out=free.upper)
        np.maximum(free.row_lower, free.row_upper, out=free.row_upper)
        smaller, slacks = self._bands.smaller(free), np.arange(len(self._free) - self._slacks, len(self._free))
        while True:
            size = self._perturbation if tolerance else 0.0
            highs = self._loaded(smaller, size)
            with highs.watched(clock) if clock and self._stops_at_once else nullcontext():
                solved = highs.solve(clock)
            if solved.status != OPTIMAL:
                return solved
            self._basis, loss = highs.basis, duality_gap(smaller, solved) if size else 0.0
            if loss <= tolerance:
                break
            self._perturbation = shrunk(size, tolerance / loss)

        values = np.empty(len(self.program.cost))
        values[self.parameters], values[self._free] = fixed, self._bands.values(free, solved.values)
        cost = dot(self.program.cost, values) + self.program.offset
        result = self._with_cut(at, cost, cost - loss, self._bands.duals(free, solved.duals))
        if len(used := slacks[solved.values[slacks] > TUNING.no_slack]):
            cuts = self._feasibility_cuts(at, highs.basis_inverse_rows(used))
            result = replace(result, status=USES_SLACK, cuts=(*result.cuts, *cuts))
        return replace(result, values=values)

    def lower_bound(self, fixed: Array) -> Result:
        """The least cost that the bounds alone allow, with its cut. It needs no solver."""
        at, program = self._at(fixed), self.program
        least = _least(at.program.cost, at.program.lower, at.program.upper)
        if not math.isfinite(least):
            return Result(UNBOUNDED)
        least += program.offset + float(program.cost[self.parameters] @ fixed)
        return self._with_cut(at, least, least, np.zeros(len(self._kept)))

    def _at(self, fixed: Array) -> _Fixed:
        program, free, shift = self.program, self._free, self._fixed_part @ fixed
        least, most = program.row_lower - shift, program.row_upper - shift
        bounds, setters = [program.lower[free], program.upper[free]], []
        for bound, side, tighter, ends in zip(
            bounds, self._sides, (np.maximum, np.minimum), ((least, most), (most, least)), strict=True
        ):
            given = np.where(side.factors > 0, ends[0][side.rows], ends[1][side.rows]) / side.factors
            tighter.at(bound, side.columns, given)
            setter = np.full(len(free), -1, dtype=np.int32)  # of several rows that give the same bound, one sets it
            tight = np.flatnonzero(given == bound[side.columns])
            setter[side.columns[tight]] = tight
            setters.append(side.only(tight[setter[side.columns[tight]] == tight]))
        floors = least.copy()
        floors[self._ranged] = -most[self._opposite]
        limits = floors[self._kept], most[self._kept], bounds[0], bounds[1]
        return _Fixed(
            fixed, least, most, Program(self._matrix, *limits, program.integer[free], program.cost[free]), setters
        )

    def _loaded(self, program: Program, perturbation: float) -> Highs:
        program = perturbed(program, perturbation, 1 / self._scale) if perturbation else program
        highs = Highs(program, self._scale, self._algorithm)
        highs.set(presolve="on" if self._with_presolve else "off")
        highs.expect_short_solves(with_scaling=not perturbation or self._has_large_entries)
        if perturbation:
            highs.set(dual_simplex_cost_perturbation_multiplier=0.0, dual_feasibility_tolerance=1e-9)
        else:  # many plants cost the same, and a stronger perturbation breaks their ties sooner
            highs.set(dual_simplex_cost_perturbation_multiplier=10.0)
        if self._basis:
            highs.start_at(self._basis)
        return highs

    def _with_cut(self, at: _Fixed, cost: float, bound: float, kept_duals: Array) -> Result:
        duals = self._traced(at, at.program.cost, kept_duals)
        cut = Cut(bound, self.program.cost[self.parameters] - duals @ self._fixed_part, duals)
        return Result(OPTIMAL, cost, bound, duals=duals, cuts=(cut,))

    def _traced(self, at: _Fixed, cost: Array, kept_duals: Array) -> Array:
        """A column's reduced cost is the dual of the row that gave it the bound on which it rests."""
        duals = np.zeros(len(self.program.row_lower))
        duals[self._kept] = kept_duals
        duals[self._opposite] = -duals[self._ranged].clip(min=0)
        duals[self._ranged] = duals[self._ranged].clip(max=0)
        reduced = cost - self._transposed @ kept_duals
        for side, sign in zip(at.setters, (np.maximum, np.minimum), strict=True):
            duals[side.rows] += sign(reduced[side.columns], 0) / side.factors
        return duals

    def _feasibility_cuts(self, at: _Fixed, rates: list[Array]) -> list[Cut]:
        """Proves that the LP is infeasible without its slacks. The basis suggests Farkas rays, and each is checked."""
        program, costless = self.program, replace(at.program, cost=np.zeros(len(self._free)))
        own = self._free[: len(self._free) - self._slacks]

        def proof(rate: Array) -> Cut:
            ray = self._traced(at, costless.cost, _denoised(self._bands.duals(costless, _denoised(rate))))
            pull = -_denoised(ray @ program.matrix)[own]
            excess = _least(ray, at.row_lower, at.row_upper) + _least(pull, program.lower[own], program.upper[own])
            return Cut(excess, -(ray @ self._fixed_part), ray, is_feasibility_cut=True)

        found = [cut for cut in map(proof, rates) if cut.value > _TOLERANCE]
        if len(found) < len(rates) and len(rates) > 1:
            found += [cut for cut in [proof(np.sum(rates, axis=0))] if cut.value > _TOLERANCE]
        return found


def _opposites(matrix: sparse.csr_array, rows: Positions) -> tuple[Positions, Positions]:
    """Pairs of these rows, of which one is the other times -1. Only they have opposite sums under random weights."""
    sums = (matrix @ np.random.default_rng(0).uniform(1, 2, matrix.shape[1]))[rows]
    _, first, second = np.intersect1d(sums[sums > 0], -sums[sums < 0], return_indices=True)
    return rows[sums > 0][first], rows[sums < 0][second]


def _denoised(values: Array) -> Array:
    return np.where(abs(values) > 1e-9, values, 0.0)


def _least(factors: Array, lower: Array, upper: Array) -> float:
    """The least weighted sum of values within these bounds."""
    return dot(factors, np.where(factors > 0, lower, np.where(factors < 0, upper, 0)))
