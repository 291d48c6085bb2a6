"""A part of the model as a matrix that keeps its labels, so that the Pyomo objects can go."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import EqualityExpression
from scipy import sparse

from epm.case import Case
from epm.case.costs import CostComponent
from epm.case.problems import refusal
from epm.case.time import Array, Period
from epm.model import state_block, state_plan, variables
from epm.model.part import Contradiction, CostKey, Key, Options, Part, Share, added, is_known
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.linear import Rows
from epm.solver.matrices.program import Positions, Program


class Assumptions(NamedTuple):
    """A part's terms of what the model takes for granted: each must stay below its bound."""

    bounds: dict[Key, float]
    rates: sparse.csr_array  # a row for each of the bounds
    constants: Array


@dataclass(eq=False)
class Compiled:
    program: Program  # its costs are discounted
    columns: dict[str, Labels]
    rows: dict[str, Labels]
    links: dict[Key, int]
    cost_keys: list[CostKey]
    cost_rates: sparse.csr_array  # the cost ledger: a row for each key, in money a year
    cost_constants: Array
    cost_worth: Array  # what each row of the ledger counts for in the NPV
    priced: set[str]
    period: int | None  # None for the plan
    assumed: Assumptions
    shared_limits: tuple[Share, ...] = ()
    steps: tuple[int, ...] = ()

    @property
    def height(self) -> int:
        return len(self.program.row_lower)

    @property
    def width(self) -> int:
        return len(self.program.cost)

    @property
    def has_boundary_links(self) -> bool:
        return any(link[0] == variables.BOUNDARY for link in self.links)

    @property
    def link_columns(self) -> Positions:
        return np.fromiter(self.links.values(), dtype=int)

    @property
    def carried(self) -> dict[Key, int]:
        """The boundary links of commitment and output. Those of the state of charge are the plan's to decide."""
        return {
            link: at
            for link, at in self.links.items()
            if link[0] == variables.BOUNDARY and link[1] != variables.STORED_ENERGY
        }

    def loosened(self) -> "Compiled":
        """The block without those links. Blocks that are tied by them agree only after hundreds of iterations."""
        carried = self.carried
        return (
            replace(self, links={link: at for link, at in self.links.items() if link not in carried})
            if carried
            else self
        )

    def step_of_columns(self) -> Positions:
        """Returns the step of each column, or -1 if it has none in this block."""
        steps = np.full(len(self.program.cost), -1)
        for labels in self.columns.values():
            if labels.tails is not None:
                steps[labels.at] = np.where(np.isin(labels.tails, self.steps), labels.tails, -1)
        return steps

    def cost_of(self, components: Collection[CostComponent], values: Array) -> float:
        """What these components of its cost add to the NPV."""
        rows = np.array([key.component in components for key in self.cost_keys], dtype=bool)
        return float((self.cost_worth * rows) @ (self.cost_rates @ values + self.cost_constants))

    @cached_property
    def priced_rows(self) -> Positions:
        priced = (labels.at for constraint, labels in self.rows.items() if constraint in self.priced)
        return np.concatenate([np.zeros(0, dtype=int), *priced])


def height_of(parts: list[Compiled]) -> int:
    return sum(part.height for part in parts)


def values_by_part(parts: list[Compiled], values: Array) -> list[Array]:
    return np.split(values, np.cumsum([part.width for part in parts])[:-1])


def duals_by_part(parts: list[Compiled], duals: Array) -> list[Array]:
    return np.split(duals, np.cumsum([part.height for part in parts])[:-1])


def cost_of(parts: list[Compiled], values: Array) -> float:
    """The NPV of a plan and its operation."""
    by_part = zip(parts, values_by_part(parts, values), strict=True)
    return sum(float(part.program.cost @ own) + part.program.offset for part, own in by_part)


def compile_block(case: Case, options: Options, period: Period, steps: list[int]) -> Compiled:
    with PauseGC():
        block = state_block(case, options, period, steps)
        compiled = _compile(block)
    if compiled.program.integer[sum(map(len, block.columns.values())) :].any():
        raise refusal("own constraints", "A constraint on steps has an integer variable.", "Move it to plan_rules.")
    compiled.shared_limits, compiled.steps = tuple(block.shared_limits), tuple(steps)
    return compiled


def compile_plan(case: Case, options: Options, blocks: Iterable[Compiled]) -> Compiled:
    with PauseGC():
        return _compile(state_plan(case, options, (share for block in blocks for share in block.shared_limits)))


def _compile(part: Part) -> Compiled:
    # Each entry of the ledger is a row of its own, so that the costs reported are the ones minimised.
    costs = Rows()
    for terms in part.costs.values():
        costs.add(added(terms))
    assumed = Rows()
    for term, _ in part.assumed.values():
        assumed.add(term)
    relations, at_least, at_most = _read_constraints(part)
    columns = {id(variable): variable for family in part.columns.values() for _, variable in family}
    if part.options.plan_rules or part.options.step_rules:  # they may bring variables of their own
        columns |= {id(variable): variable for variable in relations.variables}
    column_of = {identity: at for at, identity in enumerate(columns)}

    matrix, constants = relations.matrix(column_of)
    lower, upper = np.where(at_least, -constants, -math.inf), np.where(at_most, -constants, math.inf)
    kept = np.diff(matrix.indptr) > 0
    for row in np.flatnonzero(~kept & ((lower > 0) | (upper < 0))):
        constraint, key = [(constraint, key) for constraint, rows in part.rows.items() for key, _ in rows][row]
        raise Contradiction(constraint, key, part.period_index, float(constants[row]))

    rates, fixed_costs = costs.matrix(column_of)
    worth = np.array([part.case.periods[key.period].worth for key in part.costs])
    program = Program(
        matrix[kept].tocsc(),
        lower[kept],
        upper[kept],
        *_domains(columns.values()),
        worth @ rates,
        float(worth @ fixed_costs),
    )
    return Compiled(
        program,
        _labels(part.columns, np.ones(len(columns), dtype=bool)),
        _labels(part.rows, kept),
        {key: column_of[id(variable)] for key, variable in part.links.items()},
        list(part.costs),
        rates,
        fixed_costs,
        worth,
        part.priced,
        part.period_index,
        Assumptions({key: bound for key, (_, bound) in part.assumed.items()}, *assumed.matrix(column_of)),
    )


def _read_constraints(part: Part) -> tuple[Rows, list[bool], list[bool]]:
    """Also says whether each row is at least 0, and whether at most. A constant goes on the right, for the duals."""
    rows, at_least, at_most = Rows(), [], []
    for family in part.rows.values():
        for _, relation in family:
            (smaller, larger), is_equality = relation.args, relation.__class__ is EqualityExpression
            if is_floor := is_known(smaller):
                rows.add(larger, smaller)
            else:
                rows.add(smaller, larger)
            at_least.append(is_equality or is_floor)
            at_most.append(is_equality or not is_floor)
    return rows, at_least, at_most


def _domains(columns: Iterable[Any]) -> tuple[Array, Array, Any]:
    """The lower and upper bound of each variable, and whether it is integer."""
    facts = [(*((x.value, x.value) if x.fixed else x.bounds), x.is_integer() and not x.fixed) for x in columns]
    lower, upper, integer = np.array(facts, dtype=float).reshape(-1, 3).T
    lower, upper = np.where(integer, np.ceil(lower - 1e-9), lower), np.where(integer, np.floor(upper + 1e-9), upper)
    return np.where(np.isnan(lower), -math.inf, lower), np.where(np.isnan(upper), math.inf, upper), integer > 0


def _labels(families: dict[str, list[tuple[Key, Any]]], kept: Any) -> dict[str, Labels]:
    """The families follow one another, and `kept` says which of their members are in the matrix."""
    labels, position, end = {}, np.cumsum(kept) - 1, 0
    for name, family in families.items():
        span = slice(end, end := end + len(family))
        if keys := [key for key, _ in compress(family, kept[span].tolist())]:
            labels[name] = Labels(keys, position[span][kept[span]])
    return labels
