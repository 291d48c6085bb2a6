"""The sheets Zonal reserve, Firm transfers and Zonal credits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER
from epm.case.policies import Area, FirmTransfer
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.resolve.policies import resolve_reserves
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.columns import POWER
from epm.schema.policies import FIRM_TRANSFERS, ZONAL_CREDITS, ZONAL_RESERVE


def with_zonal_reserve(scope: Scope, case: Case) -> Case:
    """Add the zones' margins, their plants' credits and the firm capacity that lines may carry."""
    for sheet in () if scope.tables[ZONAL_RESERVE].rows else (FIRM_TRANSFERS, ZONAL_CREDITS):
        for row in scope.rows(sheet)[:1]:
            scope.report.warning(
                row.at(),
                tr(
                    "{sheet} has no effect, since no zone has a margin on {zonal_reserve}.",
                    sheet=sheet.label,
                    zonal_reserve=ZONAL_RESERVE.label,
                ),
                tr("Give one, or remove these rows."),
            )
    # An import writes credits with its margins, and leaves a line off Firm transfers only where the study does.
    if not (scope.tables.is_imported and scope.rows(ZONAL_CREDITS)):
        _warn_of_unlisted_lines(scope, case)
    return replace(
        case,
        zonal_reserve=resolve_reserves(scope, ZONAL_RESERVE),
        firm_transfers=tuple(_transfers(scope, case)),
        zonal_credits=_credits(scope, case),
    )


def _warn_of_unlisted_lines(scope: Scope, case: Case) -> None:
    lending = {row.values["line"] for row in scope.rows(FIRM_TRANSFERS)}
    for row in scope.rows(ZONAL_RESERVE):
        zone = row.values["zone"]
        lines = [line.name for line in case.lines if line.carrier == POWER and zone in line.asset.zones]
        if lines and lending.isdisjoint(lines):
            scope.report.warning(
                row.at(),
                tr(
                    "{zone} must meet its margin alone: none of its lines ({lines}) is on {firm_transfers}, and "
                    "their Capacity credit does not count here.",
                    zone=zone,
                    lines=listed(lines),
                    firm_transfers=FIRM_TRANSFERS.label,
                ),
                tr("Give them a limit there, or 0 if nothing may be borrowed."),
            )


def _transfers(scope: Scope, case: Case) -> Iterator[FirmTransfer]:
    lines = {line.name: line for line in case.lines}
    for row, limit in scope.year_table(FIRM_TRANSFERS).items():
        if not (line := lines.get(row.values["line"])):  # it is excluded
            continue
        if line.carrier != POWER:
            scope.report.error(row.at("line"), tr("{line} carries no power.", line=line.name), tr("Name a power line."))
            continue
        ways = tuple((way.sender, way.receiver) for way in line.open_ways if row.get("from") in (None, way.sender))
        if not ways and row.values["from"] in line.asset.zones:
            message = tr(
                "{line} is one-way, so {sender} cannot lend over it.", line=line.name, sender=row.values["from"]
            )
            scope.report.error(row.at("from"), message, tr("Remove the row, or clear One way."))
        elif not ways:
            one, other = line.asset.zones
            scope.report.error(
                row.at("from"),
                tr("{line} does not end in {sender}.", line=line.name, sender=row.values["from"]),
                tr("Name {one} or {other}.", one=one, other=other),
            )
        limit = np.where(limit >= UNLIMITED_POWER, np.minimum(limit, line.asset.ceiling), limit)
        if line.asset.status != "candidate" and (limit > line.asset.ceiling * (1 + 1e-9)).any():
            scope.report.warning(
                row.at(),
                tr(
                    "More may be lent over {line} than the {ceiling:g} MW that it can carry.",
                    line=line.name,
                    ceiling=line.asset.ceiling,
                ),
                tr("Lower the limit."),
            )
        yield FirmTransfer(
            FIRM_TRANSFERS.name,
            Area(line.asset.zones),
            limit,
            row.source,
            line.name,
            ways=ways,
            is_backed=scope.default(row, "backed"),
        )


def _credits(scope: Scope, case: Case) -> dict[str, Array]:
    given = {}
    others = {unit.name for unit in case.units} - {plant.name for plant in case.plants}
    for row, credit in scope.year_table(ZONAL_CREDITS).items():
        if row.get("plant") in others:
            scope.report.error(
                row.at("plant"), tr("{plant} supplies no power.", plant=row.values["plant"]), tr("Remove the row.")
            )
        elif subject := scope.subject(row, "plant"):
            given[subject] = credit
    # A plant's own row comes last, and wins.
    return {
        plant.name: given[subject]
        for plant in case.plants
        for subject in (("technology", plant.technology), ("plant", plant.name))
        if subject in given
    }
