"""The columns and rows of a joined program, named by the planner's own plants, zones, years and steps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.time import PeriodIndex
from epm.model.part import Key
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions

Index = tuple[str | int, ...]
Member = tuple[str, Index]  # such as ("output", ("Gas", 2030, "Wet", "Day", "18"))


class Names(NamedTuple):
    """The family and the index of each column and row, by its position. A user's own variables have none."""

    columns: Mapping[int, Member] = {}
    rows: Mapping[int, Member] = {}


def names_of(case: Case, parts: list[Compiled], places: Sequence[Positions]) -> Names:
    """Names the program that joins these parts. `places` says where each part's columns are in it."""
    indexer, first = _Indexer(case), 0
    columns: dict[int, Member] = {}
    rows: dict[int, Member] = {}
    for part, place in zip(parts, places, strict=True):
        for at, member in indexer.members(part, part.columns, place):
            if not (part.scenario and at in columns):  # the plan knows which links all scenarios share
                columns[at] = member
        rows.update(indexer.members(part, part.rows, first + np.arange(part.height)))
        first += part.height
    return Names(columns, rows)


class _Indexer:
    """Turns the model's keys, which hold the numbers of periods, steps and vintages, into names and years.

    A number that this case does not know stays a number: the parts of a stochastic program come from several cases.
    """

    def __init__(self, case: Case) -> None:
        self._years = {int(period.index): int(period.year) for period in case.periods}
        self._steps = {step: tuple(map(str, case.time.label(step))) for step in range(len(case.time))}
        self._policies = {each.key: tuple(filter(None, (each.area.name, each.subject))) for each in case.policies}
        self._vintages: dict[Key, str] = {
            (*asset.key, at): f"from_{vintage.start:.0f}" if math.isfinite(vintage.start) else "existing"
            for asset in case.assets.values()
            for at, vintage in enumerate(asset.vintages)
        }

    def members(self, part: Compiled, families: dict[str, Labels], place: Positions) -> Iterator[tuple[int, Member]]:
        for family, labels in families.items():
            for key, at in zip(labels.keys, place[labels.at].tolist(), strict=True):
                yield at, (family, (*map(str, part.scenario), *self._index(part, family, key)))

    def _index(self, part: Compiled, family: str, key: Key) -> Iterator[str | int]:
        year = None if part.period is None else self._years.get(part.period)
        has_steps = not any(isinstance(item, PeriodIndex) for item in key)
        for at, item in enumerate(key):
            if isinstance(item, PeriodIndex):
                yield self._years.get(item, int(item))
            elif not isinstance(item, int):
                yield from map(str, self._policies.get(item, (item,)))
            elif year and family == constraints.OWN_RULE:  # each season numbers its own
                yield year
                yield from self._steps.get(part.steps[0], ())[:1]
                yield item + 1
            elif vintage := self._vintages.get(key[max(at - 2, 0) : at + 1]):
                yield vintage
            elif year and has_steps and item in self._steps:
                yield year
                yield from self._steps[item]
            else:
                yield item + 1  # the number of a season, a day or a constraint
