"""Resolves checked tables into a `Case`: it applies defaults, fills years, and checks the sheets against each other."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from epm import features
from epm.case import Case, Settings
from epm.case.coarse import Recut, resampled
from epm.case.policies import Area
from epm.case.reserves import OutputFloor
from epm.case.time import Array
from epm.case.totals import Total
from epm.case.unlimited import with_unlimited_as_blank
from epm.inputs.resolve import policies
from epm.inputs.resolve.budgets import budgets
from epm.inputs.resolve.by_plant import with_steps_and_ponds
from epm.inputs.resolve.calendar import resolve_periods, resolve_time
from epm.inputs.resolve.carriers import resolve_pools
from epm.inputs.resolve.chp import with_corners
from epm.inputs.resolve.conditions import resolve_conditions
from epm.inputs.resolve.credits import with_credits
from epm.inputs.resolve.demand import resolve_demand, resolve_grid_losses
from epm.inputs.resolve.end_effects import check_end_effects, with_end_effects
from epm.inputs.resolve.excluded import exclude_dependents
from epm.inputs.resolve.fuel_tiers import fuel_tiers
from epm.inputs.resolve.fuels import Fuels
from epm.inputs.resolve.geography import resolve_geography
from epm.inputs.resolve.hydro import check_reservoirs, least_outputs, with_reservoirs
from epm.inputs.resolve.import_contracts import resolve_import_contracts
from epm.inputs.resolve.line_groups import resolve_line_groups, warn_of_grouped_reserve
from epm.inputs.resolve.observed import observed_energy, observed_prices
from epm.inputs.resolve.own_limits import own_limits
from epm.inputs.resolve.peakers import with_gaps_filled
from epm.inputs.resolve.places import places_of
from epm.inputs.resolve.plants import resolve_units
from epm.inputs.resolve.prices import Prices
from epm.inputs.resolve.projects import building_limits, resolve_links, resolve_spending, with_retrofits
from epm.inputs.resolve.quick_run import QuickRun, in_cut_seasons
from epm.inputs.resolve.reserves import with_reserve_products
from epm.inputs.resolve.scope import Scope, default_in_words
from epm.inputs.resolve.screening import with_screening
from epm.inputs.resolve.solar_thermal import proportions
from epm.inputs.resolve.steps import step_table
from epm.inputs.resolve.trade import resolve_lines, resolve_markets, resolve_minimum_flows
from epm.inputs.resolve.whole_case import check_defaults, check_size, check_supply, check_unlimited
from epm.inputs.resolve.zonal_reserve import with_zonal_reserve
from epm.inputs.tables import Tables
from epm.inputs.tables.packed import pack
from epm.language import current_language, tr, tr_context
from epm.schema import system
from epm.schema.observed import DAY_ERRORS, OBSERVED_GENERATION, OBSERVED_TRADE
from epm.schema.policies import PLANNING_RESERVE, SPINNING_RESERVE
from epm.schema.settings import SETTING_ROWS, SETTINGS

_POLICY_LIMITS = (policies.emission_limits, policies.output_limits, policies.net_import_limits, fuel_tiers, budgets)
_PROJECT_LIMITS = (building_limits, proportions, least_outputs, own_limits)


def resolve(
    tables: Tables,
    source: Path | None,
    quick: QuickRun,
    with_advice: bool = True,
    rise: Mapping[str, Array] | None = None,
) -> Case:
    """Makes the case, or raises `InputError` with every problem if there is any error.

    Without `with_advice`, the slow checks that give only warnings are left out, and the case serves only as a check.
    `rise` adds a share to some zones' demand, by period. All that follows demand follows it, except capacity credits.
    """
    report, fingerprint = tables.report, tables.fingerprint() if with_advice else ""
    inputs = pack(tables, asdict(quick)) if with_advice and not report.has_errors else ""
    quick.keep_zones(tables)
    check_size(tables)
    exclude_dependents(tables)
    settings = _settings(tables, source)
    zones = {
        row.values["zone"]: Area((row.values["zone"],), row.values["country"], row.values["zone"])
        for row in tables[system.ZONES].usable
        if row.get("country")
    }
    periods = with_end_effects(resolve_periods(tables, settings), settings)
    scope = Scope(tables, settings, periods, resolve_time(tables, settings), zones, with_advice)
    if not (scope.periods and len(scope.time) and len(zones) == len(tables[system.ZONES].usable) > 0):
        report.refuse_if_errors()  # nothing else can be checked without these

    case = with_credits(scope, _system(scope))
    if rise:
        raised = {zone: case.demand[zone] + case.demand[zone].clip(min=0) * own[:, None] for zone, own in rise.items()}
        case = replace(case, demand={**case.demand, **raised})
    case = replace(case, features=tuple(features.gathered("inputs", "resolve_series", scope, case)))
    cut = quick.cut(case)
    case = with_reserve_products(scope, with_gaps_filled(scope, resampled(case, cut) if cut else case))
    case = _with_observations(scope, _with_limits(scope, case), cut)
    case = replace(with_screening(scope, case), geography=resolve_geography(tables))
    scope.by_year.report_unused_rows()
    check_reservoirs(scope, case)
    check_end_effects(scope, case)
    check_unlimited(scope, case)
    if with_advice and not report.has_errors:  # a plant whose row is refused is missing
        check_supply(scope, case)
        warn_of_grouped_reserve(scope, case)
        check_defaults(scope, case)
    cut_down = quick.described(case.time, list(zones))
    if quick.zones is not None and report.has_errors:
        report.warning(("zones", ""), tr("The errors may be caused by the quick run: {cut_down}.", cut_down=cut_down))
    report.refuse_if_errors()
    if not with_advice:
        return case
    case = replace(with_unlimited_as_blank(case), problems=report.problems, places=places_of(tables))
    return replace(case, fingerprint=fingerprint, inputs=inputs, cut_down=cut_down, source=source)


def _system(scope: Scope) -> Case:
    """Resolves the zones, assets and prices, with their time series."""
    profiles, prices, lines = step_table(scope, system.PROFILES), Prices(scope), resolve_lines(scope)
    fuels = Fuels(scope, prices)
    demand = resolve_demand(scope, profiles)
    units = resolve_units(scope, profiles, fuels, np.sum(list(demand.values()), axis=0))
    units = with_steps_and_ponds(scope, with_corners(scope, with_reservoirs(scope, units)))
    units = policies.with_support(scope, units)
    return Case(
        settings=scope.settings,
        periods=scope.periods,
        time=scope.time,
        zones=scope.zones,
        demand=demand,
        units=units,
        conditions=resolve_conditions(scope, units),
        fuel_price=fuels.prices,
        carbon_price={zone: prices.of_carbon(zone) for zone in scope.zones},
        lines=lines,
        minimum_flows=resolve_minimum_flows(scope, lines),
        line_groups=resolve_line_groups(scope, lines),
        markets=(*resolve_markets(scope), *resolve_import_contracts(scope)),
        step_trade_shares=policies.resolve_step_trade_shares(scope),
        planning_reserve=policies.resolve_reserves(scope, PLANNING_RESERVE),
        spinning_reserve=policies.resolve_reserves(scope, SPINNING_RESERVE),
        pools=resolve_pools(scope, units, lines, profiles),
        grid_losses=resolve_grid_losses(scope),
    )


def _with_limits(scope: Scope, case: Case) -> Case:
    """Adds the limits and the optional features' records, once all assets are known."""
    case = replace(
        with_zonal_reserve(scope, case),
        output_limits=policies.resolve_output_limits(scope, case),
        spending=resolve_spending(scope, case),
        project_links=resolve_links(scope, case),
    )
    records = features.gathered("inputs", "resolve", scope, case)
    totals = [total for limits in _POLICY_LIMITS for total in limits(scope, case)]
    totals += (record for record in records if isinstance(record, Total))
    totals += (total for limits in _PROJECT_LIMITS for total in limits(scope, case))
    case = replace(
        case,
        output_floors=tuple(record for record in records if isinstance(record, OutputFloor)),
        features=(*case.features, *(record for record in records if not isinstance(record, Total | OutputFloor))),
    )
    return with_retrofits(scope, replace(case, totals=tuple(in_cut_seasons(totals, scope.time, case.time))))


def _with_observations(scope: Scope, case: Case, cut: Recut | None) -> Case:
    energy = tuple(observed_energy(scope, case))
    if energy and case.time.is_sample:
        place = scope.rows(OBSERVED_GENERATION if energy[0].quantity == "Generation" else OBSERVED_TRADE)[0].at()
        scope.report.warning(
            place, tr("Observed generation and trade are left out, since the steps are a part of a year.")
        )
        energy = ()
    errors = tuple(tuple(row.get(column.key) for column in DAY_ERRORS.columns) for row in scope.rows(DAY_ERRORS))
    return replace(case, observed_energy=energy, observed_prices=tuple(observed_prices(scope, cut)), day_errors=errors)


def _settings(tables: Tables, source: Path | None) -> Settings:
    values = {}
    # A code page that is guessed has a warning of its own, and time stamps decide whether days follow on.
    not_noted = ("code_page", "map_file", "language", *(["days_follow_on"] if tables.chronology else []))
    for column in SETTING_ROWS:
        values[column.key] = tables.settings.get(column.key, column.default)
        if column.key not in tables.settings and column.key not in not_noted:
            default = default_in_words(column)
            tables.report.note(
                (SETTINGS.label, ""),
                tr("{column} is not given. The default is used: {default}.", column=column.label, default=default),
            )
    values["language"] = current_language()
    values["days_follow_on"] |= tables.chronology is not None
    values["name"] = values["name"] or (source.stem if source else tr_context("the name of a case with none", "Study"))
    if values["cost_of_capital"] is None:
        values["cost_of_capital"] = values["discount_rate"]
    of_features = {column.key: values.pop(column.key) for column in SETTING_ROWS if column.after}
    return Settings(**values, of_features=of_features)
