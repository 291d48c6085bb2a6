"""Warnings for defaults in US dollars that are used in a case with another currency."""

from collections.abc import Mapping

from epm import features
from epm.case import Case
from epm.case.costs import Cost
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.reserves import RESERVE_PRODUCTS
from epm.schema.settings import SETTING_ROWS, TEMPLATE_SETTINGS
from epm.schema.technologies import TECHNOLOGIES
from epm.schema.units import tr_unit


def check_currency(scope: Scope, case: Case, units: Mapping[str, Cells]) -> None:
    """Warn of costs in another currency. `units` has the cells of each plant, storage unit and converter."""
    if not scope.tables.units.in_dollars:
        _check_penalties(scope, case)
    _check_technologies(scope, units)


def _check_technologies(scope: Scope, units: Mapping[str, Cells]) -> None:
    money, currency = [column.key for column in TECHNOLOGIES.columns if "$" in column.unit], scope.settings.currency
    for cells in units.values():
        row = cells.technology
        if not row or scope.tables.units.is_currency(row.get("currency", currency)):
            continue
        if any(row.get(key) and cells.given(key) and not cells.own(key) for key in money):
            name, remedy = (
                row.values["technology"],
                tr("Convert them, and type {currency} as its Currency.", currency=currency),
            )
            message = tr(
                "{name} has its costs in {own}, but they are read as {currency}.",
                name=name,
                own=row.values["currency"],
                currency=currency,
            )
            scope.report.one_of_many(row.at("currency"), name, message, remedy)


def _check_penalties(scope: Scope, case: Case) -> None:
    currency, used = case.settings.currency, _penalties_in_use(scope, case)
    for column in (column for column in SETTING_ROWS if used.get(column.key)):
        value, row = case.settings[column.key], scope.setting_row(column.key)
        # The template types each default in, with a $ in its unit.
        defaults = column.default, TEMPLATE_SETTINGS.get(column.name)
        is_prefilled = row and "$" in row.get("unit", "") and value in defaults
        if is_prefilled or column.key not in scope.tables.settings:
            scope.report.warning(
                scope.setting_at(column.key),
                tr(
                    "{column} is {value:,.10g}, a default in US dollars, but it is read as {currency}.",
                    column=column.label,
                    value=value,
                    currency=currency,
                ),
                tr(
                    "Type its value in {currency}, with the Unit {unit}.",
                    currency=currency,
                    unit=tr_unit(column.unit).replace("$", currency),
                ),
            )


def _penalties_in_use(scope: Scope, case: Case) -> dict[str, object]:
    """Find, for each penalty setting, whether the case can incur it."""
    missed = {total.missed for total in case.totals}
    needed = {need.subject for need in case.reserve_needs}
    products = (row for row in scope.rows(RESERVE_PRODUCTS) if row.values["product"] in needed)
    is_forced = (
        unit.minimum_output or unit.commitment or unit.corners or unit.pond or unit.ramp_up or unit.ramp_down
        for unit in case.plants
    )
    return {
        "value_of_lost_load": True,
        "surplus_penalty": any(is_forced)
        or case.output_floors
        or case.minimum_flows
        or any(demand.min() < 0 for demand in case.demand.values()),
        "planning_reserve_penalty": case.planning_reserve or case.zonal_reserve,
        "spinning_reserve_penalty": case.spinning_reserve
        or any("shortfall_price" not in row.values for row in products),
        "co2_backstop": Cost.BACKSTOP in missed,
        "renewable_shortfall_penalty": Cost.RENEWABLE_SHORTFALL in missed,
        **dict.fromkeys(features.gathered("inputs", "penalties_in_use", case), True),
    }
