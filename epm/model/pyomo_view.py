"""Shows some of a part's variables in Pyomo, and reads back what a planner's own code has stated with them."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.core import (
    Block,
    ConcreteModel,
    Constraint,
    Integers,
    Param,
    RangeSet,
    Set,
    SetOf,
    Suffix,
    Var,
    VarList,
    polynomial_degree,
)
from pyomo.core import Expression as NamedExpression
from pyomo.core.expr import EqualityExpression, identify_variables
from pyomo.repn import generate_standard_repn

from epm.case import constraints
from epm.case.problems import refusal
from epm.language import tr
from epm.model.expressions import Expression, Term, compare, is_known
from epm.model.part import Contradiction, Part

_COMPONENTS = {Block, Constraint, NamedExpression, Param, RangeSet, Set, SetOf, Suffix, Var}


class PyomoView:
    """A Pyomo block for the planner's own components, and a Pyomo variable for each column that they ask for."""

    def __init__(self, part: Part) -> None:
        self._part, self._model = part, ConcreteModel()
        self._model.x = VarList()
        self.block = self._model.own = Block(concrete=True)
        self._shown: dict[int, Any] = {}  # by column
        self._column_of = ComponentMap()
        self._relations: list[tuple[str, Any]] = []

    def show(self, term: Term) -> Any:
        """Returns a number as it is, and one of the part's variables as a Pyomo variable."""
        if is_known(term):
            return term
        part, column = self._part, int(term.column)
        if column not in self._shown:
            self._shown[column] = variable = self._model.x.add()
            variable.bounds = part.lower[column], part.upper[column]
            if part.integer[column]:
                variable.domain = Integers
            self._column_of[variable] = column
        return self._shown[column]

    def require(self, name: str, relation: Any) -> None:
        """Notes a linear relation. It is read at the end, as its parameters may change until then."""
        if isinstance(relation, bool | np.bool_):
            if not relation:
                raise Contradiction(constraints.OWN_RULE, (name, len(self._relations)), self._part.period_index, None)
            return
        if any(polynomial_degree(side) not in (0, 1) for side in relation.args):
            raise refusal(
                tr("own constraints"),
                tr("The constraint '{name}' is not linear.", name=name),
                tr("Multiply variables only by numbers."),
            )
        if relation.nargs() == 2:
            self._relations.append((name, relation))
            return
        for left, right in pairwise(relation.args):  # a range
            if left is not None and right is not None:
                self.require(name, left <= right)

    def read_back(self) -> None:
        """Gives the part the relations, the planner's own variables, and any change to the domain of a variable."""
        for kind in self.block.collect_ctypes(active=True) - _COMPONENTS:
            raise refusal(
                tr("own constraints"),
                tr("A Pyomo {name} cannot be used.", name=kind.__name__),
                tr("Add only variables and constraints."),
            )
        for constraint in self.block.component_data_objects(Constraint, active=True):
            self.require(constraint.local_name, constraint.expr)
        part = self._part
        for number, (name, relation) in enumerate(self._relations):
            left, right = map(self._read, relation.args)
            stated = compare(left, "==" if isinstance(relation, EqualityExpression) else "<=", right)
            part.require(constraints.OWN_RULE, (name, number), stated)
        for variable, column in self._column_of.items():
            least, most = (variable.value, variable.value) if variable.fixed else variable.bounds
            part.lower[column] = -math.inf if least is None else least
            part.upper[column] = math.inf if most is None else most
            part.integer[column] = variable.is_integer() and not variable.fixed

    def _read(self, side: Any) -> Term:
        if isinstance(side, float | int):
            return side
        # A fixed variable stays a column where it can, so that the solver's tolerance applies to its rows.
        fixed = [variable for variable in identify_variables(side) if variable.fixed]
        for variable in fixed:
            variable.unfix()
        form = generate_standard_repn(side, quadratic=False)
        for variable in fixed:
            variable.fix()
        if not form.is_linear():
            form = generate_standard_repn(side, quadratic=False)
        assert form.is_linear()
        for variable in form.linear_vars:
            if variable not in self._column_of:
                self._column_of[variable] = self._part.new_column()
        columns = (self._column_of[variable] for variable in form.linear_vars)
        return Expression(tuple(zip(columns, map(float, form.linear_coefs), strict=True)), float(form.constant))
