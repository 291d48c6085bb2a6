"""The tables from which the map is drawn, so that a report needs no file but the results."""

from collections.abc import Mapping

import pandas as pd

from epm.case import Case
from epm.case.geography import Geography, Point
from epm.results.frames import frame

PLACES, BORDERS = "Map places", "Map borders"
DEGREES = ["Longitude [degrees]", "Latitude [degrees]"]
_TYPED, _FROM_FILE = "Zones", "Map file"


def places(geography: Geography, countries: Mapping[str, str]) -> pd.DataFrame:
    points = geography.points
    rows = (
        [zone, country, *points[zone], _TYPED if zone in geography.typed else _FROM_FILE]
        for zone, country in countries.items()
        if zone in points
    )
    return frame(rows, ["Zone", "Country", *DEGREES, "Source"])


def borders(geography: Geography, countries: Mapping[str, str]) -> pd.DataFrame:
    """A zone that a quick run leaves out keeps its border, but not its name."""
    rows: list[list[object]] = []
    for shape, (zone, country, rings) in enumerate(geography.file.borders, start=1):
        is_studied = zone in countries if zone else country in countries.values()
        names = (zone, country) if is_studied else ("", "")
        for number, ring in enumerate(rings, start=1):
            rows += ([shape, number, order, *names, *point] for order, point in enumerate(ring, start=1))
    return frame(rows, ["Shape", "Ring", "Point", "Zone", "Country", *DEGREES])


def countries_of(case: Case) -> dict[str, str]:
    return {zone: area.country for zone, area in case.zones.items()}


def points_in(table: pd.DataFrame, only_typed: bool = False) -> dict[str, Point]:
    """Reads the table Map places. Earlier results have none."""
    if not len(table):
        return {}
    rows = table[table["Source"] == _TYPED] if only_typed else table
    return {str(zone): (float(east), float(north)) for zone, east, north in rows[["Zone", *DEGREES]].to_numpy()}
