"""Benders decomposition: the plan proposes, the blocks price the proposal, and every round holds a plan and a bound."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.highs import FAILED, INFEASIBLE, OPTIMAL, STOPPED, Highs, Outcome, money_scale
from epm.solver.operate import Operation, Operator
from epm.solver.program import Positions, Program, join
from epm.solver.rounding import nearest_whole
from epm.solver.solution import Answer, relative_gap

_STEP = 0.4  # of the way from the best plan to the master's proposal; going all the way zigzags
_PRICE_RISES = 8
_LEAST_GAP = 1e-9  # below this, rounding hides progress


class _Ended(Exception):
    def __init__(self, status: str) -> None:
        self.status = status


@dataclass(eq=False)
class _Trial:
    plan: Array  # the master's columns
    cost: float
    values: list[Array]  # by block
    strained: bool


class _Master:
    """The plan, with one more column for the cost of each block, which cuts hold up."""

    def __init__(self, parts: list[Compiled], floors: list[float]) -> None:
        plan, *blocks = parts
        self.unit = 1e3 / money_scale(np.concatenate([part.program.cost for part in parts]))  # money, in the cuts
        stand_ins = [self._stand_in(block, floor) for block, floor in zip(blocks, floors, strict=True)]
        self.program, (self.plan_columns, *places) = join([(plan.program, plan.links), *stand_ins])
        self.links, self.estimates = [place[:-1] for place in places], np.array([place[-1] for place in places])
        self.whole = np.flatnonzero(self.program.whole)
        self.highs = Highs(self.program.relaxed(), 1 / self.unit)
        self._priced = [_priced_rows(block) for block in blocks]
        self._block_rows = [len(block.program.row_lower) for block in blocks]
        self._cut_duals: list[tuple[int, Array]] = []

    def _stand_in(self, block: Compiled, floor: float) -> tuple[Program, dict[object, int]]:
        links = list(block.links.values())
        count, none = len(links) + 1, np.zeros(0)
        lower, upper = np.r_[block.program.lower[links], floor / self.unit], np.r_[block.program.upper[links], np.inf]
        program = Program(
            sparse.csc_array((0, count)),
            none,
            none,
            lower,
            upper,
            np.zeros(count, dtype=bool),
            np.r_[np.zeros(count - 1), self.unit],
        )
        return program, {link: at for at, link in enumerate(block.links)}

    def plan_cost(self, plan: Array) -> float:
        return float(self.program.cost @ plan - self.unit * plan[self.estimates].sum()) + self.program.offset

    def add_cuts(self, plan: Array, operations: list[Operation]) -> None:
        rows, floors = sparse.lil_array((len(operations), len(plan))), []
        for block, operation in enumerate(operations):
            slopes = operation.slopes / self.unit
            slopes[abs(slopes) < 1e-9] = 0  # HiGHS would drop these, and the cut would shift
            rows[block, np.r_[self.links[block], self.estimates[block]]] = np.r_[-slopes, 1]
            floors.append(operation.outcome.cost / self.unit - slopes @ plan[self.links[block]])
            self._cut_duals.append((block, operation.outcome.duals[self._priced[block]]))
        self.highs.add_floors(rows.tocsr(), np.array(floors))

    def duals(self, best: Array) -> list[Array]:
        """A block's duals at one plan miss scarcity rents. Its cuts' duals, weighted by the master, do not."""
        self.highs.make_whole(self.whole, False)
        self.highs.bound(self.whole, best[self.whole].round(), best[self.whole].round())
        own = len(self.program.row_lower)
        duals = self.highs.solve().duals
        blocks = [np.zeros(rows) for rows in self._block_rows]
        for weight, (block, cut) in zip(duals[own:] / self.unit, self._cut_duals, strict=True):
            blocks[block][self._priced[block]] += weight * cut
        return [duals[:own], *blocks]


def _priced_rows(block: Compiled) -> Positions:
    return np.concatenate(
        [np.zeros(0, dtype=int), *(block.rows[rule].at for rule in block.priced if rule in block.rows)]
    )


class _Search:
    def __init__(
        self, parts: list[Compiled], gap: float, clock: Clock, each: Callable[..., Iterator[Operation]]
    ) -> None:
        self.gap, self.clock, self.each = max(gap, _LEAST_GAP), clock, each
        self.operators = [Operator(block) for block in parts[1:]]
        self.master = _Master(parts, [self._solved(operator.least_cost(clock)).cost for operator in self.operators])
        self.master.highs.set(mip_rel_gap=self.gap / 4, mip_abs_gap=0.0)
        self.best: dict[bool, _Trial] = {}  # in any amounts, and in whole units
        self.bound, self.rounds, self.price_rises = -math.inf, 0, 0

    def converge(self, whole: bool) -> None:
        master = self.master
        master.highs.make_whole(master.whole, whole)
        centre = self.best.get(whole)
        while True:
            proposal = self._solved(master.highs.solve(self.clock))
            assert proposal.values is not None
            self.bound = max(self.bound, proposal.bound)
            if centre and relative_gap(centre.cost, self.bound) <= self.gap:
                if not centre.strained:
                    return
                self._raise_prices()
                centre = None
            plan = proposal.values
            if centre and not centre.strained and not whole:
                plan = centre.plan + _STEP * (plan - centre.plan)
            trial = self._try(plan, whole, self.clock)
            # A plan that the blocks can follow always wins over one that they cannot.
            if centre is None or (trial.strained, trial.cost) < (centre.strained, centre.cost):
                centre = trial
            elif trial.strained and trial.cost < centre.cost:
                self._raise_prices()
            found = "no plan yet" if centre.strained else f"gap {relative_gap(centre.cost, self.bound):.3%}"
            self.clock.tell(f"Round {self.rounds}{' in whole units' * whole}: {found}")

    def round(self) -> None:
        """It takes no notice of the clock: without it, a stopped search would have no plan to keep."""
        master = self.master
        self.clock.tell("Rounding to whole units")
        plan = nearest_whole(master.program, np.unique(np.concatenate(master.links)), self.best[False].plan)
        if plan is not None:
            self._try(plan, True, None)

    def _try(self, plan: Array, whole: bool, clock: Clock | None) -> _Trial:
        master = self.master
        self.rounds += 1
        plan = plan.clip(master.program.lower, master.program.upper)
        operations = list(
            self.each(lambda operator, links: operator.run(plan[links], clock), self.operators, master.links)
        )
        outcomes = [self._solved(operation.outcome) for operation in operations]
        master.add_cuts(plan, operations)
        cost = master.plan_cost(plan) + sum(outcome.cost for outcome in outcomes)
        values = [outcome.values for outcome in outcomes if outcome.values is not None]
        trial = _Trial(plan, cost, values, any(operation.strained for operation in operations))
        if not trial.strained and (whole not in self.best or cost < self.best[whole].cost):
            self.best[whole] = trial
        return trial

    def _raise_prices(self) -> None:
        self.price_rises += 1
        if self.price_rises > _PRICE_RISES:
            if not self.best:
                raise _Ended(INFEASIBLE)
            return
        for operator in self.operators:
            operator.price *= 10

    @staticmethod
    def _solved(outcome: Outcome) -> Outcome:
        if outcome.status != OPTIMAL:
            raise _Ended(outcome.status)
        return outcome


def solve_decomposed(parts: list[Compiled], gap: float, clock: Clock) -> Answer:
    whole = bool(parts[0].program.whole.any())
    with ThreadPoolExecutor(os.cpu_count()) as pool:  # HiGHS lets go of the interpreter while it solves
        try:
            search = _Search(parts, gap, clock, pool.map)
        except _Ended as ended:
            return Answer(ended.status)
        status = _status_after(lambda: search.converge(whole=False))
        if whole and search.best and _status_after(search.round) == status == OPTIMAL:
            status = _status_after(lambda: search.converge(whole=True))
    if whole not in search.best:
        return Answer(FAILED if status == OPTIMAL else status)
    best, master = search.best[whole], search.master
    status = (
        OPTIMAL if relative_gap(best.cost, search.bound) <= search.gap else STOPPED if status == STOPPED else FAILED
    )
    return Answer(
        status, best.cost, search.bound, [best.plan[master.plan_columns], *best.values], master.duals(best.plan)
    )


def _status_after(stage: Callable[[], None]) -> str:
    try:
        stage()
    except _Ended as ended:
        return ended.status
    return OPTIMAL
