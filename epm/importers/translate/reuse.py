"""Runs the slow parts of a translation once for all the scenarios that give them the same tables."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from epm.importers.source import SourceTable, Usage
from epm.importers.translate.study import FRAME, Source, Study

T = TypeVar("T")


@dataclass
class _Done:
    """The result of one part of a translation, with everything that it read and wrote."""

    part: Study  # with only what the work has read and written
    tables: list[tuple[str, bool, SourceTable]]  # all that it depends on, in the order in which they were asked for
    usage: dict[SourceTable, Usage]
    result: Any


class _Watched:
    """A source that lists the tables that are asked of it."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.asked: list[tuple[str, bool, SourceTable]] = []

    def table(self, name: str, needed: bool = True) -> SourceTable:
        self.asked.append((name, needed, table := self._source.table(name, needed)))
        return table

    def __getattr__(self, name: str) -> Any:
        return getattr(self._source, name)


class Reuse:
    """The parts of translations that have been done, by name."""

    def __init__(self) -> None:
        self._done: dict[Any, list[_Done]] = defaultdict(list)

    def run(
        self, study: Study, name: str, work: Callable[[Study], T], serves: Callable[[T], bool] = lambda _: True
    ) -> T:
        """Do `work` on the study, or repeat an earlier result that came from the same tables.

        `serves` says whether an earlier result is still valid for the inputs other than tables. Results are shared, so
        the caller must not change one.
        """
        earlier, table = self._done[name, *study.source.titles.items()], cache(study.source.table)
        # The comparison stops at the first table that differs, so it opens none that the work would not.
        alike = (each for each in earlier if all(table(*key).grid == old.grid for *key, old in each.tables))
        done = next((each for each in alike if serves(each.result)), None)
        if not done:
            part = study.part()
            part.source = source = _Watched(study.source)
            result = work(part)
            usage = {each: Usage().add(each.usage) for each in part.tables_opened}
            done = _Done(part, [*((key, True, table(key, True)) for key in FRAME), *source.asked], usage, result)
            if not study.report.has_errors:
                earlier.append(done)
        for own, used in done.usage.items():
            own.reporting_to(study.report).usage.add(used)
        study.merge(done.part)
        return done.result
