"""Warnings for changes that have no effect, since another sheet gives the same value in more detail."""

from collections.abc import Sequence

from epm.case.problems import sending_to
from epm.inputs.base.report import listed
from epm.inputs.base.spelling import key_label
from epm.inputs.scenarios.changes import Change
from epm.inputs.tables import Tables
from epm.language import tr
from epm.schema import assets, system, trade
from epm.schema.by_year import BY_YEAR

# A sheet, its column, and the sheet whose rows take the place of that.
_OVERRIDES = (
    (system.FUELS, "price", system.FUEL_PRICES),
    (assets.PLANTS, "availability", assets.AVAILABILITY),
    (trade.LINES, "capacity", trade.LINE_LIMITS),
    (trade.LINES, "loss", trade.LINE_LOSSES),
    (trade.LINES, "wheeling_charge", trade.WHEELING_CHARGES),
)


def warn_of_overridden(changes: Sequence[Change], before: Tables, after: Tables) -> None:
    swapped = {change.sheet for change in changes if change.kind == "swap"}
    for sheet, key, other in _OVERRIDES:
        change = next((change for change in changes if sheet in change.sheets), None)
        if not change or sheet in swapped or any(each.sheet is other for each in changes):
            continue
        name = sheet.keys[0]
        old = {row.get(name): row.get(key) for row in before[sheet].rows}
        changed = {row.get(name) for row in after[sheet].rows if row.get(key) != old.get(row.get(name))}
        dated = (row for row in after[BY_YEAR].rows if row.number < 0 and row.get("sheet") == sheet.name)
        changed |= {row.get("name") for row in dated if row.values["column"] == sheet.by_key[key].name}
        if names := dict.fromkeys(row.get(name) for row in after[other].rows if row.get(name) in changed):
            after.report.warning(
                change.at("column"),
                tr(
                    "The {column} of {names} is changed, but counts only where {sheet} has no value.",
                    column=key_label(sheet.by_key[key]),
                    names=listed(names),
                    sheet=other.label,
                ),
                sending_to(tr("Make the change on {sheet} too.", sheet=other.label), other),
            )
