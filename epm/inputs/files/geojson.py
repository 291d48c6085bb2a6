"""Reads the areas and points of a GeoJSON file (RFC 7946)."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from epm.case.problems import refusal
from epm.case.time import Array
from epm.inputs.base.confinement import note_read
from epm.inputs.files.limits import MB
from epm.language import tr, tr_noop

SUFFIXES = (".geojson", ".json")
_MOST_BYTES = 50 * MB  # JSON takes about ten times its size in memory
_EXPORT = tr_noop("Export the layer from a GIS, such as QGIS, as GeoJSON in EPSG:4326 (WGS 84).")


@dataclass(eq=False)
class Feature:
    """One feature of the file. Its coordinates are longitude and latitude."""

    names: dict[str, str]  # its properties that are text or whole numbers
    polygons: list[list[Array]] = field(default_factory=list)  # each has its outer ring, and then its holes
    points: list[Array] = field(default_factory=list)
    has_lines: bool = False

    @property
    def rings(self) -> list[Array]:
        return [ring for polygon in self.polygons for ring in polygon]


def read_geojson(path: Path) -> list[Feature]:
    """Return the features, or raise `InputError` if the file cannot serve as a map."""
    note_read(path)
    document = _document(path)
    if isinstance(document, dict) and document.get("type") == "Topology":
        raise refusal(path, tr("The map file is TopoJSON, and not GeoJSON."), tr(_EXPORT))
    try:
        listed = document["features"] if document["type"] == "FeatureCollection" else [document]
        features = list(map(_feature, listed))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise refusal(path, tr("The map file is JSON, but not valid GeoJSON."), tr(_EXPORT)) from None
    if not (parts := [part for feature in features for part in (*feature.rings, *feature.points)]):
        raise refusal(
            path, tr("The map file has no polygons and no points."), tr("Give a polygon or a point for each zone.")
        )
    first, second = abs(np.vstack(parts)).max(axis=0) - 1e-6
    if first <= 90 < second <= 360:
        message = tr(
            "The map file has a latitude of {degrees:.0f} degrees, so it seems to give latitude before longitude.",
            degrees=second,
        )
        raise refusal(path, message, tr("GeoJSON has longitude first. Swap the two, as with Swap X and Y in QGIS."))
    if first > 360 or second > 90:
        message = tr(
            "The map file has a coordinate of {coordinate:,.0f}, so it is projected, and not in degrees.",
            coordinate=max(first, second),
        )
        raise refusal(path, message, tr(_EXPORT))
    return features


def _document(path: Path) -> Any:
    if path.suffix.lower() not in SUFFIXES:
        raise refusal(path, tr("The name of the map file does not end in .geojson or .json."), tr(_EXPORT))
    try:
        if not path.is_file():
            raise refusal(path, tr("There is no such map file."), tr("Put it there, or fix its name."))
        if (size := path.stat().st_size) > _MOST_BYTES:
            message = tr(
                "The map file takes {size:,.0f} MB, and the limit is {most} MB.", size=size / MB, most=_MOST_BYTES // MB
            )
            raise refusal(path, message, tr("Simplify it in a GIS, or keep only the region of the study."))
        content = path.read_bytes()
    except OSError as error:
        raise refusal(
            path, tr("The map file cannot be read: {reason}.", reason=error.strerror), tr("Check its path.")
        ) from None
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        raise refusal(
            path, tr("The map file is not JSON, from line {line} on.", line=error.lineno), tr(_EXPORT)
        ) from None
    except (ValueError, RecursionError):
        raise refusal(path, tr("The map file is not JSON in UTF-8."), tr(_EXPORT)) from None


def _feature(entry: dict[str, Any]) -> Feature:
    properties = {"id": entry.get("id")} | (entry.get("properties") or {})
    feature = Feature({key: str(value) for key, value in properties.items() if type(value) in (str, int)})
    for kind, coordinates in _simple_parts(entry["geometry"] if entry["type"] == "Feature" else entry):
        if kind == "Polygon":
            feature.polygons.append(list(map(_positions, coordinates)))
        elif kind == "Point":
            feature.points.append(_positions([coordinates]))
        elif kind == "LineString":
            feature.has_lines = True
        else:
            raise ValueError(kind)
    return feature


def _simple_parts(geometry: dict[str, Any] | None) -> Iterator[tuple[str, Any]]:
    """Yield the kind and the coordinates of each polygon, line and point that is not empty."""
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _simple_parts(part)
    else:
        parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
        yield from ((kind.removeprefix("Multi"), part) for part in parts if part)


def _positions(positions: list[Any]) -> Array:
    array = np.array([(position[0], position[1]) for position in positions], dtype=float)  # without any height
    if array.ndim != 2 or not np.isfinite(array).all():
        raise ValueError(positions)
    return array
