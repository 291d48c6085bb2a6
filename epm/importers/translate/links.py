"""The links between zones: their directions and their limits."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from epm.case.time import Array
from epm.importers.source import Record, YearRule
from epm.importers.subjects import direction
from epm.importers.translate.study import Keys, Study
from epm.language import tr

Ends = tuple[str, str]  # the keys of the zone that sends and of the one that receives
_LIMIT = YearRule(filled=True, zero_is_blank=True, zero_is_meant=True)


class Links:
    """The directions in which zones are linked, which are none if internal exchange is off.

    The names of the lines are added as the lines are written.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.limits: dict[Ends, Array] = {}  # by year and season, for each direction that is ever open
        self.origins: dict[Ends, str] = {}
        self.projects: list[Record] = []
        self.ways: dict[Ends, None] = {}  # the directions that exist, whatever their limits
        self.existing: dict[frozenset[str], str] = {}
        self.lines: dict[frozenset[str], list[str]] = {}
        if study.setting("fEnableInternalExchange"):
            self._read()

    def _read(self) -> None:
        study, dialect = self.study, self.study.dialect
        is_listed = dialect.needs_topology or study.setting("fRemoveInternalTransferLimit")
        topology = dict.fromkeys(map(ends_of, self.rows("sTopology", 2).values() if is_listed else ()))
        for row in self.rows("pTransferLimit", 3, study.seasons).values():
            values = line_limit(study, row, _LIMIT)
            if values.any() and self._carries(row, [ends_of(row)], topology):
                limits = self.limits.setdefault(ends_of(row), np.zeros((len(study.years), len(study.seasons))))
                limits[:, list(study.seasons).index(row.keys[2])] = values
                self.origins.setdefault(ends_of(row), row.origin)
        if dialect.projects_by_row:
            projects = self._between_zones(study.records("pNewTransmission", 2, study.zones, study.zones))
        else:
            projects = list(self.rows("pNewTransmission", 2).values())
        self.projects = [row for row in projects if self._carries(row, both_ways([ends_of(row)]), topology)]
        ways = [*self.limits, *both_ways(map(ends_of, self.projects)), *topology]
        self.ways = topology if dialect.needs_topology else dict.fromkeys(ways)
        if dialect.links_both_ways:
            self.ways = dict.fromkeys(both_ways(self.ways))

    def _carries(self, row: Record, ways: list[Ends], topology: Mapping[Ends, None]) -> bool:
        if not self.study.dialect.needs_topology or topology.keys() & ways:
            return True
        message = tr("sTopology does not join these zones, so their lines carry nothing:")
        self.study.out.warn(row.table.name, message, direction(*row.labels[:2]))
        return False

    def rows(self, table: str, keys: int, *more: Mapping[str, str]) -> dict[Keys, Record]:
        """Read a table whose first two keys are zones of the study."""
        rows = self.study.rows(table, keys, self.study.zones, self.study.zones, *more)
        return {row.keys: row for row in self._between_zones(list(rows.values()))}

    def _between_zones(self, rows: list[Record]) -> list[Record]:
        for row in rows:
            if row.keys[0] == row.keys[1]:
                self.study.out.note(row.table.name, tr("Rows from a zone to itself are dropped."), row.labels[0])
        return [row for row in rows if row.keys[0] != row.keys[1]]

    def has_line(self, ends: Ends) -> bool:
        return ends in self.ways and frozenset(ends) in self.lines

    def cells(self, ends: Ends) -> dict[str, str]:
        return {"from": self.study.zones[ends[0]], "to": self.study.zones[ends[1]]}


def ends_of(row: Record) -> Ends:
    return row.keys[0], row.keys[1]


def both_ways(ways: Iterable[Ends]) -> list[Ends]:
    """List each of these directions together with its opposite."""
    return [way for ends in ways for way in (ends, ends[::-1])]


def corridors(ways: Iterable[Ends]) -> list[Ends]:
    """List each pair of zones once, in the direction that is written first."""
    first: dict[frozenset[str], Ends] = {}
    for ends in ways:
        first.setdefault(frozenset(ends), ends)
    return list(first.values())


def line_limit(study: Study, row: Record, rule: YearRule) -> Array:
    """Read a row of internal or external limits by year, and report if a look-alike dialect would differ."""
    forwards, points = replace(rule, fills_backwards=False), row.by_year()
    differs = (rule.as_read(points, study.years) != forwards.as_read(points, study.years)).any()
    if differs and not study.corrected:
        study.report_assumed(
            "fills_line_limits_backwards",
            tr(
                "A limit that is 0 or blank in the first model years takes its first later value in them, so the "
                "line is open from the start."
            ),
            tr("A line is closed in the model years before its first limit that is not 0."),
            f"{row.table.name} {direction(*row.labels[:2])}",
        )
    return study.year_row(row, rule if study.dialect.fills_line_limits_backwards else forwards)
