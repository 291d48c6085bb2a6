"""Linear Pyomo expressions, read as the rows of a matrix.

Pyomo's own compiler gives the same matrix, but only of relations that are wrapped in components, and building a block
that way takes three times as long.
"""

from typing import Any

import numpy as np
from pyomo.core import value
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from scipy import sparse

from epm.case.time import Array
from epm.model.part import Term


class Rows:
    def __init__(self) -> None:
        self.variables: list[Any] = []  # one for each entry
        self._factors: list[float] = []
        self._ends = [0]
        self._constants: list[float] = []

    def __len__(self) -> int:
        return len(self._constants)

    def add(self, plus: Term, minus: Term = 0.0) -> None:
        self._constants.append(self._read(plus, 1.0) + self._read(minus, -1.0))
        self._ends.append(len(self._factors))

    def matrix(self, column_of: dict[int, int]) -> tuple[sparse.csr_array, Array]:
        """Returns the matrix and each row's constant. `column_of` finds a column by the `id` of its variable."""
        columns = np.fromiter(map(column_of.__getitem__, map(id, self.variables)), np.int32, len(self.variables))
        entries = np.array(self._factors, dtype=float), columns, np.array(self._ends, dtype=np.int32)
        matrix = sparse.csr_array(entries, shape=(len(self), len(column_of)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.array(self._constants, dtype=float)

    def _read(self, term: Term, factor: float) -> float:
        """Records the variables of a term, and returns its constant part."""
        kind, constant = term.__class__, 0.0
        for part in term.args if kind is LinearExpression or kind is SumExpression else (term,):
            kind = part.__class__
            if kind is VarData:
                self.variables.append(part)
                self._factors.append(factor)
            elif kind is MonomialTermExpression:
                times, variable = part.args
                self.variables.append(variable)
                self._factors.append(factor * (times if times.__class__ is float else value(times)))
            elif kind is float or kind is int:
                constant += factor * part
            elif kind is LinearExpression or kind is SumExpression:
                constant += self._read(part, factor)
            elif kind is NegationExpression:
                constant += self._read(part.args[0], -factor)
            elif kind is ProductExpression and part.args[0].__class__ is float:
                constant += self._read(part.args[1], factor * part.args[0])
            else:
                constant += self._read_any(part, factor)
        return constant

    def _read_any(self, term: Term, factor: float) -> float:
        from pyomo.repn import generate_standard_repn

        form = generate_standard_repn(term, quadratic=False)
        assert form.is_linear()
        self.variables += form.linear_vars
        self._factors += (factor * times for times in form.linear_coefs)
        return factor * form.constant
