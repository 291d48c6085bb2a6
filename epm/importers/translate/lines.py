"""Lines between zones: those that exist, those that could be built, their losses, outages and minimum flows."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from epm.case.finance import annuity_factor
from epm.case.time import Array
from epm.importers.source import Record, YearRule
from epm.importers.subjects import direction, together
from epm.importers.translate.links import Ends, Links, both_ways, corridors, ends_of
from epm.importers.translate.study import Study
from epm.importers.translate.units import COMMITTED
from epm.language import number_text, tr, tr_noop
from epm.schema.trade import LINE_LIMITS, LINE_LOSSES, LINE_OUTAGES, LINES, MINIMUM_FLOWS

_UNFILLED = YearRule(zero_is_blank=True)
_LIFE_IF_NONE = 30
_UNLIMITED = 1e7  # MW: more than any power system carries


def write_lines(study: Study) -> Links:
    """Write the lines and their minimum flows, and return the links between zones."""
    links = Links(study)
    if study.setting("fEnableInternalExchange"):
        _Lines(study, links).write()
        _write_minimum_flows(study, links)
    return links


def report_one_way(study: Study, links: Links, ends: Ends, subject: str) -> None:
    """Report a direction that exists only in the dialect in which every link goes both ways.

    `subject` names what depends on that direction, with the blanks {from} and {to}.
    """
    opposite = ends[::-1]
    has_project = any(set(ends_of(row)) == set(ends) for row in links.projects)
    if opposite in links.limits and ends not in links.limits and not has_project:
        study.report_assumed(
            "links_both_ways",
            tr("A link exists both ways if either direction has a limit."),
            tr("A direction with no limit and no new line does not exist, so no constraint applies to it."),
            tr(subject, **links.cells(ends)),
        )


def _write_minimum_flows(study: Study, links: Links) -> None:
    for row in links.rows("pMinImport", 2).values():
        values, subject = study.year_row(row, _UNFILLED), direction(*row.labels)
        if not values.any():
            continue
        report_one_way(study, links, ends_of(row), tr_noop("the minimum flow from {from} to {to}"))
        if not study.dialect.has_minimum_flows:
            study.out.warn("pMinImport", tr("This version has no minimum flows, so these are dropped."), subject)
        elif ends_of(row) in links.ways:
            study.out.add_years(MINIMUM_FLOWS, row.origin, values, **links.cells(ends_of(row)))
        else:
            study.out.warn("pMinImport", tr("No line joins these zones, so their minimum flow is dropped."), subject)


class _Lines:
    """Writes Lines, and the sheets of limits, losses and outages that go with it."""

    def __init__(self, study: Study, links: Links) -> None:
        self.study, self.out, self.links = study, study.out, links
        self.losses = links.rows("pLossFactorInternal", 2)
        self.credit = 1 if study.setting("fCountIntercoForReserves") else 0

    def write(self) -> None:
        study, links = self.study, self.links
        for ends in corridors(links.limits):
            links.existing[frozenset(ends)] = self._existing(ends, "", links.limits, self.credit)
        if study.setting("fAllowTransferExpansion") and study.setting("fEnableCapacityExpansion"):
            self._projects()
        elif links.projects:
            self.out.note("pNewTransmission", tr("Expansion of lines is off, so no new line is imported."))
        self._outages()
        if study.setting("fRemoveInternalTransferLimit"):
            self.out.note(
                "fRemoveInternalTransferLimit",
                tr(
                    "Each link gets a free line of {unlimited:,.0f} MW. Its limit counts for no reserve, but what "
                    "it carries is taken off the lines' spinning reserve.",
                    unlimited=_UNLIMITED,
                ),
            )
            lifted = dict.fromkeys(links.ways, np.full((len(study.years), len(study.seasons)), _UNLIMITED))
            for ends in corridors(lifted):
                self._existing(ends, " (limit lifted)", lifted, 0, reserve_credit=0)
                report_one_way(study, links, ends[::-1], tr_noop("the lifted limit from {from} to {to}"))

    def _add(self, ends: Ends, suffix: str, origin: str, **cells: Any) -> str:
        """Add one row of Lines with its losses, and return the line's name."""
        study = self.study
        name = f"{study.zones[ends[0]]} - {study.zones[ends[1]]}{suffix}"
        given = [
            study.year_row(self.losses[way], _UNFILLED) if way in self.losses else np.zeros(len(study.years))
            for way in (ends, ends[::-1])
        ]
        # A flow takes the loss written for the opposite direction, and its own only where that is blank.
        is_given = [self._has_loss(way, values) for way, values in zip((ends, ends[::-1]), given, strict=True)]
        losses = np.array([np.where(is_given[1 - at], given[1 - at], given[at]) for at in (0, 1)])
        steady = (losses == losses[0, 0]).all()
        loss = losses[0, 0] if steady else None
        self.out.add(LINES, origin, line=name, **self.links.cells(ends), loss=loss, **cells)
        written = together(self.losses[way].origin for way in (ends, ends[::-1]) if way in self.losses)
        self.out.cite(LINES, "loss", written or origin)
        for sender, values in zip(ends, () if steady else losses, strict=False):
            self.out.add_years(LINE_LOSSES, written, values, line=name, **{"from": study.zones[sender]})
        self.links.lines.setdefault(frozenset(ends), []).append(name)
        return name

    def _has_loss(self, way: Ends, values: Array) -> list[bool]:
        keeps_zeros = way in self.losses and "pLossFactorInternal" in self.study.dialect.keeps_zeros_in
        written = self.losses[way].by_year() if keeps_zeros else {}
        return [bool(value) or year in written for year, value in zip(self.study.years, values, strict=True)]

    def _existing(self, ends: Ends, suffix: str, limits: dict[Ends, Array], credit: float, **cells: Any) -> str:
        """Add an existing line with its limits by direction, season and year, and return its name."""
        study = self.study
        ways = np.array([limits.get(way, np.zeros_like(limits[ends])) for way in (ends, ends[::-1])])
        steady, origin = (ways == ways.max()).all(), self.links.origins.get(ends, "pNewTransmission")
        capacity = ways.max() if steady else None
        name = self._add(ends, suffix, origin, status="existing", capacity=capacity, capacity_credit=credit, **cells)
        for sender, values in zip(ends, () if steady else ways, strict=False):
            seasons = [None] if (values == values[:, :1]).all() else study.seasons.values()
            for season, by_year in zip(seasons, values.T, strict=False):
                self.out.add_years(
                    LINE_LIMITS, origin, by_year, line=name, season=season, **{"from": study.zones[sender]}
                )
        return name

    def _projects(self) -> None:
        by_corridor: dict[frozenset[str], list[Record]] = defaultdict(list)
        for row in self.links.projects:
            by_corridor[frozenset(ends_of(row))].append(row)
        for rows in by_corridor.values():
            if self.study.dialect.projects_by_row and len(rows) > 1:
                for number, row in enumerate(rows, start=1):
                    self._project([row], f" (new {number})")
            else:
                self._project(rows, " (new)")

    def _project(self, rows: list[Record], suffix: str) -> None:
        study, dialect, ends = self.study, self.study.dialect, ends_of(rows[0])
        entry, count, size, cost, life, status = (
            max(row.get(name) or 0 for row in rows)
            for name in ("EarliestEntry", "MaximumNumOfLines", "CapacityPerLine", "CostPerLine", "Life", "Status")
        )
        subject = " - ".join(rows[0].labels)
        if not ((status or not dialect.lines_need_status) and count and size):
            message = tr("These new lines have no status, no number of lines or no capacity, and add nothing.")
            self.out.note("pNewTransmission", message, subject)
            return
        if status not in (0, 1, 2, 3):
            message = tr("These lines have a Status that is not 1, 2 or 3, and are read as candidates:")
            self.out.warn("pNewTransmission", message, f"{subject} ({number_text(status, 'g')})")
        if status == COMMITTED and not dialect.has_committed_lines:
            self.out.warn(
                "pNewTransmission", tr("This version has no committed lines, so these are candidates."), subject
            )
        capex = cost * 1e6 / size
        life = life or _LIFE_IF_NONE
        if dialect.sums_line_lives:
            study.fault(
                "pNewTransmission",
                tr(
                    "In the World Bank's program, each end pays for a line over the summed lives of all its "
                    "zone's links."
                ),
                tr("The life that gives that annuity is written."),
                tr("Each line is paid over its own life."),
                subject,
            )
            life = life if study.corrected else self._life_paid_over(ends)
        name = self._add(
            ends,
            suffix,
            rows[0].origin,
            status="committed" if status == COMMITTED and dialect.has_committed_lines else "candidate",
            capacity=count * size,
            unit_size=size,
            whole_units=True,
            start_year=entry if entry >= 1800 else None,
            capex=capex,
            life=life,
            renews=True,
            capacity_credit=self.credit,
        )
        for sender, receiver in both_ways([ends]):
            if (sender, receiver) not in self.links.ways:
                self.out.note(
                    "sTopology", tr("These new lines are listed one way only, and closed the other way."), name
                )
                closed = np.ones(len(study.years))
                self.out.add_years(LINE_OUTAGES, "sTopology", closed, line=name, **{"from": study.zones[sender]})

    def _life_paid_over(self, ends: Ends) -> float:
        """Compute the life whose annuity is the mean of the annuities that the two ends pay.

        A life is written instead of an annuity, so that the planner can still edit Capex.
        """
        rate, lives = self.study.setting("WACC"), [self._summed_life(zone) for zone in ends]
        factor = sum(annuity_factor(rate, life) for life in lives) / 2
        if not rate or lives[0] == lives[1] or factor <= rate:
            return max(lives) if rate else 1 / factor
        return -math.log(1 - rate / factor) / math.log(1 + rate)

    def _summed_life(self, zone: str) -> float:
        links = self.links
        given = {ends_of(row): row.get("Life") for row in links.projects}
        lives: dict[frozenset[str], float] = defaultdict(float)
        for way in both_ways(links.ways if self.study.dialect.needs_topology else (*links.limits, *given)):
            if zone in way:
                lives[frozenset(way)] = max(lives[frozenset(way)], given.get(way) or _LIFE_IF_NONE)
        return sum(lives.values())

    def _outages(self) -> None:
        study = self.study
        for row in self.links.rows("pTransferOutage", 3, study.seasons).values():
            if not (shares := study.unfilled_row(row, 0)).any():
                continue
            if not (names := self.links.lines.get(frozenset(ends_of(row)), [])):
                message = tr("No line joins these zones, so their outages are dropped.")
                self.out.warn("pTransferOutage", message, direction(*row.labels[:2]))
            where = {"from": study.zones[row.keys[0]], "season": study.seasons[row.keys[2]]}
            for name in names:
                self.out.add_years(LINE_OUTAGES, row.origin, shares, line=name, **where)
