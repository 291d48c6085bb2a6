"""The tables of hydrogen and other carriers: their assets, balances and prices."""

from collections import defaultdict

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.assets import AssetKind
from epm.case.plants import Plant
from epm.case.policies import Pool
from epm.case.time import Array, Window
from epm.model import variables
from epm.results.frames import by_step, by_year, ratio
from epm.results.operation import Operation
from epm.schema.columns import POWER
from epm.schema.settings import FUEL_PER_MWH


def _units(operation: Operation) -> list[Plant]:
    return [unit for unit in operation.case.units if unit.carrier != POWER]


def assets(operation: Operation) -> pd.DataFrame:
    entries = []
    for unit in _units(operation):
        capacity, running = operation.capacity[unit.asset], operation.yearly(operation.output[unit])
        has_power = unit.asset.kind is not AssetKind.HEAT_STORAGE
        figures = (
            capacity * has_power,
            operation.capacity[unit.storage.energy] if unit.storage else 0,
            running * unit.efficiency / 1000,
            ratio(running, capacity * has_power * operation.case.time.weight.sum()),
        )
        entries.append(((unit.name, unit.asset.kind.value, unit.zone, unit.technology, unit.carrier), figures))
    columns = ["Capacity [MW]", "Storage [MWh]", "Supplied [GWh]", "Capacity factor [share]"]
    return by_year(operation.case, ["Name", "Kind", "Zone", "Technology", "Carrier"], columns, entries)


def dispatch(operation: Operation) -> pd.DataFrame:
    entries = (
        ((unit.name, unit.zone, unit.carrier), (operation.output[unit], operation.supplied(unit)))
        for unit in _units(operation)
    )
    return by_step(operation.case, ["Name", "Zone", "Carrier"], ["Running at [MW]", "Supplied [MW]"], entries)


def chp_dispatch(operation: Operation) -> pd.DataFrame:
    entries = (
        ((plant.name, corner.name, corner.carrier), (running, running * corner.power, running * corner.heat))
        for plant in operation.case.plants
        for corner, running in operation.blend(plant).items()
    )
    return by_step(operation.case, ["Plant", "Corner", "Carrier"], ["Running [MW]", "Power [MW]", "Heat [MW]"], entries)


def price_in(operation: Operation, carrier: str, zone: str) -> Array:
    """Returns the marginal cost of power or another carrier in a zone. It is 0 in a step with no weight."""
    if carrier == POWER:
        return operation.prices_or_0[zone]
    pool = next(pool for pool in operation.case.pools if pool.carrier == carrier and zone in pool.zones)
    return np.nan_to_num(_prices(operation, pool))


def _prices(operation: Operation, pool: Pool) -> Array:
    case, solution, key = operation.case, operation.solution, (pool.carrier, pool.name)
    if pool.window is Window.STEP:
        return operation.step_prices(constraints.CARRIER_STEP_BALANCE)[key]
    duals, windows = solution.duals(constraints.CARRIER_BALANCE), case.time.window_of(pool.window).tolist()
    return np.array(
        [[duals.get((*key, period.index, window), 0.0) / period.worth for window in windows] for period in case.periods]
    )


def _terms(operation: Operation, pool: Pool) -> dict[str, Array]:
    terms: dict[str, Array] = defaultdict(lambda: np.zeros(operation.shape))
    unmet = operation.solution.series(variables.CARRIER_UNMET)
    for zone, demand in pool.demand.items():
        terms["Demand"] += demand
        terms["Unmet"] += unmet[pool.carrier, zone]
    for unit in (unit for unit in operation.case.units if unit.zone in pool.zones):
        terms["Drawn"] += operation.drawn(unit, pool.carrier)
        for corner, running in operation.blend(unit).items():
            terms["Made"] += running * corner.heat * (corner.carrier == pool.carrier)
        if unit.carrier == pool.carrier:
            terms["Released" if unit.storage else "Made"] += operation.supplied(unit)
            terms["Stored"] += operation.charge[unit.name,]
    for line, way, sent in operation.each_way():
        if line.carrier == pool.carrier:
            terms["Sent"] += sent * (way.sender in pool.zones)
            terms["Received"] += sent * (1 - way.loss[:, None]) * (way.receiver in pool.zones)
    sources, uses = ("Made", "Released", "Unmet", "Received"), ("Demand", "Drawn", "Stored", "Sent")
    terms["Let go"] = np.sum([terms[name] for name in sources], axis=0) - sum(terms[name] for name in uses)
    return terms


def balance(operation: Operation) -> pd.DataFrame:
    case, names, entries = operation.case, ("Demand", "Drawn", "Stored", "Let go", "Made", "Released", "Unmet"), []
    piped = "Sent", "Received"
    for pool in case.pools:
        terms, price = _terms(operation, pool), np.nan_to_num(_prices(operation, pool))
        for number, season in enumerate(case.time.seasons):
            hours = case.time.hours_in(number)
            mean = price @ hours / max(hours.sum(), 1e-12)
            energies, by_pipe = ([terms[name] @ hours / 1000 for name in group] for group in (names, piped))
            figures = [*energies, mean, mean / FUEL_PER_MWH[case.settings.fuel_unit], *by_pipe]
            entries.append(((pool.carrier, pool.name, season), figures))
    columns = [*(f"{name} [GWh]" for name in names), "Marginal cost [$/MWh]", "Marginal cost as a fuel [$/{fuel}]"]
    return by_year(case, ["Carrier", "Pool", "Season"], [*columns, *(f"{name} [GWh]" for name in piped)], entries)


def balance_by_step(operation: Operation) -> pd.DataFrame:
    entries = []
    for pool in operation.case.pools:
        terms = _terms(operation, pool)
        entries.append(((pool.carrier, pool.name), (terms["Demand"], terms["Unmet"], _prices(operation, pool))))
    return by_step(operation.case, ["Carrier", "Pool"], ["Demand [MW]", "Unmet [MW]", "Marginal cost [$/MWh]"], entries)
