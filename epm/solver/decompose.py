"""Benders decomposition: the plan proposes, the blocks price the proposal, and every round holds a plan and a bound."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from epm.case.time import Array
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.highs import FAILED, INFEASIBLE, OPTIMAL, STOPPED
from epm.solver.master import Master
from epm.solver.operate import Operation, Operator
from epm.solver.solution import Answer, relative_gap

# Trying the master's own proposal zigzags. While the gap is wide, a plan is tried from the middle of those that could
# cost this share of the way from the bound to the best plan. Then, one part of the way from the best to the proposal.
_LEVEL, _NEAR, _STEP = 0.3, 1e-3, 0.4
_SPECKS = (1.0, 0.01)  # MW: what is left of earlier trials, in a plan that is a blend of them
_PRICE_RISES = 8
_ROUNDS_TO_FIT = 30
_IDLE_ROUNDS = 20  # with no progress, after which the numbers are at fault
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


class _Search:
    def __init__(
        self, parts: list[Compiled], gap: float, clock: Clock, each: Callable[..., Iterator[Operation]]
    ) -> None:
        self.gap, self.clock, self.each = max(gap, _LEAST_GAP), clock, each
        self.operators = [Operator(block) for block in parts[1:]]
        self.master = Master(parts)
        self.master.highs.set(mip_rel_gap=self.gap / 4, mip_abs_gap=0.0)
        self.master.add_cuts(self._solved(operator.least_cost(clock) for operator in self.operators))
        self.best: dict[bool, _Trial] = {}  # in any amounts, and in whole units
        self.bound, self.rounds, self.price_rises = -math.inf, 0, 0

    def relax(self) -> None:
        self._converge(whole=False)

    def round(self) -> None:
        """It takes no notice of the clock: without it, a stopped search would have no plan to keep."""
        master = self.master
        self.clock.tell("Rounding to whole units")
        plan = master.nearest(self.best[False].plan)
        for _ in range(_ROUNDS_TO_FIT):
            if plan is None or True in self.best:
                break
            self._try(plan, True, None)
            master.hold_units(plan)  # the rest of the plan may have to change before the blocks can follow it
            plan = master.highs.solve().values
        master.free_units()

    def restore_units(self) -> None:
        """Prices need the cuts of the LP with the units held, so that is converged last."""
        self._converge(whole=True)
        self.master.hold_units(self.best[True].plan)
        self._converge(whole=True, held=True)

    def sweep(self, whole: bool) -> None:
        """Drops the specks of building and closing from the plan, if it then stays within the gap."""
        for plan in self._without_specks(self.best[whole].plan):
            trial = None if plan is None else self._try(plan, whole, self.clock)
            if trial and not trial.strained and relative_gap(trial.cost, self.bound) <= self.gap:
                self.best[whole] = trial
                return

    def _without_specks(self, plan: Array) -> Iterator[Array | None]:
        master = self.master
        yield master.highs.solve(self.clock).values  # the master's own proposal has none
        for size in _SPECKS:
            specks = master.changes[plan[master.changes] < size]
            if plan[specks].any():
                yield master.nearest(plan, without=specks)

    def _converge(self, whole: bool, held: bool = False) -> None:
        bound, lowest, idle = -math.inf, math.inf, 0  # `lowest` counts plans that strain the blocks too
        while idle < _IDLE_ROUNDS:
            proposal = self.master.highs.solve(self.clock)
            if proposal.status != OPTIMAL or proposal.values is None:
                raise _Ended(proposal.status)
            before, bound = (bound, lowest), max(bound, proposal.bound)
            self.bound = self.bound if held else max(self.bound, bound)
            best = self.best.get(whole)
            if best and relative_gap(best.cost, bound) <= self.gap:
                return
            if relative_gap(lowest, bound) <= self.gap / 2:
                self._raise_prices(whole)
                lowest = math.inf
            plan = proposal.values
            if best and not idle and (held or not whole):
                is_far = not held and relative_gap(best.cost, bound) > _NEAR
                centre = self.master.centre(bound + _LEVEL * (best.cost - bound)) if is_far else None
                plan = best.plan + _STEP * (plan - best.plan) if centre is None else centre
            lowest = min(lowest, self._try(plan, whole, self.clock).cost)
            idle = idle + 1 if (bound, lowest) == before else 0
            found = (
                f"gap {relative_gap(self.best[whole].cost, self.bound):.3%}" if whole in self.best else "no plan yet"
            )
            self.clock.tell(f"Round {self.rounds}{' in whole units' * whole}: {found}")
        raise _Ended(FAILED)

    def _try(self, plan: Array, whole: bool, clock: Clock | None) -> _Trial:
        master = self.master
        self.rounds += 1
        plan = plan.clip(master.program.lower, master.program.upper)
        operations = self._solved(
            self.each(lambda operator, links: operator.run(plan[links], clock), self.operators, master.links)
        )
        master.add_cuts(operations)
        cost = master.plan_cost(plan) + sum(operation.outcome.cost for operation in operations)
        trial = _Trial(
            plan,
            cost,
            [o.outcome.values for o in operations if o.outcome.values is not None],
            any(o.strained for o in operations),
        )
        if not trial.strained and (whole not in self.best or cost < self.best[whole].cost):
            self.best[whole] = trial
        return trial

    def _raise_prices(self, whole: bool) -> None:
        """The cheapest plan strains the blocks, so straining them is too cheap, or there is no other plan."""
        self.price_rises += 1
        if self.price_rises > _PRICE_RISES:
            raise _Ended(FAILED if whole in self.best else INFEASIBLE)
        for operator in self.operators:
            operator.price *= 10

    @staticmethod
    def _solved(operations: Iterable[Operation]) -> list[Operation]:
        done = list(operations)
        for operation in done:
            if operation.outcome.status != OPTIMAL:
                raise _Ended(operation.outcome.status)
        return done


def solve_decomposed(parts: list[Compiled], gap: float, clock: Clock) -> Answer:
    whole = bool(parts[0].program.whole.any())
    with ThreadPoolExecutor(os.cpu_count()) as pool:  # HiGHS lets go of the interpreter while it solves
        try:
            search = _Search(parts, gap, clock, pool.map)
        except _Ended as ended:
            return Answer(ended.status)
        status = _status_after(search.relax)
        if whole and search.best and _status_after(search.round) == status == OPTIMAL:
            status = _status_after(search.restore_units)
        if status == OPTIMAL and whole in search.best:
            _status_after(partial(search.sweep, whole))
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
