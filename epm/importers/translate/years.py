"""Limits that hold only in the years for which they are written."""

import numpy as np

from epm.case.time import Array
from epm.importers.source import Record
from epm.importers.translate.study import Study


def unfilled(study: Study, row: Record, blank: float) -> Array:
    """Read a row's value in each model year, and report the model years that have no column."""
    points = row.by_year()
    values = np.array([points.get(year, blank) for year in study.years], dtype=float)
    for at, year in enumerate(study.years):
        if str(year) in row.positions or not points:
            continue
        if min(points) < year < max(points):
            study.fault(
                row.table.name,
                "The table is not filled between years, and has no column for some model years.",
                "These years count as blank:",
                "These years are interpolated:",
                str(year),
                warn=True,
            )
            if study.corrected:
                values[at] = np.interp(year, sorted(points), [points[given] for given in sorted(points)])
        elif any(value != blank for value in points.values()):
            message = "The table has no column for these model years, which count as blank:"
            study.out.warn(row.table.name, message, str(year))
    return values
