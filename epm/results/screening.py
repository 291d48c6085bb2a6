"""Screening curves, and the LCOE of candidates at stated capacity factors. They need only the case, and no solve."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epm import features
from epm.case import Case
from epm.case.assets import AssetKind, Vintage
from epm.case.changes import orders
from epm.case.conditions import each_condition
from epm.case.costs import Cost, CostComponent
from epm.case.plants import Burn, Plant
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity
from epm.language import tr, tr_name_noop
from epm.results.frames import Tables, frame
from epm.results.lcoe import CONTRACTS, OTHER, OWN_PARTS, part_of
from epm.results.wording import shown_carrier

CURVES, CROSSINGS, STATED = "Screening curves", "Screening crossings", "LCOE by capacity factor"
CURVE, POINT = tr_name_noop("curve"), tr_name_noop("point")
HOLDS = {
    CURVES: "Each candidate's yearly cost per kW against its capacity factor. The sheet Screening chart draws them.",
    CROSSINGS: "The cheapest dispatchable candidate in each range of capacity factors.",
    STATED: "Each candidate's LCOE at the stated capacity factors that it can run at, and at its highest.",
}
_PARTS = (*map(str, OWN_PARTS), CONTRACTS, OTHER)
_NAMING = ["Name", "Zone", "Technology"]
_NEAR = 1e-9  # of a capacity factor

Parts = dict[str, Array]  # by part of the LCOE, then by period


class _Candidate(NamedTuple):
    """One MW of a candidate, built in one period. The arrays go by period."""

    plant: Plant
    vintage: Vintage
    burn: Burn
    running: Array  # the share of the period in which it is installed
    fixed: Parts  # a year's cost while it is installed, but for its annuity
    annuity: float
    paid: Array  # the share of the period's annuities that it pays
    variable: Parts  # the cost of a MWh at full load
    lowest: Array
    highest: Array  # capacity factors
    shape: str


class _Curve(NamedTuple):
    """A yearly cost per kW of `fixed + slope * capacity factor`."""

    name: str
    fixed: float
    slope: float
    lowest: float
    highest: float

    def at(self, factor: float) -> float:
        return self.fixed + self.slope * factor


def screening_period(case: Case) -> Period:
    """Returns the model year nearest to the Screening year, or else the first in which most plants can be built."""
    if (year := case.settings.screening_year) is not None:
        return min(case.periods, key=lambda period: abs(period.year - year))
    offered = Counter(vintage.period for plant in case.plants for vintage in orders(plant.asset))
    return max(case.periods, key=offered.__getitem__)


def screening_tables(case: Case) -> Tables:
    """Makes the three tables. Their headers still have `$` for the currency."""
    period, plants = screening_period(case), [plant for plant in case.plants if orders(plant.asset)]
    costing = _Costing(case, period)
    reasons = {plant.name: costing.why_not(plant) for plant in plants}
    candidates = {plant.name: costing.candidate(plant) for plant in plants if not reasons[plant.name]}
    hours, rows, curves = case.time.weight.sum(), [], []
    for plant in plants:
        labels = [period.year, plant.name, plant.zone, plant.technology]
        own = candidates.get(plant.name)
        if not own or own.vintage.period != period:
            rows.append([*labels, "", "", *[math.nan] * 6, reasons[plant.name] or tr("cannot be built in this year")])
            continue
        at = period.index
        fixed, variable = (sum(part[at] for part in parts.values()) for parts in (own.fixed, own.variable))
        curve = _Curve(
            plant.name, (own.annuity + fixed) / 1000, variable * hours / 1000, own.lowest[at], own.highest[at]
        )
        curves += [curve] if own.shape == CURVE else []
        figures = curve.fixed, variable, curve.lowest, curve.highest, curve.at(curve.lowest), curve.at(curve.highest)
        rows.append([*labels, own.burn.fuel or "", own.shape, *figures, costing.note(plant)])
    columns = ["Fixed cost [$/kW-year]", "Variable cost [$/MWh]"]
    columns += ["Lowest capacity factor [share]", "Highest capacity factor [share]"]
    columns += ["Cost at lowest [$/kW-year]", "Cost at highest [$/kW-year]"]
    return {
        CURVES: _typed(rows, ["Year", *_NAMING, "Fuel", "Shape", *columns, "Note"]),
        CROSSINGS: _crossings(curves, period, {plant.name: plant for plant in plants}),
        STATED: _at_stated_factors(case, list(candidates.values())),
    }


def _typed(rows: Sequence[Sequence[Any]], columns: list[str]) -> pd.DataFrame:
    return frame(rows, columns, floats=[column for column in columns if column.endswith("]")])


def _at_stated_factors(case: Case, candidates: list[_Candidate]) -> pd.DataFrame:
    worth, hours, rows = np.array([period.worth for period in case.periods]), case.time.weight.sum(), []
    for own in candidates:
        years, plant = worth * own.running, own.plant
        if not (years @ own.highest) > 0:
            continue
        fixed = np.array([years @ own.fixed[part] if part in own.fixed else 0 for part in _PARTS])
        fixed[_PARTS.index(Cost.CAPITAL)] += own.annuity * worth @ own.paid
        variable = np.array([own.variable.get(part, 0 * worth) for part in _PARTS])
        lowest, highest = (years @ factors / years.sum() for factors in (own.lowest, own.highest))
        lowest = 0 if own.shape == POINT else lowest  # it can be curtailed
        stated = [each for each in case.settings.stated_capacity_factors if lowest - _NEAR <= each < highest - _NEAR]
        for factor, output in [
            *((each, each * hours * years) for each in stated),
            (highest, own.highest * hours * years),
        ]:
            parts = (fixed + variable @ output) / output.sum()
            labels = plant.name, plant.zone, plant.technology, own.vintage.first_year
            rows.append(
                [*labels, round(factor, 9), parts.sum(), *parts, tr("its highest") if factor == highest else ""]
            )
    figures = ["Capacity factor [share]", *(f"{name} [$/MWh]" for name in ("LCOE", *_PARTS))]
    return _typed(rows, [*_NAMING, "Start year", *figures, "Note"])


def _crossings(curves: list[_Curve], period: Period, plants: dict[str, Plant]) -> pd.DataFrame:
    ranges, rows = list(_envelope(curves)), []
    for at, (curve, start, end) in enumerate(ranges):
        ending = tr("its highest capacity factor")
        if at + 1 < len(ranges):
            following, begins, _ = ranges[at + 1]
            if curves_cross(end, curve.at(end), begins, following.at(begins)):
                ending = tr("the crossing with {plant}", plant=following.name)
            elif end < curve.highest:
                ending = tr("the lowest capacity factor of {plant}", plant=following.name)
        labels = period.year, curve.name, plants[curve.name].zone, plants[curve.name].technology
        rows.append([*labels, start, end, curve.at(start), curve.at(end), ending])
    figures = ["From [share]", "To [share]", "Cost at start [$/kW-year]", "Cost at end [$/kW-year]"]
    return _typed(rows, ["Year", *_NAMING, *figures, "Ends at"])


def curves_cross(end: float, cost_at_end: float, next_start: float, cost_at_next_start: float) -> bool:
    """Whether a range of the envelope ends where its curve crosses the next, and not at the limit of either."""
    return end == next_start and math.isclose(cost_at_end, cost_at_next_start, rel_tol=1e-7)


def _envelope(curves: list[_Curve]) -> Iterator[tuple[_Curve, float, float]]:
    """Yields the cheapest curve in each range of capacity factors that any can run at. A tie goes to the first."""
    for curve, own in groupby(_pieces(curves), key=lambda piece: piece[0]):
        pieces = list(own)
        yield curve, pieces[0][1], pieces[-1][2]


def _pieces(curves: list[_Curve]) -> Iterator[tuple[_Curve, float, float]]:
    """Walks from 0 upwards. A piece ends where its curve does, where another starts, or where a flatter one crosses."""
    fixed, slope, lowest, highest = np.array([curve[1:] for curve in curves]).reshape(-1, 4).T
    start = 0.0
    while (highest > start + _NEAR).any():
        ahead, later = start + _NEAR, lowest[lowest > start + _NEAR]
        end, can = later.min(initial=math.inf), (lowest <= ahead) & (highest > ahead)
        if can.any():
            best = int(np.where(can, fixed + slope * ahead, math.inf).argmin())
            flatter = can & (slope < slope[best])
            crossings = (fixed[flatter] - fixed[best]) / (slope[best] - slope[flatter])
            end = min(end, highest[best], max(crossings.min(initial=math.inf), ahead))
            yield curves[best], start, float(end)
        start = float(end)


class _Costing:
    """Works out the costs and the reach of candidates from the case's prices, as means over the hours of a year."""

    def __init__(self, case: Case, period: Period) -> None:
        self._case, self._period = case, period
        self._share = case.time.weight / case.time.weight.sum()
        self._fuel_price = cache(lambda zone, fuel: (case.fuel_price[zone, fuel] * self._share).sum(axis=1))
        self._carbon_price = cache(lambda zone: (case.carbon_price[zone] * self._share).sum(axis=1))
        self._waters = [(chance, {unit.name: unit for unit in own.units}) for _, chance, own in each_condition(case)]
        self._priced: dict[Quantity, list[tuple[CostComponent, Array]]] = defaultdict(list)
        for component, terms in features.gathered("inputs", "plant_costs", case):
            for quantity, prices in terms.items():
                self._priced[quantity].append((component, prices))
        contracts = (total for total in case.totals if total.missed and total.missed.is_contract)
        self._take_or_pay = {name for total in contracts for name in total.plant_names}
        self._varying = {name for condition in case.conditions for name in condition.factors}

    def why_not(self, plant: Plant) -> str:
        """Says why the case alone does not give a candidate's cost, if it does not."""
        if not plant.generates:
            return tr("storage: the cost of charging needs a solve")
        if (AssetKind.FIELD, plant.name) in self._case.assets:
            return tr("solar thermal: the output of its field and storage needs a solve")
        if all(burn.draws for burn in plant.burns):
            return tr("the price of {carrier} needs a solve", carrier=shown_carrier(plant.burns[0].draws[0][0]))
        if plant.storage and math.isinf(plant.asset.ceiling):
            return tr("a dam with no Capacity has no capacity factor of its own")
        return ""

    def note(self, plant: Plant) -> str:
        notes = {tr("no credit for heat"): plant.corners, tr("without take-or-pay"): plant.name in self._take_or_pay}
        return "; ".join(note for note, applies in notes.items() if applies)

    def candidate(self, plant: Plant) -> _Candidate:
        """Costs a MW that is built in the screening year, or else in the nearest year in which it can be."""
        asset, periods = plant.asset, self._case.periods
        vintage = min(orders(asset), key=lambda each: abs(each.start - self._period.year))
        running, paid = (shares[:, asset.vintages.index(vintage)] for shares in asset.shares(periods))
        annuity, fixed = vintage.annuity, self._parts()
        fixed[Cost.FIXED_OM] += asset.fixed_om
        self._add_priced(fixed, Quantity(Measure.CAPACITY, asset.key))
        per_year = np.divide(1, running, out=np.zeros_like(running), where=running > 0)
        self._add_priced(fixed, Quantity(Measure.SIZE, (*asset.key, vintage.start)), per_year)
        if storage := plant.storage:  # a dam is built in full, with its lake
            lake = storage.energy
            hours = lake.ceiling / asset.ceiling if math.isfinite(lake.ceiling) else storage.least_duration
            hours = min(hours, storage.most_duration)
            annuity += hours * sum(each.annuity for each in orders(lake) if each.start == vintage.start)
            fixed[Cost.FIXED_OM] += hours * lake.fixed_om
        burn = next(burn for burn in plant.burns if not burn.draws)
        highest = np.sum([chance * self._highest(units[plant.name], units) for chance, units in self._waters], axis=0)
        shape, lowest = POINT if self._is_point(plant) else CURVE, highest
        if shape == CURVE:
            least = plant.least_output(self._case.time) @ self._share if plant.minimum_output else 0
            lowest = np.minimum(least * plant.in_service * (1 - plant.maintenance), highest)
        variable = self._variable(plant, burn)
        return _Candidate(plant, vintage, burn, running, fixed, annuity, paid, variable, lowest, highest, shape)

    def _parts(self) -> Parts:
        return defaultdict(lambda: np.zeros(len(self._case.periods)))

    def _add_priced(self, parts: Parts, quantity: Quantity, times: Array | float = 1.0) -> None:
        for component, prices in self._priced.get(quantity, ()):
            parts[part_of(component)] += prices * times

    def _variable(self, plant: Plant, burn: Burn) -> Parts:
        """Costs a MWh at full load. A CHP plant runs at the corner with the most power."""
        parts, fired = self._parts(), 1.0
        if steps := plant.heat_rate_steps:
            fired = sum(step.width * step.fired for step in steps) / sum(step.width for step in steps)
        if corner := max(plant.corners, key=lambda each: (each.power, -each.fired), default=None):
            fired = corner.fired / (corner.power or 1)
            parts[Cost.VARIABLE_OM] += corner.heat * corner.heat_om / (corner.power or 1)
        parts[Cost.VARIABLE_OM] += plant.variable_om
        if burn.fuel and burn.takes_fuel:
            parts[Cost.FUEL] += fired * burn.heat_rate * self._fuel_price(plant.zone, burn.fuel)
        parts[Cost.CARBON] += fired * burn.emitted() * self._carbon_price(plant.zone)
        parts[OTHER] += fired * burn.capture_cost
        if burn.renewable and plant.support is not None:
            parts[OTHER] -= plant.support
        self._add_priced(parts, Quantity(Measure.OUTPUT, (plant.name, burn.fuel)))
        self._add_priced(parts, Quantity(Measure.FIRED, (plant.name, burn.fuel)), fired)
        return parts

    def _is_point(self, plant: Plant) -> bool:
        """Whether weather or water sets the output. The water of a simple hydro plant is its Availability."""
        is_hydro = plant.name in self._varying or re.search("hydro(?!gen)", plant.technology, re.IGNORECASE)
        is_simple_hydro = is_hydro and not plant.burns[0].takes_fuel
        return bool(plant.profile is not None or plant.pond or plant.storage or is_simple_hydro)

    def _highest(self, plant: Plant, units: dict[str, Plant]) -> Array:
        """Returns the highest capacity factor in each period, with the water that `units` have."""
        time, top = self._case.time, 1 + plant.overload
        possible = (plant.river(time) if plant.pond else plant.possible(time)).clip(max=top) @ self._share
        highest = possible * plant.in_service * (1 - plant.maintenance)
        if plant.corners:
            return highest * max(corner.power for corner in plant.corners)
        if plant.storage:
            water = self._river(plant, units) * plant.storage.discharge_efficiency
            return np.minimum(highest, water / plant.asset.ceiling)
        return highest

    def _river(self, dam: Plant, units: dict[str, Plant]) -> Array:
        """Returns the mean MW of water that reach a dam, from its own catchment and from the dams above it."""
        assert dam.storage and dam.storage.reservoir
        above = (
            lake.downstream_yield * self._river(units[other.name], units)
            for other, (_, lake) in self._case.reservoirs.items()
            if lake.releases_to == dam.name
        )
        return sum(above, dam.storage.reservoir.inflow @ self._share)
