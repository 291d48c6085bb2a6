"""The levelised cost of energy (LCOE) of each plant and storage unit, as the plan runs it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from epm import features
from epm.case import Case
from epm.case.assets import AssetKind
from epm.case.costs import Cost, CostComponent
from epm.case.plants import Plant
from epm.case.time import Array
from epm.case.totals import Total
from epm.language import tr, tr_name_noop
from epm.results.frames import MILLION, frame, ratio
from epm.results.fuel_tiers import prices_paid
from epm.results.limits import by_period
from epm.results.operation import Operation
from epm.results.unit_costs import assets_of, fixed_costs, heat_sales, purchases, running_costs

_CHARGING, _HEAT, CONTRACTS, OTHER = "Charging", "Heat credit", "Contract payments", "Other"
OWN_PARTS = (Cost.CAPITAL, Cost.FIXED_OM, Cost.VARIABLE_OM, Cost.FUEL, Cost.CARBON)
_PARTS = (*map(str, OWN_PARTS), _CHARGING, CONTRACTS, _HEAT, OTHER)
_SUMS = (*_PARTS, "In Costs", "Output", "Running", "In full")
_OF_SOLAR_THERMAL = (AssetKind.FIELD, AssetKind.HEAT_STORAGE)
_IDLE = 1e-6  # mean MW: a smaller output is the solver's rounding


def part_of(component: CostComponent) -> str:
    """Names the part of the LCOE that a component of the table Costs falls under."""
    return str(component) if component in OWN_PARTS else CONTRACTS if component.is_contract else OTHER


def lcoe(operation: Operation) -> pd.DataFrame:
    return lcoe_in_all([(1.0, operation)])


def lcoe_in_all(conditions: Sequence[tuple[float, Operation]]) -> pd.DataFrame:
    """Divides the mean cost by the mean output of the hydro conditions, which have these chances."""
    case, units = conditions[0][1].case, _listed(conditions[0][1].case)
    sums = dict(zip(_SUMS, np.sum([chance * _discounted(own) for chance, own in conditions], axis=0), strict=True))
    hours = case.time.weight.sum() * sum(period.worth for period in case.periods)
    output = np.where(sums["Output"] > _IDLE * hours, sums["Output"], np.nan)
    cost, factors = np.sum([sums[part] for part in _PARTS], axis=0), ratio(sums["Running"], sums["In full"])
    labels = ["Name", "Kind", "Status", "Country", "Zone", "Technology", "Carrier"]
    figures = {
        "LCOE [$/MWh]": cost / output,
        "Capacity factor [share]": factors,
        **{f"{part} [$/MWh]": sums[part] / output + 0.0 for part in _PARTS},  # -0 becomes 0
        "Discounted output [GWh]": sums["Output"] / 1000,
        "Discounted cost [$ million]": cost / MILLION,
        "Of which in Costs [$ million]": sums["In Costs"] / MILLION,
        "Note": list(map(_note, units, sums["In full"] > _IDLE * hours, output > 0, sums[Cost.CAPITAL])),
    }
    return frame((_described(case, unit) for unit in units), labels).assign(**figures)


def _listed(case: Case) -> list[Plant]:
    """Lists the units that have a row. A solar field and its heat storage count with their turbine."""
    return [u for u in case.units if u.asset.status != "excluded" and u.asset.kind not in _OF_SOLAR_THERMAL]


def _described(case: Case, unit: Plant) -> list[str]:
    kind, country = tr_name_noop("store") if unit.storage else unit.asset.kind.value, case.zones[unit.zone].country
    return [unit.name, kind, unit.asset.status, country, unit.zone, unit.technology, unit.carrier]


def _note(unit: Plant, is_installed: bool, runs: bool, capital: float) -> str:
    if not runs:
        absent = tr("not built") if unit.asset.status == "candidate" else tr("not installed")
        return tr("makes nothing") if is_installed else absent
    return tr("existing, so no capital cost") if unit.asset.status == "existing" and not capital else ""


def _discounted(operation: Operation) -> Array:
    """Returns each of the discounted sums, by listed unit."""
    case, units = operation.case, _listed(operation.case)
    worth, hours = np.array([period.worth for period in case.periods]), case.time.weight.sum()
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for name, component, amounts in _in_ledger(operation):
        sums[name, part_of(component)] += (paid := amounts @ worth)
        sums[name, "In Costs"] += paid
    own_heat = {unit.carrier for unit in case.units if unit.asset.kind in _OF_SOLAR_THERMAL}
    for unit in (unit for unit in units if operation.capacity[unit.asset].any()):
        for carrier, paid in purchases(operation, unit):
            if carrier not in own_heat:  # the cost of the field is counted instead
                sums[unit.name, _CHARGING if unit.storage else Cost.FUEL] += paid @ worth
        running = operation.yearly(operation.output[unit])
        sums[unit.name, _HEAT] = -heat_sales(operation, unit) @ worth
        sums[unit.name, "Output"], sums[unit.name, "Running"] = running * unit.efficiency @ worth, running @ worth
        sums[unit.name, "In full"] = hours * operation.capacity[unit.asset] @ worth
    return np.array([[sums.get((unit.name, name), 0.0) for unit in units] for name in _SUMS])


def _in_ledger(operation: Operation) -> Iterator[tuple[str, CostComponent, Array]]:
    """Yields the costs of the table Costs that units cause, each with the name of its row."""
    case, fuel_price = operation.case, prices_paid(operation)
    for unit in case.units:
        fixed = (cost for asset in assets_of(unit) for cost in fixed_costs(operation, asset))
        yield from ((unit.asset.name, *cost) for cost in (*fixed, *running_costs(operation, unit, fuel_price)))
    units = {unit.name: unit for unit in case.units}
    owners = {asset.key: unit for unit in case.units for asset in assets_of(unit)}
    for component, terms in features.gathered("inputs", "plant_costs", case):
        for quantity, prices in terms.items():
            if owner := owners.get(quantity.key[:2]) if quantity.measure.is_planned else units.get(quantity.key[0]):
                yield owner.asset.name, component, operation.added_up({quantity: prices})
    for total in case.totals:
        if total.missed and total.missed.is_contract and total.plant_names:
            shares = _untaken(operation, total, [units[name] for name in total.plant_names])
            yield from ((name, total.missed, amounts) for name, amounts in shares)


def _untaken(operation: Operation, contract: Total, plants: list[Plant]) -> Iterator[tuple[str, Array]]:
    """Shares a take-or-pay payment by what each plant takes. If none takes any, it goes by capacity, or else evenly."""
    assert contract.price is not None
    missed = by_period(operation, operation.solution.values(contract.constraint.slack), contract, 0)
    if not missed.any():
        return
    paid = np.where(np.isfinite(contract.price), contract.price, 0) * missed
    taken = [
        operation.added_up({quantity: rates for quantity, rates in contract.terms.items() if quantity.key[0] == p.name})
        for p in plants
    ]
    shares = np.full((len(plants), len(paid)), 1 / len(plants))
    for weights in np.array([[operation.capacity[plant.asset] for plant in plants], taken]):
        np.divide(weights, weights.sum(axis=0), out=shares, where=weights.sum(axis=0) > _IDLE)
    yield from ((plant.asset.name, share * paid) for plant, share in zip(plants, shares, strict=True))
