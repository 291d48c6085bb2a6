"""What excluding an asset means for the rest of the case.

An excluded asset is never installed, and rows that only describe it have no effect. Two things follow, whichever sheet
names it. An asset that needs it is excluded too. A hard limit that counted on it is relaxed to what the other assets
can give. The second also holds for the assets of the zones that a quick run leaves out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.conditions import each_condition
from epm.case.plants import Plant
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Total, planned
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.firm_capacity import mean_inflow
from epm.inputs.resolve.scope import Scope, name_of
from epm.inputs.tables import Tables
from epm.language import tr
from epm.schema.assets import OTHER_FUELS
from epm.schema.columns import Sheet
from epm.schema.projects import OWN_LIMIT_TERMS, OWN_LIMITS, PROJECT_LINKS, RETROFITS
from epm.schema.system import ZONES
from epm.schema.technologies import UNIT_SHEETS
from epm.schema.trade import LINES


def exclude_dependents(tables: Tables) -> None:
    """Mark as excluded each project that needs an excluded one, or that would replace it, and so on down the chain."""
    assets = {name_of(row): row for row in asset_rows(tables)}
    while found := [
        (row, name, needed)
        for row, name, needed in _dependencies(tables)
        if name in assets and needed in assets and is_excluded(assets[needed]) and not is_excluded(assets[name])
    ]:
        for row, name, needed in found:
            assets[name].values["status"] = "excluded"
            message = tr(
                "{name} is left out too, since it needs {needed}, which is excluded.", name=name, needed=needed
            )
            tables.report.warning(row.at(), message, tr("If it does not, remove this row."))


def _dependencies(tables: Tables) -> Iterator[tuple[Row, str, str]]:
    """Yield each row that makes one asset depend on another, with the names of the two."""
    for row in tables[PROJECT_LINKS].usable:
        if row.values["link"] == "needs":
            yield row, row.values["project"], row.values["other"]
    for row in tables[RETROFITS].usable:
        if row.get("applies", True):
            yield row, row.values["plant"], row.values["replaces"]


def within_reach(scope: Scope, row: Row, asked: Array, most: Array, sign: int = 1) -> Array:
    """Lower a row's minimum in each period to the `most` that is possible, if it counted on an excluded asset.

    An upper bound is given negated, with a `sign` of -1.
    """
    beyond = asked > most + 1e-9 * abs(most)
    if not beyond.any() or not (names := excluded_under(scope, row, sign)):
        return asked
    years = listed(period.year for period in scope.periods if beyond[period.index])
    if scope.tables.dropped:
        message = tr(
            "With {names} left out, this row cannot be met in {years}, and is relaxed as far as needed.",
            names=listed(names),
            years=years,
        )
    else:
        message = tr(
            "With {names} excluded, this row cannot be met in {years}, and is relaxed as far as needed.",
            names=listed(names),
            years=years,
        )
    scope.report.warning(row.at(), message, tr("Fix the row if it should ask something else."))
    return np.where(beyond, most, asked)


def total_within_reach(scope: Scope, case: Case, row: Row, total: Total) -> Total:
    """Relax a hard yearly limit as far as an excluded asset puts it out of reach. A soft one is kept."""
    if total.missed or scope.report.has_errors:  # a cascade that is refused may run in a circle
        return total
    hours, values = scope.time.hours_in(total.season), total.values
    for sign in {">=": (1,), "<=": (-1,), "==": (1, -1)}[total.sense]:
        if not excluded_under(scope, row, sign):
            continue
        signed = {p: {quantity: sign * factor for quantity, factor in total.factors(p).items()} for p in case.periods}
        most = [[_most(own, signed[p], p, hours) for p in case.periods] for *_, own in each_condition(case)]
        values = sign * within_reach(scope, row, sign * values, np.min(most, axis=0), sign)
    return replace(total, values=values)


def _most(case: Case, factors: Mapping[Quantity, float], period: Period, hours: Array) -> float:
    """Compute an upper bound on a weighted sum of quantities, none of which is ever negative."""
    most = 0.0
    built: dict[Asset, dict[float, float]] = defaultdict(dict)
    made: dict[str, float] = defaultdict(float)  # by plant, the factor of the fuel that counts most
    for (measure, key), factor in factors.items():
        if factor < 0:
            most += factor * _least(case, Quantity(measure, key), period)
        elif measure is Measure.SIZE:
            built[case.assets[key[:2]]][key[2]] = factor
        elif measure is Measure.CAPACITY:
            most += factor * case.assets[key].bounds(period)[1]
        elif measure is Measure.FLOW:
            line, way = next((line, way) for line, way in case.ways if (line.name, way.sender) == key)
            if full_hours := float(way.rating[period.index, case.time.season_of] @ hours):
                most += factor * full_hours * line.asset.bounds(period)[1]
        elif measure is Measure.OUTPUT:
            made[key[0]] = max(made[key[0]], factor)
        elif any(unit.name == key[0] and unit.asset.bounds(period)[1] for unit in case.units):
            return math.inf
    most += sum(made[unit.name] * _most_output(case, unit, period) for unit in case.units if unit.name in made)
    return most + sum(max(own.values()) * _most_built(asset, own) for asset, own in built.items())


def _most_output(case: Case, plant: Plant, period: Period) -> float:
    """Compute the MWh that a plant's largest capacity can make in a year, by availability, profile and water."""
    time, at = case.time, period.index
    shares = plant.river(time)[at] if plant.pond else np.minimum(plant.possible(time, at), 1 + plant.overload)
    most = plant.asset.bounds(period)[1] * plant.in_service.item(at) * float(shares @ time.weight)
    if plant.storage and plant.generates:
        water = mean_inflow(case, plant, period) * float(time.weight.sum())
        return min(most, water * plant.storage.discharge_efficiency.item(at))
    return most


def _least(case: Case, quantity: Quantity, period: Period) -> float:
    if quantity.measure not in (Measure.CAPACITY, Measure.SIZE):
        return 0.0
    asset = case.assets[quantity.key[:2]]
    given = [0.0 if vintage.period else vintage.size for vintage in asset.vintages]
    return float(planned(quantity, asset, period, lambda period: asset.bounds(period)[0], given))


def _most_built(asset: Asset, starts: Mapping[float, float]) -> float:
    """Compute the most that can be built in these start years. Vintages that overlap share the ceiling."""
    vintages = [vintage for vintage in asset.vintages if vintage.start in starts]
    overlap = max(vintage.start for vintage in vintages) < min(vintage.end for vintage in vintages)
    return min(sum(vintage.size for vintage in vintages), asset.ceiling if overlap else math.inf)


def excluded_under(scope: Scope, row: Row, sign: int = 1) -> list[str]:
    """List the excluded assets that would raise what a limit counts or, with a `sign` of -1, lower it."""
    rows = [row]
    if row.table.sheet is OWN_LIMITS:
        rows = scope.rows_by(OWN_LIMIT_TERMS, "limit")[row.values["limit"]]
    rows = [own for own in rows if sign * own.get("factor", 1) > 0]
    dropped = (asset for asset in scope.tables.dropped if asset.table.sheet in (*UNIT_SHEETS, LINES))
    excluded = (*filter(is_excluded, asset_rows(scope.tables)), *dropped)
    return [name_of(asset) for asset in excluded if any(_counts(scope, own, asset) for own in rows)]


def _counts(scope: Scope, row: Row, asset: Row) -> bool:
    """Whether a row of limits covers an asset."""
    if "to" in row.values:
        return {row.get("from"), row.get("to")} == {asset.get("from"), asset.get("to")}
    if "asset" in row.values:
        return bool(row.values["asset"] == name_of(asset))
    zone, technology = asset.get("zone"), asset.get("technology")
    countries = {own.values["zone"]: own.get("country") for own in _with_dropped(scope, ZONES)}
    inherited = kind.get("fuel") if (kind := scope.technology_rows.get(technology)) else None
    others = (own.values["fuel"] for own in _with_dropped(scope, OTHER_FUELS) if own.values["plant"] == name_of(asset))
    members = scope.technologies_under(row)
    return (
        zone in countries
        and row.get("zone") in (None, zone)
        and row.get("country") in (None, countries[zone])
        and row.get("technology") in (None, technology)
        and (members is None or technology in members)
        and row.get("fuel") in (None, asset.get("fuel", inherited), *others)
    )


def _with_dropped(scope: Scope, sheet: Sheet) -> list[Row]:
    return [*scope.rows(sheet), *(row for row in scope.tables.dropped if row.table.sheet is sheet)]


def asset_rows(tables: Tables) -> Iterator[Row]:
    """Yield the rows of all plants, storage units, converters and lines."""
    return (row for sheet in (*UNIT_SHEETS, LINES) for row in tables[sheet].usable)


def is_excluded(asset: Row) -> bool:
    return bool(asset.values["status"] == "excluded")
