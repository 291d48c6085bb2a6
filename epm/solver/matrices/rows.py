"""The model's expressions, stacked as the rows of a sparse matrix."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.model.expressions import Expression, Steps, Term
from epm.solver.matrices.program import Positions

_Entries = tuple[Any, Any, Any]  # rows, columns and factors


def stack(terms: Iterable[tuple[Term, Steps | None]], place: Positions) -> tuple[sparse.csr_array, Array]:
    """Returns the matrix and each row's constant. A term has a row for each of its steps, or else a single row.

    `place` says where each of the model's columns goes in the matrix.
    """
    singles: list[tuple[int, Expression]] = []
    by_step: list[tuple[int, int, Expression]] = []
    height = 0
    for term, steps in terms:
        if steps is None:
            singles.append((height, term if isinstance(term, Expression) else Expression((), term)))
            height += 1
        else:
            by_step.append((height, height := height + len(steps), term))

    constants = np.zeros(height)
    constants[[row for row, _ in singles]] = [term.constant for _, term in singles]
    for start, end, term in by_step:
        if term.totals:
            raise TypeError("A sum over steps cannot be part of a constraint on each step. State it with block.limit.")
        constants[start:end] = term.constant

    entries = _single_terms(singles), _totals(singles), _terms_by_step(by_step)
    rows, columns, factors = (np.concatenate(arrays) for arrays in zip(*entries, strict=True))
    at = rows.astype(np.int32), place.astype(np.int32)[columns]
    matrix = sparse.csr_array((factors, at), shape=(height, len(place)))
    matrix.eliminate_zeros()
    return matrix, constants


def _single_terms(singles: list[tuple[int, Expression]]) -> _Entries:
    rows = np.array([row for row, _ in singles], dtype=int).repeat([len(term.terms) for _, term in singles])
    pairs = chain.from_iterable([term.terms for _, term in singles])
    columns, factors = np.fromiter(chain.from_iterable(pairs), float, 2 * len(rows)).reshape(-1, 2).T
    return rows, columns.astype(int), factors


def _totals(singles: list[tuple[int, Expression]]) -> _Entries:
    totals = [(row, *total) for row, term in singles for total in term.totals]
    rows, columns, factors = zip((0, np.zeros(0, dtype=int), np.zeros(0)), *totals, strict=True)
    return np.repeat(rows, list(map(len, columns))), np.concatenate(columns), np.concatenate(factors)


def _terms_by_step(by_step: list[tuple[int, int, Expression]]) -> _Entries:
    spans: Any = np.array([(start, end - start, len(term.terms)) for start, end, term in by_step], dtype=int)
    starts, lengths, counts = spans.reshape(-1, 3).T
    starts, lengths = starts.repeat(counts), lengths.repeat(counts)
    size, at = lengths.sum(), 0
    rows = np.arange(size) + (starts - (lengths.cumsum() - lengths)).repeat(lengths)
    columns, factors = np.empty(size, dtype=int), np.empty(size)
    for start, end, term in by_step:
        for column, factor in term.terms:
            span = slice(at, at := at + end - start)
            columns[span], factors[span] = column, factor
    return rows, columns, factors
