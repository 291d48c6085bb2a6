"""Cells whose meaning is lost where a candidate's Capacity is typed as "unlimited"."""

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER
from epm.inputs.resolve.scope import Scope
from epm.schema.assets import STORAGE
from epm.schema.projects import PROJECT_LINKS


def check_unlimited(scope: Scope, case: Case) -> None:
    rows = {row.source: row for row in scope.rows(PROJECT_LINKS)}
    for link in case.project_links:
        other = case.assets[link.other]
        if link.needs and other.status == "candidate" and other.ceiling >= UNLIMITED_POWER and not other.integer_unit:
            scope.report.warning(
                rows[link.source].at("other"),
                f"{link.project[1]} needs all of {other.name}, whose Capacity is unlimited, so it may never be built.",
                f"Give {other.name} a Unit size, or its true Capacity.",
            )
    for row in scope.rows(STORAGE):
        is_unlimited = row.values["status"] == "candidate" and row.get("capacity", 0) >= UNLIMITED_POWER
        if is_unlimited and 0 < row.get("charge_power", 0) < UNLIMITED_POWER:
            scope.report.warning(
                row.at("charge_power"),
                f"{row.values['store']} can hardly charge: its Charge power is for all of its unlimited Capacity.",
                "Give it its true Capacity, or clear Charge power.",
            )
