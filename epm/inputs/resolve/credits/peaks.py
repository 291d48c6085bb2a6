"""The seasons and steps in which firm capacity is needed."""

from functools import cache, cached_property

import numpy as np

from epm.case import Case
from epm.case.policies import Area
from epm.case.time import Array, Time
from epm.inputs.resolve.scope import Scope
from epm.schema.policies import ZONAL_RESERVE


class Peaks:
    """The peak windows of the areas that have a margin. A peak season is one that has a step in such a window."""

    def __init__(self, scope: Scope, case: Case) -> None:
        self._scope, self._case = scope, case
        self._of_areas = cache(self._weights_of)

    @cached_property
    def areas(self) -> list[Area]:
        zonal = (self._case.zones.get(row.values["zone"]) for row in self._scope.rows(ZONAL_RESERVE))
        return [
            area for area in (*(margin.area for margin in self._case.planning_reserve), *zonal) if area and area.zones
        ]

    def weights(self, zone: str) -> Array:
        """Return the weight of each step in the peak windows of the margins that cover a zone, or else of any."""
        return self._of_areas(tuple([area for area in self.areas if zone in area.zones] or self.areas))

    def _weights_of(self, areas: tuple[Area, ...]) -> Array:
        windows = [self._scope.peak_weights(self._case.demand_in(area), self._case.time) for area in areas]
        return np.sum([window / window.sum(axis=1, keepdims=True) for window in windows], axis=0)

    def by_season(self, zone: str, values: Array) -> Array:
        """Average a series over the peak steps of each season. It is infinite in a season that has none."""
        weights = self.weights(zone)
        total, weight = (_season_sums(self._case.time, each) for each in (values * weights, weights))
        return np.divide(total, weight, out=np.full(total.shape, np.inf), where=weight > 0)

    def seasons(self, zone: str) -> Array:
        """Return 1 for each peak season, and 0 for the others, by period and season."""
        return (_season_sums(self._case.time, self.weights(zone)) > 0).astype(float)


def _season_sums(time: Time, values: Array) -> Array:
    return values @ np.eye(len(time.seasons))[time.season_of]


def window_means(time: Time, values: Array, window_of: np.ndarray) -> Array:
    """Average a series over the hours of each window, by period and window. A step of no hours still counts."""
    weight = np.maximum(time.weight, 1e-12)
    hours = np.bincount(window_of, weight)
    return np.array([np.bincount(window_of, row * weight) / hours for row in values])
