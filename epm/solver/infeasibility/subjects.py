"""A model's rows, gathered by whose rule they are and by year."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.constraints import PROJECT_LINKS, relaxations
from epm.model.part import Key
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions

_BY_PERIOD = (
    constraints.PLANNING_RESERVE,
    constraints.ZONAL_RESERVE,
    constraints.FIRM_TRANSFER,
    constraints.LEAST_DURATION,
    constraints.MOST_DURATION,
    *PROJECT_LINKS,
)


class Subject(NamedTuple):
    """One rule of one plant, zone or row, in all its steps and years."""

    constraint: str
    names: tuple[str, ...]


class Easing(NamedTuple):
    subject: Subject
    period: int | None
    amount: float | None  # above 0 where what the rule bounds must be let higher, and below 0 for lower


Rows = dict[tuple[Subject, int | None], Positions]


def levers_of(case: Case) -> set[str]:
    return relaxations().keys() | {total.constraint for total in case.totals}


def subject_of(case: Case, constraint: str, key: Key, period: int | None) -> tuple[Subject, int | None]:
    """With its period, which a rule of the plan has in its key."""
    if period is None and (
        constraint in _BY_PERIOD or (constraint not in relaxations() and constraint in levers_of(case))
    ):
        period = key[-1] if constraint in _BY_PERIOD else key[-2]
    elif period is None and constraint in (
        constraints.AVAILABILITY,
        constraints.BASE_SHARE,
        constraints.CARRIER_BALANCE,
    ):
        period = key[-2]
    names = tuple(part for part in key if isinstance(part, str))
    return Subject(constraint, names[-2:] if constraint in PROJECT_LINKS else names), period


def rows_by_subject(case: Case, parts: list[Compiled]) -> Rows:
    """Rows are counted through all the parts."""
    rows: dict[tuple[Subject, int | None], list[Positions]] = defaultdict(list)
    first, levers = 0, levers_of(case)
    for part in parts:
        for constraint, labels in part.rows.items():
            if labels.tails is not None and (part.period is not None or constraint not in levers):
                for head, _, at in labels.runs():
                    rows[Subject(constraint, tuple(x for x in head if isinstance(x, str))), part.period].append(
                        first + at
                    )
            else:
                for key, at in zip(labels.keys, labels.at[:, None], strict=True):
                    rows[subject_of(case, constraint, key, part.period)].append(first + at)
        first += len(part.program.row_lower)
    return {key: np.concatenate(own) for key, own in rows.items()}
