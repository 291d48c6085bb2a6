"""Checked tables to a `Case`: defaults applied, years filled, and every sheet checked against the others."""

from pathlib import Path

import numpy as np

from epm.case import Case, Settings
from epm.case.rules import Area
from epm.inputs.resolve.calendar import resolve_periods, resolve_time
from epm.inputs.resolve.demand import resolve_demand
from epm.inputs.resolve.plants import resolve_plants
from epm.inputs.resolve.policies import resolve_carbon_price, resolve_fuel_co2, resolve_fuel_prices, resolve_policies
from epm.inputs.resolve.scope import Scope, shown
from epm.inputs.resolve.steps import step_table
from epm.inputs.resolve.trade import resolve_lines, resolve_markets, resolve_minimum_flows
from epm.inputs.tables import Tables
from epm.schema import policies, system, trade
from epm.schema.settings import SETTING_ROWS, SETTINGS

_POLICIES = {
    "trade_shares": trade.TRADE_SHARES,
    "planning_reserve": policies.PLANNING_RESERVE,
    "spinning_reserve": policies.SPINNING_RESERVE,
    "fuel_limits": policies.FUEL_LIMITS,
    "generation_limits": policies.GENERATION_LIMITS,
    "co2_caps": policies.CO2_CAPS,
    "renewable_targets": policies.RENEWABLE_TARGETS,
}


def resolve(tables: Tables, source: Path | None) -> Case:
    """Raises `InputError` with every problem, if there is any error."""
    report = tables.report
    settings = _settings(tables, source)
    zones = {
        row.values["zone"]: Area((row.values["zone"],), row.values["country"], row.values["zone"])
        for row in tables[system.ZONES].usable
        if row.get("country")
    }
    scope = Scope(tables, settings, resolve_periods(tables, settings), resolve_time(tables, settings), zones)
    if not (scope.periods and len(scope.time) and len(zones) == len(tables[system.ZONES].usable) > 0):
        report.refuse_if_errors()  # nothing else can be checked without these

    profiles = step_table(scope, system.PROFILES)
    demand = resolve_demand(scope, profiles)
    fuel_price = resolve_fuel_prices(scope)
    plants = resolve_plants(scope, profiles, fuel_price, np.sum(list(demand.values()), axis=0))
    lines = resolve_lines(scope)
    parts = {
        "fuel_co2": resolve_fuel_co2(scope),
        "carbon_price": resolve_carbon_price(scope),
        "minimum_flows": resolve_minimum_flows(scope, lines),
        "markets": resolve_markets(scope),
    } | {name: resolve_policies(scope, sheet, plants) for name, sheet in _POLICIES.items()}
    report.refuse_if_errors()
    return Case(
        settings=settings,
        periods=scope.periods,
        time=scope.time,
        zones=zones,
        demand=demand,
        plants=plants,
        fuel_price=fuel_price,
        lines=lines,
        problems=report.problems,
        fingerprint=tables.fingerprint(),
        source=source,
        **parts,  # type: ignore[arg-type]
    )


def _settings(tables: Tables, source: Path | None) -> Settings:
    values = {}
    for column in SETTING_ROWS:
        values[column.key] = tables.settings.get(column.key, column.default)
        if column.key not in tables.settings:
            tables.report.note(
                (SETTINGS.name, ""), f"{column.name} is not given: {column.blank or shown(column.default)}."
            )
    values["name"] = values["name"] or (source.stem if source else "Study")
    if values["cost_of_capital"] is None:
        values["cost_of_capital"] = values["discount_rate"]
    return Settings(**values)
