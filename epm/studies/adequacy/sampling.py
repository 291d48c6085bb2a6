"""Samples one model year of a plan, in one weather year and hydro condition, and counts its losses of load."""

import math
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from epm.case import Case
from epm.case.changes import up_to
from epm.case.time import Array, Period
from epm.language import tr
from epm.language.threads import Threads
from epm.solver.clock import Clock, Stopped
from epm.studies.adequacy.chronology import Chronology, laid_out
from epm.studies.adequacy.costing import costed
from epm.studies.adequacy.outages import Draw, failing
from epm.studies.adequacy.simulation import Outcome, Simulation, in_merit_order, with_maintenance_held
from epm.studies.adequacy.threads import Job
from epm.studies.estimates import Estimate, estimate

_LEAST_SAMPLES = 30  # before their spread is trusted to end the sampling
# With no number given: the samples that are drawn however slow they are, the most that are drawn in search of a first
# loss, and the most of all.
_USUAL_SAMPLES, _WITH_NO_LOSS, _MOST_SAMPLES = 100, 300, 10_000
_QUICK = 2e9  # the work of about 40 seconds. Unlike a clock, it gives the same samples on every machine.
# The matrix entries of a year that two threads sample. A smaller one holds the interpreter lock, and a larger one would
# need too much memory. The threads are two on every machine, so that the samples are the same.
_SIZES_FOR_TWO_THREADS = range(200_000, 4_000_000)
_AHEAD = 3  # samples that are under way while one is counted


@dataclass(frozen=True)
class Sampling:
    """The options of the Monte Carlo sampling."""

    samples: int | None
    precision: float
    seed: int
    variant: str
    runs: int = 1  # the years, times the weathers, that share the time for samples beyond the usual number


class Failure(NamedTuple):
    """A calendar day on which a sample lost load."""

    draw: Draw
    day: int  # of Time, which may be longer
    steps: range
    days: float  # of the year, that it stands for
    weight: Array  # of its steps
    short: dict[str, Array]  # MW, by zone; then by step of the day
    states_of_charge: dict[str, float]  # by storage unit, as shares, at the start of the day
    total: Array  # MW, by step of the day
    hours: float
    energy: float  # MWh
    deepest: float  # MW


@dataclass(eq=False)
class Sampled:
    """The samples of one model year in one weather year and hydro condition, which `weather` names.

    Each list has an entry for each sample, but `costs` only for the first few. An array in a list holds the system's
    figure, and then each zone's.
    """

    chronology: Chronology
    weather: str
    probability: float
    derated_costs: Counter[str] = field(default_factory=Counter)
    unserved_beyond_merit_order: float = 0.0  # MWh, derated
    costs: list[Counter[str]] = field(default_factory=list)
    hours: list[Array] = field(default_factory=list)
    days: list[Array] = field(default_factory=list)
    energy: list[Array] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    def cost(self, number: int) -> float:
        """Returns the cost of a sample with its unserved energy, or NaN if it was not costed."""
        lost = float(self.energy[number][0]) * self.case.settings.value_of_lost_load
        return self.costs[number].total() + lost if number < len(self.costs) else math.nan

    @property
    def case(self) -> Case:
        return self.chronology.case

    @property
    def year(self) -> int:
        return self.case.periods[-1].year

    @property
    def chance(self) -> float:
        """The probability of each sample."""
        return self.probability / len(self.hours)

    @cached_property
    def demand(self) -> Array:
        """The year's demand in MW, by zone and step."""
        return np.array([mw[self.case.periods[-1].index] for mw in self.case.demand.values()])

    @property
    def peak(self) -> float:
        return float(self.demand.sum(axis=0).max())

    @property
    def is_random(self) -> bool:
        return bool(failing(self.case))


def over_weather(years: Sequence[Sampled], values: Sequence[Any]) -> Estimate:
    """Estimates the mean of `values`, which go by weather year and sample."""
    return estimate([np.array(own, dtype=float) for own in values], [each.probability for each in years])


def sample(case: Case, period: Period, weather: str, probability: float, how: Sampling, clock: Clock) -> Job[Sampled]:
    """Costs and compiles one year of a case whose plan is fixed. Returns the job that draws its samples."""
    title = f"{period.year} ({weather})" if weather else str(period.year)
    most = how.samples or (_MOST_SAMPLES if how.precision else _USUAL_SAMPLES)
    draws = [Draw(how.seed, weather, number) for number in range(most)]
    clock.report(tr("Operating {year}, derated", year=title))
    case = with_maintenance_held(up_to(case, period), clock)
    derated, costs, beyond, outcome = costed(case, how.variant, draws, clock)
    more_lost = beyond / (case.settings.value_of_lost_load or math.inf)
    if outcome:
        year = laid_out(in_merit_order(case))
        found = Sampled(year, weather, probability, derated, more_lost, costs)
        levels = {name: level[year.copied] for name, level in outcome.levels.items()}
        count_losses(found, Outcome(outcome.unserved[:, year.copied], levels), draws[0])
        return lambda _: found
    simulation = Simulation(case, clock)
    found = Sampled(simulation.chronology, weather, probability, derated, more_lost, costs)

    def note(count: int) -> None:
        clock.note(tr("Operating {year}: sample {count:,} of up to {most:,}", year=title, count=count, most=most))

    return partial(_drawn, found, simulation, draws, how, note)


def _drawn(
    found: Sampled, simulation: Simulation, draws: list[Draw], how: Sampling, note: Callable[[int], None], stop: Clock
) -> Sampled:
    on_two_threads, work = how.runs == 1 and simulation.lp.matrix.nnz in _SIZES_FOR_TWO_THREADS, 0.0
    runs = _on_two_threads(simulation, draws) if on_two_threads else (_run(simulation, draw) for draw in draws)
    with closing(runs):
        for count, (draw, outcome, its_work) in enumerate(runs, start=1):
            if stop.interrupted:
                raise Stopped
            count_losses(found, outcome, draw)
            work += its_work
            is_looked_at = count >= _LEAST_SAMPLES and (count <= _USUAL_SAMPLES or count % 20 == 0)
            if is_looked_at and _is_precise(found, how.precision):
                break
            is_spent = work > _QUICK / how.runs or (count >= _WITH_NO_LOSS and not found.failures)
            if how.samples is None and count >= _USUAL_SAMPLES and is_spent:
                break
            note(count)
    return found


def _run(simulation: Simulation, draw: Draw) -> tuple[Draw, Outcome, float]:
    """Runs one sample, and also returns the work that it took."""
    before = simulation.lp.work
    return draw, simulation.run(draw), simulation.lp.work - before


def _on_two_threads(simulation: Simulation, draws: list[Draw]) -> Generator[tuple[Draw, Outcome, float], None, None]:
    """Yields the samples in order. The threads take them in turn."""
    threads = [(Threads(1), own) for own in (simulation, simulation.for_another_thread())]
    under_way: deque[Future[tuple[Draw, Outcome, float]]] = deque()
    try:
        for draw, (thread, own) in zip(draws, cycle(threads)):
            under_way.append(thread.submit(_run, own, draw))
            if len(under_way) > _AHEAD:
                yield under_way.popleft().result()
        yield from (future.result() for future in under_way)
    finally:
        for thread, _ in threads:
            thread.shutdown(cancel_futures=True)


def count_losses(found: Sampled, outcome: Outcome, draw: Draw) -> None:
    """Adds one sample to those that were found."""
    case, time, (firsts, days) = found.case, found.case.time, found.chronology.dates
    short = np.vstack([outcome.unserved.sum(axis=0), outcome.unserved])
    failed = np.add.reduceat(short, firsts, axis=1) > 0
    found.hours.append((short > 0) @ time.weight)
    found.days.append(failed @ days)
    found.energy.append(short @ time.weight)
    energies = {unit.name: unit.storage.energy.bounds(case.periods[-1])[1] for unit in case.units if unit.storage}
    total, ends = short[0], np.r_[firsts[1:], len(time)]
    hours, energy = (np.add.reduceat(each * time.weight, firsts) for each in (total > 0, total))
    deepest = np.maximum.reduceat(total, firsts)
    for date in np.flatnonzero(failed[0]).tolist():
        at, day = slice(firsts[date], ends[date]), int(time.day_of[firsts[date]])
        zones = {zone: short[row, at].copy() for row, zone in enumerate(case.zones, start=1) if failed[row, date]}
        before = time.days[day].steps[0] - 1
        shares = {name: own[before] / energies[name] for name, own in outcome.levels.items() if energies[name]}
        when = day, range(at.start, at.stop), days[date], time.weight[at]
        sizes = total[at].copy(), hours[date], energy[date], deepest[date]
        found.failures.append(Failure(draw, *when, zones, shares, *sizes))


def _is_precise(found: Sampled, precision: float) -> bool:
    """Whether the margins of all three measures are within the precision. They never are before a loss is seen."""
    system = np.array([[own[0] for own in measure] for measure in (found.hours, found.energy, found.days)]).T
    mean, _, margin = estimate([system], [1.0])
    return bool((margin < precision * mean).all())
