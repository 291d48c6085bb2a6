"""The earliest year in which a candidate can start, given its lead time."""

import math

from epm.inputs.tables import Tables
from epm.schema.system import YEARS


def study_start(tables: Tables) -> int:
    """Return the first calendar year that any model year stands for."""
    return int(min((row.get("first_year", row.values["year"]) for row in tables[YEARS].usable), default=0))


def ready_year(tables: Tables, lead_time: float) -> float:
    """Return the year in which a candidate is ready if it is ordered as soon as First order year allows.

    It is minus infinity if that setting is blank, or if the candidate can be ready when the study starts.
    """
    if (ordered := tables.settings.get("first_order_year")) is None:
        return -math.inf
    start = study_start(tables)
    ready = int((ordered if math.isfinite(ordered) else start) + lead_time)
    return ready if ready > start else -math.inf
