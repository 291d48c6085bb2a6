"""A rough copy of a case, with far fewer steps."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.plants import Plant
from epm.case.time import Array, Day, Time


def coarsened(case: Case, hours: float) -> Case:
    """The like days of a season become their mean day, in steps of about so many hours. Energy is kept."""
    time, step_of = _merged(case, hours)
    weight = case.time.weight + 1e-9  # a step that stands for no hours still has its figures
    share = weight / np.bincount(step_of, weight)[step_of]
    merge = sparse.csr_array((share, (np.arange(len(step_of)), step_of)))

    def mean(by_step: Array) -> Array:
        return by_step @ merge

    def of_unit(unit: Plant) -> Plant:
        if unit in case.reservoirs:
            storage, reservoir = case.reservoirs[unit]
            return replace(unit, storage=replace(storage, reservoir=replace(reservoir, inflow=mean(reservoir.inflow))))
        profile, least = (None if shape is None else mean(shape) for shape in (unit.profile, unit.minimum_profile))
        return replace(unit, profile=profile, minimum_profile=least)

    return replace(
        case,
        time=time,
        demand={zone: mean(demand) for zone, demand in case.demand.items()},
        units=tuple(map(of_unit, case.units)),
        markets=tuple(replace(m, limit=mean(m.limit), price=mean(m.price)) for m in case.markets),
        pools=tuple(replace(p, demand={zone: mean(demand) for zone, demand in p.demand.items()}) for p in case.pools),
        responses=tuple(replace(response, limit=mean(response.limit)) for response in case.responses),
    )


def _merged(case: Case, hours: float) -> tuple[Time, np.ndarray]:
    """With the new step of each old one. A merged day or step has the name of its first."""
    time = case.time
    keep_days = any(unit.storage and unit.storage.cycle == "year" for unit in case.units)  # the plan knows them
    alike = defaultdict(list)
    for day in time.days:
        alike[day if keep_days else (day.season, day.wraps, day.keeps_minimum, *time.length[day.steps])].append(day)
    step_of = np.zeros(len(time), dtype=int)
    days: list[Day] = []
    names: list[str] = []
    lengths: list[float] = []
    for group in alike.values():
        steps, length = group[0].steps, time.length[group[0].steps]
        _, firsts, numbers = np.unique((length.cumsum() - length) // hours, return_index=True, return_inverse=True)
        for day in group:
            step_of[day.steps] = len(names) + numbers
        days.append(replace(group[0], steps=range(len(names), len(names) + len(firsts))))
        names += (time.names[steps[first]] for first in firsts)
        lengths += np.bincount(numbers, length).tolist()
    weight = np.bincount(step_of, time.weight).astype(float)
    kept = (time.days_follow_on, time.calendar) if keep_days else (False, ())
    return Time(time.seasons, tuple(days), tuple(names), weight, np.array(lengths), *kept), step_of
