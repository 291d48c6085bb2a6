"""A solved model, read by the names of its variables and rules."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from epm.case import Case
from epm.case.costs import PENALTIES, Cost
from epm.case.names import Constraint, Variable
from epm.case.time import Array
from epm.model import variables
from epm.model.part import CostKey, Key, Options
from epm.solver.matrices.compile import Compiled

UNPROVEN = "gap not proven"  # the method has done all that it can
SHORTAGES = PENALTIES - {Cost.SURPLUS, Cost.CURTAILMENT}


@dataclass(eq=False)
class Answer:
    """What a method found. `values` and `duals` go by part: the plan, then each block."""

    status: str
    cost: float = math.inf
    bound: float = -math.inf
    values: list[Array] = field(default_factory=list)
    duals: list[Array] = field(default_factory=list)
    holds_plan: bool = False  # whether its prices are those of running the plan as it is
    doubt: str = ""  # why its gap is not proven, where the user can do something about that

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


def relative_gap(cost: float, bound: float) -> float:
    """The share of the cost by which a better plan could be cheaper."""
    return max(cost - bound, 0.0) / max(abs(cost), 1.0) if math.isfinite(cost) else math.inf


@dataclass(eq=False)
class Solution:
    case: Case
    options: Options
    method: str
    why_this_method: str
    solver: str
    parts: list[Compiled]
    answer: Answer

    @property
    def kind_of_prices(self) -> str:
        plan, *blocks = self.parts
        held = ", with whole units held as built" * bool(plan.program.integer.any())
        if any(block.program.integer.any() for block in blocks):
            held = " of the LP, with whole units held as built and as committed"
        return f"marginal costs{held}" + ", with all of the plan held" * self.answer.holds_plan

    def values(self, name: Variable) -> dict[Key, float]:
        """A variable whose keys tell its period."""
        found: dict[Key, float] = {}
        for part, values in zip(self.parts, self.answer.values, strict=True):
            if labels := part.columns.get(Variable.named(name)):
                found.update(zip(labels.keys, values[labels.at].tolist(), strict=True))
        return found

    def duals(self, constraint: Constraint) -> dict[Key, float]:
        """What one more unit on the right of a rule adds to the NPV."""
        found: dict[Key, float] = {}
        for part, duals in zip(self.parts, self.answer.duals, strict=True):
            if labels := part.rows.get(Constraint.named(constraint)):
                found.update(zip(labels.keys, duals[labels.at].tolist(), strict=True))
        return found

    def series(self, name: Variable) -> dict[Key, Array]:
        """A variable of the blocks, by its key without the step; then by period and step. Any other key gives zeros."""
        return self._by_step(Variable.named(name), "columns", self.answer.values)

    def prices(self, constraint: Constraint) -> dict[Key, Array]:
        """The duals of a rule that holds in each step, for one MWh and before discounting."""
        worth = np.outer([period.worth for period in self.case.periods], self.case.time.weight)
        prices = self._by_step(Constraint.named(constraint), "rows", self.answer.duals)
        for key, duals in prices.items():
            prices[key] = np.divide(duals, worth, out=np.full(worth.shape, math.nan), where=worth > 0)
        return prices

    def costs(self) -> dict[CostKey, float]:
        """The cost ledger, in money a year."""
        costs: dict[CostKey, float] = defaultdict(float)
        for part, values in zip(self.parts, self.answer.values, strict=True):
            for key, amount in zip(part.cost_keys, part.cost_rates @ values + part.cost_constants, strict=True):
                costs[key] += float(amount)
        return costs

    def unserved(self) -> Array:
        """MWh over all the years of each period."""
        case = self.case
        by_step = sum(self.series(variables.UNSERVED).values(), np.zeros((len(case.periods), len(case.time))))
        return by_step @ case.time.weight * [period.weight for period in case.periods]

    def _by_step(self, name: str, side: str, vectors: list[Array]) -> dict[Key, Array]:
        shape = len(self.case.periods), len(self.case.time)
        found: dict[Key, Array] = defaultdict(lambda: np.zeros(shape))
        for part, vector in zip(self.parts, vectors, strict=True):
            if labels := getattr(part, side).get(name):
                for head, steps, at in labels.runs():
                    found[head][part.period, steps] = vector[at]
        return found
