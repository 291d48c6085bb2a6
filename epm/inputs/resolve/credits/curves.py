"""The sheet Credit curves."""

from itertools import pairwise

import numpy as np

from epm.case import Case
from epm.case.firm import CreditCurve
from epm.case.plants import Plant
from epm.case.policies import Area
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import CREDIT_CURVES, PLANTS, STORAGE


def resolve_curves(
    scope: Scope, case: Case, own: set[str], inherited: set[str], has_margin: bool
) -> tuple[CreditCurve, ...]:
    """Make the curve of each technology and area. A zone follows the curve of the smallest area that it lies in.

    `own` and `inherited` name the plants whose credit is typed for themselves, and for their technology.
    """
    groups: dict[tuple[str, Area], list[Row]] = {}
    for row in sorted(scope.rows(CREDIT_CURVES), key=lambda row: row.values["above"]):
        if area := scope.area(row):
            groups.setdefault((row.values["technology"], area), []).append(row)
    if groups and not has_margin:
        message = tr("Credit curves has no effect, since no area has a margin on Planning reserve or Zonal reserve.")
        scope.report.warning(scope.rows(CREDIT_CURVES)[0].at(), message, tr("Give one, or remove these rows."))
    curves, covered = [], set[tuple[str, str]]()
    for technology, area in sorted(groups, key=lambda key: (not key[1].zone, not key[1].country)):
        rows = groups[technology, area]
        _check_shape(scope, rows)
        zones = [zone for zone in area.zones if (technology, zone) not in covered]
        covered |= {(technology, zone) for zone in zones}
        plants = [plant for plant in case.plants if plant.technology == technology and plant.zone in zones]
        _report_others(scope, rows[0], plants, own, inherited)
        if any(plant.name not in own for plant in plants):
            curves.append(_curve(scope, case, rows, zones, plants, own))
    return tuple(curves)


def _check_shape(scope: Scope, rows: list[Row]) -> None:
    name, error = rows[0].values["technology"], scope.report.error
    if rows[0].values["above"] and len(scope.rows(CREDIT_CURVES)) == len(scope.tables[CREDIT_CURVES].rows):
        message = tr(
            "The curve of {name} gives no credit for its first {above:g} MW.", name=name, above=rows[0].values["above"]
        )
        error(rows[0].at("above"), message, tr("Add a row with Above 0."))
    for before, row in pairwise(rows):
        if row.values["above"] == before.values["above"]:
            error(
                row.at("above"),
                tr("The curve of {name} has two rows for this size.", name=name),
                tr("Remove one of the two."),
            )
        elif row.values["capacity_credit"] > before.values["capacity_credit"]:
            error(
                row.at("capacity_credit"),
                tr(
                    "The credit of {name} rises from {before:g} to {after:g} as more is installed.",
                    name=name,
                    before=before.values["capacity_credit"],
                    after=row.values["capacity_credit"],
                ),
                tr("A curve may only fall or stay level. Lower this credit, or give both rows their mean."),
            )


def _report_others(scope: Scope, row: Row, plants: list[Plant], own: set[str], inherited: set[str]) -> None:
    """Report a curve that covers no plant, and the typed credits that it replaces or gives way to."""
    report, name = scope.report, row.values["technology"]
    if not plants:
        units = (*scope.tables[PLANTS].rows, *scope.tables[STORAGE].rows, *scope.tables.dropped)
        message = tr("No plant or storage unit follows this curve of {name}, so it has no effect.", name=name)
        left_out = (unit for unit in units if unit.get("status") == "excluded" or unit in scope.tables.dropped)
        if any(unit.get("technology") == name for unit in left_out):
            report.applied(row, message)
        else:
            report.warning(row.at("technology"), message, tr("Check its technology and area, or remove its rows."))
    if replaced := [plant.name for plant in plants if plant.name in inherited and plant.name not in own]:
        report.applied(
            row,
            tr("The curve replaces the Capacity credit of the technology for {replaced}.", replaced=listed(replaced)),
        )
    if typed := [plant.name for plant in plants if plant.name in own]:
        report.warning(
            row.at("technology"),
            tr(
                "These keep their own Capacity credit, and do not follow the curve of {name}: {typed}.",
                name=name,
                typed=listed(typed),
            ),
            tr("Clear their credits if they should follow it."),
        )


def _curve(
    scope: Scope, case: Case, rows: list[Row], zones: list[str], plants: list[Plant], own: set[str]
) -> CreditCurve:
    peaks = np.array([case.demand[zone].max(axis=1) for zone in zones]).clip(min=1e-9)
    taken = [sum(plant.asset.bounds(period)[0] for plant in plants if plant.name in own) for period in scope.periods]
    return CreditCurve(
        frozenset(plant.name for plant in plants) - own,
        tuple(row.values["above"] for row in rows),
        tuple(row.values["capacity_credit"] for row in rows),
        np.array(taken, dtype=float),
        dict(zip(zones, peaks / peaks.sum(axis=0), strict=True)),
    )
