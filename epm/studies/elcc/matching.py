"""Finds the added load at which one version of a plan has the same EENS as another.

Both versions meet the same outages, sample by sample (common random numbers). So the error of the load comes only from
the difference between them, and the delta method turns that into MW.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from scipy.optimize import bisect, brentq

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.case.time import Array
from epm.language import tr
from epm.solver.clock import Clock
from epm.studies.adequacy.outages import Draw
from epm.studies.adequacy.simulation import Simulation
from epm.studies.adequacy.strata import Stratum
from epm.studies.adequacy.threads import on_threads, threads_to_sample
from epm.studies.estimates import estimate

ENOUGH_LOSSES = 10  # samples that lose load, before their spread is trusted
_EXACT = 1e-6  # of the peak: the tolerance where nothing is random, ten times the least loss that is counted
_SAME = 1e-9  # the share by which two equal amounts of unserved energy may differ
_STEP = 0.02  # of the peak: the first load that is added to make a shortage
_FINEST = 0.0025  # of the peak: EENS is all but straight over so few MW
_MOST_CELLS = 50
_MOST_WIDENINGS = 30


@dataclass(frozen=True, eq=False)
class Trials:
    """How every version of a plan is sampled and loaded."""

    samples: int  # the most, for each stratum
    precision: float
    seed: int
    spread: Array  # the demand that each zone takes of one added MW, as a column
    peak: float
    clock: Clock


class System:
    """One version of a plan. It remembers what each sample lost at each added load.

    `worse` is a version that never loses less, and so spares this one the samples in which it loses nothing.
    """

    def __init__(self, title: str, strata: Sequence[Stratum], trials: Trials, worse: "System | None" = None) -> None:
        self.title, self.strata, self.trials, self._worse = title, strata, trials, worse
        self.probabilities = [stratum.probability for stratum in strata]
        self._simulations = [Simulation(stratum.case, only_energy=True) for stratum in strata]
        self.is_random = any(simulation.is_random for simulation in self._simulations)
        self._lanes = min(threads_to_sample(strata[0].case), len(strata)) if self.is_random else 1
        self._lost: dict[tuple[int, int], dict[float, float]] = defaultdict(dict)

    def changed(self, title: str, change: Callable[[Case], Case], only_adds: bool = False) -> "System":
        strata = [each._replace(case=change(each.case)) for each in self.strata]
        return System(title, strata, self.trials, self if only_adds and self.is_random else None)

    def unserved(self, load: float, count: int) -> Array:
        """Returns the MWh that are lost with this many MW added, by stratum and sample."""
        numbers = range(count) if self.is_random else [0] * count

        def in_stratum(at: int, stop: Clock) -> list[float]:
            return [self._sample(at, number, load) for number in numbers if not stop.interrupted]

        return np.array(on_threads((partial(in_stratum, at) for at in range(len(self.strata))), self._lanes))

    def _sample(self, at: int, number: int, load: float) -> float:
        known, simulation, trials = self._lost[at, number], self._simulations[at], self.trials
        if any(more >= load and not lost for more, lost in known.items()):  # a sample that served more serves this
            return 0.0
        if self._worse and not self._worse._sample(at, number, load):
            return 0.0
        if load not in known:
            trials.clock.note(
                tr(
                    "{system}: sample {number}, with {load:,.1f} MW added",
                    system=self.title,
                    number=number + 1,
                    load=load,
                )
            )
            short = simulation.unserved(Draw(trials.seed, self.strata[at].name, number), load * trials.spread)
            known[load] = float(short.sum(axis=0) @ simulation.case.time.weight)
        return known[load]

    def eens(self, load: float, count: int) -> float:
        return float(self.unserved(load, count).mean(axis=1) @ self.probabilities)

    def shows_losses(self, load: float, count: int) -> bool:
        """Whether so many samples lose load that their mean and spread say something."""
        enough = min(ENOUGH_LOSSES, math.ceil(self.trials.samples * len(self.strata) / 2)) if self.is_random else 1
        return bool(np.count_nonzero(self.unserved(load, count)) >= enough)

    @cached_property
    def level(self) -> "Level":
        """The reliability that other versions are held to.

        It is the system's own, unless that shows too few losses. An EENS of 0 holds over a range of loads, and the
        capacity to spare would be credited to the resource. So load is then added until losses begin.
        """
        most = self.trials.samples if self.is_random else 1
        count = min(self.first_count, most)
        while not self.shows_losses(0.0, count) and count < most:
            count = min(2 * count, most)
        if self.shows_losses(0.0, count):
            return Level(self, 0.0, count)
        enough = [math.inf]

        def side(load: float) -> float:
            if not self.shows_losses(load, count):
                return -1.0
            enough.append(load)
            return 1.0

        peak = self.trials.peak
        bisect(side, *_bracket(side, 0.0, _STEP * peak), xtol=peak * (_STEP / 4 if self.is_random else _EXACT))
        return Level(self, min(enough), count)

    @property
    def first_count(self) -> int:
        return min(max(math.ceil(ENOUGH_LOSSES / len(self.strata)), 4), self.trials.samples)


@dataclass(frozen=True)
class Level:
    """The reliability of a system with some load added, and the samples in each stratum that it takes to see it."""

    system: System
    load: float
    count: int


@dataclass(frozen=True, eq=False)
class Match:
    """The MW that a system carries beyond those of a level, at the same EENS."""

    load: float
    errors: Array  # what each sample adds to it, by stratum and sample
    probabilities: Sequence[float]
    eens: float
    lift: float  # the load of the level
    is_well_seen: bool = True

    @property
    def count(self) -> int:
        return self.errors.shape[1]

    @property
    def margin(self) -> float:
        """Half the width of the 95 % confidence interval."""
        return float(estimate(list(self.errors), self.probabilities).margin)


def carried(system: System, level: Level, size: float) -> Match:
    """Matches a system that has `size` MW more than a level's, or fewer if that is negative.

    It takes as many samples as the precision needs.
    """
    trials, (low, high) = system.trials, sorted((0.0, size))
    if not (system.is_random or level.system.is_random):
        return match(system, level, 1, low, high, size)
    count, wanted = max(level.count, system.first_count), trials.precision * abs(size)
    found = match(system, level, count, low, high, size)
    while count < trials.samples and not (found.is_well_seen and found.margin < wanted):
        needed = count * (found.margin / wanted) ** 2 if wanted else math.inf
        count = math.ceil(min(max(1.2 * needed, 2 * count), trials.samples))
        found = match(system, level, count, found.load, found.load, size)
    return found


def carried_by_little_more(more: System, plan: System, size: float) -> Match:
    """Matches a system that has a few MW more than the plan.

    With outages, it takes that many MW more load, and the plan is matched to it. The plan's samples then serve for
    every resource, and the other system is run at only one load.
    """
    level = Level(more, plan.level.load + size, plan.level.count)
    if not (plan.is_random and more.eens(level.load, level.count)):
        return carried(more, plan.level, size)
    found = carried(plan, level, -size)
    return replace(found, load=-found.load, errors=-found.errors, lift=plan.level.load)


def match(system: System, level: Level, count: int, low: float, high: float, size: float) -> Match:
    """Finds the load on these samples. It is looked for first from `low` to `high` MW beyond the level's.

    With one sample, nothing is random, and the load is exact. With more, it is interpolated between two loads of a
    grid that divides `size`, so that a later search finds its samples known.
    """
    target, peak = level.system.eens(level.load, count), system.trials.peak
    if count == 1:
        excess = _excess(system, level, 1, power=1.0)
        load = brentq(excess, *_bracket(excess, low, max(high, low + _EXACT * peak)), xtol=_EXACT * peak)
        return Match(load, np.zeros((len(system.strata), 1)), system.probabilities, target, level.load)
    step = abs(size) / min(max(round(abs(size) / (_FINEST * peak)), 4), _MOST_CELLS)
    first, last = math.floor(low / step + _SAME), math.ceil(high / step - _SAME)
    if last - first > 4 and level.system.unserved(level.load, 1).all():  # one sample finds the place more cheaply
        first = last = _cell(_excess(system, level, 1), step, first, last)
    below = step * (cell := _cell(_excess(system, level, count), step, first, last))
    less, more = (system.unserved(level.load + step * at, count) for at in (cell, cell + 1))
    rise = float((more - less).mean(axis=1) @ system.probabilities)
    share = (target - float(less.mean(axis=1) @ system.probabilities)) / rise
    errors = (level.system.unserved(level.load, count) - less - share * (more - less)) * step / rise
    is_well_seen = system.shows_losses(level.load + step * (cell + 1), count)
    return Match(below + share * step, errors, system.probabilities, target, level.load, is_well_seen)


def _excess(system: System, level: Level, count: int, power: float = 0.25) -> Callable[[float], float]:
    """Makes the function of added load that is 0 where a system has a level's EENS.

    EENS grows ever faster with load. A root of it is nearer to a straight line, on which Brent's method is quickest.
    """
    target = level.system.eens(level.load, count)

    def excess(load: float) -> float:
        eens = system.eens(level.load + load, count)
        return 0.0 if math.isclose(eens, target, rel_tol=_SAME) else eens**power - target**power

    return excess


def _cell(excess: Callable[[float], float], step: float, first: int, last: int) -> int:
    """Returns the last point of a grid at which the excess is below 0."""

    def on_grid(point: float) -> float:
        return excess(step * round(point))

    cell = round(brentq(on_grid, *_bracket(on_grid, first, max(last, first + 1)), xtol=1.0))
    while on_grid(cell) >= 0:
        cell -= 1
    while on_grid(cell + 1) < 0:
        cell += 1
    return cell


def _bracket(rising: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Widens a range until a rising function crosses 0 in it. The upper end comes first, as it spares samples."""
    rising = cache(rising)
    for _ in range(_MOST_WIDENINGS):
        width = high - low
        if rising(high) < 0:
            low, high = high, high + 2 * width
        elif rising(low) > 0:
            low, high = low - 2 * width, low
        else:
            return low, high
    raise NoPlanError(
        "failed",
        tr(
            "No added load gives the same unserved energy with and without the resource. The load may be added "
            "where supply has no limit, or far from the shortage. Add it in another zone, with --load-in."
        ),
    )
