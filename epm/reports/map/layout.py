"""Where things go on the map: the projection, the circles, and labels that do not cover one another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from epm.case.geography import around, clipped, middle_longitude, wrapped
from epm.case.time import Array
from epm.reports.map.shapes import XY

WIDTH = 680  # of the map without its legend
_HEIGHTS = 400, 800
_KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Projection:
    """An equirectangular projection, which is true to scale at its middle latitude."""

    longitude: float
    latitude: float
    scale: Array  # of a degree east and of a degree north
    height: float

    @classmethod
    def fitting(cls, points: Array, margin: float) -> Self:
        longitude = middle_longitude(points[:, 0])
        latitude = float(points[:, 1].min() + points[:, 1].max()) / 2
        stretch = max(math.cos(math.radians(latitude)), 0.1)
        across, up = float(np.ptp(wrapped(points[:, 0] - longitude))) * stretch, float(np.ptp(points[:, 1]))
        if not (across or up):
            across = up = 1.0
        scale = min((WIDTH - 2 * margin) / (across or 1e-9), (_HEIGHTS[1] - 2 * margin) / (up or 1e-9), 1e5)
        return cls(longitude, latitude, np.array([scale * stretch, -scale]), max(up * scale + 2 * margin, _HEIGHTS[0]))

    @property
    def km(self) -> float:
        """The length of a kilometre."""
        return float(-self.scale[1] / _KM_PER_DEGREE)

    def _drawn(self, points: Array) -> Array:
        return np.asarray((points - (0, self.latitude)) * self.scale + (WIDTH / 2, self.height / 2))

    def point(self, point: XY) -> Array:
        return self._drawn(np.array([wrapped(point[0] - self.longitude), point[1]]))

    def ring(self, ring: Array) -> Array:
        return clipped(self._drawn(around(ring, self.longitude)), np.zeros(2), np.array([WIDTH, self.height]))

    def graticule(self, axis: int) -> list[tuple[float, float]]:
        """Returns the degrees and the position of each meridian (axis 0) or parallel (axis 1) to draw."""
        middle, half = ((self.longitude, WIDTH / 2), (self.latitude, self.height / 2))[axis]
        step, reach = round_number(170 / abs(self.scale[axis])), (half - 30) / abs(self.scale[axis])
        degrees = step * np.arange(math.ceil((middle - reach) / step), math.floor((middle + reach) / step) + 1)
        return [(own, half + (own - middle) * self.scale[axis]) for own in degrees if axis == 0 or abs(own) <= 90]


def round_number(most: float) -> float:
    """Returns the largest of 1, 2, 5, 10, 20 and so on that is at most `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(factor for factor in (1, 2, 5, 10) if factor * power <= most * (1 + 1e-9)) * power


def on_a_ring(zones: Sequence[str], links: Iterable[tuple[str, str]], height: float, margin: float) -> dict[str, Array]:
    """Places zones for a schematic, each beside one that it has a line to."""
    pairs, ring, waiting = list(links), list[str](), list(reversed(zones))
    while waiting:
        if (zone := waiting.pop()) not in ring:
            ring.append(zone)
            waiting += (end for pair in reversed(pairs) if zone in pair for end in pair)
    middle = np.array([WIDTH, height]) / 2
    turns = 2 * np.pi * (np.arange(len(ring)) - 0.5) / len(ring)
    return dict(zip(ring, middle + (middle - margin) * np.column_stack([np.sin(turns), -np.cos(turns)]), strict=True))


def moved_apart(places: Mapping[str, Array], radii: Mapping[str, float], gap: float, height: float) -> dict[str, Array]:
    """Moves circles that overlap, so that each can be read and the line between two can be seen."""
    if len(places) < 2:
        return dict(places)
    turns, sizes = np.arange(len(places)), np.array([radii[zone] for zone in places])[:, None]
    at = np.array(list(places.values())) + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])  # parts equal points
    needed = (sizes + sizes.T + gap) * (1 - np.eye(len(places)))
    for _ in range(60):
        offsets = at[:, None] - at
        distances = np.linalg.norm(offsets, axis=2).clip(min=1e-9)
        if (overlaps := (needed - distances).clip(min=0)).max() < 0.5:
            break
        at += 0.4 * (offsets * (overlaps / distances)[..., None]).sum(axis=1)
        at = at.clip(sizes + 2, np.array([WIDTH, height]) - sizes - 2)
    return dict(zip(places, at, strict=True))


@dataclass
class Room:
    """The rectangles that are taken, as left, top, right and bottom."""

    height: float
    taken: Array = field(default_factory=lambda: np.empty((0, 4)))

    def take(self, centre: XY, width: float, height: float) -> None:
        x, y = centre
        self.taken = np.vstack([self.taken, [x - width / 2, y - height / 2, x + width / 2, y + height / 2]])

    def best(self, centres: Array, width: float, height: float) -> tuple[XY, float]:
        """Returns the first of the centres at which a label covers the least, with the area that it covers."""
        half = np.array([width, height]) / 2
        centres = centres.clip(half + 2, np.array([WIDTH, self.height]) - half - 2)[:, None]
        sides = np.minimum(centres + half, self.taken[:, 2:]) - np.maximum(centres - half, self.taken[:, :2])
        covered = sides.clip(min=0).prod(axis=2).sum(axis=1)
        return centres[covered.argmin(), 0].tolist(), float(covered.min())
