"""Tables of reserves and of policy limits: what was asked, what was done, and what the last unit of it cost."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.costs import Cost
from epm.case.names import Constraint
from epm.case.policies import Policy
from epm.case.time import Array
from epm.model import variables
from epm.model.components.capital_limit import MILLION
from epm.results.frames import NOISE, by_step, by_year, frame
from epm.results.operation import Operation
from epm.schema.columns import POWER

_BOUNDS = {"<=": "at most", ">=": "at least", "==": "exactly"}


def shortfall(missed: Array, gap: Array, price: Array | float) -> Array:
    """What the plan paid for. A shortfall that costs nothing may take any value in the model, so it is measured."""
    return np.where(price, missed, gap.clip(min=0))


def by_period(operation: Operation, values: dict[tuple[Any, ...], float], policy: Policy, *more: int) -> Array:
    return np.array([values.get((policy.key, period.index, *more), 0.0) for period in operation.case.periods])


def shadow_prices(operation: Operation, constraint: Constraint, policy: Policy, *more: int) -> Array:
    worth = [period.worth for period in operation.case.periods]
    return by_period(operation, operation.duals(constraint), policy, *more) / worth


def blank_unless_held(policy: Policy, figures: tuple[Array, ...]) -> list[Array]:
    holds = ~np.isnan(policy.values)
    return [np.where(holds if np.ndim(figure) < 2 else holds[:, None], figure, np.nan) for figure in figures]


def planning_reserve(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    none, missed = np.zeros(len(case.periods)), operation.solution.values(constraints.PLANNING_RESERVE.slack)
    for margin in case.planning_reserve:
        zones, peak = margin.area.zones, case.peak_sent_out(margin.area)
        plants = sum(
            (plant.capacity_credit * operation.capacity[plant.asset] for plant in operation.plants_in(margin.area)),
            none,
        )
        inbound = ((line, way) for line, way in case.ways if way.receiver in zones and way.sender not in zones)
        lines = sum(
            (line.firm_share(way) * operation.capacity[line.asset] for line, way in inbound),
            none,
        )
        needed = (1 + margin.values) * peak
        short = shortfall(
            by_period(operation, missed, margin), needed - plants - lines, case.settings.planning_reserve_penalty
        )
        figures = (peak, needed, plants, lines, short, shadow_prices(operation, constraints.PLANNING_RESERVE, margin))
        entries.append(((margin.area.country, margin.area.zone, margin.area.name), blank_unless_held(margin, figures)))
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
    missed, prices = (
        operation.solution.series(variables.SPINNING_RESERVE_MISSED),
        operation.solution.prices(constraints.SPINNING_RESERVE),
    )
    for need in case.spinning_reserve:
        plants = operation.plants_in(need.area)
        needed = need.values[:, None] + sum(
            (plant.forecast_error * operation.output[plant] for plant in plants if plant.forecast_error), none
        )
        held = sum((operation.reserve[plant] for plant in plants), none)
        for line, flows in operation.flows.items():
            for at, way in enumerate(line.directions):
                if line.carrier == POWER and way.receiver in need.area.zones and way.sender not in need.area.zones:
                    spare = line.reserve_credit * operation.limit(line, at) - flows[at]
                    held = held + case.settings.line_reserve_share * spare
        short = shortfall(missed[need.key,], needed - held, case.settings.spinning_reserve_penalty)
        yield (
            (need.area.country, need.area.zone, need.area.name),
            blank_unless_held(need, (needed, held, short, np.nan_to_num(prices[need.key,]))),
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


def _output_limits(operation: Operation) -> Iterator[list[Any]]:
    case, unit = operation.case, f"{operation.case.settings.currency}/MW-year"
    for limit in case.output_limits:
        highest = operation.joint_output(limit.terms).max(axis=1)
        price = abs(operation.yearly(np.nan_to_num(operation.step_prices(limit.constraint)[limit.key,])))
        for period in filter(limit.holds, case.periods):
            figures = [_BOUNDS[limit.sense], limit.value(period), highest[period.index], 0.0, limit.unit]
            shadow = [price[period.index], unit]
            yield [period.year, limit.sheet, limit.area.name, limit.subject, *figures, *shadow, limit.source]


def limits(operation: Operation) -> pd.DataFrame:
    case, solution = operation.case, operation.solution
    currency = case.settings.currency
    rows: list[list[Any]] = []
    for total in case.totals:
        limit, reached = (
            total.values + operation.added_up(total.allowance, total.season),
            operation.added_up(total.terms, total.season),
        )
        window = total.season or 0
        missed = by_period(operation, solution.values(total.constraint.slack), total, window)
        if total.price is not None:
            missed = shortfall(missed, limit - reached if total.sense == ">=" else reached - limit, total.price)
        prices = shadow_prices(operation, total.constraint, total, window)
        for at in (period.index for period in case.periods if total.holds(period)):
            figures = [_BOUNDS[total.sense], limit[at], reached[at], missed[at] * (missed[at] > NOISE), total.unit]
            shadow = [prices[at] if total.sense == "==" else abs(prices[at]), f"{currency}/{total.unit or 'unit'}"]
            rows.append(
                [case.periods[at].year, total.sheet, total.area.name, total.subject, *figures, *shadow, total.source]
            )
    rows += _output_limits(operation)
    rows.sort(key=lambda row: row[0])
    if (most := case.settings.capital_limit) is not None:
        paid = sum(
            amount * case.periods[key.period].worth
            for key, amount in solution.costs().items()
            if key.component == Cost.CAPITAL
        )
        price = abs(solution.duals(constraints.CAPITAL_LIMIT).get((), 0.0)) / MILLION
        rows.append(
            [
                None,
                "Capital limit",
                "System",
                "",
                "at most",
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
        "Bound",
        "Limit",
        "Reached",
        "Missed by",
        "Unit",
        "Shadow price",
        "Price unit",
        "Given at",
    ]
    return frame(rows, columns).astype({"Year": "Int64"})
