"""A solved model, solved again with some of its constraints lifted, to test whether they cause a shortfall."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from epm.solver.clock import Clock
from epm.solver.conflicts.bounds import with_bounds_as_rows
from epm.solver.conflicts.subjects import Subject, rows_by_subject
from epm.solver.direct import Joined
from epm.solver.highs import OPTIMAL, Highs
from epm.solver.program import Positions
from epm.solver.solution import Answer, Solution

# Beyond these, the tests would take longer than the plan did.
_MOST_ROWS, _MOST_INTEGERS, _SECONDS = 30_000, 100, 3.0
_GAP = 1e-7


def can_be_lifted(solution: Solution) -> bool:
    """Whether the model is small enough to be solved many times more."""
    programs = [part.program for part in solution.parts]
    rows, integers = sum(len(each.row_lower) for each in programs), sum(each.whole.sum() for each in programs)
    return solution.answer.status == OPTIMAL and rows <= _MOST_ROWS and integers <= _MOST_INTEGERS


class Lifting:
    """One warm solver serves all the tests, which share a few seconds."""

    def __init__(self, solution: Solution) -> None:
        case, parts = solution.case, solution.parts
        self._solution, self._joined, self._clock = solution, Joined(parts), Clock(_SECONDS)
        self._program, self._rows = with_bounds_as_rows(case, self._joined, rows_by_subject(case, parts))

    @cached_property
    def _highs(self) -> Highs:
        highs = Highs(self._program)
        highs.set(mip_rel_gap=_GAP, mip_abs_gap=0.0)
        return highs

    def without(self, subjects: Collection[Subject]) -> Solution | None:
        """The optimum with these constraints lifted in every year, without prices. None if it was not found."""
        own = (at for (subject, _), at in self._rows.items() if subject in subjects)
        rows: Positions = np.concatenate([np.zeros(0, dtype=int), *own])
        self._highs.bound_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        outcome = self._highs.solve(self._clock)
        self._highs.bound_rows(rows, self._program.row_lower[rows], self._program.row_upper[rows])
        if outcome.status != OPTIMAL or outcome.values is None:
            return None
        return replace(
            self._solution, answer=Answer(OPTIMAL, outcome.cost, outcome.bound, self._joined.split(outcome.values))
        )
