"""A solved model, solved again with some of its constraints lifted, to test whether they cause a shortfall."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from epm.case.assets import Line
from epm.case.plants import Plant
from epm.case.problems import NoPlanError
from epm.solver import compile_case
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.infeasibility.bounds import with_bounds_as_rows
from epm.solver.infeasibility.subjects import Subject, rows_by_subject
from epm.solver.matrices.compile import height_of
from epm.solver.matrices.program import Positions
from epm.solver.result import OPTIMAL
from epm.solver.solution import Solution
from epm.solver.tuning import TUNING

_GAP = 1e-7
# These cells of a plant or line are factors in the model, not constraints. They are lifted by clearing them.
_CELLS = ("outage_rate", "lowest_level", "highest_level", "first_level", "line_outage")
_TRUST_REGIONS = ((0.02, 0.0), (0.08, 0.01))  # radii, as shares of a value and of the plan's median value
_WIDER = 3  # times its size, by which a limit is moved before it is dropped
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4  # values of HiGHS's option simplex_strategy
# A small MIP that must be solved exactly ends three times sooner by branching alone.
_BRANCHING_ONLY = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def can_be_lifted(solution: Solution) -> bool:
    """Whether the model is small enough to be solved many times more."""
    rows, integers = height_of(solution.parts), sum(part.program.integer.sum() for part in solution.parts)
    direct_rows = TUNING.direct_rows_with(int(solution.parts[0].program.integer.sum()))
    most_rows = min(TUNING.lifting_rows, direct_rows if integers else math.inf)
    return solution.result.status == OPTIMAL and rows <= most_rows and integers <= TUNING.lifting_integers


class Lifting:
    """Tests the causes of one plan's shortfalls. A larger model gets fewer tests."""

    def __init__(self, solution: Solution) -> None:
        self._solution, self._model, self._clock = solution, _Model(solution), Clock(TUNING.lifting_seconds)
        program = self._model.program
        solves = TUNING.lifting_hard_solve if program.integer.any() else 1
        self._solves_left = TUNING.lifting_work // (solves * (len(program.row_lower) + TUNING.lifting_overhead))
        if not program.integer.any():
            start = self._model.start_at_plan if solution.method == "direct" else self._model.start_near_plan
            start(self._clock)

    def without(self, subjects: Collection[Subject]) -> Solution | None:
        """Finds the optimum, without prices, with these constraints lifted in every year. Returns None if it cannot."""
        cells = [subject for subject in subjects if subject.constraint in _CELLS]
        if (solves := TUNING.lifting_hard_solve if cells else 1) > self._solves_left:
            return None
        self._solves_left -= solves
        model = self._with_cleared(cells) if cells else self._model
        return model.without(subjects, self._clock) if model else None

    def _with_cleared(self, cells: Collection[Subject]) -> "_Model | None":
        solution = self._solution
        units = (_cleared(unit, {key for key, names in cells if unit.name in names}) for unit in solution.case.units)
        lines = (_in_service(line, cells) for line in solution.case.lines)
        case = replace(solution.case, units=tuple(units), lines=tuple(lines))
        try:
            parts = compile_case(case, solution.options, self._clock)
        except NoPlanError:
            return None
        # A plan that also had to serve some hard days cannot be compared with one that need not.
        return _Model(replace(solution, case=case, parts=parts)) if len(parts) == len(solution.parts) else None


def _in_service(line: Line, cells: Collection[Subject]) -> Line:
    if Subject("line_outage", (line.name,)) not in cells:
        return line
    there, back = (replace(way, rating=way.full_rating) for way in line.directions)
    return replace(line, directions=(there, back))


def _cleared(unit: Plant, keys: Collection[str]) -> Plant:
    if "outage_rate" in keys:
        unit = replace(unit, outage_rate=np.zeros_like(unit.outage_rate))
    if not (keys and (storage := unit.storage)):
        return unit
    if reservoir := storage.reservoir:
        reservoir = replace(
            reservoir,
            lowest=np.where("lowest_level" in keys, 0.0, reservoir.lowest),
            highest=np.where("highest_level" in keys, 1.0, reservoir.highest),
            first=np.where("first_level" in keys, math.nan, reservoir.first),
        )
    first_level = None if "first_level" in keys else storage.first_level
    return replace(unit, storage=replace(storage, reservoir=reservoir, first_level=first_level))


class _Model:
    """A model with one warm solver, which serves all the tests on it."""

    def __init__(self, solution: Solution) -> None:
        case, parts = solution.case, solution.parts
        self._solution, self._joined = solution, Joined(parts)
        self.program, self._rows = with_bounds_as_rows(case, self._joined, rows_by_subject(case, parts))

    @cached_property
    def _highs(self) -> Highs:
        highs = Highs(self.program)
        highs.set(mip_rel_gap=_GAP, mip_abs_gap=0.0, mip_max_nodes=TUNING.lifting_nodes, **_BRANCHING_ONLY)
        return highs

    def start_at_plan(self, clock: Clock) -> None:
        """Finds the basis of an LP's exact optimum, which is a few primal simplex steps from its values."""
        self._highs.start_from(self._joined.merged(self._solution.result.values))
        self._highs.set(simplex_strategy=_PRIMAL_SIMPLEX)
        self._highs.solve(clock)
        self._highs.set(simplex_strategy=_DUAL_SIMPLEX)
        if basis := self._highs.basis:  # a cold solve would have taken about an iteration for each row
            self._highs.start_at(replace(basis, patience=TUNING.warm_start_iterations + basis.shape[0]))

    def start_near_plan(self, clock: Clock) -> None:
        """Nears an LP's exact optimum from a plan that is within a gap of it, in trust regions that widen."""
        columns, plan = self._joined.places[0], self._solution.plan
        lower, upper = self.program.lower[columns], self.program.upper[columns]
        typical = np.median(plan[plan > 0]) if (plan > 0).any() else 0.0
        for share, of_typical in _TRUST_REGIONS:
            radius = share * abs(plan) + of_typical * typical
            self._highs.bound(columns, (plan - radius).clip(lower, upper), (plan + radius).clip(lower, upper))
            self._highs.solve(clock)
        self._highs.bound(columns, lower, upper)

    def without(self, subjects: Collection[Subject], clock: Clock) -> Solution | None:
        own = (at for (subject, _), at in self._rows.items() if subject in subjects)
        rows: Positions = np.concatenate([np.zeros(0, dtype=int), *own])
        lower, upper = self.program.row_lower[rows], self.program.row_upper[rows]
        if len(rows) and not self._highs.is_mip:  # with finite bounds, the dual simplex method needs no first phase
            self._highs.bound_rows(rows, lower - _WIDER * (abs(lower) + 1), upper + _WIDER * (abs(upper) + 1))
            self._highs.solve(clock)
        self._highs.bound_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        result = self._highs.solve(clock)
        self._highs.bound_rows(rows, lower, upper)
        if result.status != OPTIMAL:
            return None
        return replace(self._solution, result=self._joined.by_part(replace(result, duals=np.zeros(0))))
