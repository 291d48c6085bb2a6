"""A part of the model as a matrix that keeps its labels."""

import gc
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.costs import CostComponent
from epm.case.problems import refusal
from epm.case.time import Array, Period
from epm.language import tr
from epm.model import state_block, state_plan, variables
from epm.model.expressions import Steps, added
from epm.model.part import Contradiction, CostKey, Key, Options, Part, Share
from epm.solver.matrices.cvar import Cvar
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, Program
from epm.solver.matrices.rows import spans, stack

_Members = Sequence[tuple[Key, Steps | None, Any]]  # the variables, or the relations, of one name


class Assumptions(NamedTuple):
    """A part's terms of what the model takes for granted: each must stay below its bound."""

    bounds: dict[Key, float]
    rates: sparse.csr_array  # a row for each of the bounds
    constants: Array


class ScenarioName(str):
    """The name of a scenario or hydro condition within a key, where it could be taken for a plant's or a zone's."""


class Leaf(NamedTuple):
    """One scenario of a stochastic program: its own model, and where its plan lies in the joint plan."""

    name: str
    probability: float
    case: Case
    parts: list["Compiled"]
    columns: Positions
    rows: Positions
    common_links: frozenset[Key]  # these keep their names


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
    scenario: tuple[str, ...] = ()  # of a block of a stochastic program: its scenario, and then its hydro condition
    leaves: tuple[Leaf, ...] = ()  # of the plan of a stochastic program
    cvar: Cvar | None = None  # likewise, if its worst scenarios weigh more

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
            if (tails := labels.tails) is not None:
                steps[labels.at] = np.where(np.isin(tails, self.steps), tails, -1)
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
    plan, *blocks = costs_by_part(parts, values)
    return plan + sum(blocks) + risk_premium(parts, values, blocks)


def costs_by_part(parts: list[Compiled], values: Array) -> list[float]:
    by_part = zip(parts, values_by_part(parts, values), strict=True)
    return [float(part.program.cost @ own) + part.program.offset for part, own in by_part]


def risk_premium(parts: list[Compiled], values: Array, block_costs: Sequence[float]) -> float:
    """What CVaR adds to the expected NPV. `values` begins with those of the plan."""
    plan, *blocks = parts
    if not plan.cvar:
        return 0.0
    own = {leaf.name: cost_of(leaf.parts[:1], values[leaf.columns]) for leaf in plan.leaves}
    chances = {leaf.name: leaf.probability for leaf in plan.leaves}
    for block, cost in zip(blocks, block_costs, strict=True):
        own[block.scenario[0]] += cost / chances[block.scenario[0]]
    return plan.cvar.premium(np.array([*own.values()]), np.array([*chances.values()]))


def with_cvar(
    program: Program, parts: list[Compiled], block_costs: Sequence[tuple[Positions, Array, float]], unit: float
) -> Program:
    """Adds any CVaR to a program that begins with the plan's columns.

    `block_costs` has each block's cost in that program, as its columns, their factors and a constant.
    """
    plan, *blocks = parts
    if not plan.cvar:
        return program
    numbers = {leaf.name: number for number, leaf in enumerate(plan.leaves)}
    rates, constants = np.zeros((len(numbers), len(program.cost))), np.zeros(len(numbers))
    for number, leaf in enumerate(plan.leaves):
        rates[number, leaf.columns], constants[number] = leaf.parts[0].program.cost, leaf.parts[0].program.offset
    for block, (columns, factors, constant) in zip(blocks, block_costs, strict=True):
        number = numbers[block.scenario[0]]
        rates[number, columns] += factors / plan.leaves[number].probability
        constants[number] += constant / plan.leaves[number].probability
    return plan.cvar.added_to(program, rates, constants, np.array([leaf.probability for leaf in plan.leaves]), unit)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Expressions are many small objects with no cycles. Searching them for garbage would take a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_no_garbage_collection()
def compile_block(case: Case, options: Options, period: Period, steps: list[int]) -> Compiled:
    assert not case.conditions, "Each hydro condition is compiled as a case of its own."
    block = state_block(case, options, period, steps)
    compiled = _compile(block)
    if compiled.program.integer[sum(map(len, compiled.columns.values())) :].any():
        raise refusal(
            tr("own constraints"), tr("A constraint on steps has an integer variable."), tr("Move it to plan_rules.")
        )
    compiled.shared_limits, compiled.steps = tuple(block.shared_limits), tuple(steps)
    return compiled


def compile_plan(case: Case, options: Options, blocks: Iterable[Compiled]) -> Compiled:
    return compile_plan_with(case, options, (share for block in blocks for share in block.shared_limits))


@_no_garbage_collection()
def compile_plan_with(case: Case, options: Options, shared_limits: Iterable[Share]) -> Compiled:
    return _compile(state_plan(case, options, shared_limits))


def _compile(part: Part) -> Compiled:
    order = _column_order(part)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))

    members = [member for family in part.rows.values() for member in family]
    matrix, constants = stack([(relation.body, steps) for _, steps, relation in members], place)
    senses, sizes = [relation.sense for _, _, relation in members], _sizes(members)
    at_least, at_most = (np.array([sense != other for sense in senses], bool).repeat(sizes) for other in ("<=", ">="))
    lower, upper = np.where(at_least, -constants, -math.inf), np.where(at_most, -constants, math.inf)
    kept = np.zeros(len(constants), dtype=bool)
    kept[matrix.indices] = True
    for row in np.flatnonzero(~kept & ((lower > 0) | (upper < 0))):
        constraint, key = [(constraint, key) for constraint, family in part.rows.items() for key in _keys(family)][row]
        is_single = np.repeat([steps is None for _, steps, _ in members], sizes)[row]  # or else others may miss more
        raise Contradiction(constraint, key, part.period_index, float(constants[row]) if is_single else None)

    # Each entry of the ledger is a row of its own, so that the costs reported are the ones minimised.
    rates, fixed_costs = stack([(added(terms), None) for terms in part.costs.values()], place)
    worth = np.array([part.case.periods[key.period].worth for key in part.costs])
    program = Program(
        matrix if kept.all() else matrix[kept],
        lower[kept],
        upper[kept],
        *_domains(part, order),
        worth @ rates,
        float(worth @ fixed_costs),
    )
    assumed, assumed_constants = stack([(term, None) for term, _ in part.assumed.values()], place)
    return Compiled(
        program,
        _labels(part.columns, np.ones(len(order), dtype=bool)),
        _labels(part.rows, kept),
        dict(zip(part.links, place[[link.column for link in part.links.values()]].tolist(), strict=True)),
        list(part.costs),
        rates.tocsr(),
        fixed_costs,
        worth,
        part.priced,
        part.period_index,
        Assumptions({key: bound for key, (_, bound) in part.assumed.items()}, assumed.tocsr(), assumed_constants),
    )


def _sizes(members: _Members) -> Positions:
    return np.array([1 if steps is None else len(steps) for _, steps, _ in members], dtype=int)


def _keys(members: _Members) -> list[Key]:
    keys = []
    for key, steps, _ in members:
        keys += [key] if steps is None else [(*key, step) for step in steps.tolist()]
    return keys


def _column_order(part: Part) -> Positions:
    """Lists the part's columns family by family. Those of a planner's own variables have no family, and come last."""
    members = [member for family in part.columns.values() for member in family]
    firsts, sizes = np.array([first for _, _, first in members], dtype=int), _sizes(members)
    named = spans(firsts, sizes)
    is_own = np.ones(len(part.lower), dtype=bool)
    is_own[named] = False
    return np.concatenate([named, np.flatnonzero(is_own)])


def _domains(part: Part, order: Positions) -> tuple[Array, Array, Any]:
    """The lower and upper bound of each variable, and whether it is integer."""
    lower, upper, integer = np.array(part.lower)[order], np.array(part.upper)[order], np.array(part.integer)[order] > 0
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    return lower, upper, integer


def _labels(families: Mapping[str, _Members], kept: Any) -> dict[str, Labels]:
    """The families follow one another, and `kept` says which of their members are in the matrix."""
    labels, end, place = {}, 0, 0
    for name, family in families.items():
        sizes = _sizes(family)
        is_kept = kept[end : (end := end + sizes.sum())]
        if not (at := range(place, place := place + int(is_kept.sum()))):
            continue
        runs = [(key, steps) for key, steps, _ in family if steps is not None]
        if len(runs) < len(family):
            labels[name] = Labels(list(compress(_keys(family), is_kept.tolist())), at)
            continue
        starts = sizes.cumsum() - sizes
        for number in np.flatnonzero(~np.logical_and.reduceat(is_kept, starts)).tolist():
            key, steps = runs[number]
            runs[number] = key, steps[is_kept[starts[number] :][: len(steps)]]
        labels[name] = Labels.of_runs(runs, at)
    return labels
