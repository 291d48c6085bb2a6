"""Small map files, and a case to draw on them."""

import json
from pathlib import Path

from kit import case, line, plant

ODD = '</text><a b="c">&'


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_map(path, *features):
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def growing_pool():
    """North sends 40 MW to the other zone in 2030, and 80 MW in 2035, for which 30 MW of line are built."""
    ends = ["North", ODD]
    return case(
        None,
        plant("Dam", 300, 1, zone="North", technology="Hydro"),
        plant("Gas", 100, 50, zone="North", technology=ODD),
        plant("Sun", 100, 90, zone=ODD, technology="Solar PV"),
        weight=1000,
        years=(2030, 2035),
        zones=[{"zone": "North", "latitude": 3, "longitude": 1}, {"zone": ODD, "latitude": 1, "longitude": 3}],
        lines=[line(50, "Old", ends), line(100, "New", ends, status="candidate", annuity=1000)],
    ) | {
        "demand": [
            {"zone": zone, "year": year, "peak": peak}
            for zone, year, peak in (("North", 2030, 10), ("North", 2035, 10), (ODD, 2030, 40), (ODD, 2035, 80))
        ]
    }
