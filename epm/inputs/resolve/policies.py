"""Support, reserves, and the caps and targets on what is generated, burnt, emitted and traded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import UNLIMITED_POWER
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.policies import Policy
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Terms, Total
from epm.inputs.resolve.groups import Group, groups_of
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema import policies
from epm.schema.columns import CO2, Sheet
from epm.schema.trade import NET_IMPORT_LIMITS, TRADE_SHARES


def with_support(scope: Scope, units: tuple[Plant, ...]) -> tuple[Plant, ...]:
    """Give each renewable plant the support that it is paid for its output."""
    rows, paid = scope.valued_rows(policies.RENEWABLE_SUPPORT), set()

    def supported(unit: Plant) -> Plant:
        own = (row for row in rows if row.get("technology") in (None, unit.technology))
        covering = sorted(scope.covering(unit.zone, own), key=lambda row: "technology" in row.values)
        if not covering or not any(burn.renewable for burn in unit.burns):
            return unit
        paid.update(covering)
        return replace(unit, support=scope.layered(0, covering))

    units = tuple(map(supported, units))
    for row in (row for row in rows if row not in paid):
        scope.report.warning(
            row.at(), tr("No renewable plant falls under this row."), tr("Mark the plants as Renewable.")
        )
    return units


def resolve_reserves(scope: Scope, sheet: Sheet) -> tuple[Policy, ...]:
    """Make a reserve requirement of each row of a sheet."""
    return tuple(Policy(sheet.name, area, values, row.source) for row, area, values in scope.area_rows(sheet))


def resolve_step_trade_shares(scope: Scope) -> tuple[Policy, ...]:
    """Make the limits on external trade, as a share of demand, that hold in every step."""
    rows = (entry for entry in scope.area_rows(TRADE_SHARES) if scope.default(entry[0], "window") == "step")
    return tuple(
        Policy(TRADE_SHARES.name, area, values, row.source, row.values["direction"]) for row, area, values in rows
    )


def resolve_output_limits(scope: Scope, case: Case) -> tuple[Total, ...]:
    """Make the limits on the joint output of groups of plants in every step."""
    limits = []
    for group, limit in groups_of(scope, case, policies.OUTPUT_LIMITS):
        power = np.where(limit < UNLIMITED_POWER, limit, np.nan)
        limits.append(group.total(constraints.JOINT_OUTPUT_LIMIT, "MW", "<=", power, group.generated()))
    return tuple(limits)


def net_import_limits(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield each area's yearly limit on its imports over lines, less its exports."""
    for group, share in groups_of(scope, case, NET_IMPORT_LIMITS):
        area, row = group.area, group.row
        if not (area.country or area.zone):
            scope.report.error(
                row.at("country"), tr("The row names no country or zone."), tr("Name the one that imports.")
            )
            continue
        terms = {
            Quantity(Measure.FLOW, (line.name, way.sender)): scope.constant(sign)
            for line, way in case.ways
            if (sign := (way.receiver in area.zones) - (way.sender in area.zones))
        }
        if not terms:
            scope.report.warning(
                row.at(),
                tr("No line leads into {area}, so the row has no effect.", area=area.label),
                sending_to(
                    tr("To limit imports from outside markets, use {trade_shares}.", trade_shares=TRADE_SHARES.label),
                    TRADE_SHARES,
                ),
            )
        yield group.total(constraints.NET_IMPORT_LIMIT, "MWh", "<=", share * group.demand().clip(min=0), terms)


def output_limits(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the yearly limits on fuel, generation, renewable shares and external trade."""
    settings = scope.settings
    for group, limit in groups_of(scope, case, policies.FUEL_LIMITS):
        burnt = group.fired(lambda burn: burn.heat_rate)
        yield group.total(constraints.FUEL_LIMIT, settings.fuel_unit, "<=", limit, burnt)
    for group, limit in groups_of(scope, case, policies.GENERATION_LIMITS):
        yield group.total(constraints.GENERATION_LIMIT, "MWh", group.sense, 1000 * limit, group.generated())
    for group, share in groups_of(scope, case, policies.GENERATION_SHARES):
        energy = share * group.demand().clip(min=0)
        yield group.total(constraints.GENERATION_SHARE, "MWh", group.sense, energy, group.generated())
    for group, target in groups_of(scope, case, policies.RENEWABLE_TARGETS):
        # Renewable power that is set aside for converters does not also serve demand.
        aside = (
            unit for unit in case.units if unit.renewable_only and not unit.storage and unit.zone in group.area.zones
        )
        terms = {
            **_renewable(group, with_curtailed=scope.default(group.row, "curtailed_counts")),
            **{Quantity(Measure.OUTPUT, (unit.name, None)): scope.constant(-1) for unit in aside},
        }
        penalty = {"missed": Cost.RENEWABLE_SHORTFALL, "price": scope.constant(settings.renewable_shortfall_penalty)}
        yield group.total(constraints.RENEWABLE_TARGET, "MWh", ">=", target * group.demand(), terms, **penalty)
    for group, share in groups_of(scope, case, TRADE_SHARES):
        if group.row.get("window") != "step":
            markets = (market for market in case.markets if market.direction == group.row.values["direction"])
            terms = {Quantity(Measure.TRADE, m.key): scope.constant(1) for m in markets if m.zone in group.area.zones}
            allowed = share * (case.demand_in(group.area).clip(min=0) @ case.time.weight)
            yield group.total(constraints.TRADE_SHARE, "MWh", "<=", allowed, terms)


def emission_limits(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the caps on CO2 and other pollutants, and the limits on emission rates."""
    backstop = {"missed": Cost.BACKSTOP, "price": scope.constant(scope.settings.co2_backstop)}
    for group, cap in groups_of(scope, case, policies.CO2_CAPS):
        yield group.total(constraints.CO2_CAP, "t", "<=", cap, emission_terms(group, CO2, cap), **backstop)
    for group, cap in groups_of(scope, case, policies.POLLUTANT_CAPS):
        emitted = emission_terms(group, group.row.values["pollutant"], cap)
        yield group.total(constraints.POLLUTANT_CAP, "t", "<=", cap, emitted)
    for group, rate in groups_of(scope, case, policies.EMISSION_RATES):
        pollutant = scope.default(group.row, "pollutant")
        allowance = {quantity: np.nan_to_num(rate) for quantity in group.generated()}
        terms, penalty = (
            emission_terms(group, pollutant, rate, with_boilers=False),
            backstop if pollutant == CO2 else {},
        )
        yield group.total(constraints.EMISSION_RATE, "t", "<=", 0 * rate, terms, allowance=allowance, **penalty)


def _renewable(group: Group, with_curtailed: bool) -> Terms:
    """Make the terms for renewable output. `with_curtailed` counts all that a plant's profile could give."""
    time = group.case.time
    in_full = {
        unit: unit.in_service[:, None] * unit.possible(time) @ time.weight
        for unit in group.units
        if with_curtailed and unit.profile is not None and all(burn.renewable for burn in unit.burns)
    }
    by_capacity = {Quantity(Measure.CAPACITY, unit.asset.key): hours for unit, hours in in_full.items()}
    return {**group.output(lambda plant, burn: burn.renewable and plant not in in_full), **by_capacity}


def emission_terms(group: Group, pollutant: str, limit: Array, with_boilers: bool = True) -> Terms:
    """Make the terms for a group's emissions, and warn if they can have no bearing on the limit."""
    terms = group.fired(lambda burn: burn.emitted(pollutant), with_boilers)
    if (limit < 0).any() and not any((factors < 0).any() for factors in terms.values()):
        group.scope.report.warning(
            group.row.at(),
            tr(
                "The limit is below 0, but no plant in {area} takes {pollutant} out of the air.",
                area=group.area.label,
                pollutant=pollutant,
            ),
            tr("Check its sign, or give a fuel an emission factor below 0."),
        )
    elif not terms:
        group.scope.report.warning(
            group.row.at(),
            tr(
                "No plant in {area} emits {pollutant}, so the row has no effect.",
                area=group.area.label,
                pollutant=pollutant,
            ),
            tr("Check the emission factors of the fuels."),
        )
    return terms
