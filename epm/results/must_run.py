"""Tables of the power that synchronous plants and stores must run at."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.time import Array
from epm.model import variables
from epm.results.frames import by_step, by_year
from epm.results.limits import blank_unless_held, shortfall
from epm.results.operation import Operation

_AREA = ["Country", "Zone", "Area"]


def _needs(operation: Operation) -> Iterator[tuple[tuple[str, ...], list[Array]]]:
    case, none = operation.case, np.zeros(operation.shape)
    missed, prices = (
        operation.solution.series(variables.MUST_RUN_MISSED),
        operation.solution.prices(constraints.MUST_RUN),
    )
    for need in case.must_run:
        plants = operation.plants_in(need.area)
        more = (need.of_capacity[p.name] * operation.capacity[p.asset] for p in plants if p.name in need.of_capacity)
        needed = sum(more, need.values)[:, None] + none
        running = sum((operation.output[p] + operation.charge[p.name,] for p in plants if p.is_synchronous), none)
        short = shortfall(missed[need.key,], needed - running, case.settings.must_run_penalty)
        figures = needed, running, short, np.nan_to_num(prices[need.key,])
        yield (need.area.country, need.area.zone, need.area.name), blank_unless_held(need, figures)


def yearly(operation: Operation) -> pd.DataFrame:
    hours, entries = operation.case.time.weight.sum(), []
    for area, (needed, running, short, price) in _needs(operation):
        binding = np.where(np.isnan(needed), np.nan, running <= needed * (1 + 1e-6))
        figures = needed / hours, running / hours, binding, short / 1000, price / hours
        entries.append((area, [operation.yearly(figure) for figure in figures]))
    columns = ["Needed [MW]", "Mean running [MW]", "At the limit [h/year]", "Shortfall [GWh]", "Mean price [$/MWh]"]
    return by_year(operation.case, _AREA, columns, entries)


def steps(operation: Operation) -> pd.DataFrame:
    return by_step(
        operation.case, _AREA, ["Needed [MW]", "Running [MW]", "Shortfall [MW]", "Price [$/MWh]"], _needs(operation)
    )
