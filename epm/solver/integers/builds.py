"""Integer builds under decomposition, by branch and Benders cut: a tree proves the bound, and small MIPs find plans."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.language import tr
from epm.model import variables
from epm.model.part import Key
from epm.solver.backends.highs import Highs
from epm.solver.benders.master import Master
from epm.solver.benders.search import Ended, Search
from epm.solver.clock import Clock
from epm.solver.gap import Gap
from epm.solver.integers.rounding import nearest_integer
from epm.solver.integers.tree import Node, Tree
from epm.solver.matrices.compile import Compiled, height_of
from epm.solver.matrices.program import Positions
from epm.solver.result import FAILED, USES_SLACK, Result, relative_gap
from epm.solver.tuning import TUNING

_NEARLY_INTEGER = 0.02


def solve_with_integer_builds(search: Search, parts: list[Compiled], initial_plan: Array | None, gap: Gap) -> None:
    """Solves the LP relaxation and rounds it. If that misses the gap, a branch and bound goes on."""
    try:
        search.solve_relaxation(initial_plan, gap.aim * TUNING.relaxation_share_of_gap)
    except Ended:
        _round(search, gap.aim)
        raise
    if trial := _round(search, gap.aim):
        search.fit_to_units(trial, gap.aim)
    if search.gap > gap.aim:
        search.clock.report(tr("Choosing other units"))
        _UnitSearch(search, _counts(parts[0], search.master), gap, height_of(parts)).run()
    if search.gap > gap.aim:  # the search has settled for its units, but the rest of the plan can still be exact
        with suppress(Ended):
            search.fit_to_units(search.incumbent, gap.aim, fully=True)
    search.report()
    if search.gap > gap.aim and gap.fallback:
        search.clock.report(
            tr("The search has spent its budget, at a gap of {gap:.3%}. To search on, give a gap", gap=search.gap)
        )


class _UnitSearch:
    """Each round grows the tree, and then looks for better units between its best node and the incumbent."""

    def __init__(self, search: Search, counts: sparse.csr_array, gap: Gap, rows: int) -> None:
        self._search, self._counts, self._gap, self._rows = search, counts, gap, rows
        self._tree = Tree(search.master, counts, search.clock)
        self._nodes, self._is_timed = 0, math.isfinite(search.clock.remaining)
        self._gaps: list[float] = []

    def run(self) -> None:
        nodes = 0
        while not self._is_done:
            nodes = min(nodes + TUNING.nodes_in_round, TUNING.most_nodes_in_round)
            self._tree.drop_cuts()
            self._grow(nodes)
            for _ in range(TUNING.neighbours_in_round):
                if self._is_done or not self._try_neighbour():
                    break

    @property
    def _is_done(self) -> bool:
        return self._gap.ends_search(self._search.gap, self._nodes, self._rows, self._is_timed)

    def _grow(self, nodes: int) -> None:
        """Raises the bound. The cuts know little of plans far from the relaxation's, so some nodes get their own."""
        search, tree = self._search, self._tree
        for _ in range(nodes):
            node = tree.best()
            search.raise_bound(tree.bound)
            if self._is_done:
                return
            self._nodes += 1
            if tree.is_integer(node):
                self._try_best_units(node)
            elif self._nodes % TUNING.nodes_between_cuts == 0:
                self._cut(node)
            else:
                tree.branch(node)
        search.raise_bound(tree.bound)

    def _try_neighbour(self) -> bool:
        """Tries the best units between the best node's and the incumbent's (RINS). False if none promise a saving."""
        search, incumbent = self._search, self._search.incumbent
        # With no incumbent, any units will do.
        plans = [self._tree.best().plan, incumbent.values] if incumbent.has_solution else []
        gap = min(search.gap, 0.01) * TUNING.neighbour_share_of_gap
        found = _best_units(search.master, self._counts, plans, gap, search.clock, TUNING.neighbour_nodes)
        if is_promising := found.has_solution and (not plans or relative_gap(incumbent.cost, found.cost) > gap):
            self._fit(search.evaluate(self._near_incumbent(found.values), search.clock))
        return is_promising

    def _near_incumbent(self, plan: Array) -> Array:
        """Takes only the plan's units, because the rest of it goes where the cuts know least."""
        if not (incumbent := self._search.incumbent).has_solution:
            return plan
        near = nearest_plan(self._search.master, incumbent.values, units_of=plan)
        return near.values if near.has_solution else plan

    def _cut(self, node: Node) -> None:
        """Solves the subproblems for a node's fractional plan."""
        search = self._search
        search.evaluate(search.master.shares.handed_out(node.plan), search.clock, may_be_kept=False)
        self._tree.take_cuts()
        search.report()

    def _fit(self, trial: Result) -> None:
        self._search.fit_to_units(trial, self._gap.aim)
        self._tree.take_cuts()

    def _try_best_units(self, node: Node) -> None:
        """The best node has integer units, so only cuts can raise the bound."""
        search, gaps = self._search, self._gaps
        gaps.append(min(search.gap, 1.0) + search.gap_with_slack)
        if len(gaps) > TUNING.idle_choices and math.isclose(gaps[-1], gaps[-1 - TUNING.idle_choices], rel_tol=1e-6):
            raise Ended(FAILED)
        is_cheapest = search.gap_with_slack <= TUNING.proven_share_of_gap * self._gap.aim
        trial = search.evaluate(node.plan if is_cheapest else self._near_incumbent(node.plan), search.clock)
        if is_cheapest and trial.status == USES_SLACK:
            search.raise_slack_price()
            self._tree.take_cuts()
        else:
            self._fit(trial)


def _counts(plan: Compiled, master: Master) -> sparse.csr_array:
    """For each integer column, the units of its asset that are built, or retired, up to and including it.

    A branching on one year's units would only move the fraction to the next year.
    """
    integer = master.program.integer
    sums = {column: [column] for column in np.flatnonzero(integer).tolist()}
    if units := plan.columns.get(variables.UNITS):
        earlier: dict[Key, list[int]] = {}
        for key, column in zip(units.keys, master.plan_columns[units.at].tolist(), strict=True):
            if integer[column]:
                sums[column] = earlier[key[:-1]] = [*earlier.get(key[:-1], []), column]
    columns, ends = np.concatenate([*sums.values()]), np.cumsum([0, *map(len, sums.values())])
    return sparse.csr_array((np.ones(len(columns)), columns, ends), shape=(len(sums), len(integer)))


def _best_units(
    master: Master, counts: sparse.csr_array, plans: list[Array], gap: float, clock: Clock, nodes: int
) -> Result:
    """Searches the master MIP for a few nodes, with each count held between its roundings in these plans, if any.

    Its bound is of no use: it holds only there, and HiGHS 1.16's presolve can cut off the best units.
    """
    program = master.with_cuts()
    if plans:
        near = np.array([counts @ plan for plan in plans])
        lower, upper = np.floor(near.min(axis=0) + _NEARLY_INTEGER), np.ceil(near.max(axis=0) - _NEARLY_INTEGER)
        program = program.with_rows(sparse.vstack([counts, -counts], format="csr"), np.r_[lower, -upper])
    highs = Highs(program, 1 / master.money_unit)
    highs.set(mip_rel_gap=gap)
    # These two heuristics take long, and seldom find better units.
    highs.set(mip_heuristic_run_rins=False, mip_heuristic_run_root_reduced_cost=False)
    with highs.hurried(clock, clock, nodes):
        return highs.solve(clock)


def _round(search: Search, gap: float) -> Result | None:
    """Rounds the relaxation to a first integer trial. It ignores the clock, or a stopped search would have no plan."""
    relaxed, master, trial = search.begin_integer_stage(), search.master, None
    if relaxed.has_solution:
        search.clock.report(tr("Rounding to integer units"))
        # Rounding each year's units, and not their sums, fixes most of the integer columns.
        units = sparse.eye_array(len(relaxed.values), format="csr")[np.flatnonzero(master.program.integer)]
        rounded = _best_units(master, units, [relaxed.values], gap / 4, Clock(TUNING.seconds_to_round), nodes=1)
        plan = nearest_plan(master, relaxed.values, units_of=rounded.values if rounded.has_solution else None)
        for _ in range(TUNING.iterations_to_fit):
            if not plan.has_solution:
                break
            trial = search.evaluate(plan.values, None)
            master.fix_units(plan.values)
            if trial.status != USES_SLACK:
                break
            plan = master.solve(None)  # the rest of the plan must change before the blocks can follow it
    return trial


def nearest_plan(
    master: Master, plan: Array, units_of: Array | None = None, without: Positions | None = None
) -> Result:
    """The nearest plan in integer units: those of another plan, if one is given. `without` are fixed at 0."""
    program = master.program
    lower, upper, units = program.lower.copy(), program.upper.copy(), program.integer
    upper[without if without is not None else []] = 0
    if units_of is not None:
        lower[units] = upper[units] = units_of[units].round()
    own = replace(program, lower=lower, upper=upper, cost=np.where(np.isfinite(lower), program.cost, 0))
    return nearest_integer(own if units_of is None else own.relaxed(), master.linked, plan)
