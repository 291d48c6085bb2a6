"""A planner may add constraints of their own from Python."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import Block as PyomoBlock
from pyomo.core import Constraint, Expression, Param, RangeSet, Set, SetOf, Suffix, Var, polynomial_degree

from epm.case import constraints
from epm.case.assets import Asset
from epm.case.problems import refusal
from epm.case.time import Period
from epm.inputs.base.report import nearest
from epm.model.block import Block, Series
from epm.model.part import Part, Term
from epm.model.plan import Plan
from epm.model.running import running

_COMPONENTS = {PyomoBlock, Constraint, Expression, Param, RangeSet, Set, SetOf, Suffix, Var}


class _Rules:
    def __init__(self, part: Part) -> None:
        self._part = part
        self.model = part.model.own = PyomoBlock(concrete=True)

    def require(self, name: str, relation: Any) -> None:
        """Adds a linear relation. Unlike a Pyomo constraint, it may be a plain True or False."""
        if not isinstance(relation, bool | np.bool_) and any(
            polynomial_degree(side) not in (0, 1) for side in relation.args
        ):
            raise refusal(
                "own constraints", f"The constraint '{name}' is not linear.", "Multiply variables only by numbers."
            )
        relation = bool(relation) if isinstance(relation, np.bool_) else relation
        for side in _sides(relation):
            self._part.require(constraints.OWN_RULE, (name, len(self._part.rows[constraints.OWN_RULE])), side)

    def _asset(self, name: str, kind: str | None) -> Asset:
        assets = self._part.case.assets.values()
        _known(name, dict.fromkeys(asset.name for asset in assets), f"There is no asset '{name}'.")
        by_kind = {asset.kind: asset for asset in assets if asset.name == name}
        return _known(kind or next(iter(by_kind)), by_kind, f"There is no kind '{kind}'.")


def _sides(relation: Any) -> list[Any]:
    """Splits a ranged relation into two."""
    if isinstance(relation, bool) or relation.nargs() == 2:
        return [relation]
    return [left <= right for left, right in pairwise(relation.args) if left is not None and right is not None]


def _known(name: Any, known: Mapping[Any, Any], problem: str) -> Any:
    if name not in known:
        raise refusal("own constraints", problem, f"The nearest is '{nearest(str(name), map(str, known))}'.")
    return known[name]


class PlanRules(_Rules):
    """The argument of `plan_rules`. `model` is a Pyomo block for variables and constraints of your own."""

    @property
    def years(self) -> list[int]:
        return [period.year for period in self._part.case.periods]

    def capacity(self, name: str, year: int, kind: str | None = None) -> Term:
        """Returns the installed capacity in a model year. `kind` picks a part, such as "store energy"."""
        return self._part.capacity_in(self._asset(name, kind), self._period(year))

    def built(self, name: str, year: int, kind: str | None = None) -> Term:
        """Returns the capacity that is new in a model year."""
        asset, period, case = self._asset(name, kind), self._period(year), self._part.case
        vintages = zip(asset.vintages, self._part.sizes(asset), strict=True)
        return sum(size for vintage, size in vintages if case.arrival(asset, vintage) is period)

    def _period(self, year: int) -> Period:
        periods = {period.year: period for period in self._part.case.periods}
        return _known(year, periods, f"There is no visible model year '{year}'.")


class StepRules(_Rules):
    """The argument of `step_rules`, once for each season of each model year. A step is (season, day, step)."""

    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self._block, self.year = block, block.period.year
        self._numbers = {block.time.label(step): step for step in block.steps}
        self._output: dict[str, Series] = {unit.name: {} for unit in block.case.units}
        self._output |= {fleet.plant.name: fleet.output for fleet in block.shared(running)}

    @property
    def steps(self) -> list[tuple[str, str, str]]:
        return list(self._numbers)

    def capacity(self, name: str, kind: str | None = None) -> Term:
        return self._block.capacity(self._asset(name, kind))

    def output(self, name: str, step: tuple[str, str, str]) -> Term:
        """Returns the MW of a plant's output, of a storage unit's discharge, or of what a converter draws."""
        return _known(name, self._output, f"There is no plant '{name}'.").get(self._number(step), 0.0)

    def hours(self, step: tuple[str, str, str]) -> float:
        """Returns the hours of the year that the step stands for."""
        return float(self._block.time.weight[self._number(step)])

    def _number(self, step: tuple[str, str, str]) -> int:
        return _known(step, self._numbers, f"There is no step '{step}'.")


def add_to_plan(plan: Plan) -> None:
    if plan.options.plan_rules:
        _call(plan.options.plan_rules, PlanRules(plan))


def add_to_block(block: Block) -> None:
    if block.options.step_rules:
        _call(block.options.step_rules, StepRules(block))


def _call(add_rules: Callable[[Any], Any], rules: _Rules) -> None:
    if add_rules(rules) is not None:
        raise refusal("own constraints", "The function returns a value that is not used.", "Pass it to require.")
    for kind in rules.model.collect_ctypes(active=True) - _COMPONENTS:
        raise refusal(
            "own constraints", f"A Pyomo {kind.__name__} cannot be used.", "Add only variables and constraints."
        )
    for constraint in rules.model.component_data_objects(Constraint, active=True):
        rules.require(constraint.local_name, constraint.expr)
