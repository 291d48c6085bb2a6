"""Lays representative days out over a calendar year, so that outages and stored energy run on from day to day."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epm.case import Case
from epm.case.series import with_series
from epm.case.time import Array, Day, Time
from epm.solver.matrices.program import Positions

_DAY = 24.0
_INSTANT = 1e-6  # hours: the length of a step that has no weight


@dataclass(frozen=True, eq=False)
class Chronology:
    """A case whose steps follow one another through the year, and the steps of the given case that they copy."""

    case: Case
    copied: Positions
    is_laid_out: bool  # or else it is the given case

    @cached_property
    def dates(self) -> tuple[Positions, Array]:
        """The first step of each calendar day, and how many days of the year that day stands for."""
        time = self.case.time
        if time.is_real_year and not self.is_laid_out:
            return np.array([day.steps[0] for day in time.days]), np.array([time.repeats(day) for day in time.days])
        firsts: list[int] = []
        for day in time.days:
            hours = time.length[day.steps].cumsum() - time.length[day.steps]
            last = max(round(time.length[day.steps].sum() / _DAY), 1) - 1
            dates = np.minimum((hours + 1e-9) // _DAY, last)
            firsts += (day.steps[0] + np.unique(dates, return_index=True)[1]).tolist()
        whole = _DAY if self.is_laid_out else np.minimum(np.bincount(time.day_of, time.length), _DAY)[time.day_of]
        return np.array(firsts), np.add.reduceat(time.weight / whole, firsts)


def laid_out(case: Case) -> Chronology:
    """Repeats each day as often as its weights say, in the order of the Calendar, or else in that of Time.

    The copies of a day are a whole number, and share its weights equally. A day of less than 24 hours, such as one of
    load blocks, comes once in each calendar day. One run of several days, such as a week, is chronological as it is,
    and is repeated only for storage with a yearly cycle.
    """
    time = case.time
    counts = [
        max(round(time.weight[day.steps].sum() / max(time.length[day.steps].sum(), _DAY)), 1) for day in time.days
    ]
    is_one_run = len(time.days) == 1 and time.length.sum() >= 2 * _DAY and not case.has_yearly_storage
    if time.is_real_year or is_one_run or max(counts) == 1:
        return Chronology(case, np.arange(len(time)), False)
    days: list[Day] = []
    copied: list[int] = []
    for day in (time.days[number] for number in _in_order(time, counts)):
        days.append(replace(day, steps=range(len(copied), len(copied) + len(day.steps))))
        copied += day.steps
    weight, length = (time.weight / np.array(counts)[time.day_of])[copied], time.length[copied]
    if case.has_yearly_storage:  # what is stored must last for the same hours as the demand that it serves
        weight = length = np.maximum(weight, _INSTANT)
    names = tuple(time.names[step] for step in copied)
    year = Time(time.seasons, tuple(days), names, weight, length, days_follow_on=case.has_yearly_storage)
    steps = np.array(copied)
    return Chronology(replace(with_series(case, lambda series: series.values[:, steps]), time=year), steps, True)


def _in_order(time: Time, counts: list[int]) -> list[int]:
    """Lists the day of each date. A day's copies are shared out among its spells, by rounding their running total."""
    order: list[int] = []
    done = np.zeros(len(time.days))
    for day, repeats in time.spells:
        before, whole = done[day], time.repeats(time.days[day])
        done[day] += counts[day] * (repeats / whole if whole else 1)
        order += [day] * (round(min(done[day], counts[day])) - round(min(before, counts[day])))
    return order


def start_hours(time: Time) -> Array:
    """Returns the hour at which each step starts. Outages run through these hours."""
    hours = time.length if time.is_real_year else _hours_of_steps(time)
    return hours.cumsum() - hours


def _hours_of_steps(time: Time) -> Array:
    """A step lasts its length, but load blocks that fill less than a day are stretched to their weights, or to 24 h."""
    length, weight = (np.bincount(time.day_of, hours)[time.day_of] for hours in (time.length, time.weight))
    is_stretched = (length < _DAY - 1e-9) & (weight > length)
    return np.where(is_stretched, time.weight * _DAY / np.maximum(weight, _DAY), time.length)
