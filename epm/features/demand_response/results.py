"""Reports the load that each programme lowers and raises."""

from collections.abc import Iterator

import pandas as pd

from epm.case.time import Array
from epm.features.demand_response.inputs import LOAD_LOWERED, LOAD_RAISED, Response
from epm.results.catalogue import Table
from epm.results.frames import by_step
from epm.results.operation import Operation


def _changes(operation: Operation) -> list[tuple[tuple[str, str], tuple[Array, Array]]]:
    """Lists each programme and its zone, with the MW lowered and the MW raised."""
    lowered, raised = operation.solution.series(LOAD_LOWERED), operation.solution.series(LOAD_RAISED)
    responses = operation.case.records(Response)
    return [((each.name, each.zone), (lowered[each.name,], raised[each.name,])) for each in responses]


def _table(operation: Operation) -> pd.DataFrame:
    return by_step(operation.case, ["Programme", "Zone"], ["Lowered [MW]", "Raised [MW]"], _changes(operation))


def balance_terms(operation: Operation) -> Iterator[tuple[str, str, Array]]:
    for (_, zone), (lowered, raised) in _changes(operation):
        yield zone, "Load lowered", lowered
        yield zone, "Load raised", raised


TABLES = (Table("Demand response", "The load that is lowered or raised in each step.", _table, after="Fuel mix"),)
