"""The balances of carriers other than power, such as heat and hydrogen."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from epm.case.assets import AssetKind, Line
from epm.case.plants import Plant
from epm.case.policies import Pool
from epm.case.problems import sending_to
from epm.case.time import Array, Window
from epm.inputs.resolve.demand import profile_of
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.carriers import CARRIER_DEMAND, CARRIER_POOLS, CARRIERS
from epm.schema.columns import POWER, label_key
from epm.schema.system import DEMAND
from epm.schema.trade import LINES


def resolve_pools(
    scope: Scope, units: tuple[Plant, ...], lines: tuple[Line, ...], profiles: Mapping[str, Array]
) -> tuple[Pool, ...]:
    """Make a pool, with one balance, for each group of zones in which a carrier is made or used."""
    report, demand = scope.report, _demand(scope, profiles)
    for row in (row for sheet in (CARRIERS, CARRIER_POOLS, CARRIER_DEMAND) for row in scope.rows(sheet)):
        if row.values["carrier"] == POWER:
            message = tr("Power has sheets of its own.")
            report.error(
                row.at("carrier"), message, sending_to(tr("Use Demand and Lines for it, and remove this row."), DEMAND)
            )
    supplied = {(unit.carrier, unit.zone) for unit in units if not unit.storage}
    supplied |= {(corner.carrier, unit.zone) for unit in units for corner in unit.corners}
    supplied |= {(line.carrier, zone) for line in lines for zone in line.asset.zones}
    wanted = {
        (carrier, unit.zone) for unit in units for burn in unit.burns for carrier, _ in burn.draws
    } | demand.keys()
    used = supplied | wanted | {(unit.carrier, unit.zone) for unit in units}
    pools = [
        Pool(unit.carrier, unit.zone, (unit.zone,), Window.STEP, math.inf, {})
        for unit in units
        if unit.asset.kind is AssetKind.FIELD
    ]
    for row in scope.rows(CARRIERS):
        carrier = row.values["carrier"]
        if any(pool.carrier == carrier for pool in pools):
            report.error(
                row.at("carrier"), tr("A solar thermal plant's own heat has this name."), tr("Choose another.")
            )
        window, price = Window(scope.default(row, "window")), scope.default(row, "shortfall_price")
        price = scope.settings.value_of_lost_load if price is None else price
        for name, zones in _groups(scope, carrier).items():
            here = {(carrier, zone) for zone in zones}
            if here & used:
                own = {zone: demand[carrier, zone] for zone in zones if (carrier, zone) in demand}
                pools.append(Pool(carrier, name, tuple(zones), window, price, own, scope.default(row, "let_go")))
            if here & wanted and not here & supplied:
                message = tr("{carrier} is needed in {name}, but nothing makes it there.", carrier=carrier, name=name)
                report.warning(row.at("carrier"), message, tr("Add a converter, or a pipe from a zone that has one."))
    for row in scope.rows(LINES):
        if any(p.carrier == row.get("carrier") and {row.get("from"), row.get("to")} <= {*p.zones} for p in pools):
            report.warning(
                row.at("carrier"), tr("Both ends lie in one pool, so the pipe is of no use."), tr("Split the pool.")
            )
    return tuple(pools)


def _groups(scope: Scope, carrier: str) -> dict[str, list[str]]:
    rows = scope.rows_by(CARRIER_POOLS, "carrier")[carrier]
    spelling = {label_key(row.values["pool"]): row.values["pool"] for row in reversed(rows)}
    pooled = {row.values["zone"]: spelling[label_key(row.values["pool"])] for row in rows}
    groups = defaultdict(list)
    for zone in scope.zones:
        groups[pooled.get(zone, zone)].append(zone)
    for row in rows:
        if label_key(row.values["pool"]) in (
            label_key(zone) for zone in scope.zones if pooled.get(zone) != pooled[row.values["zone"]]
        ):
            scope.report.error(
                row.at("pool"), tr("The pool has the name of a zone that is not in it."), tr("Rename it.")
            )
        elif len(groups[pooled[row.values["zone"]]]) == 1:
            scope.report.warning(row.at("pool"), tr("This pool has only one zone."), tr("Check how its name is spelt."))
    return groups


def _demand(scope: Scope, profiles: Mapping[str, Array]) -> dict[tuple[str, str], Array]:
    time = scope.time
    demand: dict[tuple[str, str], Array] = {}
    for row, energy in scope.year_table(CARRIER_DEMAND).items():
        key = row.values["carrier"], row.values["zone"]
        steps = np.array([row.get("season") in (None, time.seasons[season]) for season in time.season_of])
        profile = profile_of(scope, row, "profile", scope.default(row, "profile"), profiles)
        shape = steps * (np.ones((len(energy), 1)) if profile is None else profile)
        if (hours := shape @ time.weight).all():
            demand[key] = (1000 * energy / hours)[:, None] * shape + demand.get(key, 0)
        elif time.weight @ steps:
            scope.report.error(
                row.at("profile"), tr("The profile is 0 throughout."), tr("Name another, or clear the cell.")
            )
        else:
            scope.report.error(row.at("season"), tr("The season has no hours."), tr("Give its steps a weight."))
    return demand
