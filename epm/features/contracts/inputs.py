"""Resolves the contracts. Those on energy or fuel become yearly limits, which the core states, reports and audits."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epm.case import Case, constraints
from epm.case.costs import Cost, CostComponent
from epm.case.fields import ByPeriod
from epm.case.names import TotalLimit
from epm.case.plants import Plant
from epm.case.policies import ImportContract
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Terms, Total
from epm.features.contracts import EXISTING_DEBT, FUEL_CONTRACTS, POWER_CONTRACTS, TRADE_CONTRACTS
from epm.inputs.base.rows import Row
from epm.inputs.resolve.excluded import excluded_under
from epm.inputs.resolve.groups import Group, groups_of, size_terms
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_name_noop
from epm.schema.trade import IMPORT_CONTRACTS

FUEL_CONTRACT = TotalLimit("fuel_contract")
r"""The plants under a fuel contract burn at least its yearly quantity, or the rest is paid for as Take-or-pay.

$$\sum_{g \in \mathcal G_k} \sum_t h_t \mathrm{HR}_{g,f} \phi_{g,f,t} + m_k \ge L_k$$

Results: Limits, Fuel
"""

POWER_CONTRACT = TotalLimit("power_contract")
r"""A plant makes at least its contracted share of what it could at full load, or the rest is paid for as Take-or-pay.

$$\sum_t h_t p_{g,t} + m_k \ge \mathrm{take}_k \sum_t h_t \sum_v \mathrm{due}_{g,v,y} B_{g,v}$$

$\mathrm{take}_k$: The take-or-pay share.

Results: Limits, Plants
"""

TRADE_CONTRACT = TotalLimit("trade_contract")
r"""The energy that one zone sends to another in a year or a season is at most, at least or exactly the contract's.

$$\sum_{l \in \mathcal L_z \cap \mathcal L_{z'}} \sum_{t \in \mathcal T_w} h_t F_{l,z,t} \lesseqgtr L_k$$

If the contract is Net, the energy that is sent back is subtracted.

Results: Limits, Trade
"""

CAPACITY_PAYMENTS = CostComponent(tr_name_noop("Capacity payments"), after=Cost.EXTERNAL, is_contract=True)
TAKE_OR_PAY = CostComponent(tr_name_noop("Take-or-pay"), after=CAPACITY_PAYMENTS, is_contract=True)


@dataclass(frozen=True, eq=False)
class CapacityPayment:
    """A yearly payment for each MW of an asset as built. Early retirement does not end it."""

    asset: tuple[str, str]  # its key
    price: ByPeriod


@dataclass(frozen=True, eq=False)
class Debt:
    """The yearly debt service of a country, or of the system if the country is blank."""

    country: str
    payment: ByPeriod


def resolve(scope: Scope, case: Case) -> Iterator[Total | CapacityPayment | Debt]:
    yield from _fuel_contracts(scope, case)
    for row, plant, holds in _power_contracts(scope, case):
        yield CapacityPayment(plant.asset.key, holds * scope.yearly(row, "capacity_payment"))
        if share := scope.default(row, "take_or_pay"):
            yield _take_or_pay(Group(scope, case, row, case.zones[plant.zone]), plant, holds, share)
    for contract in case.import_contracts:
        yield CapacityPayment(contract.asset.key, contract.capacity_charge)
        if contract.take_or_pay.any():
            row = scope.named(IMPORT_CONTRACTS)[contract.name]
            yield _import_take_or_pay(Group(scope, case, row, case.zones[contract.zone]), contract)
    yield from _trade_contracts(scope, case)
    countries = {area.country for area in scope.zones.values()}
    system = countries.pop() if len(countries) == 1 else ""
    for row, values in scope.year_table(EXISTING_DEBT).items():
        yield Debt(row.get("country", system), np.nan_to_num(values))


def plant_costs(case: Case) -> Iterator[tuple[CostComponent, Terms]]:
    for payment in case.records(CapacityPayment):
        due = size_terms(case, case.assets[payment.asset], lambda vintage, period: vintage.share_due(period))
        yield CAPACITY_PAYMENTS, {quantity: payment.price * shares for quantity, shares in due.items()}


def _fuel_contracts(scope: Scope, case: Case) -> Iterator[Total]:
    for group, quantity in groups_of(scope, case, FUEL_CONTRACTS):
        burnt, price = group.fired(lambda burn: burn.heat_rate), _untaken_fuel_price(group)
        yield group.total(
            FUEL_CONTRACT, scope.settings.fuel_unit, ">=", quantity, burnt, missed=TAKE_OR_PAY, price=price
        )


def _take_or_pay(group: Group, plant: Plant, holds: Array, share: float) -> Total:
    """Requires a share of the plant's output at full load to be taken, or else paid for."""
    scope, case, row = group.scope, group.case, group.row
    price, hours = scope.yearly_or(row, "untaken_price", plant.variable_om.clip(min=0)), share * case.time.weight.sum()
    if not scope.is_given(row, "untaken_price") and not plant.variable_om.any():
        scope.report.error(
            row.at("untaken_price"), tr("{plant} has no price for untaken output.", plant=plant.name), tr("Fill it in.")
        )
    possible = plant.river(case.time) if plant.pond else plant.possible(case.time)
    if (plant.in_service * (possible @ case.time.weight) < hours * (1 - 1e-9)).any():
        message = tr("{plant} cannot make this much, and is paid for the rest.", plant=plant.name)
        scope.report.warning(row.at("take_or_pay"), message, tr("Lower the share."))
    due = size_terms(case, plant.asset, lambda vintage, period: vintage.share_due(period))
    return group.total(
        POWER_CONTRACT,
        "MWh",
        ">=",
        np.where(holds, 0, math.nan),
        {Quantity(Measure.OUTPUT, (plant.name, burn.fuel)): scope.constant(1) for burn in plant.burns},
        allowance={quantity: hours * values for quantity, values in due.items()},
        missed=TAKE_OR_PAY,
        price=holds * price,
    )


def _import_take_or_pay(group: Group, contract: ImportContract) -> Total:
    """Requires a share of the contracted energy to be taken, or else paid for."""
    hours = contract.take_or_pay * group.case.time.weight.sum()
    return group.total(
        constraints.IMPORT_CONTRACT,
        "MWh",
        ">=",
        np.where(hours * contract.limit.max(axis=1), 0, math.nan),
        {Quantity(Measure.TRADE, contract.key): group.scope.constant(1)},
        allowance={Quantity(Measure.CAPACITY, contract.asset.key): hours},
        missed=TAKE_OR_PAY,
        price=contract.untaken_price,
    )


def _trade_contracts(scope: Scope, case: Case) -> Iterator[Total]:
    for group, energy in groups_of(scope, case, TRADE_CONTRACTS):
        row = group.row
        signs = {(row.values["from"], row.values["to"]): 1}
        if scope.default(row, "net"):
            signs[row.values["to"], row.values["from"]] = -1
        ways = ((line, way) for line, way in case.ways if (way.sender, way.receiver) in signs)
        sent = {
            Quantity(Measure.FLOW, (line.name, way.sender)): scope.constant(signs[way.sender, way.receiver])
            for line, way in ways
        }
        if not sent and not excluded_under(scope, row):
            scope.report.error(row.at("to"), tr("No line joins these zones."), tr("Add one, or remove the row."))
        season = scope.time.seasons.index(row.values["season"]) if "season" in row.values else None
        yield group.total(TRADE_CONTRACT, "MWh", group.sense, 1000 * energy, sent, season=season)


def _untaken_fuel_price(group: Group) -> Array:
    scope, row = group.scope, group.row
    weight = group.case.time.weight
    prices = [
        (group.case.fuel_price[key] * weight).sum(axis=1) / weight.sum()
        for zone in group.area.zones
        if (key := (zone, row.values["fuel"])) in group.case.fuel_price
    ]
    if not scope.is_given(row, "untaken_price") and (not prices or any((other != prices[0]).any() for other in prices)):
        message = tr("The fuel has no one price in {area}.", area=group.area.label)
        scope.report.error(row.at("untaken_price"), message, tr("Fill in Untaken price."))
    return scope.yearly_or(row, "untaken_price", prices[0].clip(min=0) if prices else scope.constant(0))


def _power_contracts(scope: Scope, case: Case) -> Iterator[tuple[Row, Plant, Array]]:
    """Yields each contract with its plant, and the share of each period's calendar years that it covers."""
    units = {unit.name: unit for unit in case.units if unit.asset.status != "excluded"}
    spans = [set(range(period.first_year, period.last_year + 1)) for period in case.periods]
    taken: dict[str, set[int]] = defaultdict(set)
    for row in scope.rows(POWER_CONTRACTS):
        first, last = scope.default(row, "first_year") or 0, scope.default(row, "last_year") or math.inf
        years = {year for span in spans for year in span if first <= year <= last}
        if not years:
            message = tr("The contract holds in no year of the study.")
            scope.report.warning(row.at("first_year"), message, tr("Check its years."))
        if both := taken[row.values["plant"]] & years:
            message = tr("Another contract holds in {year} too, and both are paid.", year=min(both))
            scope.report.warning(row.at("first_year"), message, tr("Give the earlier one a last year."))
        taken[row.values["plant"]] |= years
        if plant := units.get(row.values["plant"]):
            yield row, plant, np.array([len(span & years) / len(span) for span in spans])
