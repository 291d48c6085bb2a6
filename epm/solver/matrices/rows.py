"""The model's expressions, stacked as the rows of a sparse matrix."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.model.expressions import Expression, Steps, Term
from epm.solver.matrices.program import Positions


def spans(starts: Positions, lengths: Positions) -> Positions:
    """Joins the ranges that have these starts and lengths."""
    return np.arange(lengths.sum()) + (starts - (lengths.cumsum() - lengths)).repeat(lengths)


def stack(rows: Sequence[tuple[Term, Steps | None]], place: Positions) -> tuple[sparse.csc_array, Array]:
    """Returns the matrix and each row's constant. A term has a row for each of its steps, or else a single row.

    `place` says where each of the model's columns goes in the matrix.
    """
    terms = [term if isinstance(term, Expression) else Expression((), term) for term, _ in rows]
    is_single = np.array([steps is None for _, steps in rows], dtype=bool)
    heights = np.array([1 if steps is None else len(steps) for _, steps in rows], dtype=int)
    widths = np.array([len(term.terms) + sum([len(each) for each, _ in term.totals]) for term in terms], dtype=int)
    ends = np.concatenate([[0], widths.repeat(heights).cumsum()]).astype(np.int32)  # of each row's entries
    first_rows = heights.cumsum() - heights
    columns, factors, constants = np.empty(ends[-1], dtype=np.int32), np.empty(ends[-1]), np.empty(len(ends) - 1)

    # The plan has a great many single terms, so they are all written at once.
    singles = [terms[at] for at in np.flatnonzero(is_single).tolist()]
    at = spans(ends[first_rows[is_single]], np.array([len(term.terms) for term in singles], dtype=int))
    pairs = chain.from_iterable([term.terms for term in singles])
    columns[at], factors[at] = np.fromiter(chain.from_iterable(pairs), float, 2 * len(at)).reshape(-1, 2).T
    constants[first_rows[is_single]] = [term.constant for term in singles]

    for term, (_, steps), row, start in zip(terms, rows, first_rows.tolist(), ends[first_rows].tolist(), strict=True):
        width = len(term.terms)
        if steps is None:
            end = start + width
            for summed, weights in term.totals:
                span = slice(end, end := end + len(summed))
                columns[span], factors[span] = summed, weights
        elif term.totals:
            raise TypeError("A sum over steps cannot be part of a constraint on each step. State it with block.limit.")
        else:
            constants[row : row + len(steps)] = term.constant
            for number, (column, factor) in enumerate(term.terms):
                span = slice(start + number, start + width * len(steps), width)
                columns[span], factors[span] = column, factor

    shape = len(constants), len(place)
    matrix = sparse.csr_array((factors, place.astype(np.int32).take(columns), ends), shape=shape).tocsc()
    matrix.sum_duplicates()  # after the change of format, which has sorted the entries
    matrix.eliminate_zeros()
    return matrix, constants
