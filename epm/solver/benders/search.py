"""The Benders iterations. The search owns the incumbent, which is the best feasible plan, and the lower bound."""

import math
import time
from collections.abc import Iterator
from enum import StrEnum

import numpy as np

from epm.case import constraints
from epm.case.time import Array
from epm.language import labelled, tr, tr_noop
from epm.language.threads import Threads
from epm.solver.benders.master import Master
from epm.solver.benders.subproblem import Subproblem
from epm.solver.benders.trust_region import TrustRegion
from epm.solver.clock import Clock, result_of
from epm.solver.infeasibility.screening import year_with_no_plan
from epm.solver.log import Iteration
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import Subproblems
from epm.solver.result import FAILED, INFEASIBLE, OPTIMAL, USES_SLACK, Result, relative_gap
from epm.solver.tuning import TUNING

LEAST_GAP = 1e-9  # below this, rounding hides progress


class Stage(StrEnum):
    """The name of an iteration in the log and on the screen."""

    COARSE = tr_noop("Coarse iteration")
    RELAXATION = tr_noop("Iteration")
    INTEGER = tr_noop("Integer iteration")


class Ended(Exception):
    """The search cannot go on. Its incumbent and bound still hold."""

    def __init__(self, status: str) -> None:
        self.status = status


class Search:
    """A trial is a `Result` whose values are the master's columns, and whose status says if it uses slack."""

    def __init__(self, parts: list[Compiled], subproblems: Subproblems, clock: Clock, stage: Stage) -> None:
        self.master, self.clock, self.typical_demand = Master(parts), clock, _typical_demand(parts[1:])
        self._parts, self._subproblems, self._stage = parts, subproblems, stage
        self._incumbent, self._bound = Result(INFEASIBLE), -math.inf
        self._lowest = math.inf  # the least cost of any trial that no feasibility cut rules out, with slack or not
        self._iterations = self._price_rises = 0
        self._tolerance = math.inf  # the money by which an iteration's cuts may lie below its cost
        self._is_exact = False
        self._unlogged: Iteration | None = None
        self._reported = ""
        self._doubts_at, self._last_trial_at = clock.elapsed + TUNING.seconds_to_doubt, time.perf_counter()

    @property
    def incumbent(self) -> Result:
        return self._incumbent

    @property
    def bound(self) -> float:
        return self._bound

    @property
    def gap(self) -> float:
        return relative_gap(self._incumbent.cost, self._bound)

    @property
    def gap_with_slack(self) -> float:
        """The gap of the cheapest trial, even if that uses slack."""
        return relative_gap(self._lowest, self._bound)

    def solve_relaxation(self, initial_plan: Array | None, gap: float, finer: float = math.inf) -> None:
        """Solves the LP relaxation to the gap, and goes on for a while towards any `finer` one.

        `initial_plan` has a value for each column of the plan.
        """
        master, finer, last = self.master, max(min(finer, gap), LEAST_GAP / 2), math.inf
        if finer < TUNING.least_gap_if_perturbed:
            self._tolerance, self._is_exact = 0.0, True
        trial = self._first_trial(initial_plan)
        region = self._region_near(trial) if initial_plan is not None else self._region(trial, 1.0, self._radius[1])
        while True:
            for _, bound in self._iterate(trial, region, finer):
                self._bound = max(self._bound, bound)
                self.report()
                if self.gap <= gap:
                    last = min(last, self._iterations * (1 + TUNING.iterations_for_prices))
                if self._has_converged(finer) or self._iterations >= last:
                    break
            if self.gap <= max(gap, LEAST_GAP):
                return
            trial = self.evaluate(solution_of(master.solve(self.clock)), self.clock)
            if trial.status == USES_SLACK:
                self.raise_slack_price()
                trial = self.evaluate(trial.values, self.clock)
            region = self._region_near(trial)

    def begin_integer_stage(self) -> Result:
        """Gives up the incumbent of the relaxation, and returns it. The bound and the cuts still hold."""
        relaxed, self._incumbent, self._lowest = self._incumbent, Result(INFEASIBLE), math.inf
        self._stage = Stage.INTEGER
        return relaxed

    def fit_to_units(self, trial: Result, gap: float, fully: bool = False) -> None:
        """Optimises the rest of the plan with the trial's integer units fixed, until it is clear how good they are.

        With `fully`, it goes on even if these units cannot meet the gap.
        """
        self.master.fix_units(trial.values)
        for master, their_bound in self._iterate(trial, self._region_near(trial), gap):
            if master.status == INFEASIBLE:  # no block can follow these units
                return
            self.report()
            if self._are_units_judged(their_bound, gap, fully):
                return

    def raise_bound(self, bound: float) -> None:
        """Takes a lower bound that was proven elsewhere, if it is the better one."""
        self._bound = max(self._bound, bound)

    def adopt(self, plan: Array, gap: float) -> bool:
        """Makes the plan the incumbent if it is feasible and within the gap, even if it costs a little more."""
        trial = self.evaluate(plan, self.clock)
        self._log_iteration()
        if is_adopted := trial.status == OPTIMAL and relative_gap(trial.cost, self._bound) <= gap:
            self._incumbent = trial
        return is_adopted

    def evaluate(self, plan: Array, clock: Clock | None, may_be_kept: bool = True) -> Result:
        """One iteration: solves every subproblem for the plan, adds their cuts, and keeps the best plan.

        In the integer stage, a plan with fractional units is solved only for its cuts: it may not be kept.
        """
        master, start = self.master, time.perf_counter()
        self._iterations += 1
        plan = plan.clip(master.program.lower, master.program.upper)
        results = self.solve_subproblems(plan, clock)
        seconds = start - self._last_trial_at, time.perf_counter() - start
        master.add_cuts(plan, results)
        status = USES_SLACK if any(result.status == USES_SLACK for result in results) else OPTIMAL
        trial = Result(status, master.cost(plan, results), values=plan)
        feasibility_cuts = sum(cut.is_feasibility_cut for result in results for cut in result.cuts)
        if may_be_kept and not feasibility_cuts:  # or else the master will not come back to it
            self._lowest = min(self._lowest, trial.cost)
        if may_be_kept and status == OPTIMAL and trial.cost < self._incumbent.cost:
            self._incumbent = trial
        self._unlogged = Iteration(self._stage, self._iterations, trial.cost, len(results), feasibility_cuts, *seconds)
        self._last_trial_at = time.perf_counter()
        if not self._incumbent.has_solution and self.clock.elapsed > self._doubts_at and self._iterations > 1:
            self._test_infeasibility()
        return trial

    def solve_subproblems(self, plan: Array, clock: Clock | None, with_values: bool = False) -> list[Result]:
        self._log_iteration()
        how = clock, 10.0**self._price_rises, self._tolerance / len(self.master.links), with_values
        arguments = [(plan[links], *how) for links in self.master.links]
        results = self._subproblems(Subproblem.solve, arguments)
        for result in results:
            if not result.has_solution:
                raise Ended(result.status)
        return results

    def raise_slack_price(self) -> None:
        """Call it when the cheapest plan uses slack: either slack is too cheap, or there is no other plan."""
        self._price_rises += 1
        if self._price_rises > TUNING.most_price_rises:
            raise Ended(FAILED if self._incumbent.has_solution else INFEASIBLE)
        self._lowest = self._incumbent.cost

    def report(self) -> None:
        self._log_iteration()
        state = tr("no plan yet")
        if self._incumbent.has_solution:
            proof = tr("gap {gap:.3%}", gap=self.gap) if math.isfinite(self.gap) else tr("no bound yet")
            state = tr("best NPV {npv:,.2f} million, {proof}", npv=self._incumbent.cost / 1e6, proof=proof)
        message = labelled(f"{tr(self._stage)} {self._iterations}", state)
        if message == self._reported:
            return
        self._reported = message
        if self._stage is Stage.COARSE:
            self.clock.note(message)
        else:
            self.clock.update(message, self.gap)

    def _log_iteration(self) -> None:
        """Logs the last iteration once its cuts have had their effect on the bound."""
        if last := self._unlogged:
            self.clock.record(last._replace(upper_bound=self._incumbent.cost, lower_bound=self._bound, gap=self.gap))
        self._unlogged = None

    def _first_trial(self, initial_plan: Array | None) -> Result:
        """Ctrl-C lets the first iteration end, so that there is a plan to keep."""
        master = self.master
        if initial_plan is None:
            plan = solution_of(master.solve_without_operation())
        else:
            plan = np.zeros(len(master.program.cost))
            plan[master.plan_columns] = initial_plan
        master.add_cuts(plan, self._subproblems(Subproblem.lower_bound, [(plan[links],) for links in master.links]))
        return self.evaluate(plan, self.clock.without_interrupts())

    def _iterate(self, centre: Result, region: TrustRegion, gap: float) -> Iterator[tuple[Result, float]]:
        """Before each trial, yields the master's result and its best bound so far. The caller decides when to stop."""
        master, bound = self.master, -math.inf
        gaps: list[float] = []
        with Threads(1) as aside:
            while not _is_stalled(gaps, TUNING.idle_iterations, 1.0):
                saving = max(gap / 4, min(relative_gap(self._lowest, bound), 0.01) * TUNING.least_saving)
                target = self._lowest - saving * abs(self._lowest) if self._lowest < math.inf else math.inf
                bounding = aside.submit(master.solve, self.clock.without_interrupts())
                proposal = region.propose(centre.values, target, bound, self.clock)
                unrestricted = result_of(bounding)
                bound = max(bound, unrestricted.bound)
                if not self._is_exact:
                    self._tolerance = TUNING.inexact_share_of_gap * max(self._lowest - bound, 0)
                yield unrestricted, bound
                gaps.append(relative_gap(self._lowest, bound))
                is_slow = _is_stalled(gaps, TUNING.slow_iterations, TUNING.slow_progress)
                is_lost = is_slow or proposal.status in (INFEASIBLE, FAILED)
                if is_lost and unrestricted.has_solution:
                    plan = unrestricted.values
                elif centre.status == USES_SLACK or not proposal.has_solution:
                    plan = solution_of(proposal)
                else:
                    plan = region.step(centre, proposal)
                trial = self.evaluate(master.shares.handed_out(plan), self.clock)
                if is_lost or not self._is_null_step(trial, proposal):
                    centre = trial
        raise Ended(FAILED)

    @property
    def _radius(self) -> tuple[float, float]:
        return TUNING.radius_with_storage_links if self._parts[0].has_boundary_links else TUNING.radius

    def _region_near(self, trial: Result) -> TrustRegion:
        return self._region(trial, *self._radius)

    def _region(self, trial: Result, of_demand: float, of_own: float) -> TrustRegion:
        own = abs(trial.values[self.master.linked])
        return TrustRegion(self.master, of_demand * self.typical_demand + of_own * own)

    def _is_null_step(self, trial: Result, proposal: Result) -> bool:
        """Whether the trial is so bad that the trust region does not move to it. Its cuts are kept all the same."""
        expected_saving = max(self._lowest - proposal.cost, 0)
        return self._incumbent.has_solution and trial.cost - self._lowest > TUNING.null_step * expected_saving

    def _has_converged(self, gap: float) -> bool:
        """Whether the gap is reached, or else it is proven that the cheapest plan uses slack."""
        is_early = self._price_rises < TUNING.quick_price_rises
        proof = min(self.gap, 0.1) / 10 if is_early else gap * TUNING.proof_of_slack
        return self.gap <= gap or (self._is_slack_cheapest and self.gap_with_slack <= proof)

    def _are_units_judged(self, their_bound: float, gap: float, fully: bool) -> bool:
        """Whether the fixed units give a plan within the gap, or clearly cannot."""
        left, lost = relative_gap(self._lowest, their_bound), relative_gap(their_bound, self._bound)
        if self.gap <= gap or left <= gap * (TUNING.proof_of_slack if self._is_slack_cheapest else 1 / 4):
            return True
        return not fully and self._incumbent.has_solution and gap < lost < math.inf and left <= lost / 8

    @property
    def _is_slack_cheapest(self) -> bool:
        return not self._incumbent.has_solution or self._lowest < self._incumbent.cost

    def _test_infeasibility(self) -> None:
        """Iterations take long to prove that there is no plan, so a direct proof is given one short try."""
        self._doubts_at = math.inf
        if year_with_no_plan(self._parts, self.clock.within(TUNING.seconds_to_doubt)):
            raise Ended(INFEASIBLE)


def solution_of(result: Result) -> Array:
    """The result's values. With none, the search ends."""
    if not result.has_solution:
        raise Ended(result.status)
    return result.values


def _is_stalled(gaps: list[float], iterations: int, share: float) -> bool:
    """Whether the gap has kept this share of itself. With no bound yet it says nothing, so the wait is long."""
    has_kept = len(gaps) > iterations and share * gaps[-iterations - 1] <= gaps[-1]
    return has_kept and (math.isfinite(gaps[-1]) or len(gaps) > 500)


def _typical_demand(blocks: list[Compiled]) -> float:
    """The median demand of a zone in MW. It gives links their scale, for a village and for a continent alike."""
    name = constraints.POWER_BALANCE
    balances = (block.program.row_lower[block.rows[name].at] for block in blocks if name in block.rows)
    demand = abs(np.concatenate([np.zeros(0), *balances]))
    return float(np.median(demand[demand > 0])) if demand.any() else 1.0
