"""A two-stage stochastic program: several scenarios ("futures") in one model, which share their early decisions.

Each future is a case of its own, compiled as any other. Its links are then told apart from those of the others.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.changes import orders
from epm.case.peakers import with_peakers_free
from epm.case.time import Array
from epm.model import variables
from epm.model.part import Key, Share
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, join


class Future(NamedTuple):
    name: str
    probability: float
    case: Case
    parts: list[Compiled]


def early_orders(cases: Sequence[Case], until: int) -> dict[tuple[str, str], int]:
    """For each asset, how many of its orders are placed by this year in any of the cases.

    An order is known by its place among its asset's, and not by its year. So where a future delays the asset, the
    first order is still the first, and comes late.
    """
    early: dict[tuple[str, str], int] = defaultdict(int)
    for key, asset in (item for case in cases for item in with_peakers_free(case).assets.items()):
        early[key] = max(early[key], sum(vintage.start <= until for vintage in orders(asset)))
    return early


def shared_columns(future: Future, early: Mapping[tuple[str, str], int], until: int) -> dict[Key, int]:
    """The columns of a future's plan that are decided by then, under keys that all futures agree on."""
    case, plan = future.case, future.parts[0]
    columns: dict[Key, int] = {
        ("ordered", *key, place): plan.links[variables.BUILD, *key, asset.vintages.index(vintage)]
        for key, asset in case.assets.items()
        for place, vintage in enumerate(orders(asset)[: early[key]])
    }
    if closings := plan.columns.get(variables.RETIRE):
        pairs = zip(closings.keys, closings.at.tolist(), strict=True)
        columns |= {("closed", *key): at for key, at in pairs if case.periods[key[-1]].year <= until}
    return columns


def with_held(parts: list[Compiled], columns: Mapping[Key, int], decided: Mapping[Key, float]) -> list[Compiled]:
    """What was not decided is 0. An order that this future has no room for is cut down."""
    plan, *blocks = parts
    at = np.array(list(columns.values()), dtype=int)
    values = np.array([decided.get(key, 0.0) for key in columns]).clip(plan.program.lower[at], plan.program.upper[at])
    return [replace(plan, program=plan.program.with_fixed(at, values)), *blocks]


class Tree:
    """The deterministic equivalent of the scenarios. Its cost is the expected NPV."""

    def __init__(self, futures: Sequence[Future], shared: Sequence[Mapping[Key, int]]) -> None:
        apart = [[_apart(part, future) for part in future.parts] for future in futures]
        plans = [parts[0] for parts in apart]
        program, self._places = join([(p.program, p.links | dict(own)) for p, own in zip(plans, shared, strict=True)])
        ends = np.cumsum([0, *(len(plan.program.row_lower) for plan in plans)])
        rows = [np.arange(first, end) for first, end in pairwise(ends)]
        names = [future.name for future in futures]
        plan = replace(
            plans[0],
            program=program,
            columns=_together(names, [plan.columns for plan in plans], self._places),
            rows=_together(names, [plan.rows for plan in plans], rows),
            links={
                link: int(at[own]) for p, at in zip(plans, self._places, strict=True) for link, own in p.links.items()
            },
        )
        self.parts = [plan, *(block for parts in apart for block in parts[1:])]

    def split(self, plan: Array) -> list[Array]:
        return [plan[place] for place in self._places]

    def merged(self, plans: Sequence[Array]) -> Array:
        values = np.zeros(len(self.parts[0].program.cost))
        for place, own in zip(self._places, plans, strict=True):
            values[place] = own
        return values


def _apart(part: Compiled, future: Future) -> Compiled:
    """The future's name goes within a link's key, whose two ends say what kind of link it is."""
    program, name, chance = part.program, future.name, future.probability
    shares = (
        Share(limit._replace(key=(name, *limit.key)), (link[0], name, *link[1:]), unit)
        for limit, link, unit in part.shared_limits
    )
    return replace(
        part,
        program=replace(program, cost=chance * program.cost, offset=chance * program.offset),
        links={(*link[:2], name, *link[2:]): at for link, at in part.links.items()},
        shared_limits=tuple(shares),
        assumed=part.assumed._replace(bounds={}),  # they are checked when the plan is tried in each future
    )


def _together(names: list[str], labels: list[dict[str, Labels]], places: Sequence[Positions]) -> dict[str, Labels]:
    keys: dict[str, list[Key]] = defaultdict(list)
    columns = defaultdict(list)
    for name, families, place in zip(names, labels, places, strict=True):
        for family, own in families.items():
            keys[family] += ((name, *key) for key in own.keys)
            columns[family].append(place[own.at])
    return {family: Labels(keys[family], np.concatenate(columns[family])) for family in keys}
