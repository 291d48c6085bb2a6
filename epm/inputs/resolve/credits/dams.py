"""The firm capacity of a dam, as linear limits in the size of its turbine and of the lakes at and above it.

This is the mass curve (Rippl) method. Over any run of seasons, what the peak hours take is at most the inflow plus what
the lakes hold. The river does not grow with the turbine, so the limits hold for a candidate of any size.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from epm.case import Case
from epm.case.time import Array, Period
from epm.inputs.resolve.credits.peaks import window_means

DAY = 24.0


class River:
    """The dams of a case, with the water of one hydro condition."""

    def __init__(self, case: Case, firm_hours: float) -> None:
        self._time, self._firm_hours = case.time, firm_hours
        self._dams = {plant.name: (plant, *parts) for plant, parts in case.reservoirs.items()}
        self._flow = cache(self._natural_flow)
        time = case.time
        self._hours = np.maximum(np.bincount(time.season_of, time.weight), np.bincount(time.season_of, time.length))
        self._order = np.array(list(dict.fromkeys(time.days[spell.day].season for spell in time.spells)))

    def _feeders(self, name: str) -> list[tuple[str, float]]:
        """List the dams that release to this one, each with its downstream yield."""
        return [(other, lake.downstream_yield) for other, (*_, lake) in self._dams.items() if lake.releases_to == name]

    def above(self, name: str) -> list[str]:
        """List a dam and all those upstream of it."""
        return [name, *(each for other, _ in self._feeders(name) for each in self.above(other))]

    def _natural_flow(self, name: str) -> Array:
        """Compute the mean MW that would reach a dam if no lake held any back, by period and season."""
        own = window_means(self._time, self._dams[name][2].inflow, self._time.season_of)
        return sum((factor * self._flow(other) for other, factor in self._feeders(name)), own)

    def limits(self, name: str, period: Period, is_peak: Array) -> Array:
        """Return the limits on a dam's firm MW. A row has a constant, the turbine's factor, and that of each lake."""
        (dam, storage, _), at = self._dams[name], period.index

        def now(value: Array | float) -> float:
            return float(np.ravel(value)[at if np.ndim(value) else 0])

        efficiency, peak = now(storage.discharge_efficiency), np.flatnonzero(is_peak)
        least = window_means(self._time, dam.least_output(self._time)[[at]], self._time.season_of)[0, peak].max()
        # Outside the peak hours, pumps add to the water and a minimum output takes from it.
        turbine = storage.charge_ratio * now(storage.charge_efficiency) - least / efficiency
        over_days = self._over_seasons(name, period, is_peak) * DAY / self._firm_hours
        rows = np.vstack(
            [
                np.insert(self._within_day(name, period, peak), 1, 0.0, axis=1),
                np.insert(over_days, 1, turbine * (DAY / self._firm_hours - 1), axis=1),
            ]
        )
        return rows * efficiency * now(dam.in_service)

    def _within_day(self, name: str, period: Period, peak: np.ndarray) -> Array:
        """Limit the MW to the flow of the peak hours, plus what the lakes can keep for them from the other hours."""

        def room(dam: str) -> Array:
            lake = self._dams[dam][2]
            return (lake.highest - lake.lowest)[peak]

        def refill(dam: str) -> Array:
            flow = self._flow(dam)[period.index]
            return DAY * np.maximum(flow[peak], np.average(flow, weights=self._hours)) - self._firm_hours * flow[peak]

        lakes = self._lakes(name, period, room, refill)
        return np.c_[self._flow(name)[period.index, peak], lakes / self._firm_hours]

    def _over_seasons(self, name: str, period: Period, is_peak: Array) -> Array:
        """Limit the mean MW of water on a day of the peak seasons, over each run of seasons from one to another."""
        order, hours, flow = self._order, self._hours, self._flow(name)[period.index]
        count, places = len(order), np.flatnonzero(is_peak[order])
        first, last = (each.ravel() for each in np.meshgrid(places, places))
        within = np.zeros((len(first), count))
        within[:, order] = (np.arange(count) - first[:, None]) % count <= ((last - first) % count)[:, None]

        def room(dam: str) -> Array:
            _, storage, lake = self._dams[dam]
            if storage.cycle != "year":
                return np.zeros(len(first))
            # Where two seasons meet, the limits of both hold.
            full = np.minimum(lake.highest[order[first]], lake.highest[order[first - 1]])
            return (full - np.maximum(lake.lowest[order[last]], lake.lowest[order[(last + 1) % count]])).clip(min=0)

        def refill(dam: str) -> Array:
            return (1 - within) @ (hours * self._flow(dam)[period.index])

        runs = np.c_[within @ (hours * flow), self._lakes(name, period, room, refill)]
        # A lake evens out its river. It does not keep the whole year's water for a short peak season.
        evened = np.zeros(runs.shape[1])
        evened[0] = max(np.average(flow, weights=hours), flow[is_peak > 0].min())
        return np.vstack([runs / (within @ (hours * is_peak))[:, None], evened])

    def _lakes(self, name: str, period: Period, room: Callable[[str], Array], refill: Callable[[str], Array]) -> Array:
        """Compute the MWh that reach a dam from one MWh of each lake of `above`, for each limit.

        Lakes upstream that their own river cannot refill count in proportion, which is exact at their full size.
        """
        columns = [room(name)[:, None]]
        for other, factor in self._feeders(name):
            lakes = self._lakes(other, period, room, refill)
            sizes = np.array([self._dams[each][1].energy.bounds(period)[1] for each in self.above(other)])
            held, water = lakes @ sizes.clip(max=1e12), refill(other)
            filled = np.divide(water, held, out=np.ones_like(held), where=held > water)
            columns.append(factor * lakes * np.where(filled < 1e-4, 0, filled)[:, None])
        return np.hstack(columns)
