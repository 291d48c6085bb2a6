"""The table of planned maintenance."""

import numpy as np
import pandas as pd

from epm.results.frames import by_year, ratio
from epm.results.operation import Operation
from epm.schema.assets import WEEKS_A_YEAR


def seasons(operation: Operation) -> pd.DataFrame:
    time, entries = operation.case.time, []
    lengths = WEEKS_A_YEAR * np.bincount(time.season_of, time.weight) / time.weight.sum()
    for unit in (unit for unit in operation.case.units if unit.maintenance):
        for season, out, length in zip(time.seasons, operation.on_maintenance(unit).T, lengths, strict=True):
            entries.append(((unit.name, unit.zone, season), (out, length * ratio(out, operation.capacity[unit.asset]))))
    figures = ["On maintenance [MW]", "Maintenance [weeks]"]
    return by_year(operation.case, ["Plant", "Zone", "Season"], figures, entries)
