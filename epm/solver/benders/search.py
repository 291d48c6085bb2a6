"""Benders' rounds: the master proposes a plan, and the blocks price it. Every round holds a best plan and a bound."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from epm.case import constraints
from epm.case.time import Array
from epm.model import variables
from epm.solver.backends.highs import FAILED, INFEASIBLE, OPTIMAL, Outcome
from epm.solver.benders.master import Master
from epm.solver.benders.subproblem import Operation, Operator
from epm.solver.benders.trust_region import Steering
from epm.solver.clock import Clock, result_of
from epm.solver.infeasibility.screening import year_with_no_plan
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import Operators
from epm.solver.solution import relative_gap

# From a good plan: shares of a typical zone's demand, and of the link itself. Blocks that hand levels on are slow to
# follow a long move; others are quicker with fewer, longer ones.
_REACH, _REACH_WITH_LEVELS = (0.03, 0.05), (0.003, 0.01)
_HASTY_RISES, _PRICE_RISES = 2, 8
_PROOF_OF_STRAIN = 0.01  # of the gap: a plan may strain the blocks only because cuts are still missing
_PATIENT_ROUNDS, _CREEPING = 10, 0.97  # where the gap stays above this share of itself, steering is set aside
_IDLE_ROUNDS = 30  # with no progress at all, after which the numbers are at fault
_SETBACK = 0.5  # of the saving that the master expected: by more than this a trial may not be worse than the best
_SECONDS_TO_DOUBT = 10.0


class Ended(Exception):
    def __init__(self, status: str) -> None:
        self.status = status


@dataclass(eq=False)
class Trial:
    plan: Array  # the master's columns
    cost: float
    strained: bool = False


class Search:
    def __init__(self, parts: list[Compiled], operators: Operators, clock: Clock, title: str = "Round") -> None:
        self.master, self._operators, self.clock, self.title = Master(parts), operators, clock, title
        self.bound, self.rounds = -math.inf, 0
        self.best: Trial | None = None  # that the blocks can follow
        self.lowest = math.inf  # the least cost of any trial that no edge rules out, strained or not
        self.demand = _typical_demand(parts[1:])
        self._price_rises = 0
        self._parts, self._doubts_at = parts, clock.elapsed + _SECONDS_TO_DOUBT

    @property
    def gap(self) -> float:
        return relative_gap(self.best.cost, self.bound) if self.best else math.inf

    def begin(self, draft: Array | None) -> Trial:
        """Ctrl-C lets the first round end, so that there is a plan to keep."""
        master = self.master
        if draft is None:
            plan = found(master.barest())
        else:
            plan = np.zeros(len(master.program.cost))
            plan[master.plan_columns] = draft
        master.add_cuts(plan, self._operators(Operator.floor, [(plan[links],) for links in master.links]))
        return self.attempt(plan, self.clock.deaf())

    def descend(self, trial: Trial, gap: float, is_near: bool, held: bool = False) -> None:
        """Rounds, from this trial on, until the lowest cost is within the gap of the bound.

        `is_near` tells that the trial is a good plan already. With whole units `held`, it may end sooner.
        """
        master = self.master
        own = abs(trial.plan[master.linked])
        has_levels = any(link[0] == variables.BOUNDARY for link in self._parts[0].links)
        of_demand, of_own = _REACH_WITH_LEVELS if has_levels else _REACH
        steering = Steering(master, self.demand * (of_demand if is_near else 1) + of_own * own)
        bound = -math.inf
        gaps: list[float] = []
        with ThreadPoolExecutor(1) as aside:
            while not _is_stalled(gaps, _IDLE_ROUNDS, 1.0):
                share = max(gap / 4, min(relative_gap(self.lowest, bound), 0.01) / 50)
                wanted = self.lowest - share * abs(self.lowest) if self.lowest < math.inf else math.inf
                bounding = aside.submit(master.cheapest, self.clock.deaf())
                near = steering.propose(trial.plan, wanted, bound, self.clock)
                cheapest = result_of(bounding)
                if held and cheapest.status == INFEASIBLE:  # no block can follow these units
                    return
                bound = max(bound, cheapest.bound)
                self.bound = self.bound if held else max(self.bound, bound)
                self.report()
                if self._are_units_judged(bound, gap) if held else self._is_converged(gap):
                    return
                gaps.append(relative_gap(self.lowest, bound))
                is_lost = _is_stalled(gaps, _PATIENT_ROUNDS, _CREEPING) or near.status in (INFEASIBLE, FAILED)
                if is_lost and cheapest.values is not None:
                    plan = cheapest.values
                else:
                    plan = found(near) if trial.strained else steering.step(trial.plan, found(near))
                tried = self.attempt(master.shares.handed_out(plan), self.clock)
                if is_lost or not self.best or not self._is_setback(tried, near):
                    trial = tried
        raise Ended(FAILED)

    def _is_setback(self, tried: Trial, proposal: Outcome) -> bool:
        """Whether to take a null step: the trial's cuts are kept, but the trust region does not move to it."""
        return tried.cost - self.lowest > _SETBACK * max(self.lowest - proposal.cost, 0)

    def _is_converged(self, gap: float) -> bool:
        """Or else the cheapest plan strains the blocks. The first rises in the price of that need little proof."""
        proof = min(self.gap, 0.1) / 10 if self._price_rises < _HASTY_RISES else gap * _PROOF_OF_STRAIN
        return self.gap <= gap or (self._is_strain_cheapest and relative_gap(self.lowest, self.bound) <= proof)

    def _are_units_judged(self, their_bound: float, gap: float) -> bool:
        """They give a plan within the gap, or clearly cannot."""
        left, beyond_reach = relative_gap(self.lowest, their_bound), relative_gap(their_bound, self.bound)
        if self.gap <= gap or left <= gap * (_PROOF_OF_STRAIN if self._is_strain_cheapest else 1 / 4):
            return True
        return self.best is not None and gap < beyond_reach < math.inf and left <= beyond_reach / 2

    @property
    def _is_strain_cheapest(self) -> bool:
        return not self.best or self.lowest < self.best.cost

    def attempt(self, plan: Array, clock: Clock | None) -> Trial:
        master = self.master
        self.rounds += 1
        plan = plan.clip(master.program.lower, master.program.upper)
        operations = self.operate(plan, clock)
        master.add_cuts(plan, operations)
        cost = master.plan_cost(plan) + sum(operation.cost for operation in operations)
        trial = Trial(plan, cost, any(operation.strained for operation in operations))
        if not any(operation.edges for operation in operations):  # or else the master will not come back to it
            self.lowest = min(self.lowest, cost)
        if not trial.strained and (not self.best or cost < self.best.cost):
            self.best = trial
        if not self.best and self.clock.elapsed > self._doubts_at and self.rounds > 1:
            self._doubt()
        return trial

    def _doubt(self) -> None:
        """Rounds take long to prove that there is no plan, so a direct proof is given a short try, once."""
        self._doubts_at = math.inf
        if year_with_no_plan(self._parts, self.clock.within(_SECONDS_TO_DOUBT)):
            raise Ended(INFEASIBLE)

    def operate(self, plan: Array, clock: Clock | None, with_values: bool = False) -> list[Operation]:
        dearer = 10.0**self._price_rises
        operations = self._operators(Operator.run, [(plan[at], clock, dearer, with_values) for at in self.master.links])
        for operation in operations:
            if operation.status != OPTIMAL:
                raise Ended(operation.status)
        return operations

    def raise_prices(self) -> None:
        """The cheapest plan strains the blocks, so straining them is too cheap, or there is no other plan."""
        self._price_rises += 1
        if self._price_rises > _PRICE_RISES:
            raise Ended(FAILED if self.best else INFEASIBLE)
        self.lowest = self.best.cost if self.best else math.inf

    def report(self) -> None:
        if self.title:
            gap = f"gap {self.gap:.3%}" if math.isfinite(self.gap) else "no bound yet"
            news = f"best NPV {self.best.cost / 1e6:,.2f} million, {gap}" if self.best else "no plan yet"
            self.clock.report(f"{self.title} {self.rounds}: {news}")


def found(outcome: Outcome) -> Array:
    if outcome.values is None:
        raise Ended(outcome.status)
    return outcome.values


def _is_stalled(gaps: list[float], rounds: int, share: float) -> bool:
    """Until there is a bound, the gap says nothing, so that is waited for a long while."""
    return len(gaps) > rounds and share * gaps[-rounds - 1] <= gaps[-1] and (math.isfinite(gaps[-1]) or len(gaps) > 500)


def _typical_demand(blocks: list[Compiled]) -> float:
    """MW. It gives links their scale, for a village and for a continent alike."""
    balances = (
        block.program.row_lower[block.rows[constraints.POWER_BALANCE].at]
        for block in blocks
        if constraints.POWER_BALANCE in block.rows
    )
    demand = abs(np.concatenate([np.zeros(0), *balances]))
    return float(np.median(demand[demand > 0])) if demand.any() else 1.0
