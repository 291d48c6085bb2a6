"""The tables of line groups: the net flow of each against its limit, and the limit's shadow price."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epm.case import constraints
from epm.case.line_groups import LineGroup
from epm.case.time import Array
from epm.results.frames import by_step, by_year
from epm.results.operation import Operation

_GROUP = ["Line group", "Direction"]
_AT_LIMIT = 1e-4  # MW


def net_flow(operation: Operation, group: LineGroup) -> Array:
    """Returns the MW that are sent in the group's direction, less those sent against it, by period and step."""
    signed = ((group.signs.get((line.name, way.sender)), sent) for line, way, sent in operation.each_way())
    return sum((sign * sent for sign, sent in signed if sign), np.zeros(operation.shape))


def is_full(operation: Operation, group: LineGroup) -> NDArray[np.bool_]:
    return net_flow(operation, group) >= group.limit[:, operation.case.time.season_of] - _AT_LIMIT


def step_prices(operation: Operation, group: LineGroup) -> Array:
    """Returns what one more MWh through the group would save, by period and step."""
    return abs(np.nan_to_num(operation.step_prices(constraints.LINE_GROUP_LIMIT)[group.key]))


def seasons(operation: Operation) -> pd.DataFrame:
    time, entries = operation.case.time, []
    for group in operation.case.line_groups:
        net, full, price = net_flow(operation, group), is_full(operation, group), step_prices(operation, group)
        for at, season in enumerate(time.seasons):
            hours, limit = time.hours_in(at), group.limit[:, at]
            highest = net[:, time.season_of == at].max(axis=1)
            figures = limit, highest, net @ hours / 1000, full @ hours, price @ hours
            entries.append(((*group.key, season), [np.where(np.isfinite(limit), each, np.nan) for each in figures]))
    columns = ["Limit [MW]", "Highest flow [MW]", "Net energy [GWh]", "At the limit [h/year]"]
    return by_year(operation.case, [*_GROUP, "Season"], [*columns, "Shadow price [$/MW-year]"], entries)


def steps(operation: Operation) -> pd.DataFrame:
    groups = operation.case.line_groups
    entries = ((group.key, (net_flow(operation, group), step_prices(operation, group))) for group in groups)
    return by_step(operation.case, _GROUP, ["Net flow [MW]", "Shadow price [$/MWh]"], entries)
