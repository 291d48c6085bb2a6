"""Demand in every step, as given or from a peak, an energy and a profile."""

from collections.abc import Mapping

import numpy as np

from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import step_table
from epm.inputs.tables.demand_growth import growth_factors, growth_rates, last_typed
from epm.language import tr
from epm.schema.assets import PLANTS
from epm.schema.observed import DAY_ERRORS
from epm.schema.system import DEMAND, DEMAND_BY_STEP, PROFILES, ZONES
from epm.schema.trade import LINES

_LEAST_LOAD_FACTOR = 0.15


def resolve_demand(scope: Scope, profiles: Mapping[str, Array]) -> dict[str, Array]:
    """Compute each zone's demand by period and step, and check that it is given in exactly one way."""
    report = scope.report
    by_step = step_table(scope, DEMAND_BY_STEP)
    refused = any(row.refused for row in scope.tables[DEMAND].rows)
    bad_profiles = any(row.refused for table in scope.tables.parts(PROFILES) for row in table.rows)
    half_read = next((table.title for table in scope.tables.parts(DEMAND_BY_STEP) if table.has_unread_figures), None)
    demand, rows_of = {}, scope.rows_by(DEMAND, "zone")
    for row in scope.rows(DEMAND):
        if not row.refused and not row.values.keys() & {"peak", "energy", "factor", "growth"}:
            report.warning(
                row.at(), tr("The row gives no demand."), tr("Fill in Peak or Energy, with a row for each year.")
            )
    for zone_row in scope.rows(ZONES):
        rows = rows_of[zone := zone_row.values["zone"]]
        peak, energy = (_forecast(scope, zone, rows, key) for key in ("peak", "energy"))
        factor = scope.by_year_rows(rows, tr("{zone}'s factor", zone=zone), "factor")
        if rates := growth_rates(rows):
            _check_growth(scope, rows, by_step.get(zone))
            if zone in by_step:
                by_step[zone] = by_step[zone] * growth_factors(rates, 0, scope.years)[:, None]
        _warn_of_held(scope, rows)
        values = by_step.get(zone, np.zeros((len(scope.periods), len(scope.time))))
        if peak is None and energy is None:
            if zone not in by_step and half_read and not _is_for_transit(scope, zone):
                remedy = tr(
                    "If it is in a column of {sheet} that is not read, give that column the zone's name.",
                    sheet=half_read,
                )
                report.one_of_many(zone_row.at("zone"), zone, tr("{zone} has no demand.", zone=zone), remedy)
            elif zone not in by_step:
                report.applied(zone_row, tr("The zone has no demand."))
            if "demand_profile" in zone_row.values and not refused:
                report.warning(
                    zone_row.at("demand_profile"),
                    tr("{zone}'s demand profile is not used.", zone=zone),
                    sending_to(tr("Give it a peak or an energy on Demand, or clear the cell."), DEMAND),
                )
        elif zone in by_step:
            report.error(
                rows[0].at(),
                tr("{zone} also has a column on Demand by step.", zone=zone),
                sending_to(
                    tr(
                        "Give its demand in one way only. For growth, give a Factor or a Growth here, in place of "
                        "Peak and Energy. Or scale that column to a peak of 1, move it to Profiles, and name it as "
                        "its Demand profile."
                    ),
                    PROFILES,
                ),
            )
        else:
            shape = profile_of(scope, zone_row, "demand_profile", scope.default(zone_row, "demand_profile"), profiles)
            if "demand_profile" not in zone_row.refused and not bad_profiles:
                values = _shaped(scope, rows[0], np.ones_like(values) if shape is None else shape, peak, energy)
        demand[zone] = values if factor is None else values * factor[:, None]
        if demand[zone].min() < -1e-9:
            typed = (row for table in scope.tables.parts(DEMAND_BY_STEP) for row in table.rows)
            lowest = min((row for row in typed if zone in row.spread), key=lambda row: row.spread[zone], default=None)
            report.warning(
                lowest.at(("name", zone)) if lowest else rows[0].at(),
                tr(
                    "{zone}'s demand is negative in {count} of its steps, down to {demand:,.4g} MW in {year}.",
                    zone=zone,
                    count=(demand[zone] < -1e-09).sum(),
                    demand=demand[zone].min(),
                    year=scope.years[demand[zone].min(axis=1).argmin()],
                ),
                tr("If that marks a missing value, fill it in.")
                if lowest
                else tr("Check that its energy is not too low for its peak."),
            )
    if not (by_step or refused or any(row.values.keys() & {"peak", "energy"} for row in scope.tables[DEMAND].rows)):
        report.error(
            (DEMAND.label, ""),
            tr("The case has no demand."),
            sending_to(
                tr("Fill in {demand} or {demand_by_step}.", demand=DEMAND.label, demand_by_step=DEMAND_BY_STEP.label),
                DEMAND,
                DEMAND_BY_STEP,
            ),
        )
    return demand


def resolve_grid_losses(scope: Scope) -> dict[str, Array]:
    """Compute the losses of each zone that has any, as a share of its load."""
    rows = scope.zone_rows.items()
    typed = {zone: scope.yearly(row, "grid_losses") for zone, row in rows if scope.is_given(row, "grid_losses")}
    is_of_load = scope.settings.loss_basis == "demand"
    return {zone: lost if is_of_load else lost / (1 - lost) for zone, lost in typed.items() if lost.any()}


def _forecast(scope: Scope, zone: str, rows: list[Row], key: str) -> Array | None:
    """Compute a zone's Peak or Energy in each period: as typed, and by its Growth after that."""
    what = tr("{zone}'s peak", zone=zone) if key == "peak" else tr("{zone}'s energy", zone=zone)
    if not (rates := growth_rates(rows)):
        return scope.by_year_rows(rows, what, key)
    typed = scope.by_year_rows(rows, tr("Before Growth, {what}", what=what), key)
    return None if typed is None else typed * growth_factors(rates, last_typed(rows, key), scope.years)


def _check_growth(scope: Scope, rows: list[Row], by_step: Array | None) -> None:
    """Warn of a Growth that typed years take the place of, or that has nothing to apply to."""
    report, zone = scope.report, rows[0].values["zone"]
    growing = [row for row in rows if "growth" in row.values]
    lasts = [last_typed(rows, key) for key in ("peak", "energy") if any(key in row.values for row in rows)]
    if by_step is not None:
        later = by_step[np.array(scope.years) >= min(row.get("year", 0) for row in growing)]
        if (later != later[:1]).any() and not scope.tables.is_varied:
            message = tr(
                "{zone}'s demand changes by year on {demand_by_step}, and Growth is added to that.",
                zone=zone,
                demand_by_step=DEMAND_BY_STEP.label,
            )
            report.warning(growing[0].at("growth"), message, tr("If it would grow twice, give Growth a later Year."))
    elif not lasts and not any(row.refused for row in rows):
        report.error(
            growing[0].at("growth"), tr("{zone} has no demand to grow.", zone=zone), tr("Give it a Peak or an Energy.")
        )
    for row in growing if lasts else ():
        if row.get("year", 9999) < min(lasts) or min(lasts) >= scope.years[-1] > scope.years[0]:
            message = tr(
                "{zone}'s demand is given until {year}, so Growth has no effect before then.",
                zone=zone,
                year=min(lasts),
            )
            report.warning(row.at("growth"), message, tr("Clear the cell, or the later Peak and Energy."))


def _is_for_transit(scope: Scope, zone: str) -> bool:
    """Whether a zone has lines and no plants, and so may well have no demand by design."""
    has_lines = any(zone in (row.get("from"), row.get("to")) for row in scope.rows(LINES))
    return has_lines and all(row.get("zone") != zone for row in scope.rows(PLANTS))


def _warn_of_held(scope: Scope, rows: list[Row]) -> None:
    """Warn of a blank Peak or Energy outside the years given, which stays constant while the other grows."""
    for key in ("peak", "energy"):
        given = [row.values["year"] for row in rows if {key, "year"} <= row.values.keys()]
        for row in (row for row in rows if given and not row.refused and "year" in row.values):
            year, nearest = row.values["year"], min(max(row.values["year"], min(given)), max(given))
            grows = year > nearest and growth_rates(rows)
            if (
                year != nearest
                and not grows
                and row.values.keys() & {"peak", "energy"}
                and scope.years[0] <= year <= scope.years[-1]
            ):
                message = tr(
                    "{column} is blank, so it stays at that of {nearest}.",
                    column=DEMAND.by_key[key].label,
                    nearest=nearest,
                )
                scope.report.warning(row.at(key), message, tr("Fill it in, or clear it in every year."))


def profile_of(scope: Scope, row: Row, key: str, name: str | None, profiles: Mapping[str, Array]) -> Array | None:
    """Look up the profile that a cell names, and refuse the cell if that profile has no values."""
    if name is not None and name not in profiles:
        scope.report.error(
            row.at(key),
            tr("The profile '{name}' has no values.", name=name),
            sending_to(tr("Fill in its column on Profiles."), PROFILES),
        )
        row.refused.add(key)
    return profiles.get(name or "")


def shaped_demand(shape: Array, peak: Array | None, energy: Array | None, weight: Array, top: float = 0.0) -> Array:
    """Compute demand by period and step from a shape and a peak in MW, an energy in GWh, or both.

    `top` is the value that the shape reaches in steps that are left out.
    """
    base = shape * (0 if peak is None else peak[:, None])
    if energy is None:
        return base
    room = shape if peak is None else shape.max(axis=1, keepdims=True, initial=top) - shape
    missing, hours = energy * 1000 - base @ weight, room @ weight
    return base + room * np.divide(missing, hours, out=np.zeros_like(missing), where=hours > 0)[:, None]


def _shaped(scope: Scope, row: Row, shape: Array, peak: Array | None, energy: Array | None) -> Array:
    report, weight, zone = scope.report, scope.time.weight, row.values["zone"]
    is_picked = bool(scope.rows(DAY_ERRORS))
    demand, top = shaped_demand(shape, peak, energy, weight, top=float(is_picked)), shape.max(axis=1)
    if peak is not None and is_picked and (top <= 1).all():
        report.applied(
            row, tr("Demand reaches Peak only if the day of the zone's own peak was picked: see Day errors.")
        )
    elif peak is not None and (abs(top - 1) > 0.01).any():
        report.warning(
            row.at("peak"),
            tr(
                "{zone}'s demand profile peaks at {top:.3g}, so its demand peaks at that share of Peak.",
                zone=zone,
                top=top.max(),
            ),
            tr("Scale the profile to a highest value of 1."),
        )
    if energy is not None and not np.allclose(demand @ weight, energy * 1000, rtol=1e-6, atol=1e-3):
        report.error(
            row.at("energy"),
            tr("{zone}'s demand profile is flat, and cannot meet this energy.", zone=zone),
            sending_to(tr("Give the zone a demand profile on Zones, or only one of Peak and Energy."), ZONES),
        )
    elif peak is not None and energy is not None:
        most, remedy = peak * weight.sum(), tr("Check that Peak is in MW and Energy in GWh.")
        if (energy * 1000 > most * (1 + 1e-6)).any():
            message = tr(
                "{zone}'s energy is more than its peak could supply all year, so demand exceeds Peak.", zone=zone
            )
            report.warning(row.at("energy"), message, remedy)
        elif (
            factor := np.divide(energy * 1000, most, out=np.ones_like(peak), where=peak > 0).min()
        ) < _LEAST_LOAD_FACTOR:
            message = tr("{zone}'s peak and energy give a load factor of only {factor:.1%}.", zone=zone, factor=factor)
            report.warning(row.at("energy"), message, remedy)
    return demand
