"""Lines between zones: those that exist, those that could be built, their losses and minimum flows."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from epm.case.finance import annuity_factor
from epm.case.time import Array
from epm.importers.source import Record, YearRule
from epm.importers.translate.study import Study
from epm.schema.trade import LINE_LIMITS, LINE_LOSSES, LINES, MINIMUM_FLOWS

Ends = tuple[str, str]
_LIMIT = YearRule(filled=True, zero_is_blank=True, zero_is_meant=True)
_UNFILLED = YearRule(zero_is_blank=True)
_LIFE_IF_NONE = 30
_UNLIMITED = 1e7  # MW: more than any power system carries


def write_lines(study: Study) -> None:
    if study.setting("fEnableInternalExchange"):
        _Network(study).write()


class _Network:
    def __init__(self, study: Study) -> None:
        self.study, self.out = study, study.out
        self.limits: dict[Ends, Array] = {}  # by year and season, for each direction that is ever open
        self.origins: dict[Ends, str] = {}
        for (sender, receiver, season), row in self._rows("pTransferLimit", 3, study.seasons).items():
            if (values := study.year_row(row, _LIMIT)).any():
                limits = self.limits.setdefault((sender, receiver), np.zeros((len(study.years), len(study.seasons))))
                limits[:, list(study.seasons).index(season)] = values
                self.origins.setdefault((sender, receiver), row.origin)
        self.projects = {(keys[0], keys[1]): row for keys, row in self._rows("pNewTransmission", 2).items()}
        self.losses = self._rows("pLossFactorInternal", 2)
        self.credit = 1 if study.setting("fCountIntercoForReserves") else 0

    def _rows(self, table: str, keys: int, *more: dict[str, str]) -> dict[tuple[str, ...], Record]:
        rows = self.study.rows(table, keys, self.study.zones, self.study.zones, *more)
        for row in rows.values():
            if row.keys[0] == row.keys[1]:
                self.out.note(table, "Rows from a zone to itself are dropped.", row.labels[0])
        return {keys: row for keys, row in rows.items() if keys[0] != keys[1]}

    def write(self) -> None:
        study = self.study
        for ends in _corridors(self.limits):
            self._existing(ends, "", self.limits, self.credit)
        if study.setting("fAllowTransferExpansion") and study.setting("fEnableCapacityExpansion"):
            for ends in _corridors(self.projects):
                self._project(ends)
        elif self.projects:
            self.out.note("pNewTransmission", "Expansion of lines is off, so no new line is imported.")
        open_ways = [*self.limits, *self.projects, *(ends[::-1] for ends in self.projects)]
        if study.setting("fRemoveInternalTransferLimit"):
            self.out.note(
                "fRemoveInternalTransferLimit",
                f"Each link gets a free line of {_UNLIMITED:,.0f} MW, which does not count for reserves.",
            )
            open_ways += [(keys[0], keys[1]) for keys in self._rows("sTopology", 2)]
            lifted = dict.fromkeys(open_ways, np.full((len(study.years), len(study.seasons)), _UNLIMITED))
            for ends in _corridors(lifted):
                self._existing(ends, " (limit lifted)", lifted, 0)
        for keys, row in self._rows("pMinImport", 2).items():
            values = study.year_row(row, _UNFILLED)
            if values.any() and keys in open_ways:
                self.out.add_years(MINIMUM_FLOWS, row.origin, values, **self._ends((keys[0], keys[1])))
            elif values.any():
                self.out.warn(
                    "pMinImport",
                    "No line joins these zones, so their minimum flow is dropped.",
                    " to ".join(row.labels),
                )

    def _ends(self, ends: Ends) -> dict[str, str]:
        return {"from": self.study.zones[ends[0]], "to": self.study.zones[ends[1]]}

    def _add(self, ends: Ends, suffix: str, origin: str, **cells: Any) -> str:
        """One row of Lines, with its losses. Returns its name."""
        study = self.study
        name = f"{study.zones[ends[0]]} - {study.zones[ends[1]]}{suffix}"
        given = [
            study.year_row(self.losses[way], _UNFILLED) if way in self.losses else np.zeros(len(study.years))
            for way in (ends, ends[::-1])
        ]
        # A flow takes the loss written for the opposite direction, and its own only where that is blank.
        losses = np.array([np.where(given[1 - at] != 0, given[1 - at], given[at]) for at in (0, 1)])
        steady = (losses == losses[0, 0]).all()
        self.out.add(LINES, origin, line=name, **self._ends(ends), loss=losses[0, 0] if steady else None, **cells)
        for sender, values in zip(ends, () if steady else losses, strict=False):
            self.out.add_years(LINE_LOSSES, "pLossFactorInternal", values, line=name, **{"from": study.zones[sender]})
        return name

    def _existing(self, ends: Ends, suffix: str, limits: dict[Ends, Array], credit: float) -> None:
        study = self.study
        ways = np.array([limits.get(way, np.zeros_like(limits[ends])) for way in (ends, ends[::-1])])
        steady, origin = (ways == ways.max()).all(), self.origins.get(ends, "pNewTransmission")
        name = self._add(
            ends, suffix, origin, status="existing", capacity=ways.max() if steady else None, capacity_credit=credit
        )
        for sender, values in zip(ends, () if steady else ways, strict=False):
            seasons = [None] if (values == values[:, :1]).all() else study.seasons.values()
            for season, by_year in zip(seasons, values.T, strict=False):
                self.out.add_years(
                    LINE_LIMITS, origin, by_year, line=name, season=season, **{"from": study.zones[sender]}
                )

    def _project(self, ends: Ends) -> None:
        study = self.study
        rows = [self.projects[way] for way in (ends, ends[::-1]) if way in self.projects]
        entry, count, size, cost, life, status = (
            max(row.get(name) or 0 for row in rows)
            for name in ("EarliestEntry", "MaximumNumOfLines", "CapacityPerLine", "CostPerLine", "Life", "Status")
        )
        subject = " - ".join(rows[0].labels)
        if not (status and count and size):
            self.out.note(
                "pNewTransmission", "These have no status, no lines or no capacity, and add nothing.", subject
            )
            return
        capex = cost * 1e6 / size
        life = life or _LIFE_IF_NONE
        if study.dialect.sums_line_lives:
            study.fault(
                "pNewTransmission",
                "Each end pays for a line over the sum of the lives of all that zone's links.",
                "The life that gives that annuity is written.",
                "It is paid over its own life.",
                subject,
            )
            life = life if study.corrected else self._life_paid_over(ends)
        self._add(
            ends,
            " (new)",
            rows[0].origin,
            status="committed" if status == 2 else "candidate",
            capacity=count * size,
            unit_size=size,
            whole_units=True,
            start_year=entry if entry >= 1800 else None,
            capex=capex,
            life=life,
            renews=True,
            capacity_credit=self.credit,
        )

    def _life_paid_over(self, ends: Ends) -> float:
        """The one life whose annuity is the mean of the two ends'. As a life, it leaves Capex free to be edited."""
        rate, lives = self.study.setting("WACC"), [self._summed_life(zone) for zone in ends]
        factor = sum(annuity_factor(rate, life) for life in lives) / 2
        if not rate or lives[0] == lives[1] or factor <= rate:
            return max(lives) if rate else 1 / factor
        return -math.log(1 - rate / factor) / math.log(1 + rate)

    def _summed_life(self, zone: str) -> float:
        lives: dict[frozenset[str], float] = defaultdict(float)
        for ends in (*self.limits, *self.projects):
            for way in (ends, ends[::-1]) if zone in ends else ():
                life = (self.projects[way].get("Life") if way in self.projects else None) or _LIFE_IF_NONE
                lives[frozenset(ends)] = max(lives[frozenset(ends)], life)
        return sum(lives.values())


def _corridors(ways: dict[Ends, Any]) -> list[Ends]:
    """Each pair of zones once, in the direction first written."""
    first: dict[frozenset[str], Ends] = {}
    for ends in ways:
        first.setdefault(frozenset(ends), ends)
    return list(first.values())
