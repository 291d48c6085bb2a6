"""A part of the model as a matrix that keeps its labels, so that the Pyomo objects can go."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.gc_manager import PauseGC
from pyomo.core import ObjectiveList
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from epm.case import Case
from epm.case.problems import refusal
from epm.case.time import Array, Period
from epm.model import state_block, state_plan
from epm.model.part import Contradiction, CostKey, Key, Options, Part, Share
from epm.solver.program import Program


class Labels(NamedTuple):
    """The keys of one family of variables or rules, and where each stands in the matrix."""

    keys: NDArray[np.object_]
    at: NDArray[np.int_]


@dataclass(eq=False)
class Compiled:
    program: Program  # its costs are discounted
    columns: dict[str, Labels]
    rows: dict[str, Labels]
    links: dict[Key, int]
    cost_keys: list[CostKey]
    cost_rates: sparse.csr_array  # the cost ledger: a row for each key, in money a year
    cost_constants: Array
    priced: set[str]
    period: int | None  # None for the plan
    shared_limits: tuple[Share, ...] = ()


def compile_block(case: Case, options: Options, period: Period, steps: list[int]) -> Compiled:
    with PauseGC():
        block = state_block(case, options, period, steps)
        compiled = _compile(block)
    if compiled.program.whole.any():
        raise refusal(
            "own rules", "A rule on steps has an integer variable.", "Integer variables belong in the plan's rules."
        )
    compiled.shared_limits = tuple(block.shared_limits)
    return compiled


def compile_plan(case: Case, options: Options, blocks: Iterable[Compiled]) -> Compiled:
    with PauseGC():
        return _compile(state_plan(case, options, (share for block in blocks for share in block.shared_limits)))


def _compile(part: Part) -> Compiled:
    # Each entry of the ledger is compiled as an objective, so that the costs reported are the ones minimised.
    part.model.costs = ObjectiveList()
    for terms in part.costs.values():
        part.model.costs.add(sum(terms))
    variables = [variable for family in part.columns.values() for variable in family.values()]
    try:
        form = LinearStandardFormCompiler().write(part.model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException as error:
        name = str(error).rpartition(", ")[2].strip("'")
        named_rules = ((rule, key) for rule, rows in part.rows.items() for key, row in rows.items() if row.name == name)
        raise Contradiction(*next(named_rules, ("own_rule", (name,))), part.period_index) from error

    # Pyomo drops the variables that no rule or cost uses. They are kept here, since a link may be used elsewhere.
    named = set(map(id, variables))
    variables += [variable for variable in form.columns if id(variable) not in named]  # the planner's own
    column_of = {id(variable): at for at, variable in enumerate(variables)}
    kept = np.array([column_of[id(variable)] for variable in form.columns], dtype=int)
    widen = sparse.csr_array((np.ones(len(kept)), (np.arange(len(kept)), kept)), shape=(len(kept), len(variables)))
    rates, constants = sparse.csr_array(form.c @ widen), np.asarray(form.c_offset, dtype=float)
    worth = np.array([part.case.periods[key.period].worth for key in part.costs])
    side, rhs = np.array([int(row.bound_type) for row in form.rows]), np.asarray(form.rhs, dtype=float)
    program = Program(
        matrix=sparse.csc_array(form.A @ widen),
        row_lower=np.where(side <= 0, rhs, -math.inf),
        row_upper=np.where(side >= 0, rhs, math.inf),
        lower=np.array([-math.inf if variable.lb is None else variable.lb for variable in variables], dtype=float),
        upper=np.array([math.inf if variable.ub is None else variable.ub for variable in variables], dtype=float),
        whole=np.array([variable.is_integer() for variable in variables], dtype=bool),
        cost=worth @ rates,
        offset=float(worth @ constants),
    )
    row_of = {id(row.constraint): at for at, row in enumerate(form.rows)}
    return Compiled(
        program,
        _labels(part.columns, column_of),
        _labels(part.rows, row_of),
        {key: column_of[id(variable)] for key, variable in part.links.items()},
        list(part.costs),
        rates,
        constants,
        part.priced,
        part.period_index,
    )


def _labels(families: dict[str, dict[Key, Any]], position: dict[int, int]) -> dict[str, Labels]:
    labels = {}
    for name, family in families.items():
        kept = {key: position[id(member)] for key, member in family.items() if id(member) in position}
        labels[name] = Labels(np.fromiter(kept, dtype=object, count=len(kept)), np.fromiter(kept.values(), dtype=int))
    return labels
