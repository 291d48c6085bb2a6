"""The sheets Line groups and Line group limits."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, Line
from epm.case.line_groups import LineGroup
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_name
from epm.schema.columns import POWER
from epm.schema.trade import FORWARD, LINE_GROUP_LIMITS, LINE_GROUPS, REVERSE


def resolve_line_groups(scope: Scope, lines: tuple[Line, ...]) -> tuple[LineGroup, ...]:
    """Make a limit for each group and each direction that has one."""
    by_name, limits, groups = {line.name: line for line in lines}, scope.valued_rows(LINE_GROUP_LIMITS), []
    for name, members in scope.rows_by(LINE_GROUPS, "line_group").items():
        forward = dict(_signs(scope, members, by_name))
        if not (own := [row for row in limits if row.values["line_group"] == name]):
            message = tr("The line group {name} has no limit, and so no effect.", name=name)
            scope.report.warning(
                members[0].at("line_group"),
                message,
                sending_to(
                    tr("Give it a row on {line_group_limits}.", line_group_limits=LINE_GROUP_LIMITS.label),
                    LINE_GROUP_LIMITS,
                ),
            )
        for direction, turn in ((FORWARD, 1), (REVERSE, -1)):
            limit = np.array([_limit(scope, own, direction, season) for season in scope.time.seasons]).T
            if forward and np.isfinite(limit).any():
                groups.append(LineGroup(name, direction, {way: turn * sign for way, sign in forward.items()}, limit))
    return tuple(groups)


def _signs(scope: Scope, members: list[Row], lines: Mapping[str, Line]) -> Iterator[tuple[tuple[str, str], int]]:
    """Yield each line and sender with its sign in the group's forward flow."""
    for row in members:
        line, sender = lines.get(row.values["line"]), row.values["from"]
        if line is None:
            scope.report.applied(row, tr("The line is excluded, and the limit holds for the rest of its group."))
        elif line.carrier != POWER:
            scope.report.error(row.at("line"), tr("{line} carries no power.", line=line.name), tr("Name a power line."))
        elif sender not in line.asset.zones:
            one, other = line.asset.zones
            scope.report.error(
                row.at("from"),
                tr("{line} does not end in {sender}.", line=line.name, sender=sender),
                tr("Name {one} or {other}.", one=one, other=other),
            )
        else:
            yield from (((line.name, end), 1 if end == sender else -1) for end in line.asset.zones)


def _limit(scope: Scope, rows: list[Row], direction: str, season: str) -> Array:
    """Lay the rows that cover a direction and a season over one another, the most specific last."""
    own = [row for row in rows if row.get("direction") in (None, direction) and row.get("season") in (None, season)]
    own.sort(key=lambda row: ("direction" in row.values, "season" in row.values))
    limit = np.asarray(scope.layered(math.inf, own))
    by_kind = {("direction" in row.values, "season" in row.values): row for row in own}
    lost = by_kind.get((False, True)) if (True, False) in by_kind and (True, True) not in by_kind else None
    if lost and (np.asarray(scope.layered(math.inf, [lost])) < limit).any():
        scope.report.warning(
            lost.at(),
            tr(
                "In {season}, this limit gives way to the higher one on the row for the {direction} direction.",
                season=season,
                direction=tr_name(direction),
            ),
            tr("Add a row that names both Direction and Season."),
        )
    return np.where(limit < UNLIMITED_POWER, limit, math.inf)


def warn_of_grouped_reserve(scope: Scope, case: Case) -> None:
    """Warn where lines may count as more spinning reserve than their group lets through."""
    needs = case.spinning_reserve if case.settings.line_reserve_share else ()
    for group, need in product(case.line_groups, needs):
        zones, credited = need.area.zones, np.zeros_like(group.limit)
        for line, way in case.ways:
            if group.counts(line, way) and way.receiver in zones and way.sender not in zones:
                most = [[min(line.asset.bounds(period)[1], UNLIMITED_POWER)] for period in case.periods]
                credited += line.reserve_credit * way.rating * most
        if (credited > group.limit * (1 + 1e-9))[~np.isnan(need.values)].any():
            scope.report.warning(
                scope.rows_by(LINE_GROUPS, "line_group")[group.name][0].at("line_group"),
                tr(
                    "The spinning reserve of {area} counts the unused capacity of these lines, though the line "
                    "group {group} may not let all of it through.",
                    area=need.area.label,
                    group=group.name,
                ),
                tr("Lower their Reserve credit, so that together they count for no more than the group's limit."),
            )
