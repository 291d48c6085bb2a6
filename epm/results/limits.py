"""Tables of reserves and of policy limits: what was asked, what was done, and what the last unit of it cost."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epm.case.costs import Cost
from epm.case.rules import Policy
from epm.case.time import Array, Window
from epm.model.features.capital_limit import MILLION
from epm.results.frames import NOISE, by_step, by_year, frame
from epm.results.operation import Operation


def _shortfall(missed: Array, gap: Array, price: float) -> Array:
    """What the plan paid for. A shortfall that costs nothing may take any value in the model, so it is measured."""
    return missed if price else gap.clip(min=0)


def _by_period(operation: Operation, values: dict[tuple[Any, ...], float], policy: Policy, *more: int) -> Array:
    return np.array([values.get((policy.key, period.index, *more), 0.0) for period in operation.case.periods])


def _shadow_prices(operation: Operation, rule: str, policy: Policy, *more: int) -> Array:
    worth = [period.worth for period in operation.case.periods]
    return abs(_by_period(operation, operation.solution.duals(rule), policy, *more)) / worth


def _in_force(policy: Policy, figures: tuple[Array, ...]) -> list[Array]:
    holds = ~np.isnan(policy.values)
    return [np.where(holds if np.ndim(figure) < 2 else holds[:, None], figure, np.nan) for figure in figures]


def planning_reserve(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    none, missed = np.zeros(len(case.periods)), operation.solution.values("planning_reserve_missed")
    for margin in case.planning_reserve:
        zones, peak = margin.area.zones, case.demand_in(margin.area).max(axis=1)
        plants = sum(
            (plant.capacity_credit * operation.capacity[plant.asset] for plant in operation.plants_in(margin.area)),
            none,
        )
        inbound = (
            (line, way)
            for line in case.lines
            for way in line.directions
            if way.receiver in zones and way.sender not in zones
        )
        lines = sum(
            (line.capacity_credit * way.rating.mean(axis=1) * operation.capacity[line.asset] for line, way in inbound),
            none,
        )
        needed = (1 + margin.values) * peak
        short = _shortfall(
            _by_period(operation, missed, margin), needed - plants - lines, case.settings.planning_reserve_penalty
        )
        figures = (peak, needed, plants, lines, short, _shadow_prices(operation, "planning_reserve", margin))
        entries.append(((margin.area.country, margin.area.zone, margin.area.name), _in_force(margin, figures)))
    columns = [
        "Peak demand [MW]",
        "Needed [MW]",
        "Firm plants [MW]",
        "Firm lines [MW]",
        "Shortfall [MW]",
        "Shadow price [$/MW-year]",
    ]
    return by_year(case, ["Country", "Zone", "Area"], columns, entries)


def _spinning(operation: Operation) -> Iterator[tuple[tuple[str, ...], list[Array]]]:
    case, none = operation.case, np.zeros(operation.shape)
    missed, prices = operation.solution.series("spinning_reserve_missed"), operation.solution.prices("spinning_reserve")
    for need in case.spinning_reserve:
        plants = operation.plants_in(need.area)
        needed = need.values[:, None] + sum(
            (plant.forecast_error * operation.output[plant] for plant in plants if plant.forecast_error), none
        )
        held = sum((operation.reserve[plant] for plant in plants), none)
        short = _shortfall(missed[need.key,], needed - held, case.settings.spinning_reserve_penalty)
        yield (
            (need.area.country, need.area.zone, need.area.name),
            _in_force(need, (needed, held, short, np.nan_to_num(prices[need.key,]))),
        )


def spinning_reserve(operation: Operation) -> pd.DataFrame:
    hours = operation.case.time.weight.sum()
    entries = (
        (
            area,
            [operation.yearly(figure) / per for figure, per in zip(figures, (hours, hours, 1000, hours), strict=True)],
        )
        for area, figures in _spinning(operation)
    )
    return by_year(
        operation.case,
        ["Country", "Zone", "Area"],
        ["Mean needed [MW]", "Mean held [MW]", "Shortfall [GWh]", "Mean price [$/MWh]"],
        entries,
    )


def reserve_by_step(operation: Operation) -> pd.DataFrame:
    return by_step(
        operation.case,
        ["Country", "Zone", "Area"],
        ["Needed [MW]", "Held [MW]", "Shortfall [MW]", "Price [$/MWh]"],
        _spinning(operation),
    )


class _Total(NamedTuple):
    rule: str
    policy: Policy
    unit: str
    limit: Array
    reached: Array
    penalty: float | None = None


def _totals(operation: Operation) -> Iterator[_Total]:
    case, none = operation.case, np.zeros(len(operation.case.periods))
    output = {plant: operation.yearly(operation.output[plant]) for plant in case.plants}

    def share_of_demand(policy: Policy) -> Array:
        return policy.values * operation.yearly(case.demand_in(policy.area))

    for cap in case.co2_caps:
        emitted = sum((case.co2_rate(plant) * output[plant] for plant in operation.plants_in(cap.area)), none)
        yield _Total("co2_cap", cap, "t", cap.values, emitted, case.settings.co2_backstop)
    for target in case.renewable_targets:
        made = sum((output[plant] for plant in operation.plants_in(target.area) if plant.renewable), none)
        yield _Total(
            "renewable_target", target, "MWh", share_of_demand(target), made, case.settings.renewable_shortfall_penalty
        )
    for limit in case.fuel_limits:
        burnt = sum((plant.heat_rate * output[plant] for plant in case.plants if limit.covers(plant)), none)
        yield _Total("fuel_limit", limit, case.settings.fuel_unit, limit.values, burnt)
    for limit in case.generation_limits:
        yield _Total(
            "generation_limit",
            limit,
            "MWh",
            1000 * limit.values,
            sum((output[plant] for plant in case.plants if limit.covers(plant)), none),
        )
    for share in (share for share in case.trade_shares if share.window is Window.YEAR):
        markets = (
            market for market in case.markets if market.zone in share.area.zones and market.direction == share.direction
        )
        yield _Total(
            "trade_share",
            share,
            "MWh",
            share_of_demand(share),
            sum((operation.yearly(operation.trade[m.key]) for m in markets), none),
        )


def limits(operation: Operation) -> pd.DataFrame:
    case, solution, rows = operation.case, operation.solution, []
    currency = case.settings.currency
    for rule, policy, unit, limit, reached, penalty in _totals(operation):
        missed, prices = (
            _by_period(operation, solution.values(f"{rule}_missed"), policy, 0),
            _shadow_prices(operation, rule, policy, 0),
        )
        if penalty is not None:
            missed = _shortfall(missed, limit - reached if rule == "renewable_target" else reached - limit, penalty)
        subject = " ".join(filter(None, (policy.technology, policy.fuel, policy.direction)))
        for at in (period.index for period in case.periods if policy.holds(period)):
            figures = [
                limit[at],
                reached[at],
                missed[at] * (missed[at] > NOISE),
                unit,
                prices[at],
                f"{currency}/{unit}",
            ]
            rows.append([case.periods[at].year, policy.sheet, policy.area.name, subject, *figures, policy.source])
    rows.sort(key=lambda row: row[0])
    if (most := case.settings.capital_limit) is not None:
        paid = sum(
            amount * case.periods[key.period].worth
            for key, amount in solution.costs().items()
            if key.component is Cost.CAPITAL
        )
        price = abs(solution.duals("capital_limit").get((), 0.0)) / MILLION
        rows.append(
            [
                None,
                "Capital limit",
                "System",
                "",
                most,
                paid,
                0.0,
                currency,
                price,
                f"{currency}/{currency}",
                "Settings",
            ]
        )
    columns = [
        "Year",
        "Rule",
        "Area",
        "Subject",
        "Limit",
        "Reached",
        "Missed by",
        "Unit",
        "Shadow price",
        "Price unit",
        "Given at",
    ]
    return frame(rows, columns).astype({"Year": "Int64"})
