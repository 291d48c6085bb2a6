"""A model's rows, grouped by constraint, by the plant, zone or row that they belong to, and by year."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.constraints import PROJECT_LINKS, relaxations
from epm.model.part import Key
from epm.solver.matrices.compile import Compiled, ScenarioName
from epm.solver.matrices.program import Positions

_BY_PERIOD = (
    constraints.PLANNING_RESERVE,
    constraints.ZONAL_RESERVE,
    constraints.FIRM_TRANSFER,
    constraints.MAINTENANCE,
    constraints.LINE_GROUP_FIRM,
    constraints.LINE_GROUP_LOANS,
    constraints.LEAST_DURATION,
    constraints.MOST_DURATION,
    *PROJECT_LINKS,
)
_BY_WINDOW = (constraints.AVAILABILITY, constraints.BASE_SHARE, constraints.CARRIER_BALANCE)


class Subject(NamedTuple):
    """One constraint of one plant, zone or row, in all its steps and years."""

    constraint: str
    names: tuple[str, ...]


class Violation(NamedTuple):
    """The amount by which a constraint must be relaxed in a period."""

    subject: Subject
    period: int | None
    amount: float | None  # above 0 if an upper limit is violated, and below 0 if a lower one is


Rows = dict[tuple[Subject, int | None], Positions]


def relaxable_constraints(case: Case) -> set[str]:
    return relaxations().keys() | {total.constraint for total in case.totals}


def subject_of(case: Case, constraint: str, key: Key, period: int | None) -> tuple[Subject, int | None]:
    """Returns a row's subject and its period. A constraint of the plan has the period in its key."""
    if period is None and constraint in _BY_PERIOD:
        period = key[-1]
    elif period is None and (
        constraint in _BY_WINDOW or constraint in relaxable_constraints(case) - relaxations().keys()
    ):
        period = key[-2]  # the number of the window follows it
    names = _names_in(key)
    return Subject(constraint, names[-2:] if constraint in PROJECT_LINKS else names), period


def _names_in(key: Key) -> tuple[str, ...]:
    """A constraint comes from the same cells in every scenario, so it is one subject in all."""
    return tuple(part for part in key if isinstance(part, str) and not isinstance(part, ScenarioName))


def rows_by_subject(case: Case, parts: list[Compiled]) -> Rows:
    """Groups the rows by subject and period. Rows are numbered through all the parts."""
    rows: dict[tuple[Subject, int | None], list[Positions]] = defaultdict(list)
    first, relaxable = 0, relaxable_constraints(case)
    for part in parts:
        for constraint, labels in part.rows.items():
            if labels.tails is not None and (part.period is not None or constraint not in relaxable):
                for head, _, at in labels.runs():
                    rows[Subject(constraint, _names_in(head)), part.period].append(first + at)
            else:
                for key, at in zip(labels.keys, labels.at[:, None], strict=True):
                    rows[subject_of(case, constraint, key, part.period)].append(first + at)
        first += part.height
    return {key: np.concatenate(own) for key, own in rows.items()}
