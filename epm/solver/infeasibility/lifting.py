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
from epm.solver.matrices.program import Positions
from epm.solver.result import OPTIMAL
from epm.solver.solution import Solution

# Beyond these, the tests would take longer than the plan did.
_MOST_ROWS, _MOST_INTEGERS, _MOST_NODES = 30_000, 100, 500
# The tests share an amount of work, counted in rows solved, so that every machine makes the same ones.
_WORK, _ROWS_OF_OVERHEAD = 400_000, 1000
_TIMES_AS_HARD = 5  # is a solve with whole units, or one for which the model is built again
_LAST_STOP_SECONDS = 60.0
_GAP = 1e-7
# These cells of a plant or line are factors in the model, and no constraints. They are lifted by clearing them.
_CELLS = ("outage_rate", "lowest_level", "highest_level", "first_level", "line_outage")


def can_be_lifted(solution: Solution) -> bool:
    """Whether the model is small enough to be solved many times more."""
    programs = [part.program for part in solution.parts]
    rows, integers = sum(len(each.row_lower) for each in programs), sum(each.integer.sum() for each in programs)
    return solution.result.status == OPTIMAL and rows <= _MOST_ROWS and integers <= _MOST_INTEGERS


class Lifting:
    """The tests of one plan, which get fewer the larger its model is."""

    def __init__(self, solution: Solution) -> None:
        self._solution, self._model, self._clock = solution, _Model(solution), Clock(_LAST_STOP_SECONDS)
        program = self._model.program
        work = (len(program.row_lower) + _ROWS_OF_OVERHEAD) * (_TIMES_AS_HARD if program.integer.any() else 1)
        self._solves_left = _WORK // work

    def without(self, subjects: Collection[Subject]) -> Solution | None:
        """The optimum with these lifted in every year, without prices. None if it was not found."""
        cells = [subject for subject in subjects if subject.constraint in _CELLS]
        if (solves := _TIMES_AS_HARD if cells else 1) > self._solves_left:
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
        unit = replace(unit, outage_rate=0.0)
    if not (keys and (storage := unit.storage)):
        return unit
    if lake := storage.reservoir:
        lake = replace(
            lake,
            lowest=np.where("lowest_level" in keys, 0.0, lake.lowest),
            highest=np.where("highest_level" in keys, 1.0, lake.highest),
            first=np.where("first_level" in keys, math.nan, lake.first),
        )
    first_level = None if "first_level" in keys else storage.first_level
    return replace(unit, storage=replace(storage, reservoir=lake, first_level=first_level))


class _Model:
    """One warm solver serves all the tests on it."""

    def __init__(self, solution: Solution) -> None:
        case, parts = solution.case, solution.parts
        self._solution, self._joined = solution, Joined(parts)
        self.program, self._rows = with_bounds_as_rows(case, self._joined, rows_by_subject(case, parts))

    @cached_property
    def _highs(self) -> Highs:
        highs = Highs(self.program)
        highs.set(mip_rel_gap=_GAP, mip_abs_gap=0.0, mip_max_nodes=_MOST_NODES)
        return highs

    def without(self, subjects: Collection[Subject], clock: Clock) -> Solution | None:
        own = (at for (subject, _), at in self._rows.items() if subject in subjects)
        rows: Positions = np.concatenate([np.zeros(0, dtype=int), *own])
        self._highs.bound_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        result = self._highs.solve(clock)
        self._highs.bound_rows(rows, self.program.row_lower[rows], self.program.row_upper[rows])
        if result.status != OPTIMAL:
            return None
        return replace(self._solution, result=self._joined.by_part(replace(result, duals=np.zeros(0))))
