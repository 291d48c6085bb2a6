"""Copies of a case with fewer steps: longer ones, or only some days.

Merged steps keep their energy. A step with a placeholder, such as one in which a market is closed, is merged only with
steps that have the same placeholders, since their mean with real values would have no meaning.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.fields import Axis, marked, rewritten, with_arrays
from epm.case.plants import Plant
from epm.case.series import Series, kinds_of_step, with_series
from epm.case.time import Array, Day, Time


class Recut(NamedTuple):
    """A new set of time steps, and how the old steps map to it."""

    time: Time  # a merged day or step has the name of its first
    step_of: NDArray[np.int_]  # the new step of each old one; -1 if it is left out


def coarsened(case: Case, hours: float) -> Case:
    """Makes the coarse model: the similar days of a season become their mean day, in steps of about `hours`."""
    time, slots = case.time, partial(_of_about, hours)
    if case.has_yearly_storage:  # the plan has a state of charge for each day
        return resampled(case, _merged(time, kinds_of_step(case), slots, [[day] for day in time.days]))
    alike, kinds = defaultdict(list), kinds_of_step(case)
    for day in time.days:
        alike[day.season, day.wraps, day.keeps_minimum, *time.length[day.steps], *kinds[day.steps]].append(day)
    apart = replace(time, days_follow_on=False, calendar=(), stamps=())
    return resampled(case, _merged(apart, kinds, slots, [*alike.values()]))


def recut(case: Case, hours: float | None = None, days: Sequence[Day] | None = None) -> Recut:
    """Merges steps into steps of up to `hours`. If only some `days` are kept, they are weighted to a whole year."""
    slots = partial(_of_at_most, hours or 0)
    return _merged(case.time, kinds_of_step(case), slots, [[day] for day in days or case.time.days])


def _merged(time: Time, kinds: NDArray[np.int_], slots_of: Callable[[Array], Array], groups: list[list[Day]]) -> Recut:
    """Merges each group of days into one day. `slots_of` numbers the steps of a day, and equal numbers are merged."""
    step_of = np.full(len(time), -1)
    seasons = sorted({group[0].season for group in groups})
    days: list[Day] = []
    firsts: list[int] = []
    lengths: list[float] = []
    for day, *others in groups:
        length = time.length[day.steps]
        begins = np.r_[True, (np.diff(slots_of(length)) != 0) | (np.diff(kinds[day.steps]) != 0)]
        own, numbers = np.flatnonzero(begins), begins.cumsum() - 1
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


def _of_about(hours: float, lengths: Array) -> Array:
    """Numbers the steps in slots of about `hours`."""
    return (lengths.cumsum() - lengths + 1e-9) // hours


def _of_at_most(hours: float, lengths: Array) -> Array:
    """Numbers the steps in slots of at most `hours`. A longer step keeps a slot of its own."""
    slots, slot, filled = [], 0, 0.0
    for length in lengths.tolist():
        if filled + length > hours * (1 + 1e-9):
            slot, filled = slot + 1, 0.0
        slots.append(slot)
        filled += length
    return np.array(slots)


def resampled(case: Case, cut: Recut) -> Case:
    """Averages every time series over the new steps. A limit on one season keeps the number of its season."""
    kept = np.flatnonzero(cut.step_of >= 0)
    step_of, weight = cut.step_of[kept], case.time.weight[kept] + 1e-9  # a step of no hours still has its figures
    share = weight / np.bincount(step_of, weight)[step_of]
    seasons = [case.time.seasons.index(season) for season in cut.time.seasons]
    # A boundary level is for the season's first day, which may have been left out.
    begins = cut.step_of[np.unique(case.time.season_of, return_index=True)[1]][seasons] >= 0

    def mean(series: Series) -> Array:
        return np.array([np.bincount(step_of, row[kept] * share) for row in series.values])

    def kept_seasons(record: Any) -> dict[str, Any]:
        by_season = marked(record, Axis.SEASON).items()
        return {name: with_arrays(value, lambda values: values[..., seasons]) for name, value in by_season}

    def with_known_levels(unit: Plant) -> Plant:
        if not (storage := unit.storage):
            return unit
        lake = storage.reservoir and replace(storage.reservoir, first=np.where(begins, storage.reservoir.first, np.nan))
        begins_elsewhere = storage.cycle == "year" and cut.step_of[0] != 0
        first_level = None if begins_elsewhere else storage.first_level
        return replace(unit, storage=replace(storage, reservoir=lake, first_level=first_level))

    merged = rewritten(with_series(case, mean), kept_seasons)
    return replace(merged, time=cut.time, units=tuple(map(with_known_levels, merged.units)))
