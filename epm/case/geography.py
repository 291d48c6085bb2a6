"""Where the zones lie. Only the map uses it: it has no effect on the plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epm.case.time import Array

Point = tuple[float, float]  # longitude and latitude, in degrees


class Border(NamedTuple):
    """One feature of the user's map file. A feature that is no part of the study has no zone and no country."""

    zone: str
    country: str
    rings: tuple[tuple[Point, ...], ...]  # a ring within another is a hole


@dataclass(frozen=True)
class MapFile:
    """What is kept of a map file: its simplified borders, and a point for each zone that it names."""

    borders: tuple[Border, ...] = ()
    centres: Mapping[str, Point] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.borders or self.centres)


@dataclass(frozen=True)
class Geography:
    """The coordinates that are typed on Zones, and the map file."""

    typed: Mapping[str, Point] = field(default_factory=dict)
    file: MapFile = field(default_factory=MapFile)

    @property
    def points(self) -> dict[str, Point]:
        return {**self.file.centres, **self.typed}


def wrapped(longitude: Array | float) -> Array:
    """Brings longitudes to between -180 and 180."""
    return (np.asarray(longitude) + 180) % 360 - 180


def middle_longitude(longitudes: Iterable[float]) -> float:
    """Returns the middle of the shortest arc that holds all these longitudes. It may cross the antimeridian."""
    ordered = np.unique(wrapped(np.fromiter(longitudes, float)))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(wrapped(ordered[gaps.argmax()] + gaps.max() / 2 + 180))


def around(ring: Array, middle: float) -> Array:
    """Returns a ring in one piece, with its longitudes counted from `middle`."""
    east = np.unwrap(ring[:, 0], period=360) - middle
    return np.column_stack([east - 360 * round((east.min() + east.max()) / 720), ring[:, 1]])


def clipped(ring: Array, low: Array, high: Array) -> Array:
    """Returns the part of a ring that lies in a rectangle (Sutherland and Hodgman). It may have no points."""
    for axis in (0, 1):
        for sign, limit in ((-1, low[axis]), (1, high[axis])):
            beyond = sign * (ring[:, axis] - limit)
            if (inside := beyond <= 0).all():
                continue
            crosses = inside != np.roll(inside, -1)
            share = np.divide(beyond, beyond - np.roll(beyond, -1), out=np.zeros(len(ring)), where=crosses)
            crossing = ring + share[:, None] * (np.roll(ring, -1, axis=0) - ring)
            ring = np.stack([ring, crossing], axis=1)[np.column_stack([inside, crosses])]
    return ring
