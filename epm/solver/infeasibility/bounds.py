"""Limits that the model has as bounds, stated as constraints, so that they can be named and relaxed like the others."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case import Case, constraints
from epm.case.assets import Asset
from epm.case.constraints import BUILD_LIMIT, CEILING, EXTERNAL_TRADE_LIMIT, LINE_LIMIT, VALID_INEQUALITY
from epm.model import variables
from epm.solver.direct import Joined
from epm.solver.infeasibility.subjects import Rows, Subject
from epm.solver.matrices.program import Program


class _Limit(NamedTuple):
    """An upper limit on a column times a factor, in the unit of the input cell."""

    subject: Subject
    period: int | None
    column: int
    factor: float
    most: float


def with_bounds_as_rows(case: Case, joined: Joined, rows: Rows) -> tuple[Program, Rows]:
    """Restates the bounds as rows. It drops what other limits imply, which would still bind when they are relaxed."""
    program, lifted = joined.program, _open_columns(case, joined)
    limits = [*_of_candidates(lifted), *_of_lines(case, joined), *_of_markets(joined)]
    upper, added = program.upper.copy(), defaultdict(list)
    upper[[*(at for *_, at in lifted), *(limit.column for limit in limits)]] = np.inf
    for at, limit in enumerate(limits, start=len(program.row_lower)):
        added[limit.subject, limit.period].append(at)
    columns, factors, most = np.array([limit[2:] for limit in limits]).reshape(-1, 3).T
    more = sparse.csc_array((factors, (np.arange(len(limits)), columns.astype(int))), (len(limits), len(upper)))
    row_lower, row_upper = np.r_[program.row_lower, np.full(len(limits), -np.inf)], np.r_[program.row_upper, most]
    for (subject, period), own in rows.items():
        # A line that may be retired has a constraint in place of a bound.
        is_restated = (
            subject.constraint == constraints.FLOW_LIMIT and (Subject(LINE_LIMIT, subject.names), period) in added
        )
        if is_restated or subject.constraint == VALID_INEQUALITY:
            row_lower[own], row_upper[own] = -np.inf, np.inf
    matrix = sparse.vstack([program.matrix, more], format="csc")
    restated = replace(program, matrix=matrix, row_lower=row_lower, row_upper=row_upper, upper=upper)
    return restated, rows | {key: np.array(own) for key, own in added.items()}


def _open_columns(case: Case, joined: Joined) -> list[tuple[Asset | None, int | None, int]]:
    """Finds the plan's columns that a candidate's limits bound, each with its asset and, for a build, its vintage."""
    program, found = joined.program, []
    for name in (variables.CAPACITY, variables.BUILD, variables.FLEET_CAPACITY, variables.UNITS):
        for key, at in (
            zip(labels.keys, labels.at, strict=True) if (labels := joined.parts[0].columns.get(name)) else ()
        ):
            asset = case.assets.get(key[-3:-1]) if name in (variables.CAPACITY, variables.BUILD) else None
            is_open = asset.status == "candidate" if asset else name in (variables.FLEET_CAPACITY, variables.UNITS)
            if is_open and program.lower[at] < program.upper[at] < np.inf:
                found.append((asset, key[-1] if name == variables.BUILD else None, at))
    return found


def _of_candidates(columns: list[tuple[Asset | None, int | None, int]]) -> Iterator[_Limit]:
    for asset, vintage, at in columns:
        if asset and vintage is not None and vintage < len(asset.vintages) and np.isfinite(asset.build_limit):
            years = period.weight if (period := asset.vintages[vintage].period) else 1.0
            yield _Limit(Subject(BUILD_LIMIT, asset.key), None, at, 1 / years, asset.build_limit)
        if asset and np.isfinite(asset.ceiling):
            yield _Limit(Subject(CEILING, asset.key), None, at, 1.0, asset.ceiling)


def _of_lines(case: Case, joined: Joined) -> Iterator[_Limit]:
    ways = {(line.name, way.sender): (line, way) for line, way in case.every_way if line.asset.status != "candidate"}
    for part, places in zip(joined.parts, joined.places, strict=True):
        runs = labels.runs() if (labels := part.columns.get(variables.FLOW)) else ()
        for key, steps, own in (run for run in runs if run[0] in ways):
            assert part.period is not None
            line, way = ways[key]
            subject, most = Subject(LINE_LIMIT, key), line.asset.bounds(case.periods[part.period])[1]
            for at, rating in zip(places[own], way.rating[part.period, case.time.season_of[steps]], strict=True):
                yield _Limit(subject, part.period, at, 1.0, rating * most)


def _of_markets(joined: Joined) -> Iterator[_Limit]:
    for part, places in zip(joined.parts, joined.places, strict=True):
        for key, _, own in labels.runs() if (labels := part.columns.get(variables.TRADE)) else ():
            for at in (at for at in places[own] if np.isfinite(joined.program.upper[at])):
                yield _Limit(Subject(EXTERNAL_TRADE_LIMIT, key), part.period, at, 1.0, joined.program.upper[at])
