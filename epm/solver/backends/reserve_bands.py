r"""States reserve with no row for each plant, once the capacities are known.

A plant's headroom $p + r \le u$ is most of the rows of a block. Split its output at the knee, above which each MW takes
a MW from its reserve $r \le \bar r$. Both parts are mere bounds. The plants whose reserve counts for the same, and
costs the same, then share one column $R$ and one row: $R + \sum p^{high} \le \sum band$. The optimum is the same.

The pairs are found in the matrix, so a constraint of the user's own on a plant's reserve only leaves that plant out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.time import Array
from epm.solver.matrices.program import Positions, Program

_TOLERANCE = 1e-9


class Limits(NamedTuple):
    """The MW of each pair."""

    least_output: Array
    most_output: Array
    most_reserve: Array
    headroom: Array


class ReserveBands:
    """Turns programs that differ only in their bounds into smaller ones, and their solutions back.

    In the smaller program, the part of the output above the knee takes the column of the plant's reserve. The groups'
    columns and rows come last.
    """

    def __init__(self, typical: Program, is_from_zero: NDArray[np.bool_]) -> None:
        """`typical` has every capacity at 1 MW. `is_from_zero` marks the columns whose lower bound is always 0."""
        self._rows, self._output, self._reserve, self._group = _pairs(typical, is_from_zero)
        self._other_rows = np.delete(np.arange(len(typical.row_lower), dtype=np.int32), self._rows)
        self._typical = self._limits(typical)
        self._width, one_of_each = len(typical.cost), np.unique(self._group, return_index=True)[1]
        self._groups = len(one_of_each)
        if not self._groups:
            return
        sources = np.r_[np.arange(self._width), self._reserve[one_of_each]]
        sources[self._reserve] = self._output
        members = np.r_[self._group, np.arange(self._groups)], np.r_[self._reserve, self._width : len(sources)]
        shared = sparse.csc_array((np.ones(len(members[0])), members), shape=(self._groups, len(sources)))
        self._matrix = sparse.vstack([typical.matrix[self._other_rows][:, sources], shared], format="csc")
        self._cost = typical.cost[sources]
        self._of_output, self._of_reserve = (typical.matrix[:, each].T for each in (self._output, self._reserve))

    def smaller(self, program: Program) -> Program:
        if not self._groups:
            return program
        least, most, reserve, headroom = self._limits(program)
        most = np.minimum(most, headroom).clip(min=least)
        knee = (headroom - reserve).clip(least, most)
        bands = self._by_group(np.minimum(reserve, headroom - knee))
        lower, upper = np.r_[program.lower, np.zeros(self._groups)], np.r_[program.upper, np.full(self._groups, np.inf)]
        upper[self._output], upper[self._reserve] = knee, most - knee
        row_lower = np.r_[program.row_lower[self._other_rows], np.full(self._groups, -np.inf)]
        row_upper = np.r_[program.row_upper[self._other_rows], bands.clip(min=0)]
        return Program(self._matrix, row_lower, row_upper, lower, upper, np.zeros(len(lower), dtype=bool), self._cost)

    def excess(self, program: Program) -> float:
        """The most by which a least output is above its headroom. The smaller program does not see that."""
        return float((program.lower[self._output] - program.row_upper[self._rows]).max(initial=0))

    def values(self, program: Program, smaller: Array) -> Array:
        """The program's values. A group's reserve is shared in proportion to what each plant can hold."""
        if not self._groups:
            return smaller
        values = smaller[: self._width].copy()
        values[self._output] += smaller[self._reserve]
        spare = np.minimum(program.upper[self._reserve], program.row_upper[self._rows] - values[self._output]).clip(0)
        share = smaller[self._width :] / self._by_group(spare).clip(min=_TOLERANCE)
        values[self._reserve] = spare * share.clip(0, 1)[self._group]
        return values

    def duals(self, program: Program, smaller: Array) -> Array:
        """The program's duals. That of a headroom is the rent of its last MW, in output or in reserve."""
        if not self._groups:
            return smaller
        duals = np.zeros(len(program.row_lower))
        duals[self._other_rows] = smaller[: len(self._other_rows)]
        of_output = self._of_output @ duals - program.cost[self._output]
        of_reserve = self._of_reserve @ duals - program.cost[self._reserve]
        # If all of a pair's limits are 0, every dual is optimal. That of a first MW gives the tightest cut.
        limits = self._limits(program)
        is_empty = np.all([(abs(limit) <= _TOLERANCE) | np.isinf(limit) for limit in limits], axis=0)
        least, most, reserve, headroom = (np.where(is_empty, *each) for each in zip(self._typical, limits, strict=True))

        def is_enough(rent: Array) -> NDArray[np.bool_]:
            wanted = np.where(of_output > rent, most, least) + np.where(of_reserve > rent, reserve, 0)
            return wanted <= headroom * (1 + _TOLERANCE)

        lower, higher = np.minimum(of_output, of_reserve).clip(0), np.maximum(of_output, of_reserve).clip(0)
        duals[self._rows] = -np.where(is_enough(np.zeros(len(lower))), 0, np.where(is_enough(lower), lower, higher))
        return duals

    def _limits(self, program: Program) -> Limits:
        output = self._output
        return Limits(
            program.lower[output], program.upper[output], program.upper[self._reserve], program.row_upper[self._rows]
        )

    def _by_group(self, amounts: Array) -> Array:
        return np.bincount(self._group, amounts, self._groups).astype(float, copy=False)


def _pairs(program: Program, is_from_zero: NDArray[np.bool_]) -> tuple[Positions, Positions, Positions, Positions]:
    """Finds the rows p + r <= u in which r is like the r of another. Returns each one's row, p, r and group."""
    matrix = sparse.csr_array(program.matrix)
    rows = np.flatnonzero((np.diff(matrix.indptr) == 2) & np.isinf(program.row_lower) & np.isfinite(program.row_upper))
    entries = matrix.indptr[rows] + np.array([[0], [1]])
    columns = matrix.indices[entries]
    is_sum = ((matrix.data[entries] == 1) & np.isfinite(program.lower[columns])).all(axis=0)
    rows, columns = rows[is_sum], columns[:, is_sum]
    is_alone = (np.bincount(columns.ravel())[columns] == 1).all(axis=0)
    rows, columns = rows[is_alone], columns[:, is_alone]

    # Two columns have the same weighted sum only if they have the same entries.
    weights = np.random.default_rng(0).uniform(1, 2, len(program.row_lower))
    weights[rows] = 0
    marks = (weights @ program.matrix + 1j * program.cost)[columns]
    kinds = np.unique(marks.ravel(), return_inverse=True)[1].reshape(columns.shape)
    alike = np.where(is_from_zero[columns], np.bincount(kinds.ravel())[kinds], 0)
    side, each = alike.argmax(axis=0), np.arange(len(rows))
    kind, chosen = kinds[side, each], alike[side, each] > 1
    group = np.unique(kind[chosen], return_inverse=True)[1]
    return rows[chosen], columns[1 - side, each][chosen], columns[side, each][chosen], group
