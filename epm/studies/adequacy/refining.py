"""Chooses the days of lost load that the next plan must serve, and makes a case of one day for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epm.case import Case
from epm.case.assets import Line
from epm.case.coarse import recut, resampled
from epm.case.fields import Dropped, without
from epm.case.plants import Plant
from epm.case.policies import ImportContract
from epm.case.time import Array, Time
from epm.studies.adequacy.outages import derated, in_service
from epm.studies.adequacy.sampling import Failure, Sampled
from epm.studies.adequacy.target import Measure, Target

_ACCEPTED = 0.7  # of the target; the rest is room for what the new plan fails on that this one did not
_DEEPEST, _MOST = 3, 10  # days that a round adds for a year: for the system, and with those for single zones


class HardDay(NamedTuple):
    """A day of lost load, with the sampled year that it belongs to."""

    sampled: Sampled
    failure: Failure


def hard_days(years: Sequence[Sampled], target: Target) -> list[HardDay]:
    """Chooses the days with the deepest shortfalls that the target does not allow.

    Serving the very worst day would exceed the target by far. More capacity is assumed to lower every shortfall
    equally, so the hours that remain are those that were deepest.
    """
    ranked = sorted((HardDay(own, f) for own in years for f in own.failures), key=lambda each: -each.failure.deepest)
    needed = _needed(ranked, target)
    # The shallowest of those that reach it goes first, so that what is needed is asked for.
    first = sum(each.failure.deepest >= needed for each in ranked) - 1
    chosen: dict[tuple[str, int], HardDay] = {}
    for each in ranked[first:]:
        covered = {zone for other in chosen.values() for zone in other.failure.short}
        if len(chosen) < (_DEEPEST if each.failure.short.keys() <= covered else _MOST):
            chosen.setdefault((each.sampled.weather, each.failure.day), each)
    return list(chosen.values())


def _needed(days: Sequence[HardDay], target: Target) -> float:
    """Returns the least of the shortfalls, in MW, that must be ended for the deeper ones to fit within the target."""
    if target.measure is Measure.LOLE:
        depth = np.array([each.failure.deepest for each in days])
        counts = np.array([each.failure.days * each.sampled.chance for each in days])
    else:
        depth = np.concatenate([each.failure.total for each in days])
        counts = np.concatenate([each.failure.weight * each.sampled.chance for each in days])
    order = np.argsort(-depth)
    depth, reached = depth[order], counts[order].cumsum()
    if target.measure is Measure.EENS:  # what is left with as much more capacity as the next shortfall
        reached = (reached * -np.diff(depth, append=0)).cumsum()
    first = int(np.searchsorted(reached, _ACCEPTED * target.value, side="right"))
    return float(depth[min(first, len(depth) - 1)])


def as_case(hard: HardDay, push: float) -> Case:
    """Makes a case of one day. Plants stay derated, so that any of them may be built.

    What the outages took beyond the derating is added to the demand of their zone. A single day knows nothing of the
    water or fuel that other days used up. Where that has kept the plan from improving, `push` times the shortfall is
    added too.
    """
    (case, failure), at = (hard.sampled.case, hard.failure), hard.sampled.case.periods[-1].index
    day = case.time.days[failure.day]
    more = {zone: np.zeros(len(day.steps)) for zone in case.zones}
    for zone, short in failure.short.items():
        more[zone][failure.steps.start - day.steps.start :][: len(short)] = push * short
    usual, drawn = derated(case), in_service(case, failure.draw)
    sources: tuple[Plant | ImportContract, ...] = *case.plants, *case.import_contracts
    for source in (source for source in sources if source in drawn):
        lost = usual[source] - drawn[source]
        if isinstance(source, Plant) and source.profile is not None:
            lost = lost * source.possible(case.time, at)
        more[source.zone] = more[source.zone] + lost[day.steps] / case.loss_factor(source.zone)[at]
    alone = without(resampled(case, recut(case, days=[day])), Dropped.IN_SINGLE_DAY)
    time = replace(alone.time, weight=alone.time.length, days_follow_on=False, calendar=(), stamps=())
    return replace(
        alone,
        time=time,
        demand={zone: demand + more[zone] for zone, demand in alone.demand.items()},
        units=tuple(_as_it_began(unit, failure, case.time) for unit in alone.units),
        lines=tuple(
            _as_it_was(line, drawn[own] / usual[own], failure) if own in drawn else line
            for line, own in zip(alone.lines, case.lines, strict=True)
        ),
    )


def _as_it_was(line: Line, working: Array, failure: Failure) -> Line:
    """Gives a line, for the whole day, the share of its circuits that worked when the shortfall was deepest."""
    share = working[failure.steps[failure.total.argmax()]]
    there, back = (replace(way, rating=share * way.rating) for way in line.directions)
    return replace(line, directions=(there, back))


def _as_it_began(unit: Plant, failure: Failure, time: Time) -> Plant:
    """Starts a storage unit with a yearly cycle at its state of charge in the sample.

    One that was not built gets a daily cycle.
    """
    if not (storage := unit.storage) or storage.cycle != "year":
        return unit
    lake = storage.reservoir and replace(storage.reservoir, first=np.full(1, np.nan))
    if unit.name not in failure.states_of_charge or not time.is_real_year:
        return replace(unit, storage=replace(storage, cycle="day", first_level=None, reservoir=lake))
    level = min(max(failure.states_of_charge[unit.name], 0.0), 1.0)
    return replace(unit, storage=replace(storage, cycle="open", first_level=level, reservoir=lake))
