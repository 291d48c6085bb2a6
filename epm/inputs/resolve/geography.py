"""Resolves where the zones lie, from their coordinates and the map file."""

from epm.case.geography import Geography
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.inputs.tables.map_file import typed_point, warn_of_unplaced
from epm.language import tr
from epm.schema.system import ZONES

_KEYS = ("latitude", "longitude")


def resolve_geography(tables: Tables) -> Geography:
    rows = {row.values["zone"]: row for row in tables[ZONES].usable}
    for zone, row in rows.items():
        _check(zone, row, tables.report)
    geography = Geography({zone: point for zone, row in rows.items() if (point := typed_point(row))}, tables.map_file)
    tried = {zone for zone, row in rows.items() if {*row.values, *row.refused}.intersection(_KEYS)}
    placed = tried | geography.points.keys()
    if (geography.typed or geography.file) and (unplaced := [row for zone, row in rows.items() if zone not in placed]):
        warn_of_unplaced(rows, placed, tables.report, unplaced[0].at("latitude"))
    return geography


def _check(zone: str, row: Row, report: Report) -> None:
    latitude, longitude = map(row.get, _KEYS)
    if row.refused.intersection(_KEYS) or (latitude is None and longitude is None) or typed_point(row):
        return
    in_degrees = tr("Give decimal degrees, such as -15.4, and not projected coordinates.")
    if latitude is None or longitude is None:
        blank = "latitude" if latitude is None else "longitude"
        report.error(
            row.at(blank), tr("{zone} has only one of Latitude and Longitude.", zone=zone), tr("Give both, or neither.")
        )
    elif abs(latitude) > 90:
        is_swapped = abs(longitude) <= 90 and -180 <= latitude <= 360
        remedy = tr("Latitude and Longitude seem to be swapped. Change them over.") if is_swapped else in_degrees
        report.error(
            row.at("latitude"),
            tr("The Latitude of {zone} is {latitude:,g}, beyond 90 degrees.", zone=zone, latitude=latitude),
            remedy,
        )
    else:
        report.error(
            row.at("longitude"),
            tr("The Longitude of {zone} is {longitude:,g}, beyond 180 degrees.", zone=zone, longitude=longitude),
            in_degrees,
        )
