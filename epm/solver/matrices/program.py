"""A linear program as arrays, and the joining of several through their links."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.time import Array

Positions = NDArray[np.integer[Any]]


def dot(left: Array, right: Array) -> float:
    """The sum of products. With `@`, BLAS would wake its threads, which then spin on the cores that HiGHS needs."""
    return float(np.einsum("i,i", left, right))


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost . x + offset, with x and matrix . x within their bounds."""

    matrix: sparse.csc_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    cost: Array
    offset: float = 0.0

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_fixed(self, columns: Positions, values: Array) -> "Program":
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns] = upper[columns] = np.where(integer[columns], values.round(), values)
        integer[columns] = False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def with_rows(self, rows: sparse.csr_array, lower: Array) -> "Program":
        """The program with more constraints, of the form row . x >= lower."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csc"),
            row_lower=np.r_[self.row_lower, lower],
            row_upper=np.r_[self.row_upper, np.full(len(lower), np.inf)],
        )

    def with_integers_fixed(self, values: Array) -> "Program":
        """The LP that is left when its integers are fixed at these values."""
        return self.with_fixed(np.flatnonzero(self.integer), values[self.integer])

    def components(self, columns: NDArray[np.bool_]) -> tuple[Positions, Positions]:
        """Numbers the sets of these columns that share no constraint.

        Returns the number of each of them, and of each row: -1 if it has none of them.
        """
        from scipy.sparse.csgraph import connected_components

        matrix = self.matrix[:, columns]
        height, width = matrix.shape
        ends = np.r_[matrix.indptr, np.full(height, matrix.nnz)]
        graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices + width, ends), shape=(width + height,) * 2)
        numbers = connected_components(graph, directed=False)[1]
        return numbers[:width], np.where(np.bincount(matrix.indices, minlength=height), numbers[width:], -1)

    def pieces(self) -> list[tuple[Positions, "Program"]]:
        """Splits the free columns into programs that share no constraint. Those with no integer stay together."""
        is_free = self.lower < self.upper
        free, matrix = np.flatnonzero(is_free), sparse.csr_array(self.matrix[:, is_free])
        shift = self.matrix[:, ~is_free] @ self.lower[~is_free]
        of_columns, of_rows = self.components(is_free)
        with_integers = of_columns[self.integer[free]]
        of_columns, of_rows = (np.where(np.isin(each, with_integers), each, -1) for each in (of_columns, of_rows))
        of_rows[np.diff(matrix.indptr) == 0] = -2
        pieces = []
        for number in np.unique(of_columns):
            columns, rows = free[of_columns == number], of_rows == number
            limits = (self.row_lower - shift)[rows], (self.row_upper - shift)[rows]
            own = self.lower[columns], self.upper[columns], self.integer[columns], self.cost[columns]
            pieces.append((columns, Program(matrix[rows][:, of_columns == number].tocsc(), *limits, *own)))
        return pieces

    def elastic(self, columns: Positions, price: Array) -> "Program":
        """The program with two slack columns for each of these, which move it up or down at a price."""
        count, stretch = 2 * len(columns), self.matrix[:, columns]
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, stretch, -stretch], format="csc"),
            lower=np.r_[self.lower, np.zeros(count)],
            upper=np.r_[self.upper, np.full(count, np.inf)],
            integer=np.r_[self.integer, np.zeros(count, dtype=bool)],
            cost=np.r_[self.cost, price + self.cost[columns], price - self.cost[columns]],
        )


def join(parts: Sequence[tuple[Program, Mapping[Any, int]]]) -> tuple[Program, list[Positions]]:
    """One program in which links of one name are one column, and where each part's columns went."""
    shared: dict[Hashable, int] = {}
    places, width = [], 0
    for program, links in parts:
        place = np.full(len(program.cost), -1)
        known = {link: column for link, column in links.items() if link in shared}
        place[list(known.values())] = [shared[link] for link in known]
        new = np.flatnonzero(place < 0)
        place[new] = width + np.arange(len(new))
        width += len(new)
        shared |= {link: int(place[column]) for link, column in links.items()}
        places.append(place)

    lower, upper, cost, integer = (
        np.full(width, -np.inf),
        np.full(width, np.inf),
        np.zeros(width),
        np.zeros(width, dtype=bool),
    )
    rows = []
    for (program, _), place in zip(parts, places, strict=True):
        lower[place] = np.maximum(lower[place], program.lower)
        upper[place] = np.minimum(upper[place], program.upper)
        cost[place] += program.cost
        integer[place] |= program.integer
        own = program.matrix.tocsr()
        rows.append(sparse.csr_array((own.data, place[own.indices], own.indptr), shape=(own.shape[0], width)))
    row_lower = np.concatenate([program.row_lower for program, _ in parts])
    row_upper = np.concatenate([program.row_upper for program, _ in parts])
    offset = sum(program.offset for program, _ in parts)
    return Program(
        sparse.vstack(rows, format="csr").tocsc(), row_lower, row_upper, lower, upper, integer, cost, offset
    ), places
