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
from epm.schema.columns import POWER
from epm.schema.policies import FIRM_TRANSFERS, ZONAL_CREDITS, ZONAL_RESERVE


def with_zonal_reserve(scope: Scope, case: Case) -> Case:
    """Add the zones' margins, their plants' credits and the firm capacity that lines may carry."""
    for sheet in () if scope.tables[ZONAL_RESERVE].rows else (FIRM_TRANSFERS, ZONAL_CREDITS):
        for row in scope.rows(sheet)[:1]:
            scope.report.warning(
                row.at(),
                f"{sheet.name} has no effect, since no zone has a margin on {ZONAL_RESERVE.name}.",
                "Give one, or remove these rows.",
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
                f"{zone} must meet its margin alone: none of its lines ({listed(lines)}) is on {FIRM_TRANSFERS.name}, "
                "and their Capacity credit does not count here.",
                "Give them a limit there, or 0 if nothing may be borrowed.",
            )


def _transfers(scope: Scope, case: Case) -> Iterator[FirmTransfer]:
    lines = {line.name: line for line in case.lines}
    for row, limit in scope.year_table(FIRM_TRANSFERS).items():
        if not (line := lines.get(row.values["line"])):  # it is excluded
            continue
        if line.carrier != POWER:
            scope.report.error(row.at("line"), f"{line.name} carries no power.", "Name a power line.")
            continue
        ways = tuple((way.sender, way.receiver) for way in line.open_ways if row.get("from") in (None, way.sender))
        if not ways and row.values["from"] in line.asset.zones:
            message = f"{line.name} is one-way, so {row.values['from']} cannot lend over it."
            scope.report.error(row.at("from"), message, "Remove the row, or clear One way.")
        elif not ways:
            ends = " or ".join(line.asset.zones)
            scope.report.error(row.at("from"), f"{line.name} does not end in {row.values['from']}.", f"Name {ends}.")
        limit = np.where(limit >= UNLIMITED_POWER, np.minimum(limit, line.asset.ceiling), limit)
        if line.asset.status != "candidate" and (limit > line.asset.ceiling * (1 + 1e-9)).any():
            scope.report.warning(
                row.at(),
                f"More may be lent over {line.name} than the {line.asset.ceiling:g} MW that it can carry.",
                "Lower the limit.",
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
            scope.report.error(row.at("plant"), f"{row.values['plant']} supplies no power.", "Remove the row.")
        elif subject := scope.subject(row, "plant"):
            given[subject] = credit
    # A plant's own row comes last, and wins.
    return {
        plant.name: given[subject]
        for plant in case.plants
        for subject in (("technology", plant.technology), ("plant", plant.name))
        if subject in given
    }
