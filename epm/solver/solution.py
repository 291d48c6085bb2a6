"""A solved model, read by the names of its variables and constraints. A name that is not declared raises."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epm.case import Case, constraints
from epm.case.names import Constraint, Variable
from epm.case.time import Array, Period
from epm.case.totals import Total
from epm.language import tr
from epm.model import variables
from epm.model.part import CostKey, Key, Options
from epm.solver.matrices.compile import Compiled, cost_of, duals_by_part, values_by_part
from epm.solver.matrices.labels import Labels
from epm.solver.result import Result

_Family = Iterator[tuple[Compiled, Labels, Array]]  # in each part that has it, with all that part's values or duals


@dataclass(eq=False)
class Solution:
    case: Case
    options: Options
    method: str
    why_this_method: str
    solver: str
    parts: list[Compiled]
    result: Result
    gap_asked: float = 0.0
    whole: "Solution | None" = None  # the solution for all hydro conditions, if this is that of one
    condition: str = ""
    aim: str = ""  # what a near-optimal plan is pushed towards

    def in_each_condition(self) -> list[tuple[str, float, "Solution"]]:
        """Lists the name, probability and solution of each hydro condition. With none, it is this one, with no name.

        A condition's cost and prices are its own, and are not weighted by its probability. Its gap is the plan's.
        """
        if not (leaves := self.parts[0].leaves):
            return [("", 1.0, self)]
        result, found = self.result, []
        plan, *values = values_by_part(self.parts, result.values)
        of_plan, *duals = duals_by_part(self.parts, result.duals)
        chance_of_row = np.zeros(self.parts[0].height)
        for leaf in leaves:
            chance_of_row[leaf.rows] += leaf.probability
        for leaf in leaves:
            blocks = [at for at, block in enumerate(self.parts[1:]) if block.scenario[:1] == (leaf.name,)]
            own = replace(result, values=np.concatenate([plan[leaf.columns], *(values[at] for at in blocks)]))
            if len(result.duals):
                of_blocks = (duals[at] / leaf.probability for at in blocks)
                own = replace(own, duals=np.concatenate([(of_plan / chance_of_row)[leaf.rows], *of_blocks]))
            cost = cost_of(leaf.parts, own.values)
            own = replace(own, cost=cost, bound=cost - result.gap * max(abs(cost), 1.0))
            solution = replace(self, case=leaf.case, parts=leaf.parts, result=own, whole=self, condition=leaf.name)
            found.append((leaf.name, leaf.probability, solution))
        return found

    @property
    def plan(self) -> Array:
        """The values of the plan's columns."""
        return self.result.values[: self.parts[0].width]

    @property
    def kind_of_prices(self) -> str:
        plan, *blocks = self.parts
        kind = tr("marginal costs")
        if any(block.program.integer.any() for block in blocks):
            kind = tr("marginal costs of the LP, with whole units held as built and as committed")
        elif plan.program.integer.any():
            kind = tr("marginal costs, with whole units held as built")
        if self.aim:
            kind = tr("not ordinary marginal costs: they include the shadow price of {aim}", aim=self.aim)
        return tr("{kind}, with all of the plan held", kind=kind) if self.result.prices_hold_plan else kind

    def values(self, variable: Variable) -> dict[Key, float]:
        """The values of a variable whose keys include its period."""
        return _by_key(self._columns(variable))

    def duals(self, constraint: Constraint) -> dict[Key, float]:
        """What one more unit on the right-hand side of a constraint adds to the NPV."""
        return _by_key(self._rows(constraint))

    def series(self, variable: Variable) -> dict[Key, Array]:
        """A variable of the blocks, by its key without the step; then by period and step.

        A plant or zone that has no such variable gives zeros.
        """
        return self._by_step(self._columns(variable))

    def prices(self, constraint: Constraint) -> dict[Key, Array]:
        """The duals of a constraint that holds in each step, for one MWh and before discounting."""
        worth = np.outer([period.worth for period in self.case.periods], self.case.time.weight)
        prices = self._by_step(self._rows(constraint))
        for key, duals in prices.items():
            prices[key] = np.divide(duals, worth, out=np.full(worth.shape, math.nan), where=worth > 0)
        return prices

    def costs(self) -> dict[CostKey, float]:
        """The cost ledger, in money a year. It is the mean over any hydro conditions."""
        costs: dict[CostKey, float] = defaultdict(float)
        for part, values in zip(self.parts, values_by_part(self.parts, self.result.values), strict=True):
            for key, amount in zip(part.cost_keys, part.cost_rates @ values + part.cost_constants, strict=True):
                costs[key] += float(amount)
        return costs

    def unserved(self) -> Array:
        """The unserved MWh over all the years of each period. It is the mean over any hydro conditions."""
        if self.parts[0].leaves:
            return np.sum([chance * own.unserved() for _, chance, own in self.in_each_condition()], axis=0)
        case = self.case
        by_step = sum(self.series(variables.UNSERVED).values(), np.zeros((len(case.periods), len(case.time))))
        return by_step @ case.time.weight * [period.weight for period in case.periods]

    def counted(self, total: Total, period: Period) -> float:
        """What all the years of a period use of a limit that spans periods. Its blocks' shares may be larger."""
        assert not self.parts[0].leaves, "Each hydro condition has a budget of its own."
        used = 0.0
        for part, values in zip(self.parts, values_by_part(self.parts, self.result.values), strict=True):
            for limit, share, unit in part.shared_limits if part.period == period.index else ():
                if limit.key[0] == total.key:
                    rows = part.rows[constraints.SHARE_OF_LIMIT]
                    row = rows.at[list(rows.keys).index(share)]
                    unused = part.program.row_upper[row] - (part.program.matrix @ values)[row]
                    used += unit * float(values[part.links[variables.SHARE, *share]] - unused)
        return used

    def _columns(self, variable: Variable) -> _Family:
        name = Variable.named(variable)
        parts = zip(self.parts, values_by_part(self.parts, self.result.values), strict=True)
        return ((part, part.columns[name], values) for part, values in parts if name in part.columns)

    def _rows(self, constraint: Constraint) -> _Family:
        name = Constraint.named(constraint)
        parts = zip(self.parts, duals_by_part(self.parts, self.result.duals), strict=True)
        return ((part, part.rows[name], duals) for part, duals in parts if name in part.rows)

    def _by_step(self, family: _Family) -> dict[Key, Array]:
        assert not self.parts[0].leaves, "Each hydro condition is operated in its own way."
        shape = len(self.case.periods), len(self.case.time)
        found: dict[Key, Array] = defaultdict(lambda: np.zeros(shape))
        for part, labels, vector in family:
            for head, steps, at in labels.runs():
                found[head][part.period, steps] = vector[at]
        return found


def _by_key(family: _Family) -> dict[Key, float]:
    found: dict[Key, float] = {}
    for _, labels, vector in family:
        found.update(zip(labels.keys, vector[labels.at].tolist(), strict=True))
    return found
