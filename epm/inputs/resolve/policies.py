"""Fuel and carbon prices, limits and targets."""

import numpy as np

from epm.case.assets import Plant
from epm.case.rules import Policy
from epm.case.time import Array, Window
from epm.inputs.resolve.scope import Scope
from epm.schema.columns import Sheet
from epm.schema.policies import CARBON_PRICE
from epm.schema.system import FUEL_PRICES, FUELS


def resolve_fuel_prices(scope: Scope) -> dict[tuple[str, str], Array]:
    by_year = scope.year_table(FUEL_PRICES)
    prices = {}
    for fuel_row in scope.tables[FUELS].rows:
        fuel = fuel_row.get("fuel")
        if "price" in fuel_row.values or fuel_row.refused:
            prices.update({(zone, fuel): scope.constant(fuel_row.get("price", 0)) for zone in scope.zones})
        local = scope.by_zone({row: values for row, values in by_year.items() if row.values["fuel"] == fuel})
        prices.update({(zone, fuel): values for zone, values in local.items()})
    return prices


def resolve_fuel_co2(scope: Scope) -> dict[str, float]:
    return {row.values["fuel"]: scope.default(row, "co2") for row in scope.rows(FUELS)}


def resolve_carbon_price(scope: Scope) -> dict[str, Array]:
    by_year = scope.year_table(CARBON_PRICE)
    prices = dict.fromkeys(scope.zones, scope.constant(0))
    # Year by year, since a wider row holds wherever a narrower one does not.
    for row in sorted(by_year, key=lambda row: ("zone" in row.values, "country" in row.values)):
        for zone, values in scope.by_zone({row: by_year[row]}).items():
            prices[zone] = np.where(np.isnan(values), prices[zone], values)
    return prices


def resolve_policies(scope: Scope, sheet: Sheet, plants: tuple[Plant, ...]) -> tuple[Policy, ...]:
    policies: dict[str, Policy] = {}
    for row, values in scope.year_table(sheet).items():
        if not (area := scope.area(row)):
            continue
        window = Window(scope.default(row, "window")) if "window" in sheet.by_key else Window.YEAR
        source = "!".join(filter(None, row.at()))
        policy = Policy(
            sheet.name, area, values, source, row.get("technology"), row.get("fuel"), row.get("direction"), window
        )
        if policies.setdefault(policy.key, policy) is not policy:
            scope.report.error(row.at(), f"This is a second row for {area.name}.", "Remove one of the two.")
        if (policy.technology or policy.fuel) and not any(map(policy.covers, plants)):
            scope.report.warning(
                row.at(),
                "No plant falls under this limit, so it has no effect.",
                "Check its area, technology and fuel.",
            )
    return tuple(policies.values())
