"""A joined program as a Pyomo model, with an indexed component for each family of variables and of constraints."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import ConcreteModel, Constraint, Integers, Objective, Param, Set, Var
from pyomo.core.expr import LinearExpression

from epm.case import Case, constraints
from epm.case.names import Variable
from epm.case.time import Array
from epm.model import variables
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.naming import Index, Member, Names, names_of
from epm.solver.matrices.program import Positions, Program, join

_OWN_VARIABLE = "own_variable"
# The other components of the model, and the suffixes that solvers look for by name.
_TAKEN = ("npv", "hours", "year_weight", "dual", "rc", "slack")


def model_of_case(case: Case, parts: list[Compiled]) -> ConcreteModel:
    """The model for a user. It also has the capacities that are given, and the weights of steps and years."""
    program, places = join([(part.program, part.links) for part in parts])
    model = PyomoModel(program, names_of(case, parts, places)).model
    if model.component(variables.CAPACITY) is None:
        model.add_component(variables.CAPACITY, Var(Set(dimen=3), doc=_meaning(variables.CAPACITY)))
    for asset in case.assets.values():
        for period in case.periods:
            if (index := (*map(str, asset.key), int(period.year))) not in model.capacity:
                model.capacity.index_set().add(index)
                model.capacity[index].fix(float(asset.bounds(period)[1]))
    hours = {case.time.label(step): weight for step, weight in enumerate(case.time.weight.tolist())}
    weights = {int(period.year): float(period.worth) for period in case.periods}
    model.hours = Param(list(hours), initialize=hours, doc="The hours of a year that a step stands for.")
    model.year_weight = Param(list(weights), initialize=weights, doc="What a yearly cost counts for in the NPV.")
    model.npv.doc = f"The net present value of all costs, in {case.settings.currency}."
    return model


class PyomoModel:
    """A `ConcreteModel`, with its variables and constraints by their positions in the program."""

    def __init__(self, program: Program, names: Names) -> None:
        self.model = ConcreteModel(name="epm")
        self.columns: list[Any] = [None] * len(program.cost)
        self.rows: dict[int, Any] = {}
        with PauseGC():
            self._add_variables(program, names)
            self._add_constraints(program, names)
            paid = np.flatnonzero(program.cost)
            self.model.npv = Objective(expr=self._sum(program.cost[paid], paid) + program.offset)

    def _add_variables(self, program: Program, names: Names) -> None:
        lower, upper = _finite(program.lower), _finite(program.upper)
        members = ((at, names.columns.get(at) or (_OWN_VARIABLE, (at,))) for at in range(len(program.cost)))
        for family, positions in _by_family(members).items():
            component = Var(_index_set(positions), doc=_meaning(family))
            self.model.add_component(f"{family}_variable" if _is_reserved(family) else str(family), component)
            for index, at in positions.items():
                self.columns[at] = component[index]
                self.columns[at].bounds = lower[at], upper[at]
        for at in np.flatnonzero(program.integer).tolist():
            self.columns[at].domain = Integers

    def _add_constraints(self, program: Program, names: Names) -> None:
        matrix, lower, upper = program.matrix.tocsr(), _finite(program.row_lower), _finite(program.row_upper)
        is_limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        stated = np.flatnonzero(is_limited & (np.diff(matrix.indptr) > 0)).tolist()
        members = ((at, names.rows.get(at) or (constraints.OWN_RULE, (at,))) for at in stated)
        for family, positions in _by_family(members).items():
            # A constraint makes way for any declared variable, so that its name is the same in every case.
            is_taken = _is_reserved(family) or family in Variable.declared()
            component = Constraint(_index_set(positions), doc=f"See {family} in the formulation.")
            self.model.add_component(f"{family}_constraint" if is_taken else str(family), component)
            for index, at in positions.items():
                span = slice(matrix.indptr[at], matrix.indptr[at + 1])
                body = self._sum(matrix.data[span], matrix.indices[span])
                component[index] = body == lower[at] if lower[at] == upper[at] else (lower[at], body, upper[at])
                self.rows[at] = component[index]

    def _sum(self, factors: Array, columns: Positions) -> Any:
        terms = [self.columns[at] for at in columns.tolist()]
        return LinearExpression(linear_coefs=factors.tolist(), linear_vars=terms)


def _by_family(members: Iterable[tuple[int, Member]]) -> dict[str, dict[Index, int]]:
    """Gives the position of each index of each family. An index that is repeated ends in "#2", "#3" and so on."""
    families: dict[str, dict[Index, int]] = defaultdict(dict)
    repeats = Counter[Member]()
    for at, (family, index) in members:
        if index in families[family]:
            repeats[family, index] += 1
            index = (*index, f"#{repeats[family, index] + 1}")
        families[family][index] = at
    return families


def _index_set(indices: dict[Index, int]) -> Set:
    lengths = set(map(len, indices))
    return Set(initialize=list(indices), dimen=lengths.pop() if len(lengths) == 1 else None)


def _is_reserved(name: str) -> bool:
    return name in _TAKEN or hasattr(ConcreteModel, name)


def _meaning(family: str) -> str:
    if isinstance(family, Variable):
        return f"{family.meaning} Unit: {family.unit}."
    return "A variable that plan_rules or step_rules added."


def _finite(bounds: Array) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]
