"""Copies of a case with fewer steps: longer ones, or only some days. Merged steps keep their energy."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.assets import Line
from epm.case.plants import Plant
from epm.case.time import Array, Day, Time


class Recut(NamedTuple):
    time: Time  # a merged day or step has the name of its first
    step_of: NDArray[np.int_]  # the new step of each old one; -1 if it is left out


def coarsened(case: Case, hours: float) -> Case:
    """The like days of a season become their mean day, in steps of about so many hours."""
    time = case.time
    if any(unit.storage and unit.storage.cycle == "year" for unit in case.units):  # the plan knows the days
        return resampled(case, recut(time, hours))
    alike = defaultdict(list)
    for day in time.days:
        alike[day.season, day.wraps, day.keeps_minimum, *time.length[day.steps]].append(day)
    return resampled(
        case, _merged(replace(time, days_follow_on=False, calendar=(), stamps=()), hours, [*alike.values()])
    )


def recut(time: Time, hours: float | None = None, days: Sequence[Day] | None = None) -> Recut:
    """In steps of about so many hours. If only some days are kept, they stand for the year."""
    return _merged(time, hours, [[day] for day in days or time.days])


def _merged(time: Time, hours: float | None, groups: list[list[Day]]) -> Recut:
    step_of = np.full(len(time), -1)
    seasons = sorted({group[0].season for group in groups})
    days: list[Day] = []
    firsts: list[int] = []
    lengths: list[float] = []
    for day, *others in groups:
        length = time.length[day.steps]
        slots = (length.cumsum() - length + 1e-9) // hours if hours else day.steps
        _, own, numbers = np.unique(slots, return_index=True, return_inverse=True)
        for each in (day, *others):
            step_of[each.steps] = len(firsts) + numbers
        days.append(replace(day, season=seasons.index(day.season), steps=range(len(firsts), len(firsts) + len(own))))
        firsts += (day.steps[first] for first in own)
        lengths += np.bincount(numbers, length).tolist()
    kept = step_of >= 0
    merged = replace(
        time,
        seasons=tuple(time.seasons[season] for season in seasons),
        days=tuple(days),
        names=tuple(time.names[first] for first in firsts),
        weight=np.bincount(step_of[kept], time.weight[kept]) * (time.weight.sum() / time.weight[kept].sum()),
        length=np.array(lengths),
        stamps=tuple(time.stamps[first] for first in firsts) if time.stamps else (),
    )
    return Recut(merged, step_of)


def resampled(case: Case, cut: Recut) -> Case:
    """Every figure by step becomes its mean over the new step. Limits on one season keep their season's number."""
    kept = np.flatnonzero(cut.step_of >= 0)
    step_of, weight = cut.step_of[kept], case.time.weight[kept] + 1e-9  # a step of no hours still has its figures
    share = weight / np.bincount(step_of, weight)[step_of]
    seasons = [case.time.seasons.index(season) for season in cut.time.seasons]
    # A boundary level is for the season's first day, which may have been left out.
    begins = cut.step_of[np.unique(case.time.season_of, return_index=True)[1]][seasons] >= 0

    def mean(by_step: Array) -> Array:
        return np.array([np.bincount(step_of, row[kept] * share) for row in by_step])

    def price(values: Array) -> Array:
        return values if values.shape[1] == 1 else mean(values)

    def of_unit(unit: Plant) -> Plant:
        if unit in case.reservoirs:
            storage, lake = case.reservoirs[unit]
            lowest, highest, first = (levels[seasons] for levels in (lake.lowest, lake.highest, lake.first))
            first = np.where(begins, first, np.nan)
            lake = replace(lake, inflow=mean(lake.inflow), lowest=lowest, highest=highest, first=first)
            unit = replace(unit, storage=replace(storage, reservoir=lake))
        if unit.storage and unit.storage.cycle == "year" and cut.step_of[0]:  # the year begins elsewhere
            unit = replace(unit, storage=replace(unit.storage, first_level=None))
        profile, least = (None if shape is None else mean(shape) for shape in (unit.profile, unit.minimum_profile))
        pond = unit.pond and replace(unit.pond, flow=mean(unit.pond.flow))
        return replace(
            unit, availability=unit.availability[:, seasons], profile=profile, minimum_profile=least, pond=pond
        )

    def of_line(line: Line) -> Line:
        there, back = (replace(way, rating=way.rating[:, seasons]) for way in line.directions)
        return replace(line, directions=(there, back))

    return replace(
        case,
        time=cut.time,
        demand={zone: mean(demand) for zone, demand in case.demand.items()},
        units=tuple(map(of_unit, case.units)),
        fuel_price={key: price(values) for key, values in case.fuel_price.items()},
        carbon_price={key: price(values) for key, values in case.carbon_price.items()},
        lines=tuple(map(of_line, case.lines)),
        markets=tuple(replace(m, limit=mean(m.limit), price=mean(m.price)) for m in case.markets),
        pools=tuple(replace(p, demand={zone: mean(demand) for zone, demand in p.demand.items()}) for p in case.pools),
        responses=tuple(replace(response, limit=mean(response.limit)) for response in case.responses),
    )
