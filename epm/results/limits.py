"""The tables of reserves and limits: what was required, what was reached, and the shadow price."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.firm_capacity import Credits
from epm.case.maintenance import lost_to_maintenance
from epm.case.names import Constraint
from epm.case.policies import Policy
from epm.case.time import Array
from epm.case.totals import Total
from epm.model import variables
from epm.model.components.capital_limit import MILLION
from epm.results.frames import NOISE, Entry, by_step, by_year, frame, ratio
from epm.results.operation import Operation
from epm.schema.columns import POWER

AREA = ["Country", "Zone", "Area"]
MARGINS = ["Margin [%]", "Required margin [%]"]
_BOUNDS = {"<=": "at most", ">=": "at least", "==": "exactly"}


def shortfall(missed: Array, gap: Array, price: Array | float) -> Array:
    """Returns the shortfall that the plan paid for. If it costs nothing, its value is arbitrary, so `gap` is used."""
    return np.where(price, missed, gap.clip(min=0))


def by_period(operation: Operation, values: dict[tuple[Any, ...], float], policy: Policy, *more: int) -> Array:
    """Picks a policy's value in each period from the values of a variable or a dual."""
    return np.array([values.get((policy.key, period.index, *more), 0.0) for period in operation.case.periods])


def shadow_prices(operation: Operation, constraint: Constraint, policy: Policy, *more: int) -> Array:
    """Returns a policy's dual in each period, before discounting. That of a budget is for one unit in that period."""
    duals = by_period(operation, operation.duals(constraint), policy, *more)
    if isinstance(policy, Total) and policy.years is not None:
        duals = duals.sum() * policy.years
    return duals / [period.worth for period in operation.case.periods]


def blank_unless_held(policy: Policy, figures: tuple[Array, ...]) -> list[Array]:
    """Sets the figures to NaN in the periods in which the policy does not hold."""
    holds = ~np.isnan(policy.values)
    return [np.where(holds if np.ndim(figure) < 2 else holds[:, None], figure, np.nan) for figure in figures]


def area_entry(policy: Policy, figures: tuple[Array, ...]) -> Entry:
    """Labels a policy's figures with its country, zone and area."""
    return (policy.area.country, policy.area.zone, policy.area.name), blank_unless_held(policy, figures)


def in_percent(margin: Policy, firm: Array, peak: Array) -> tuple[Array, Array]:
    """Returns the reserve margin that the firm capacity gives, and the one that is required."""
    return 100 * ratio(firm - peak, peak), 100 * margin.values


def planning_reserve(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    sizes, missed = operation.capacity.__getitem__, operation.solution.values(constraints.PLANNING_RESERVE.slack)
    for margin in case.planning_reserve:
        credits, peak = Credits(case, margin.area), case.peak_sent_out(margin.area)
        plants, lines, imports = (
            credits.total(of(sizes)) for of in (credits.of_plants, credits.of_lines, credits.of_imports)
        )
        lost = lost_to_maintenance(case, margin, operation.on_maintenance)
        firm = plants + lines + imports - lost
        needed, penalty = (1 + margin.values) * peak, case.settings.planning_reserve_penalty
        short = shortfall(by_period(operation, missed, margin), needed - firm, penalty)
        figures = peak, needed, plants, lines, short, shadow_prices(operation, constraints.PLANNING_RESERVE, margin)
        entries.append(area_entry(margin, (*figures, lost, imports, *in_percent(margin, firm, peak))))
    megawatts = [f"{name} [MW]" for name in ("Peak demand", "Needed", "Firm plants", "Firm lines", "Shortfall")]
    others = ["Shadow price [$/MW-year]", "Lost to maintenance [MW]", "Firm imports [MW]", *MARGINS]
    return by_year(case, AREA, [*megawatts, *others], entries)


def _spinning(operation: Operation) -> Iterator[Entry]:
    case, none = operation.case, np.zeros(operation.shape)
    missed = operation.solution.series(variables.SPINNING_RESERVE_MISSED)
    prices = operation.step_prices(constraints.SPINNING_RESERVE)
    for need in case.spinning_reserve:
        plants = operation.plants_in(need.area)
        errors = (plant.forecast_error * operation.output[plant] for plant in plants if plant.forecast_error)
        needed = need.values[:, None] + sum(errors, none)
        held = sum((operation.reserve[plant] for plant in plants), none)
        for line, way, sent in operation.each_way():
            if line.carrier == POWER and way.receiver in need.area.zones and way.sender not in need.area.zones:
                spare = line.reserve_credit * operation.limit(line, way) - sent
                held = held + case.settings.line_reserve_share * spare
        short = shortfall(missed[need.key,], needed - held, case.settings.spinning_reserve_penalty)
        yield area_entry(need, (needed, held, short, np.nan_to_num(prices[need.key,])))


def over_the_year(
    operation: Operation, labels: list[str], figures: list[str], entries: Iterable[Entry]
) -> pd.DataFrame:
    """Makes a yearly table from figures by step. A column in GWh is their sum, and any other is their mean."""
    divisors = [1000 if name.endswith("[GWh]") else operation.case.time.weight.sum() for name in figures]
    yearly = (
        (names, [operation.yearly(values) / per for values, per in zip(arrays, divisors, strict=True)])
        for names, arrays in entries
    )
    return by_year(operation.case, labels, figures, yearly)


def spinning_reserve(operation: Operation) -> pd.DataFrame:
    figures = ["Mean needed [MW]", "Mean held [MW]", "Shortfall [GWh]", "Mean price [$/MWh]"]
    return over_the_year(operation, AREA, figures, _spinning(operation))


def reserve_by_step(operation: Operation) -> pd.DataFrame:
    figures = ["Needed [MW]", "Held [MW]", "Shortfall [MW]", "Price [$/MWh]"]
    return by_step(operation.case, AREA, figures, _spinning(operation))


def _totals(operation: Operation) -> Iterator[tuple[Total, Array, Array, Array, Array, str]]:
    """Yields each limit with its value, what is reached, what is missed, its shadow price and that price's unit."""
    for total in operation.case.totals:
        limit, window = total.values + operation.added_up(total.allowance, total.season), total.season or 0
        reached = total.so_far(operation.added_up(total.terms, total.season))
        missed = by_period(operation, operation.solution.values(total.constraint.slack), total, window)
        if total.price is not None:
            gap = limit - reached if total.sense == ">=" else reached - limit
            missed = shortfall(missed, gap * total.is_due, total.price)
        prices = shadow_prices(operation, total.constraint, total, window)
        prices = prices if total.sense == "==" else abs(prices)
        yield total, limit, reached, missed * (missed > NOISE), prices, total.unit or "unit"
    for cap in operation.case.output_limits:
        highest = operation.joint_output(cap.terms).max(axis=1)
        prices = abs(operation.yearly(np.nan_to_num(operation.step_prices(cap.constraint)[cap.key,])))
        yield cap, cap.values, highest, np.zeros_like(highest), prices, "MW-year"


def limits(operation: Operation) -> pd.DataFrame:
    case, currency = operation.case, operation.case.settings.currency
    rows: list[list[Any]] = []
    for total, limit, reached, missed, prices, per in _totals(operation):
        labels = total.sheet, total.area.name, total.subject, _BOUNDS[total.sense]
        for at in (period.index for period in case.periods if total.holds(period)):
            figures = limit[at], reached[at], missed[at], total.unit, prices[at], f"{currency}/{per}"
            rows.append([case.periods[at].year, *labels, *figures, total.source])
    rows.sort(key=lambda row: row[0])
    if (most := case.settings.capital_limit) is not None:
        price = abs(operation.duals(constraints.CAPITAL_LIMIT).get((), 0.0)) / MILLION
        capital = most, operation.capital_in_study, 0.0, currency, price, f"{currency}/{currency}"
        rows.append([None, "Capital limit", "System", "", "at most", *capital, "Settings"])
    columns = ["Limit", "Reached", "Missed by", "Unit", "Shadow price", "Price unit"]
    return frame(rows, ["Year", "Rule", "Area", "Subject", "Bound", *columns, "Given at"]).astype({"Year": "Int64"})
