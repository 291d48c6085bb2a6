"""What each plant, storage unit and converter costs and buys, by period. The cost ledger goes only by zone."""

from collections.abc import Iterator

import numpy as np

from epm.case.assets import Asset
from epm.case.costs import Cost, CostComponent
from epm.case.plants import Plant
from epm.case.time import Array
from epm.results.carriers import price_in
from epm.results.fuel_tiers import FuelPrices
from epm.results.operation import Operation
from epm.results.products import cost_of_holding
from epm.schema.columns import POWER

Costs = Iterator[tuple[CostComponent, Array]]


def fixed_costs(operation: Operation, asset: Asset) -> Costs:
    paid = asset.shares(operation.case.periods).paid
    yield Cost.CAPITAL, paid @ [size * vintage.annuity for vintage, size in operation.vintages(asset)]
    yield Cost.FIXED_OM, asset.fixed_om * operation.capacity[asset]


def assets_of(unit: Plant) -> tuple[Asset, ...]:
    """Lists a unit's power and energy assets. For heat storage, the two are the same."""
    return tuple(dict.fromkeys((unit.asset, unit.storage.energy if unit.storage else unit.asset)))


def running_costs(operation: Operation, unit: Plant, fuel_price: FuelPrices) -> Costs:
    case, yearly = operation.case, operation.yearly
    if unit in case.reservoirs:
        is_installed = [unit.asset.bounds(period)[1] > 0 for period in case.periods]
        spilt = yearly(operation.water[unit.name].spilt)
        yield Cost.SPILL, case.reservoirs[unit][1].spill_cost * spilt * is_installed
    if not operation.capacity[unit.asset].any():  # as for most candidates
        return
    yield Cost.VARIABLE_OM, unit.variable_om * yearly(operation.output[unit])
    yield Cost.RESERVE, unit.reserve_cost * yearly(operation.reserve[unit])
    for corner, running in operation.blend(unit).items():
        yield Cost.VARIABLE_OM, corner.heat * corner.heat_om * yearly(running)
    for burn, fired in operation.fired(unit).items():
        if burn.fuel and burn.takes_fuel:
            yield Cost.FUEL, burn.heat_rate * yearly(fired * fuel_price[unit.zone, burn.fuel])
        if burn.emitted().any():
            yield Cost.CARBON, burn.emitted() * yearly(fired * case.carbon_price[unit.zone])
        yield Cost.CAPTURE, burn.capture_cost * yearly(fired)
        if burn.renewable and unit.support is not None:
            yield Cost.SUPPORT, -unit.support * yearly(operation.on_fuel(unit)[burn])
    for machine in unit.machines:
        if machine.commitment:
            starts = operation.switching(unit, machine)[1]
            yield Cost.STARTS, machine.commitment.start_cost * yearly(starts / case.time.length)
        if machine.ramp_cost is not None:
            yield Cost.RAMPING, machine.ramp_cost * yearly(operation.ramped(unit, machine) / case.time.length)
    if unit.offers:
        yield Cost.PRODUCTS, yearly(cost_of_holding(operation, unit))


def purchases(operation: Operation, unit: Plant) -> Iterator[tuple[str, Array]]:
    """Yields each carrier that a unit charges with or draws, and its value at the zone's prices, with grid losses."""
    case = operation.case
    drawn = [(unit.carrier, operation.charge[unit.name,])] if unit.storage else []
    for burn in (burn for burn in unit.burns if burn.draws):
        drawn += ((carrier, rate[:, None] * operation.fired(unit)[burn]) for carrier, rate in burn.draws)
    for carrier, megawatts in drawn:
        losses = (case.charging_factor if unit.storage else case.loss_factor)(unit.zone) if carrier == POWER else 1
        yield carrier, losses * operation.yearly(megawatts * price_in(operation, carrier, unit.zone))


def heat_sales(operation: Operation, unit: Plant) -> Array:
    """Returns the value of a CHP plant's heat, at the heat's marginal cost."""
    sold = (
        operation.yearly(running * corner.heat * price_in(operation, corner.carrier, unit.zone))
        for corner, running in operation.blend(unit).items()
    )
    return sum(sold, np.zeros(len(operation.case.periods)))
