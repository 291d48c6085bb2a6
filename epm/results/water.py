"""The tables of reservoirs: their flows of water, and its value."""

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.carry_over import drift_factor
from epm.case.plants import Plant
from epm.case.time import Array
from epm.results.frames import by_step, by_year, ratio
from epm.results.operation import Operation

_FLOWS = ("Inflow", "From upstream", "Pumped", "Released", "Spilt")


def _value(operation: Operation, plant: Plant) -> Array:
    """Returns what one more MWh of water in a reservoir would save."""
    return -operation.step_prices(constraints.RESERVOIR_LEVEL)[plant.name,] * operation.case.time.length


def steps(operation: Operation) -> pd.DataFrame:
    plants = operation.case.reservoirs
    entries = (((plant.name, plant.zone), [*operation.water[plant.name], _value(operation, plant)]) for plant in plants)
    figures = [*(f"{name} [MW]" for name in _FLOWS), "Water value [$/MWh]"]
    return by_step(operation.case, ["Store", "Zone"], figures, entries)


def carry_over(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    for plant, (storage, _) in case.reservoirs.items():
        if storage.carries_over(case.time):
            start, end = operation.year_ends(plant)
            last = start + (end - start) * [drift_factor(storage, case.time, p, p.weight) for p in case.periods]
            entries.append(((plant.name, plant.zone), (start, end - start, last)))
    figures = ["First level [MWh]", "Change in the first year [MWh]", "Last level [MWh]"]
    return by_year(case, ["Store", "Zone"], figures, entries, keep_empty=True)


def seasons(operation: Operation) -> pd.DataFrame:
    time, entries = operation.case.time, []
    for plant in operation.case.reservoirs:
        flows, value = operation.water[plant.name], _value(operation, plant)
        for number, season in enumerate(time.seasons):
            hours = time.hours_in(number)
            mean = ratio(np.nan_to_num(value) @ hours, hours.sum())
            entries.append(((plant.name, plant.zone, season), [*(flow @ hours / 1000 for flow in flows), mean]))
    figures = [*(f"{name} [GWh]" for name in _FLOWS), "Mean water value [$/MWh]"]
    return by_year(operation.case, ["Store", "Zone", "Season"], figures, entries)
