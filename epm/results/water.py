"""The tables of reservoirs: their flows of water, and its value."""

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.plants import Plant
from epm.case.time import Array
from epm.results.frames import by_step, by_year, ratio
from epm.results.operation import Operation

_FLOWS = ("Inflow", "From upstream", "Pumped", "Released", "Spilt")


def _figures(operation: Operation, plant: Plant) -> tuple[list[Array], Array]:
    """Returns a reservoir's flows, and what one more MWh of water would save."""
    value = -operation.step_prices(constraints.RESERVOIR_LEVEL)[plant.name,] * operation.case.time.length
    return list(operation.water[plant.name]), value


def steps(operation: Operation) -> pd.DataFrame:
    entries = (
        ((plant.name, plant.zone), [*flows, value])
        for plant in operation.case.reservoirs
        for flows, value in [_figures(operation, plant)]
    )
    figures = [*(f"{name} [MW]" for name in _FLOWS), "Water value [$/MWh]"]
    return by_step(operation.case, ["Store", "Zone"], figures, entries)


def seasons(operation: Operation) -> pd.DataFrame:
    time, entries = operation.case.time, []
    for plant in operation.case.reservoirs:
        flows, value = _figures(operation, plant)
        for number, season in enumerate(time.seasons):
            hours = time.hours_in(number)
            mean = ratio(np.nan_to_num(value) @ hours, hours.sum())
            entries.append(((plant.name, plant.zone, season), [*(flow @ hours / 1000 for flow in flows), mean]))
    figures = [*(f"{name} [GWh]" for name in _FLOWS), "Mean water value [$/MWh]"]
    return by_year(operation.case, ["Store", "Zone", "Season"], figures, entries)
