"""Helpers that give a downloaded time series to a case, and read its values back."""

from pathlib import Path

from kit import case, plant
from year_cases import HOUR, hours

import epm

DAYS = hours(72, "2019-01-13")
DEMAND = "Demand by step"


def bare(profile=None, zones="A", **more):
    """Returns a case that lacks only its series: a profile if one is named, and otherwise demand."""
    plants = (plant(f"PV {zone}", 1, zone=zone, profile=profile) for zone in zones)
    tables = case(None, *plants, **more) | {"zones": [{"zone": zone} for zone in zones]}
    return tables | {"time": []} | ({"demand": [{"zone": "A", "peak": 1}]} if profile else {})


def with_file(tables, lines, sheet="Profiles", name="series.csv", **cells):
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")
    return tables | {"files": [*tables.get("files", ()), {"sheet": sheet, "file": name} | cells]}


def series(source, zone=None):
    """Returns the values by month, day and time, and the warnings other than that of a short year."""
    read = epm.read(source)
    values = read.demand[zone][0] if zone else read.units[0].profile[0]
    findings = [str(p) for p in read.problems if p.level == "warning" and "to make a year" not in p.message]
    return by_date(read.time.stamps, values), findings


def by_date(stamps, values):
    values = map(values, stamps) if callable(values) else values
    return {f"{at:%m-%d %H:%M}": round(float(value), 6) for at, value in zip(stamps, values, strict=True)}


WEEKS = hours(30, "2019-12-15", 24 * HOUR)


def column(header, *titles):
    return [*titles, f"Time,{header}", *(f"{at},5" for at in DAYS)]
