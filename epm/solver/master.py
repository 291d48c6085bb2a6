"""The master problem: the plan, with one more column for the cost of each block, which cuts hold up."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.model.part import Key
from epm.solver.compile import Compiled
from epm.solver.highs import Highs, money_scale
from epm.solver.operate import Operation
from epm.solver.program import Positions, Program, join
from epm.solver.rounding import nearest_whole


class Master:
    def __init__(self, parts: list[Compiled]) -> None:
        plan, *blocks = parts
        self.unit = 1e3 / money_scale(np.concatenate([part.program.cost for part in parts]))  # of money, in the cuts
        self.program, (self.plan_columns, *places) = join([(plan.program, plan.links), *map(self._stand_in, blocks)])
        self.links, self.estimates = [place[:-1] for place in places], np.array([place[-1] for place in places])
        self.whole = np.flatnonzero(self.program.whole)
        changes = (plan.columns[name].at for name in ("build", "close") if name in plan.columns)
        self.changes = self.plan_columns[np.concatenate([np.zeros(0, dtype=int), *changes])]
        self.highs = Highs(self.program.relaxed(), 1 / self.unit)
        self._cuts: list[tuple[sparse.csr_array, Array]] = []
        self._priced = [_priced_rows(block) for block in blocks]
        self._block_rows = [len(block.program.row_lower) for block in blocks]
        self._cut_duals: list[tuple[int, Array]] = []

    def _stand_in(self, block: Compiled) -> tuple[Program, dict[Key, int]]:
        links = list(block.links.values())
        count, none = len(links) + 1, np.zeros(0)
        lower, upper = np.r_[block.program.lower[links], -np.inf], np.r_[block.program.upper[links], np.inf]
        cost = np.r_[np.zeros(count - 1), self.unit]
        program = Program(sparse.csc_array((0, count)), none, none, lower, upper, np.zeros(count, dtype=bool), cost)
        return program, {link: at for at, link in enumerate(block.links)}

    def plan_cost(self, plan: Array) -> float:
        own = np.delete(np.arange(len(plan)), self.estimates)
        return float(self.program.cost[own] @ plan[own]) + self.program.offset

    def add_cuts(self, operations: list[Operation]) -> None:
        rows, floors = sparse.lil_array((len(operations), len(self.program.cost))), []
        for block, operation in enumerate(operations):
            slopes = operation.slopes / self.unit
            slopes[abs(slopes) < 1e-9] = 0  # HiGHS would drop these, and the cut would shift
            rows[block, np.r_[self.links[block], self.estimates[block]]] = np.r_[-slopes, 1]
            floors.append(operation.outcome.cost / self.unit - slopes @ operation.plan)
            self._cut_duals.append((block, operation.outcome.duals[self._priced[block]]))
        self._cuts.append((rows.tocsr(), np.array(floors)))
        self.highs.add_floors(*self._cuts[-1])

    def centre(self, level: float) -> Array | None:
        """A plan well inside those that the cuts let cost at most `level`."""
        program, cuts = self.program, [rows for rows, _ in self._cuts]
        floors = np.concatenate([floors for _, floors in self._cuts])
        below = replace(
            program.relaxed(),
            matrix=sparse.vstack(
                [program.matrix, *cuts, sparse.csr_array(program.cost[None, :] / self.unit)], format="csc"
            ),
            row_lower=np.r_[program.row_lower, floors, -np.inf],
            row_upper=np.r_[program.row_upper, np.full(len(floors), np.inf), (level - program.offset) / self.unit],
            cost=np.zeros_like(program.cost),
        )
        return Highs(below).interior_point()

    def nearest(self, plan: Array, without: Positions | None = None) -> Array | None:
        """The nearest plan in whole units, with some columns at 0."""
        upper = self.program.upper.copy()
        upper[without if without is not None else []] = 0
        own = replace(self.program, upper=upper, cost=np.where(np.isfinite(self.program.lower), self.program.cost, 0))
        return nearest_whole(own, np.unique(np.concatenate(self.links)), plan)

    def hold_units(self, plan: Array) -> None:
        self.highs.make_whole(self.whole, False)
        self.highs.bound(self.whole, plan[self.whole].round(), plan[self.whole].round())

    def free_units(self) -> None:
        self.highs.make_whole(self.whole, True)
        self.highs.bound(self.whole, self.program.lower[self.whole], self.program.upper[self.whole])

    def duals(self, best: Array) -> list[Array]:
        """A block's duals at one plan miss scarcity rents. Its cuts' duals, weighted by the master, do not."""
        self.hold_units(best)
        own = len(self.program.row_lower)
        duals = self.highs.solve().duals
        duals = duals if len(duals) else np.full(own + len(self._cut_duals), np.nan)
        blocks = [np.zeros(rows) for rows in self._block_rows]
        for weight, (block, cut) in zip(duals[own:] / self.unit, self._cut_duals, strict=True):
            blocks[block][self._priced[block]] += weight * cut
        return [duals[:own], *blocks]


def _priced_rows(block: Compiled) -> Positions:
    priced = (labels.at for rule, labels in block.rows.items() if rule in block.priced)
    return np.concatenate([np.zeros(0, dtype=int), *priced])
