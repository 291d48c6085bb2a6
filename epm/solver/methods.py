"""The two methods, `direct` and `decompose`: which one suits a model, and when one takes over from the other."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from epm.case import Case
from epm.case.time import Array
from epm.language import tr
from epm.model import variables
from epm.model.part import Options
from epm.solver.backends.other_solvers import OtherSolver
from epm.solver.benders.cost_cap import CAPPED, with_costs_capped
from epm.solver.benders.decompose import solve_decomposed
from epm.solver.benders.initial_plan import coarse_plan
from epm.solver.benders.search import Ended
from epm.solver.benders.split import Split
from epm.solver.clock import Clock
from epm.solver.direct import Joined, solve_direct
from epm.solver.gap import DEFAULT_GAP, Gap
from epm.solver.infeasibility.explain import explained_error
from epm.solver.integers.commit import has_integer_commitment
from epm.solver.integers.relax_and_commit import relax_and_commit
from epm.solver.matrices.compile import Compiled, cost_of, height_of
from epm.solver.matrices.naming import names_of
from epm.solver.parallel.pool import WorkerPool
from epm.solver.result import FAILED, STOPPED, Result
from epm.solver.tuning import TUNING
from epm.solver.warm import Warm


class Choice(NamedTuple):
    method: str
    reason: str


def choose(parts: list[Compiled], on_cluster: bool) -> Choice:
    """The choice of `auto`."""
    (plan, *blocks), rows = parts, height_of(parts)
    if len(blocks) == 1 and len(Split(parts).parts) == len(parts):
        return Choice("direct", tr("one season of one year cannot be split"))
    if on_cluster:
        return Choice("decompose", tr("a cluster was given"))
    suits_direct = rows < TUNING.small_block_rows * len(blocks) or any(block.carried for block in blocks)
    if rows > (TUNING.direct_rows_if_suited if suits_direct else TUNING.direct_rows):
        return Choice("decompose", tr("the model is large"))
    if rows > TUNING.direct_rows_if_committed and any(variables.ONLINE in block.columns for block in blocks):
        return Choice("decompose", tr("commitment is found faster season by season"))
    integers = int(plan.program.integer.sum())
    if integers and rows > TUNING.direct_rows_with(0 if has_integer_commitment(blocks) else integers):
        return Choice("decompose", tr("integer builds are found faster apart from the seasons"))
    return Choice("direct", tr("the model is small"))


@dataclass(frozen=True)
class Run:
    """One solve of compiled parts. Each public method returns a result, with the choice that led to it."""

    case: Case
    options: Options
    parts: list[Compiled]
    gap: Gap
    clock: Clock
    workers: WorkerPool
    warm: Warm | None

    def with_other_solver(self, solver: OtherSolver) -> tuple[Choice, Result]:
        choice, model = Choice("direct", tr("only HiGHS decomposes")), Joined(self.parts)
        self.clock.report(
            tr(
                "Solving with {name}, by the method {method} ({reason})",
                name=solver.name,
                method=choice.method,
                reason=choice.reason,
            )
        )
        names = names_of(self.case, self.parts, model.places)
        return choice, model.by_part(solver.solve(model.program, self.gap.aim, self.clock, names))

    def with_highs(self, method: str) -> tuple[Choice, Result]:
        choice = (
            choose(self.parts, self.workers.is_remote) if method == "auto" else Choice(method, tr("it was asked for"))
        )
        rows, columns = height_of(self.parts), sum(part.width for part in self.parts)
        self.clock.report(
            tr(
                "Solving {rows:,} constraints on {columns:,} variables, by the method {method} ({reason})",
                rows=rows,
                columns=columns,
                method=choice.method,
                reason=choice.reason,
            )
        )
        # A search for integer commitment could go on for days. It is left to do so only where the user has set its
        # time, or has asked for the method direct. With integer builds, `Gap.ends_search` may still end it.
        is_timed = math.isfinite(self.clock.remaining)
        may_be_endless = has_integer_commitment(self.parts[1:]) and method != "direct" and not is_timed
        direct_search = TUNING.seconds_to_search if may_be_endless else math.inf
        last_search = math.inf if method == "auto" and is_timed else TUNING.seconds_to_search
        if choice.method == "decompose":
            is_small_lp = rows <= TUNING.rows_with_fine_prices and not self.parts[0].program.integer.any()
            is_refined = method == "auto" and is_small_lp and self.gap.aim <= DEFAULT_GAP
            run = replace(self, gap=self.gap._replace(for_prices=TUNING.gap_for_prices)) if is_refined else self
            return self._checked_directly(choice, run._decompose(self.clock, last_search), direct_search)
        first_lp = self.clock.remaining * TUNING.direct_share_of_time if method == "auto" else math.inf
        result = solve_direct(self.parts, self.gap, self.clock, first_lp, direct_search, self.warm)
        if method == "direct" or result.has_solution or result.status not in (STOPPED, FAILED):
            return choice, result
        if self.clock.interrupted:
            self.clock.report(
                tr("There is no plan to keep yet, so the method decompose looks for one. Ctrl-C abandons it")
            )
        else:
            self.clock.report(tr("There is no plan to keep yet, so the method decompose looks for one"))
        why = tr("the direct solve failed") if result.status == FAILED else tr("the direct solve was stopped")
        clock = self.clock.with_grace(TUNING.seconds_after_interrupt)
        return Choice("decompose", why), self._decompose(clock, last_search)

    def _decompose(self, clock: Clock, search_seconds: float) -> Result:
        parts = with_costs_capped(self.case, self.parts)
        try:
            start = self._initial_plan(parts, clock)
        except Ended as ended:
            return Result(ended.status)
        if has_integer_commitment(parts[1:]) or any(block.carried for block in parts[1:]):
            result = relax_and_commit(parts, self.gap, clock, self.workers, start, search_seconds)
        else:
            result = solve_decomposed(parts, self.gap, clock, self.workers, start)
        if result.has_solution and parts != self.parts:
            return replace(result, cost=cost_of(self.parts, result.values), doubt=tr(CAPPED))
        return result

    def _initial_plan(self, parts: list[Compiled], clock: Clock) -> Array | None:
        last = self.warm.initial_plan(parts[0]) if self.warm else None
        return coarse_plan(self.case, self.options, parts, clock, self.workers) if last is None else last

    def _checked_directly(self, choice: Choice, result: Result, search_seconds: float) -> tuple[Choice, Result]:
        """Where decomposition has failed or found no plan, the whole model is solved."""
        parts, gap, clock = self.parts, self.gap, self.clock

        def direct() -> Result:
            return solve_direct(parts, gap, clock, math.inf, search_seconds, self.warm)

        has_failed = result.status == FAILED and result.gap > max(gap.accepted, TUNING.useless_gap)
        pays_capped_costs = (
            result.doubt and result.gap > gap.accepted and height_of(parts) <= TUNING.rows_worth_a_direct_solve
        )
        if result.has_solution and clock.remaining and (has_failed or pays_capped_costs):
            clock.report(tr("Decomposition has met numbers that it cannot handle, so the method direct goes on"))
            if (better := direct()).gap < result.gap:
                return Choice("direct", tr("decomposition failed")), better
        if result.has_solution or result.status == STOPPED:
            return choice, result
        if error := explained_error(self.case, self.options, parts, result.status, clock):
            raise error
        clock.report(tr("Decomposition found no plan, so the method direct looks for one"))
        return Choice("direct", tr("decomposition found no plan")), direct()
