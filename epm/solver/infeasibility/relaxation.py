"""The feasibility relaxation: the model with no costs, in which the violations of constraints are minimised.

A constraint is violated by one amount in all the steps of a year, as it would be if its cell were changed. The duals of
that LP prove the conflict, and so name the constraints that take part in it.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case import Case, constraints
from epm.case.constraints import BUILD_LIMIT, CEILING, EXTERNAL_TRADE_LIMIT, LINE_LIMIT, VALID_INEQUALITY
from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.infeasibility.bounds import with_bounds_as_rows
from epm.solver.infeasibility.subjects import Rows, Subject, Violation, relaxable_constraints, rows_by_subject
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions, Program
from epm.solver.result import INFEASIBLE, Result
from epm.solver.tuning import TUNING

_BOOKKEEPING = {
    constraints.SHARE_OF_LIMIT,
    constraints.BOUNDARY_LINK,
    *constraints.CAPACITY_ACCOUNTING,
    VALID_INEQUALITY,
}
_NOISE = 1e-6


@dataclass(frozen=True)
class Conflict:
    subjects: dict[Subject, set[int | None]]  # with their periods
    fixes: list[list[Violation]]  # any one of these gives a plan


def find_conflict(case: Case, parts: list[Compiled], clock: Clock, integer: bool) -> Conflict | None:
    program, rows = with_bounds_as_rows(case, Joined(parts), rows_by_subject(case, parts))
    program, stated = program if integer else program.relaxed(), {subject.constraint for subject, _ in rows}
    most_under = _most_under(case, parts, len(program.row_lower))
    for relaxed in (relaxable_constraints(case), stated - _BOOKKEEPING):
        model = _FeasibilityRelaxation(program, rows, relaxed, most_under, clock)
        if (result := model.solve()).status != INFEASIBLE:
            break
    if not (together := model.violations(result)):
        return None
    subjects: dict[Subject, set[int | None]] = defaultdict(set)
    for subject, period, _ in together:
        subjects[subject].add(period)
    if not integer:
        missed = np.concatenate([rows[subject, period] for subject, period, _ in together])
        takes_part = _joined_to(missed, abs(result.duals) * model.scales > _NOISE, program)
        for subject, period in (key for key, at in rows.items() if takes_part[at].any()):
            subjects[subject].add(period)
    # With integers there are no duals to say which are worth a try.
    suspects = dict.fromkeys([*subjects, *(model.subjects if integer else ())])
    tried = [subject for subject in suspects if subject.constraint in relaxed]
    bounds = CEILING, BUILD_LIMIT, LINE_LIMIT, EXTERNAL_TRADE_LIMIT
    tried.sort(key=lambda subject: (subject.constraint in bounds, subject.constraint == constraints.POWER_BALANCE))
    fixes = (model.violations(model.solve(subject)) for subject in tried[: TUNING.constraints_tried_alone])
    alone = [fix for fix in fixes if fix]
    for subject, period, _ in (violation for fix in alone for violation in fix):
        subjects[subject].add(period)
    order = {subject: at for at, (subject, _) in enumerate(rows)}
    return Conflict(dict(sorted(subjects.items(), key=lambda item: order[item[0]])), alone or [together])


def _most_under(case: Case, parts: list[Compiled], height: int) -> Array:
    """Returns by how much each row may fall short. No demand can be lowered below 0."""
    most, first = np.full(height, np.inf), 0
    for part in parts:
        for (zone,), steps, at in labels.runs() if (labels := part.rows.get(constraints.POWER_BALANCE)) else ():
            most[first + at] = case.demand[zone][part.period, steps].clip(0) * case.loss_factor(zone)[part.period]
        first += part.height
    return most


def _joined_to(missed: Positions, is_priced: NDArray[np.bool_], program: Program) -> NDArray[np.bool_]:
    """Finds the priced rows that share variables with the violated ones. Any other is priced only by degeneracy."""
    from scipy.sparse.csgraph import connected_components  # it is slow to load

    priced = np.flatnonzero(is_priced)
    own = program.matrix[:, program.lower < program.upper].tocsr()[priced]
    _, groups = connected_components(sparse.block_array([[None, own], [own.T, None]]), directed=False)
    groups, is_joined = groups[: len(priced)], is_priced.copy()
    is_joined[priced] = np.isin(groups, groups[np.isin(priced, missed)])
    return is_joined


class _FeasibilityRelaxation:
    def __init__(self, program: Program, rows: Rows, relaxed: Collection[str], most_under: Array, clock: Clock) -> None:
        self._clock, self._first = clock, len(program.cost)
        self.scales = abs(program.matrix).max(axis=1).toarray().ravel()  # so that tonnes count as the MW behind them
        self._slacks: list[Violation] = []  # each with the violation that one unit of its column stands for
        entries = []
        for (subject, period), at in rows.items():
            for sign, bounds in ((1, program.row_upper), (-1, program.row_lower)):
                if subject.constraint in relaxed and len(bounded := at[np.isfinite(bounds[at])]):
                    entries.append((bounded, sign * float(self.scales[bounded].max())))
                    self._slacks.append(Violation(subject, period, entries[-1][1]))
        self._highs = Highs(_with_slacks(program, entries, most_under), scale=1.0, algorithm="simplex")

    @property
    def subjects(self) -> list[Subject]:
        return [slack.subject for slack in self._slacks]

    def solve(self, only: Subject | None = None) -> Result:
        most = np.array([np.inf if only in (None, subject) else 0.0 for subject in self.subjects])
        self._highs.bound(self._first + np.arange(len(most)), np.zeros(len(most)), most)
        with self._highs.watched(self._clock):
            result = self._highs.solve(self._clock)
        return replace(result, duals=result.duals[: len(self.scales)])

    def violations(self, result: Result) -> list[Violation]:
        if not result.has_solution:
            return []
        used = zip(self._slacks, result.values[self._first :].tolist(), strict=False)
        return [slack._replace(amount=value * (slack.amount or 0)) for slack, value in used if value > _NOISE]


def _with_slacks(program: Program, entries: list[tuple[Positions, float]], most_under: Array) -> Program:
    """Adds slack columns, each of which lets its rows pass one bound. An equality gets a row for each side."""
    height, width = program.matrix.shape

    def slacks(sign: int) -> sparse.csc_array:
        own = [at if sign * size > 0 else at[:0] for at, size in entries]
        sizes = np.repeat([-size for _, size in entries], list(map(len, own)))
        ends = np.cumsum([0, *map(len, own)])
        return sparse.csc_array((sizes, np.concatenate([np.zeros(0, dtype=int), *own]), ends), (height, len(entries)))

    up, down = slacks(1), slacks(-1)
    split = np.intersect1d(up.indices, down.indices)
    # What such a row misses by is a column of its own, which the slacks then bound.
    misses = sparse.csc_array((-np.ones(len(split)), (split, np.arange(len(split)))), (height, len(split)))
    others = sparse.diags_array(1.0 * ~np.isin(np.arange(height), split))
    own, count = sparse.eye_array(len(split)), len(entries)
    blocks = [
        [program.matrix, others @ (up + down), misses],
        [None, up.tocsr()[split], own],
        [None, down.tocsr()[split], own],
    ]
    free, none = np.full(len(split), np.inf), np.zeros(len(split))
    return Program(
        sparse.csc_array(sparse.block_array(blocks)),
        np.r_[program.row_lower, -free, none],
        np.r_[program.row_upper, none, free],
        np.r_[program.lower, np.zeros(count), -most_under[split]],
        np.r_[program.upper, np.full(count, np.inf), free],
        np.r_[program.integer, np.zeros(count + len(split), dtype=bool)],
        np.r_[np.zeros(width), np.ones(count), none],
    )
