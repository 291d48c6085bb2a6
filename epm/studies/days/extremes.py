"""The days that stress a system most, which are kept unchanged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.conditions import in_condition
from epm.case.time import Array
from epm.language import tr, tr_noop
from epm.schema.columns import POWER
from epm.studies.days.weighing import demand_by_carrier, import_capacity, renewable_outputs, system_demand, system_size
from epm.studies.words import joined

# By what share of the system's peak the days that are kept may miss an extreme, before it needs a day of its own.
_DEMAND_TOLERANCE = 0.01
_WEATHER_TOLERANCE = 0.05  # wider, since it rests on a guess of what will be built
_PEAK, _LEAST_RENEWABLE = tr_noop("peak demand"), tr_noop("least renewable energy")
_NET_PEAK = tr_noop("peak demand less renewables")


class Stress(NamedTuple):
    """A series whose highest value the picked days should include."""

    name: str
    values: Array  # MW, by period and step
    tolerance: Array  # MW, by period
    key: str = ""  # the English name, if it is one of those whose day is always kept


def peaks_of_demand(case: Case) -> Iterator[Stress]:
    """Yields the demand for each carrier: in the system, in each zone, and in each area with a planning reserve."""
    for carrier, by_zone in demand_by_carrier(case).items():
        name = tr(_PEAK) if carrier == POWER else tr("peak demand for {carrier}", carrier=carrier)
        total = sum(by_zone.values())
        tolerance = _DEMAND_TOLERANCE * np.max(np.abs(total), axis=1)
        yield Stress(name, np.asarray(total), tolerance, _PEAK if carrier == POWER else "")
        if len(by_zone) > 1:
            yield from (Stress(_in(name, zone), own, tolerance) for zone, own in by_zone.items())
        for area in dict.fromkeys(policy.area for policy in case.planning_reserve if carrier == POWER):
            if 1 < len(area.zones) < len(by_zone):
                yield Stress(_in(name, area.name), case.demand_in(area), tolerance)


def _in(extreme: str, where: str) -> str:
    return tr("{extreme} in {where}", extreme=extreme, where=where)


def _stresses(case: Case) -> Iterator[Stress]:
    yield from peaks_of_demand(case)
    time, demand, imports = case.time, system_demand(case), import_capacity(case)
    tolerance = _WEATHER_TOLERANCE * system_size(case)
    made = sum(renewable_outputs(case), np.zeros_like(demand))
    if made.any():
        hours = np.bincount(time.day_of, time.length)
        daily = np.array([np.bincount(time.day_of, year * time.length) / hours for year in made])
        yield Stress(tr(_LEAST_RENEWABLE), -daily[:, time.day_of], tolerance, _LEAST_RENEWABLE)
        yield Stress(tr(_NET_PEAK), demand - made, tolerance, _NET_PEAK)
        for condition in case.conditions:
            own = sum(renewable_outputs(in_condition(case, condition)), np.zeros_like(demand))
            yield Stress(_in(tr(_NET_PEAK), condition.name), demand - own, tolerance)
    if np.ptp(imports, axis=1).any():
        yield Stress(tr("peak demand less renewables and imports"), demand - made - imports, tolerance)


def extreme_days(case: Case, most: int, with_net_peak: bool) -> dict[int, str]:
    """Maps each extreme day to the reason why it is kept.

    The last model year's peak and its day of least renewable energy are always kept. While there are fewer than `most`
    days, the extreme that they miss by most, in any year, gets a day too.
    """
    starts, last = [day.steps[0] for day in case.time.days], len(case.periods) - 1
    always = (_PEAK, _LEAST_RENEWABLE, _NET_PEAK) if with_net_peak else (_PEAK, _LEAST_RENEWABLE)
    reasons: dict[int, list[str]] = {}
    others: list[tuple[str, Array]] = []  # each by day, in multiples of its tolerance
    for name, values, tolerance, key in _stresses(case):
        by_day = np.maximum.reduceat(values, starts, axis=1)
        if key in always and (key == _PEAK or values[last].any()):
            reasons.setdefault(int(by_day[last].argmax()), []).append(name)
        for period in reversed(case.periods):
            named = name if period.index == last else tr("{extreme} in {year}", extreme=name, year=period.year)
            others.append((named, by_day[period.index] / (tolerance[period.index] or np.inf)))
    while len(reasons) < most:
        misses = [stress.max() - stress[list(reasons)].max() for _, stress in others]
        if max(misses) <= 1:
            break
        name, stress = others[int(np.argmax(np.round(misses, 6)))]
        reasons[int(stress.argmax())] = [name]
    return {day: joined(*names) for day, names in reasons.items()}
