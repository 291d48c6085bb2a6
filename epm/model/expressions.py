"""Linear expressions in the model's variables. One expression is a single value, or a value for each of some steps.

Arithmetic only lists the terms. They are merged once, when a part of the model is compiled to its matrix.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epm.case.time import Array
from epm.case.totals import Sense

Term = Any  # a number, an array with a number for each step, or an Expression
Steps = NDArray[np.int_]  # the numbers of some steps of the year
_Products = tuple[tuple[Any, Any], ...]  # pairs of a column and its factor


class Expression:
    """A constant, plus columns times their factors.

    In `terms` and `constant`, an array has one entry for each step, and a number is the same in all of them. In
    `totals`, the entries of the arrays are added up, so an expression that has any is a single value.
    """

    __slots__ = ("constant", "terms", "totals")
    __array_ufunc__ = None  # so that NumPy leaves `array * expression` and the like to this class

    def __init__(self, terms: _Products, constant: Any = 0.0, totals: _Products = ()) -> None:
        self.terms, self.constant, self.totals = terms, constant, totals

    @property
    def column(self) -> int:
        """The column of an expression that is one variable."""
        ((column, _),) = self.terms
        return column

    def __add__(self, other: Term) -> "Expression":
        if isinstance(other, Expression):
            return Expression(self.terms + other.terms, self.constant + other.constant, self.totals + other.totals)
        return Expression(self.terms, self.constant + other, self.totals)

    __radd__ = __add__

    def __mul__(self, number: float | Array) -> "Expression":
        if isinstance(number, Expression):
            raise TypeError("The product of two variables is not linear.")
        if not isinstance(number, np.ndarray) and number == 1:
            return self
        is_zero = isinstance(self.constant, float) and not self.constant
        return Expression(
            tuple([(column, number * factor) for column, factor in self.terms]),
            0.0 if is_zero else number * self.constant,
            self.totals and tuple([(columns, number * factors) for columns, factors in self.totals]),
        )

    __rmul__ = __mul__

    def __truediv__(self, number: float | Array) -> "Expression":
        return self * (1 / number)

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __sub__(self, other: Term) -> "Expression":
        if not isinstance(other, Expression):
            return Expression(self.terms, self.constant - other, self.totals)
        terms = self.terms + tuple([(column, -factor) for column, factor in other.terms])
        totals = other.totals and tuple([(columns, -factors) for columns, factors in other.totals])
        return Expression(terms, self.constant - other.constant, self.totals + totals)

    def __rsub__(self, other: Term) -> "Expression":
        return -self + other

    def __le__(self, other: Term) -> "Relation":
        return Relation(self - other, "<=")

    def __ge__(self, other: Term) -> "Relation":
        return Relation(other - self, "<=") if isinstance(other, Expression) else Relation(self - other, ">=")

    def __eq__(self, other: Term) -> "Relation":  # type: ignore[override]
        return Relation(self - other, "==")


class Relation:
    """Says that an expression is at most, at least or exactly 0.

    A side that has no variable is always the one that is subtracted, so a dual is the cost of raising that side.
    """

    __slots__ = ("body", "sense")

    def __init__(self, body: Expression, sense: Sense) -> None:
        self.body, self.sense = body, sense

    def __bool__(self) -> bool:
        raise TypeError("A relation between variables is neither true nor false. State one relation at a time.")


def compare(left: Term, sense: Sense, right: Term) -> Any:
    return left <= right if sense == "<=" else left >= right if sense == ">=" else left == right


def is_known(term: Term) -> bool:
    return not isinstance(term, Expression)


def added(many: Iterable[Term]) -> Term:
    """Adds terms up. It is faster than `sum`, which builds a new expression for every term."""
    terms: list[Any] = []
    totals: list[Any] = []
    constant = 0.0
    for term in many:
        if isinstance(term, Expression):
            terms += term.terms
            totals += term.totals
            constant = constant + term.constant
        else:
            constant = constant + term
    return Expression(tuple(terms), constant, tuple(totals)) if terms or totals else constant


def weighted_sum(many: Iterable[tuple["Series", float]], weight: Array) -> Term:
    """Adds series up over their steps, each times its factor and the weight of the step of the year."""
    terms, totals, constant = [], [], 0.0
    steps, weights = NO_STEPS, weight
    for series, scale in many:
        if not scale or not len(series.steps):
            continue
        if series.steps is not steps:
            steps, weights = series.steps, weight[series.steps]
        if isinstance(term := series.term, Expression):
            for column, factor in term.terms:
                if isinstance(column, np.ndarray):
                    totals.append((column, scale * factor * weights))
                else:
                    terms.append((column, scale * _dot(factor, weights)))
            term = term.constant
        constant += scale * _dot(term, weights)
    return Expression(tuple(terms), constant, tuple(totals)) if terms or totals else constant


def _dot(values: float | Array, weights: Array) -> float:
    return float(values.dot(weights) if isinstance(values, np.ndarray) else values and values * weights.sum())


class Series:
    """A term for each of some steps, which are in rising order. It is 0 in any other step."""

    __slots__ = ("steps", "term")

    def __init__(self, steps: Steps, term: Term) -> None:
        self.steps, self.term = steps, term

    @classmethod
    def of_variables(cls, by_step: Mapping[int, Expression]) -> "Series":
        """Makes a series of single variables."""
        steps = sorted(by_step)
        columns = np.array([by_step[step].column for step in steps], dtype=int)
        return cls(np.array(steps, dtype=int), Expression(((columns, 1.0),)))

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, steps: Steps) -> Term:
        """Returns one term, with an entry for each of these steps."""
        if not len(self.steps):
            return 0.0
        if steps is self.steps:
            return self.term
        at = self.steps.searchsorted(steps)
        is_there = self.steps.take(at, mode="clip") == steps
        count = np.count_nonzero(is_there)
        return _picked(self.term, at, None if count == len(steps) else is_there) if count else 0.0

    def at(self, step: int) -> Term:
        """Returns the single value of one step."""
        at = self.steps.searchsorted(step)
        return _picked(self.term, at, None) if at < len(self.steps) and self.steps[at] == step else 0.0


NO_STEPS: Steps = np.zeros(0, dtype=int)
NOTHING = Series(NO_STEPS, 0.0)


def _picked(term: Term, at: Any, is_there: NDArray[np.bool_] | None) -> Term:
    """Picks the entries of a term at some positions. With `is_there`, the entries that it does not mark are 0."""
    if isinstance(term, Expression):
        terms = [(_picked(column, at, None), _picked(factor, at, is_there)) for column, factor in term.terms]
        return Expression(tuple(terms), _picked(term.constant, at, is_there), term.totals)
    if isinstance(term, np.ndarray):
        term = term.take(at, mode="clip")
    elif not term:
        return term
    return term if is_there is None else np.where(is_there, term, 0.0)
