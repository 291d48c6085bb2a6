"""A model's rows, gathered by whose rule they are and by year."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.constraints import LEVERS, LINKS
from epm.model.part import Key
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions

_BY_PERIOD = ("planning_reserve", "zonal_reserve", "firm_transfer", "least_duration", "most_duration", *LINKS)


class Subject(NamedTuple):
    """One rule of one plant, zone or row, in all its steps and years."""

    rule: str
    names: tuple[str, ...]


class Easing(NamedTuple):
    subject: Subject
    period: int | None
    amount: float | None  # above 0 where what the rule bounds must be let higher, and below 0 for lower


Rows = dict[tuple[Subject, int | None], Positions]


def levers_of(case: Case) -> set[str]:
    return LEVERS.keys() | {total.rule for total in case.totals}


def subject_of(case: Case, rule: str, key: Key, period: int | None) -> tuple[Subject, int | None]:
    """With its period, which a rule of the plan has in its key."""
    if period is None and (rule in _BY_PERIOD or (rule not in LEVERS and rule in levers_of(case))):
        period = key[-1] if rule in _BY_PERIOD else key[-2]
    elif period is None and rule in ("availability", "base_share", "carrier_balance"):
        period = key[-2]
    names = tuple(part for part in key if isinstance(part, str))
    return Subject(rule, names[-2:] if rule in LINKS else names), period


def rows_by_subject(case: Case, parts: list[Compiled]) -> Rows:
    """Rows are counted through all the parts."""
    rows: dict[tuple[Subject, int | None], list[Positions]] = defaultdict(list)
    first, levers = 0, levers_of(case)
    for part in parts:
        for rule, labels in part.rows.items():
            if labels.tails is not None and (part.period is not None or rule not in levers):
                for head, _, at in labels.runs():
                    rows[Subject(rule, tuple(x for x in head if isinstance(x, str))), part.period].append(first + at)
            else:
                for key, at in zip(labels.keys, labels.at[:, None], strict=True):
                    rows[subject_of(case, rule, key, part.period)].append(first + at)
        first += len(part.program.row_lower)
    return {key: np.concatenate(own) for key, own in rows.items()}
