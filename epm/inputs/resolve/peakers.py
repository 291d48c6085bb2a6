"""Peakers that are sized to fill the gap between their zone's demand and its given plants."""

from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.changes import with_assets
from epm.case.conditions import each_condition
from epm.case.peakers import filling
from epm.case.plants import Plant
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import PLANTS


def with_gaps_filled(scope: Scope, case: Case) -> Case:
    """Size each peaker that is marked to fill the gap in its zone."""
    plants, sized, gaps = {plant.name: plant for plant in case.plants}, {}, {}
    filled: dict[str, str] = {}
    for row in scope.rows(PLANTS):
        if not row.get("fills_the_gap") or not (plant := plants.get(row.values["plant"])):
            continue
        place, asset = row.at("fills_the_gap"), plant.asset
        if asset.status != "candidate" or plant.profile is not None or plant.pond:
            scope.report.error(
                place, tr("{plant} cannot fill a gap.", plant=plant.name), tr("Make it a candidate with no profile.")
            )
        elif filled.setdefault(plant.zone, plant.name) != plant.name:
            scope.report.error(
                place,
                tr("{plant} fills the gap of {zone} already.", plant=filled[plant.zone], zone=plant.zone),
                tr("Keep one."),
            )
        else:
            gaps[asset.key] = np.max([_gap(own, plant) for _, _, own in each_condition(case)], axis=0)
            sized[asset.key] = _sized(scope, row, asset, gaps[asset.key])
            _warn_of_maintenance(scope, row, case, plant)
    peakers = tuple(case.assets[key] for key in sized)
    return replace(with_assets(case, lambda asset: sized.get(asset.key, asset)), peakers=peakers, peaker_gaps=gaps)


def _gap(case: Case, peaker: Plant) -> Array:
    """Compute the capacity that a peaker needs in each period.

    Storage and imports do not count against demand, nor do the plants that the plan may build or retire.
    """
    short = case.demand[peaker.zone] * case.loss_factor(peaker.zone)[:, None]
    for plant in (plant for plant in case.plants if plant.zone == peaker.zone and plant.generates):
        installed = [[plant.in_service[period.index] * plant.asset.bounds(period)[0]] for period in case.periods]
        possible = plant.river(case.time) if plant.pond else plant.possible(case.time)
        short = short - possible.clip(max=min(1, 1 + plant.overload)) * installed
    usable = peaker.in_service[:, None] * peaker.possible(case.time).clip(max=1 + peaker.overload)
    return np.divide(short, usable, out=np.zeros_like(short), where=usable > 0).max(axis=1).clip(min=0)


def _warn_of_maintenance(scope: Scope, row: Row, case: Case, peaker: Plant) -> None:
    """Warn that the gap is worked out before the plan has placed any maintenance."""
    own = (plant for plant in case.plants if plant.zone == peaker.zone and plant.generates and plant.maintenance)
    if names := listed(p.name for p in own if p is peaker or any(p.asset.bounds(each)[0] for each in case.periods)):
        message = tr(
            "The gap leaves out the Maintenance of {names}, so {peaker} may be too small.",
            names=names,
            peaker=peaker.name,
        )
        scope.report.warning(row.at("fills_the_gap"), message, tr("Clear Fills the gap, so that the plan sizes it."))


def _sized(scope: Scope, row: Row, asset: Asset, gap: Array) -> Asset:
    """Return the peaker as it is built, with a note of its sizes and a warning if it falls short."""
    given = filling(asset, gap)
    sizes = {period: given.bounds(period)[0] for period in scope.periods}
    by_year = (tr("{size:,.0f} MW in {year}", size=size, year=period.year) for period, size in sizes.items())
    scope.report.applied(row, tr("It fills the gap with {sizes}.", sizes=listed(by_year, 100)))
    if short := [period.year for period, size in sizes.items() if size < gap[period.index] * (1 - 1e-9)]:
        scope.report.warning(
            row.at("fills_the_gap"),
            tr("{asset} cannot fill the gap in {years}.", asset=asset.name, years=listed(short)),
            tr("Raise its Capacity or Build limit, or let it start sooner."),
        )
    return given
