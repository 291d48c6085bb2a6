"""The model's own dispatch LP for one year, with the aim of losing as little load as possible.

Running costs far below the value of lost load cannot change how much is lost, and are left out. Most plants are then
columns with no cost in one row, the balance of their zone, and become a part of that row's bounds.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case import Case, constraints
from epm.case.time import Array, PeriodIndex
from epm.model import variables
from epm.model.part import Key, Options
from epm.solver import compile_case
from epm.solver.backends.highs import Basis, Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, Program
from epm.solver.modes.fixed_plan import (
    TO_BE_SHORT_EARLY,
    TO_SEND,
    Failing,
    InService,
    not_operable,
    order_of_steps,
    shedding_weights,
)
from epm.solver.result import INFEASIBLE

Marks = NDArray[np.bool_]
TOLERANCE = 1e-5  # MW or MWh, by which a dispatch may miss a constraint
_COSTLY = 0.5  # of the value of lost load; with losses on the way, a cost this high may be a reason to shed load
_LOST = 1e3  # the cost of a MW that is unserved in a step of mean weight, which keeps the ties above HiGHS's tolerance
_PASSES_OF_LP = 400  # an LP takes about as long as so many passes over its matrix
_LEAST_WORK = 2e5  # of a sample or an LP, however small
_NAMED = (
    *(variables.OUTPUT, variables.TRADE, variables.CHARGE, variables.STORED_ENERGY, variables.SPILL),
    *(variables.FLOW, variables.ANGLE_GAP, variables.UNSERVED, variables.BASE_OUTPUT),
)


class Bounds(NamedTuple):
    """The bounds of the columns and rows in one sample."""

    lower: Array
    upper: Array
    row_lower: Array
    row_upper: Array


class _Limits(NamedTuple):
    """Rows with one column, which give it a bound on one side: a constant, plus factors times the MW in service."""

    columns: Positions
    constants: Array
    factors: sparse.csr_array


class ShortageLP:
    """The last period of a case whose plan is fixed, in merit order.

    `columns` and `storage_rows` have the place of each series in each step. The last column is always 0, and stands for
    any that a series lacks. `work` counts the passes over matrix entries so far, as a measure of time.
    """

    def __init__(self, case: Case, clock: Clock) -> None:
        self.case, self._clock, self.work = case, clock, 0.0
        options = Options("mo", cut="year", first_period=case.periods[-1].index, draws_outages=True)
        joined = Joined(compile_case(case, options, clock))
        (plan, block), program, place = joined.parts, joined.program, joined.places[1]
        columns = {name: self._by_step(block.columns.get(name), place) for name in _NAMED}
        rows = np.arange(plan.height, plan.height + block.height)
        balances = self._by_step(block.rows[constraints.POWER_BALANCE], rows)
        levels = {
            key: at
            for name in ("state_of_charge", constraints.RESERVOIR_LEVEL)
            for key, at in self._by_step(block.rows.get(name), rows).items()
        }
        step_of = np.full(len(program.cost), -1, dtype=np.int32)
        step_of[place] = _steps_of_columns(block)
        self._in_service = InService(case, options, joined)
        self.fleets, cost = self._in_service.fleets, self._costs(joined, step_of)
        del joined, plan, block, rows

        must_stay = np.zeros(len(cost) + 1, dtype=bool)
        for name in (variables.UNSERVED, variables.STORED_ENERGY):
            for at in columns[name].values():
                must_stay[at] = True
        main_rows = np.concatenate([*balances.values(), *levels.values()])
        kept_rows = self._reduce(program, must_stay[:-1] | (cost > 0), main_rows[main_rows >= 0])

        new_column, new_row = _renumbered(self._kept[:-1], len(cost)), _renumbered(kept_rows, len(program.row_lower))
        self.columns = {name: {key: new_column[at] for key, at in own.items()} for name, own in columns.items()}
        self.unserved = np.array([self.columns[variables.UNSERVED][zone,] for zone in case.zones])
        self.balances = new_row[np.array([balances[zone,] for zone in case.zones])]
        self.storage_rows = {key: new_row[at] for key, at in levels.items() if (at >= 0).all()}
        self.step_of, self.cost = np.r_[step_of, -1][self._kept], np.r_[cost, 0.0][self._kept]
        self.load = self._row_lower[self.balances]
        self.has_closed_form = self.matrix.nnz == self.unserved.size == len(kept_rows) == len(self.cost) - 1
        self._order = order_of_steps(case)
        self.basis: Basis | None = None  # of the last solve of all steps, from which the next starts

    def _by_step(self, labels: Labels | None, place: Positions) -> dict[Key, Positions]:
        found: dict[Key, Positions] = {}
        for head, steps, at in labels.runs() if labels else ():
            found.setdefault(head, np.full(len(self.case.time), -1, dtype=np.int32))[steps] = place[at]
        return found

    def _costs(self, joined: Joined, step_of: Positions) -> Array:
        """Returns the costs that may be a reason to shed load, in MWh of lost load."""
        case, block, place = self.case, joined.parts[1], joined.places[1]
        given = joined.program.cost / ((case.settings.value_of_lost_load or 1.0) * case.periods[-1].worth or 1.0)
        weight = np.r_[case.time.weight, 1.0][step_of]
        cost = np.where(given >= _COSTLY * weight, given, 0.0)
        # In a DC power flow, dumping power in one zone can make room on the way to another.
        surplus = given if any(line.reactance for line in case.lines) else np.zeros(len(given))
        for name, own in ((variables.UNSERVED, weight), (variables.CARRIER_UNMET, given), (variables.SURPLUS, surplus)):
            if labels := block.columns.get(name):
                cost[place[labels.at]] = own[place[labels.at]]
        return cost

    def _reduce(self, program: Program, must_stay: Marks, main_rows: Positions) -> Positions:
        """Turns rows of one column into bounds, and columns of one row into its range. Returns the rows that stay."""
        parameters = self._in_service.columns
        by_parameter, matrix = sparse.csr_array(program.matrix[:, parameters]), sparse.csr_array(program.matrix)
        is_free = np.ones(len(must_stay), dtype=bool)
        is_free[parameters] = False
        matrix.data[~is_free[matrix.indices]] = 0
        matrix.eliminate_zeros()
        entries = np.diff(matrix.indptr)
        entries[main_rows] = 2
        single, rows = np.flatnonzero(entries == 1), np.flatnonzero(entries > 1)
        limited, factors = matrix.indices[matrix.indptr[single]], matrix.data[matrix.indptr[single]]
        ends = program.row_lower[single] / factors, program.row_upper[single] / factors
        moved = sparse.csr_array(sparse.diags_array(-1 / factors) @ by_parameter[single])
        self._limits = [
            _Limits(limited[is_set := np.isfinite(end)], end[is_set], moved[is_set])
            for end in (np.minimum(*ends), np.maximum(*ends))
        ]
        matrix = matrix[rows]
        stays = is_free & (must_stay | (np.bincount(matrix.indices, minlength=len(is_free)) > 1))
        self._kept = np.r_[np.flatnonzero(stays), len(stays)]
        self._lower, self._upper = np.r_[program.lower, 0.0], np.r_[program.upper, 0.0]
        self._row_lower, self._row_upper = program.row_lower[rows], program.row_upper[rows]
        self._by_parameter = by_parameter[rows]
        matrix.resize(len(rows), len(stays) + 1)
        self.matrix = matrix[:, self._kept]
        self._absorbed = _Range(matrix, np.r_[~stays, False])
        return rows

    def bounds(self, working: Mapping[Failing, Array], added_load: float | Array) -> Bounds:
        """Returns the bounds for these MW in service. Added load lowers the bound of the unserved MW below 0."""
        fixed, lower, upper = self._in_service.values(working), self._lower.copy(), self._upper.copy()
        for bound, limits, tighter in zip((lower, upper), self._limits, (np.maximum, np.minimum), strict=True):
            tighter.at(bound, limits.columns, limits.constants + limits.factors @ fixed)
        if (lower > upper + TOLERANCE).any():
            raise not_operable(self.case, INFEASIBLE)
        (least, most), shift = self._absorbed.within(lower, upper), self._by_parameter @ fixed
        lower, upper = lower[self._kept], upper[self._kept]
        lower[self.unserved] -= added_load
        self.work += _LEAST_WORK + len(self._lower)
        return Bounds(lower, np.maximum(lower, upper), self._row_lower - shift - most, self._row_upper - shift - least)

    def at_rest(self, bounds: Bounds) -> Array:
        """Returns the values at which all load is served, and everything else is as near to 0 as it may be."""
        values = np.minimum(np.maximum(bounds.lower, 0), bounds.upper)
        values[self.unserved] = bounds.lower[self.unserved]
        return values

    def in_closed_form(self, bounds: Bounds) -> Array:
        """Solves a case in which nothing joins zones or steps: what is lost is the load beyond all that can run."""
        values, factors = self.at_rest(bounds), self.matrix.data[self.balances]
        values[self.unserved] = np.maximum(bounds.row_lower[self.balances] / factors, values[self.unserved])
        return values

    def missed(self, values: Array, bounds: Bounds) -> tuple[Positions, Array]:
        """Returns the rows that a dispatch does not keep, and their values.

        A zone may have more than it needs, and storage may end a step with less than it could: both can be let go.
        """
        self.work += self.matrix.nnz
        reached = self.matrix @ values
        room = TOLERANCE + 1e-9 * abs(reached)
        low, high = reached < bounds.row_lower - room, reached > bounds.row_upper + room
        high[self.balances] = False
        for rows in self.storage_rows.values():
            low[rows] = False
        rows = np.flatnonzero(low | high)
        return rows, reached[rows]

    def solve(self, steps: Marks, bounds: Bounds) -> Array:
        """Solves the LP in some steps. In each row, the columns of other steps may be anywhere within their bounds."""
        inside = np.r_[steps, True][self.step_of]
        is_whole = bool(steps.all())
        rows = np.flatnonzero(np.isnan(self.matrix @ np.where(inside, np.nan, 0.0)) | is_whole)
        matrix, columns = self.matrix[rows], np.flatnonzero(inside)
        least, most = _Range(matrix, ~inside).within(bounds.lower, bounds.upper)
        program = Program(
            sparse.csc_array(matrix[:, columns]),
            *(bounds.row_lower[rows] - most, bounds.row_upper[rows] - least),
            *(bounds.lower[columns], bounds.upper[columns]),
            np.zeros(len(columns), dtype=bool),
            self._with_ties_broken(steps)[columns],
        )
        highs = Highs(program, _LOST / self.case.time.weight.mean(), "simplex")
        highs.expect_short_solves()
        if is_whole and self.basis:
            highs.start_at(self.basis)
        result = highs.solve(self._clock)
        if not result.has_solution:
            raise not_operable(self.case, result.status)
        self.basis = highs.basis if is_whole else self.basis
        self.work += _LEAST_WORK + _PASSES_OF_LP * program.matrix.nnz
        values = self.at_rest(bounds)
        values[columns] = result.values
        return values

    def _with_ties_broken(self, steps: Marks) -> Array:
        """No zone goes short to serve another, energy is not kept back for a later shortage, and none is wasted."""
        cost, at = self.cost.copy(), np.flatnonzero(steps)
        weight, rank = self.case.time.weight[at], self._order[at].argsort().argsort()
        for name in (variables.FLOW, variables.OUTPUT, variables.TRADE, variables.CHARGE, variables.SPILL):
            for key, columns in self.columns[name].items():
                is_stored = name == variables.OUTPUT and key in self.columns[variables.CHARGE]
                is_water = name == variables.OUTPUT and key in self.columns[variables.SPILL]
                # Water goes last in a part of the year, so that as much as possible is left for the rest.
                cost[columns[at]] += TO_SEND * weight * (9 if is_water and not steps.all() else 4 if is_stored else 1)
        cost[self.unserved[:, at]] += TO_BE_SHORT_EARLY * weight * (1 - rank / len(at))
        cost[self.unserved[:, at]] *= np.array([*shedding_weights(self.case).values()])[:, None]
        return cost


class _Range:
    """The least and the most that some columns can add to each row of a matrix."""

    def __init__(self, matrix: sparse.csr_array, columns: Marks) -> None:
        self._parts = []
        for is_taken in (matrix.data > 0, matrix.data < 0):
            at = np.flatnonzero(is_taken & columns[matrix.indices])
            starts = np.searchsorted(at, matrix.indptr).astype(matrix.indices.dtype)
            self._parts.append(sparse.csr_array((matrix.data[at], matrix.indices[at], starts), shape=matrix.shape))

    def within(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        adding, taking = self._parts
        return adding @ lower + taking @ upper, adding @ upper + taking @ lower


def _steps_of_columns(block: Compiled) -> Positions:
    """Returns the step of each column, or -1. The number after a period in a key is that of a window, not a step."""
    steps = block.step_of_columns()
    for labels in (labels for labels in block.columns.values() if labels.tails is not None):
        for head, _, at in labels.runs():
            if head and isinstance(head[-1], PeriodIndex):
                steps[at] = -1
    return steps


def _renumbered(kept: Positions, count: int) -> Positions:
    """Returns the new place of each old one. Those that are not kept, and -1, come after the last."""
    places = np.full(count + 1, len(kept))
    places[kept] = np.arange(len(kept))
    return places
