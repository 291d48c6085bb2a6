"""Periods, and the steps within a year."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class PeriodIndex(int):
    """The number of a period. Its type distinguishes it from a step or a day when a key of the model is described."""


@dataclass(frozen=True)
class Period:
    """A model year, and the calendar years that it stands for."""

    index: int  # a PeriodIndex
    year: int
    first_year: int
    last_year: int
    weight: float
    discount: float
    parent: "Period | None" = None
    probability: float = 1.0
    end_effects: float = 0.0  # the discounted years after the study that repeat this period

    def __hash__(self) -> int:
        return self.year  # the hash of all its fields would go through every earlier period

    @property
    def worth(self) -> float:
        """What one unit of yearly cost in this period adds to the NPV."""
        return self.own_worth + self.end_effects

    @property
    def own_worth(self) -> float:
        """The part of `worth` that lies within the study."""
        return self.weight * self.discount * self.probability

    @cached_property
    def lineage(self) -> tuple["Period", ...]:
        """The periods that lead to this one, and itself, earliest first."""
        return (*self.parent.lineage, self) if self.parent else (self,)

    @cached_property
    def lineage_indices(self) -> frozenset[int]:
        """The numbers of the periods in its lineage."""
        return frozenset(period.index for period in self.lineage)


class Window(StrEnum):
    """A span of time over which something is added up."""

    STEP = "step"
    DAY = "day"
    WEEK = "week"  # it ends with its season too, so that it ties no two blocks together
    SEASON = "season"
    YEAR = "year"


@dataclass(frozen=True)
class Day:
    """A real or representative day. If it `wraps`, its first step follows its last."""

    season: int
    name: str
    steps: range
    wraps: bool
    keeps_minimum: bool = True  # whether minimum outputs hold


class Stretch(NamedTuple):
    """Steps that follow one another."""

    steps: range
    wraps: bool


class Spell(NamedTuple):
    """Consecutive real days that one representative day stands for."""

    day: int
    repeats: float


@dataclass(frozen=True, eq=False)
class Time:
    """The steps of a year, numbered in order. The steps of a day follow one another."""

    seasons: tuple[str, ...]
    days: tuple[Day, ...]
    names: tuple[str, ...]
    weight: Array  # hours of the year, for costs and energy
    length: Array  # hours, for storage and ramps
    days_follow_on: bool = False
    calendar: tuple[Spell, ...] = ()  # as given
    stamps: tuple[datetime, ...] = ()  # when each step begins, if the year was given so

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def day_of(self) -> NDArray[np.int_]:
        return np.repeat(np.arange(len(self.days)), [len(day.steps) for day in self.days])

    @cached_property
    def season_of(self) -> NDArray[np.int_]:
        return np.array([day.season for day in self.days])[self.day_of]

    @cached_property
    def keeps_minimum(self) -> NDArray[np.bool_]:
        return np.array([day.keeps_minimum for day in self.days])[self.day_of]

    def window_of(self, window: Window) -> NDArray[np.int_]:
        """Returns the number of the window that each step lies in."""
        if window is Window.WEEK:
            return self._week_of
        numbers = {Window.STEP: np.arange(len(self)), Window.DAY: self.day_of, Window.SEASON: self.season_of}
        return numbers.get(window, np.zeros(len(self), dtype=int))

    @cached_property
    def _week_of(self) -> NDArray[np.int_]:
        """The week of each step.

        Weeks begin on Mondays, or else with the first step. A representative day counts as a week of its own.
        """
        if not self.days_follow_on:
            return self.day_of
        weeks = (self.length.cumsum() - self.length + 1e-9) // 168
        if self.stamps:
            weeks = np.array([(stamp.toordinal() - 1) // 7 for stamp in self.stamps])
        return np.r_[0, ((np.diff(weeks) != 0) | (np.diff(self.season_of) != 0)).cumsum()]

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        """The runs of consecutive steps within which ramps and commitment are linked."""
        if self.days_follow_on:
            return (Stretch(range(len(self)), self.days[-1].wraps),)
        return tuple(Stretch(day.steps, day.wraps) for day in self.days)

    @cached_property
    def is_real_year(self) -> bool:
        """Whether the steps are a chronological year, or a part of one that is weighted to a whole year."""
        is_once = not self.calendar and bool(np.allclose(self.weight, self.length, rtol=1e-12))
        return self.days_follow_on and (is_once or bool(self.stamps))

    @property
    def is_sample(self) -> bool:
        """Whether the steps are a part of a chronological year, weighted to a whole year."""
        return bool(self.stamps) and not np.allclose(self.weight, self.length)

    @cached_property
    def spells(self) -> tuple[Spell, ...]:
        """The days of the year in order. Days that the calendar lacks come last."""
        if self.stamps:
            return tuple(Spell(number, 1.0) for number in range(len(self.days)))
        given = {spell.day for spell in self.calendar}
        others = (Spell(number, self.repeats(day)) for number, day in enumerate(self.days) if number not in given)
        return *self.calendar, *others

    def repeats(self, day: Day) -> float:
        """Returns how many times a year the day occurs."""
        return float(self.weight[day.steps].sum() / self.length[day.steps].sum())

    def hours_in(self, season: int | None) -> Array:
        """Returns the weight of each step in the season, or in the year for None, and 0 for the other steps."""
        return self.weight if season is None else self.weight * (self.season_of == season)

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        """The season, day and name of each step."""
        return np.array([self.label(step) for step in range(len(self))], dtype=object)

    def label(self, step: int) -> tuple[str, str, str]:
        day = self.days[self.day_of[step]]
        return self.seasons[day.season], day.name, self.names[step]
