"""Estimates how much cheaper each rejected candidate must be for its first MW to pay at the plan's prices."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from epm import features
from epm.case import Case, constraints
from epm.case.assets import Asset, AssetKind, Direction, Line
from epm.case.firm_capacity import Credits
from epm.case.plants import Burn, Plant, Storage
from epm.case.policies import ImportContract
from epm.case.time import Array
from epm.case.totals import Measure, Quantity
from epm.language import tr
from epm.results import line_groups
from epm.results.arbitrage import Arbitrage, Terms
from epm.results.carriers import price_in
from epm.results.frames import frame, in_order
from epm.results.limits import shadow_prices
from epm.results.operation import Operation
from epm.results.zonal_reserve import firm_prices
from epm.schema.columns import POWER

_NEAR_ZERO = 0.01  # MW: a smaller capacity counts as not built
_TIE = 1e-6  # the share of its cost within which a candidate just breaks even


def not_built(operation: Operation) -> pd.DataFrame:
    return _table(_Worth(operation))


def not_built_in_all(conditions: Sequence[tuple[float, Operation]]) -> pd.DataFrame:
    """Values each candidate by the mean of what it would earn in the hydro conditions, which have these chances."""
    return _table(_MeanWorth(conditions))


def _table(worth: "_Worth") -> pd.DataFrame:
    operation = worth.operation
    solar_thermal = {unit.asset.name for unit in operation.case.units if unit.asset.kind is AssetKind.FIELD}
    rows: list[list[Any]] = []
    for unit in operation.case.units:
        if unit.asset.name not in solar_thermal and _is_rejected(operation, unit.asset):
            rows += _row(worth, unit.asset, worth.of_unit(unit), unit.storage, _is_valued_in_full(worth.case, unit))
    # The prices at its ends do not show what a line with a reactance would do to the flows on others.
    for line in (line for line in operation.case.lines if not line.reactance and _is_rejected(operation, line.asset)):
        holds_reserve = worth.case.settings.line_reserve_share and worth.case.spinning_reserve
        lends = any(transfer.subject == line.name for transfer in worth.case.firm_transfers)
        rows += _row(worth, line.asset, worth.of_line(line), None, not (holds_reserve or lends))
    for contract in (each for each in operation.case.import_contracts if _is_rejected(operation, each.asset)):
        rows += _row(worth, contract.asset, worth.of_contract(contract), None, True, contract.capacity_charge)
    figures = [f"{name} [$/MW-year]" for name in ("Annuity", "Worth less fixed O&M")]
    figures += ["Capex [$/MW]", "Break-even capex [$/MW]", "Cheaper by [share]"]
    table = frame(rows, ["Name", "Kind", "Zone", "Technology", "Best year", *figures, "Note"])
    return in_order(table.astype(dict.fromkeys(figures, float)), figures[-1])


def _is_rejected(operation: Operation, asset: Asset) -> bool:
    return any(vintage.period for vintage in asset.vintages) and operation.capacity[asset].max() < _NEAR_ZERO


def _row(
    worth: "_Worth", asset: Asset, earns: Array, storage: Storage | None, is_all: bool, charge: Array | float = 0.0
) -> Iterator[list[Any]]:
    """Yields a candidate's row for its best year of building. `is_all` says that it has no other earnings.

    A contract's capacity `charge` is shown as its annuity, and so is not subtracted from its worth.
    """
    case, options = worth.case, []
    parts = [(asset, 1.0), *([(storage.energy, _hours(storage))] if storage else ())]
    fixed = sum(size * part.fixed_om for part, size in parts)
    in_limits = worth.in_limits(Measure.CAPACITY, *asset.key)[:, 0]
    net = earns + charge - fixed + in_limits + worth.from_features[Quantity(Measure.CAPACITY, asset.key)]
    present = np.array([period.worth for period in case.periods])
    every = [
        (v, size, float(years))
        for part, size in parts
        for v, years in zip(part.vintages, present @ part.shares(case.periods).paid, strict=True)
    ]
    for vintage, running in zip(asset.vintages, present * asset.shares(case.periods).running.T, strict=True):
        own = [(v, size, years) for v, size, years in every if v.start == vintage.start]
        paid = sum(size * v.annuity * years for v, size, years in own) + float(np.sum(charge * running))
        if vintage.period and running.any():
            gain = float(net @ running)
            lacking = 1 - gain / paid if paid else float(gain <= 0)
            capex = sum(size * v.capex for v, size, _ in own) or math.nan
            figures = [paid / running.sum(), gain / running.sum(), capex, max(capex * (1 - lacking), 0)]
            is_barred = gain - in_limits @ running > paid * (1 + _TIE) >= gain
            options.append((lacking, vintage.first_year, figures, is_barred, paid))
    for lacking, year, figures, is_barred, paid in sorted(options)[:1]:
        note = _note(lacking, is_barred, is_all)
        described = [asset.name, asset.kind.value, " - ".join(asset.zones), asset.technology, year]
        yield [*described, *figures, float(np.clip(lacking, 0, 1)) if paid else math.nan, note]


def _note(lacking: float, is_barred: bool, is_all: bool) -> str:
    if is_barred:
        return tr("marginal estimate; it would pay at these prices but for a limit on capacity")
    if lacking <= _TIE:
        return tr(
            "marginal estimate; a limit, a fixed decision, its unit size, the gap or an omitted cost keeps it out"
        )
    if not is_all:
        return tr("marginal estimate; it may earn more, from reserve, heat rate steps or shifting energy")
    return tr("marginal estimate; it would not pay if it were free") if lacking >= 1 else tr("marginal estimate")


def _is_valued_in_full(case: Case, unit: Plant) -> bool:
    """Whether the estimate counts every way in which the unit could earn."""
    if unit.offers or unit.pond or unit.heat_rate_steps or unit.maintenance:
        return False
    if not (storage := unit.storage):
        return True
    return storage.most_duration <= _hours(storage) and storage.cycle == "day" and not case.time.is_real_year


def _hours(storage: Storage) -> float:
    return min(storage.least_duration or 1.0, storage.most_duration)


class _Worth:
    """The value of one more MW in each period, from its energy, firm capacity and reserve, and its effect on limits."""

    def __init__(self, operation: Operation) -> None:
        self.operation, self.case = operation, operation.case
        self._price = cache(partial(price_in, operation))
        self._in_limits: dict[Quantity, list[tuple[Array, int | None]]] = defaultdict(list)
        # The shadow price of take-or-pay is arbitrary where nothing is signed, so `of_contract` prices that itself.
        for total in (total for total in self.case.totals if total.constraint != constraints.IMPORT_CONTRACT):
            prices = shadow_prices(operation, total.constraint, total, total.season or 0)
            for terms, sign in ((total.terms, 1), (total.allowance, -1)) if prices.any() else ():
                for quantity, factors in terms.items():
                    self._in_limits[quantity].append((sign * prices * np.nan_to_num(factors), total.season))
        self._firm = [
            (margin.area.zones, shadow_prices(operation, constraints.PLANNING_RESERVE, margin))
            for margin in self.case.planning_reserve
        ]
        self._zonal, self._arbitrage = firm_prices(operation), Arbitrage(self.case.time)
        pairs = zip(self.case.planning_reserve, self._firm, strict=True)
        self._margins = [(Credits(self.case, margin.area), prices) for margin, (_, prices) in pairs]
        self._margins += ((Credits(self.case, self.case.zones[z], True), prices) for z, prices in self._zonal.items())
        self.from_features: dict[Quantity, Array] = defaultdict(lambda: np.zeros(len(self.case.periods)))
        for quantity, earned in features.gathered("results", "earnings", operation):
            self.from_features[quantity] += earned

    def _limits(self, measure: Measure, *key: Any) -> Array:
        return self.in_limits(measure, *key) + self.from_features[Quantity(measure, key)][:, None]

    def in_limits(self, measure: Measure, *key: Any) -> Array:
        """Returns the value of one unit of a quantity at the yearly limits' shadow prices, by period and step."""
        worth = np.zeros(self.operation.shape)
        for prices, season in self._in_limits.get(Quantity(measure, key), ()):
            worth += prices[:, None] * (1 if season is None else self.case.time.season_of == season)
        return worth

    def _in_output_limits(self, unit: Plant, burn: Burn) -> Array:
        output = Quantity(Measure.OUTPUT, (unit.name, burn.fuel))
        prices = self.operation.step_prices(constraints.JOINT_OUTPUT_LIMIT)
        own = (abs(np.nan_to_num(prices[limit.key,])) for limit in self.case.output_limits if output in limit.terms)
        return sum(own, np.zeros(self.operation.shape))

    def _reserve_price(self, zone: str) -> Array:
        prices = self.operation.step_prices(constraints.SPINNING_RESERVE)
        own = (np.nan_to_num(prices[need.key,]) for need in self.case.spinning_reserve if zone in need.area.zones)
        return sum(own, np.zeros(self.operation.shape))

    def _margin(self, unit: Plant, burn: Burn) -> Array:
        """Returns the margin on a MWh of output. A CHP plant runs at its best corner."""
        case, zone = self.case, unit.zone
        made = self._price(unit.carrier, zone) * unit.efficiency[:, None] - unit.variable_om[:, None]
        made += self._limits(Measure.OUTPUT, unit.name, burn.fuel) - unit.forecast_error * self._reserve_price(zone)
        made += self._for_running(unit) + self._curtailment_price(unit) - self._in_output_limits(unit, burn)
        made += unit.support[:, None] if burn.renewable and unit.support is not None else 0
        cost = case.firing_cost(unit, burn) - self._limits(Measure.FIRED, unit.name, burn.fuel)
        cost += sum(rate[:, None] * self._price(carrier, zone) for carrier, rate in burn.draws)
        corners = (
            c.power * made + c.heat * (self._price(c.carrier, zone) - c.heat_om[:, None]) - c.fired * cost
            for c in unit.corners
        )
        return np.max([*corners] or [made - cost], axis=0)

    def of_unit(self, unit: Plant) -> Array:
        time, margin = self.case.time, np.max([self._margin(unit, burn) for burn in unit.burns], axis=0)
        held = (self._reserve_price(unit.zone) - unit.reserve_cost[:, None]).clip(min=0) * min(unit.reserve_share, 1)
        if unit.storage:
            run = self._stored(unit, unit.storage, margin, held)
        elif unit.profile is not None or unit.pond:
            possible, least = unit.river(time) if unit.pond else unit.possible(time), unit.least_output(time)
            possible = possible if unit.pond else possible.clip(max=1 + unit.overload)
            run = (margin.clip(min=0) * (possible - least) + margin * least + held * possible) @ time.weight
        else:
            run = self._dispatched(unit, margin, held)
        # The margin earns this penalty back for each MWh that is not curtailed.
        all_curtailed = self._curtailment_price(unit) * unit.possible(time) @ time.weight
        return unit.in_service * (1 - unit.maintenance) * (run - all_curtailed) + self._as_firm(unit)

    def _as_firm(self, unit: Plant) -> Array:
        """Values the firm capacity that a MW adds to the plan's. Each MW of a dam has its part of the river."""
        worth, hours = np.zeros(len(self.case.periods)), _hours(unit.storage) if unit.storage else 0.0
        is_dam = unit.storage and unit.storage.reservoir and 0 < unit.asset.ceiling < math.inf
        for credits, prices in self._margins if unit.carrier == POWER else ():
            if unit.zone in credits.area.zones and prices.any():
                more = unit.asset.ceiling if is_dam else _NEAR_ZERO
                worth += prices * credits.marginal(unit, self.operation.capacity.__getitem__, hours, more)
        return worth

    def _for_running(self, unit: Plant, is_charging: bool = False) -> Array:
        """Returns what a MWh of output or of charging earns towards the floors on output."""
        earned = np.zeros(self.operation.shape)
        for floor in self.case.output_floors:
            factor = np.reshape(floor.factors(unit.name)[is_charging], (-1, 1))
            earned += np.nan_to_num(factor * self.operation.step_prices(floor.constraint)[floor.key,])
        return earned

    def _curtailment_price(self, unit: Plant) -> float:
        return self.case.settings.curtailment_penalty if unit.profile is not None and unit.carrier == POWER else 0.0

    def _dispatched(self, unit: Plant, margin: Array, held: Array) -> Array:
        """Values a dispatchable MW. Its energy goes to each season's best steps, and competes with reserve."""
        time, least, share = self.case.time, unit.least_output(self.case.time), min(unit.reserve_share, 1)
        worth = (held + margin * least) @ time.weight
        gains = np.hstack([margin, margin - held / (share or 1)])
        room = np.hstack([(1 + unit.overload - share - least).clip(min=0), np.minimum(share, 1 - least)])
        for season in range(len(time.seasons)):
            hours = time.hours_in(season)
            budget, own = unit.availability[:, season] * hours.sum() - least @ hours, np.tile(hours, 2) > 0
            order = np.argsort(-gains[:, own])
            offered = np.take_along_axis((room * np.tile(hours, 2))[:, own], order, axis=1)
            used = np.minimum(offered.cumsum(axis=1), budget.clip(min=0)[:, None])
            best_first = np.take_along_axis(gains[:, own], order, axis=1).clip(min=0)
            worth += (np.diff(used, prepend=0) * best_first).sum(axis=1)
        return worth

    def _stored(self, unit: Plant, storage: Storage, margin: Array, held: Array) -> Array:
        """Values a MW of storage with its least energy, in the periods in which it can be installed."""
        share, inflow = min(unit.reserve_share, 1), np.zeros(self.operation.shape)
        if storage.reservoir:  # each MW of a dam has its part of the river
            inflow = storage.reservoir.inflow * self.case.time.length / min(unit.asset.ceiling, 1e9)
        drawn = self._price(unit.carrier, unit.zone) - self._for_running(unit, is_charging=True)
        possible = [period.index for period in self.case.periods if unit.asset.bounds(period)[1]]
        terms = [Terms(at, margin[at], drawn[at], held[at] / (share or 1), inflow[at]) for at in possible]
        worth = np.zeros(len(margin))
        worth[possible] = self._arbitrage.worth(storage, _hours(storage), share, terms)
        return worth

    def of_contract(self, contract: ImportContract) -> Array:
        """Values a contracted MW. The energy that is paid for in any case is taken in the best steps."""
        weight, untaken = self.case.time.weight, contract.untaken_price
        margin = self._price(POWER, contract.zone) - contract.price + self._limits(Measure.TRADE, *contract.key)
        order, due = np.argsort(-margin), contract.take_or_pay * weight.sum()
        margin, offered = np.take_along_axis(margin, order, axis=1), contract.in_service[:, None] * weight[order]
        paid_for = np.diff(np.minimum(offered.cumsum(axis=1), due[:, None]), prepend=0)
        earned = paid_for * (margin + untaken[:, None]).clip(min=0) + (offered - paid_for) * margin.clip(min=0)
        firm = self._zonal[contract.zone] + sum(prices for zones, prices in self._firm if contract.zone in zones)
        return earned.sum(axis=1) - untaken * due + contract.firm_share * firm

    def _in_line_groups(self, line: Line, way: Direction) -> Array:
        """Returns the cost of one more MWh sent, at the shadow prices of the line's groups."""
        signs = ((group, group.signs.get((line.name, way.sender))) for group in self.case.line_groups)
        prices = (sign * line_groups.step_prices(self.operation, group) for group, sign in signs if sign)
        return sum(prices, np.zeros(self.operation.shape))

    def _firm_price(self, line: Line, way: Direction) -> Array:
        """Returns the value of one more firm MW at the receiving end, as far as the line's groups let it through."""
        worth, duals = np.zeros(len(self.case.periods)), self.operation.duals(constraints.LINE_GROUP_FIRM)
        groups = [group for group in self.case.line_groups if group.counts(line, way)]
        for margin, (zones, prices) in zip(self.case.planning_reserve, self._firm, strict=True):
            if way.receiver in zones and way.sender not in zones:
                keys = [(*group.key, margin.area.country, margin.area.zone) for group in groups]
                capped = [sum(abs(duals.get((*key, p.index), 0)) for key in keys) / p.worth for p in self.case.periods]
                worth += (prices - capped).clip(min=0)
        return worth

    def of_line(self, line: Line) -> Array:
        worth = np.zeros(len(self.case.periods))
        for way in line.open_ways:
            leaving, arriving = (self._price(line.carrier, zone) for zone in (way.sender, way.receiver))
            margin = arriving * (1 - way.loss[:, None]) - leaving + self._limits(Measure.FLOW, line.name, way.sender)
            margin -= way.wheeling[:, None] + self._in_line_groups(line, way)
            sent = margin.clip(min=0) * way.rating[:, self.case.time.season_of]
            worth = worth + sent @ self.case.time.weight + line.capacity_credit * self._firm_price(line, way)
        return worth


class _MeanWorth(_Worth):
    """The same values, as their mean over the hydro conditions. Each has its own prices, and its own water."""

    def __init__(self, conditions: Sequence[tuple[float, Operation]]) -> None:
        super().__init__(conditions[0][1])
        self._each = [(chance, _Worth(operation)) for chance, operation in conditions]
        for quantity in {quantity for _, own in self._each for quantity in own.from_features}:
            self.from_features[quantity] = np.sum([p * own.from_features[quantity] for p, own in self._each], axis=0)

    def _mean(self, value: Callable[[_Worth], Array]) -> Array:
        return np.sum([chance * value(own) for chance, own in self._each], axis=0)

    def in_limits(self, measure: Measure, *key: Any) -> Array:
        return self._mean(lambda own: own.in_limits(measure, *key))

    def of_unit(self, unit: Plant) -> Array:
        at = self.case.units.index(unit)
        return self._mean(lambda own: own.of_unit(own.case.units[at]))

    def of_line(self, line: Line) -> Array:
        at = self.case.lines.index(line)
        return self._mean(lambda own: own.of_line(own.case.lines[at]))

    def of_contract(self, contract: ImportContract) -> Array:
        at = self.case.import_contracts.index(contract)
        return self._mean(lambda own: own.of_contract(own.case.import_contracts[at]))
