"""Makes the features of a map file small enough to travel with the results, and finds a point within each."""

import math
from collections.abc import Sequence

import numpy as np

from epm.case.geography import Point, around, clipped, middle_longitude, wrapped
from epm.case.time import Array
from epm.inputs.files.geojson import Feature

_DETAIL = 1000  # a border moves by at most the size of the study's region over this, which is less than a pixel
_MOST_POINTS = 5000
_REACH = 1.3  # what is kept around the middle of the region, in multiples of its size; no map shows more
Rings = tuple[tuple[Point, ...], ...]


def simplified(features: Sequence[Feature], region: Array) -> list[Rings]:
    """Return the rings of each feature, as far as they are near the points of `region`."""
    middle = middle_longitude(region[:, 0])
    region = np.column_stack([wrapped(region[:, 0] - middle), region[:, 1]])
    centre = (region.min(axis=0) + region.max(axis=0)) / 2
    stretch = np.array([max(math.cos(math.radians(centre[1])), 0.1), 1])
    if not (size := float((np.ptp(region, axis=0) * stretch).max())):  # one point
        size = max(float(np.ptp(around(ring, middle), axis=0).max()) for own in features for ring in own.rings) or 1.0
    reach = np.minimum(_REACH * size / stretch, 179.9)
    near = [[clipped(around(ring, middle), centre - reach, centre + reach) for ring in own.rings] for own in features]
    tolerance = size / _DETAIL
    decimals = 1 + math.ceil(-math.log10(tolerance))
    while True:
        kept = [[_thinned(ring, tolerance) for ring in rings if len(ring) > 2] for rings in near]
        kept = [[ring for ring in rings if len(ring) > 2] for rings in kept]
        if sum(len(ring) for rings in kept for ring in rings) <= _MOST_POINTS:
            return [tuple(_in_degrees(ring, middle, decimals) for ring in rings) for rings in kept]
        tolerance *= 2


def centre_of(features: Sequence[Feature]) -> Point:
    """Return the features' first point, or else their centroid, or a point within them if that lies outside."""
    if points := [point for feature in features for point in feature.points]:
        return _in_degrees(points[0], 0, 4)[0]
    outer = [polygon[0] for feature in features for polygon in feature.polygons]
    middle = middle_longitude(np.vstack(outer)[:, 0])
    areas, centroids = zip(*(_area_and_centroid(around(ring, middle)) for ring in outer), strict=True)
    centre = np.average(centroids, axis=0, weights=areas if any(areas) else None)
    rings = [around(ring, middle) for feature in features for ring in feature.rings]
    if not any(west <= centre[0] <= east for west, east in _chords(rings, centre[1])):
        centre = centroids[int(np.argmax(areas))]
        if len(chords := _chords(rings, centre[1])):
            centre = np.array([chords[np.ptp(chords, axis=1).argmax()].mean(), centre[1]])
    return _in_degrees(centre[None], middle, 4)[0]


def _in_degrees(points: Array, middle: float, decimals: int) -> tuple[Point, ...]:
    east, north = wrapped(points[:, 0] + middle).round(decimals), points[:, 1].round(decimals)
    return tuple(zip(east.tolist(), north.tolist(), strict=True))


def _thinned(ring: Array, tolerance: float) -> Array:
    """Drop the points that lie within `tolerance` of the rest (Douglas and Peucker). A tiny ring keeps too few."""
    if np.ptp(ring, axis=0).max() < 2 * tolerance:
        return ring[:0]
    points = np.append(ring[:, 0] + 1j * ring[:, 1], complex(*ring[0]))
    keep, spans = [0], [(0, len(ring))]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        offsets, chord = points[first + 1 : last] - points[first], points[last] - points[first]
        distances = abs(offsets - chord * (offsets / chord).real.clip(0, 1)) if chord else abs(offsets)
        if distances.max() > tolerance or abs(chord.real) >= 180:  # a longer edge would seem to go the other way round
            keep.append(farthest := first + 1 + int(distances.argmax()))
            spans += (first, farthest), (farthest, last)
    return ring[sorted(keep)]


def _area_and_centroid(ring: Array) -> tuple[float, Array]:
    following = np.roll(ring, -1, axis=0)
    cross = ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]
    if abs(twice := cross.sum()) < 1e-12:
        return 0.0, ring.mean(axis=0)
    return abs(twice) / 2, cross @ (ring + following) / (3 * twice)


def _chords(rings: Sequence[Array], latitude: float) -> Array:
    """Return the west and east ends of each stretch of a parallel that lies within the rings."""
    start, end = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    crosses = (start[:, 1] <= latitude) != (end[:, 1] <= latitude)
    start, step = start[crosses], (end - start)[crosses]
    return np.sort(start[:, 0] + step[:, 0] * (latitude - start[:, 1]) / step[:, 1]).reshape(-1, 2)
