"""Keeps the default capacity credits right. They come from the hours of peak demand, of which few are picked."""

import numpy as np

from epm.case import Case
from epm.case.plants import Plant
from epm.inputs.base.report import listed
from epm.inputs.tables.as_typed import Record, typed, value_header
from epm.schema.assets import CAPACITY_CREDITS

_TOLERANCE = 0.005


def with_other_credits(whole: Case, reduced: Case) -> list[Plant]:
    """Lists the plants whose capacity credit on the picked days differs from that of the whole year."""
    if not (whole.planning_reserve or whole.zonal_reserve):
        return []
    pairs = zip(whole.plants, reduced.plants, strict=True)
    counted = ((own, other) for own, other in pairs if whole.planning_reserve or own.name not in whole.zonal_credits)
    return [own for own, other in counted if np.abs(own.capacity_credit - other.capacity_credit).max() > _TOLERANCE]


def credit_records(case: Case, plants: list[Plant]) -> list[Record]:
    """Makes rows of the sheet Capacity credits for these plants."""
    column = CAPACITY_CREDITS.value
    assert column
    headers = [value_header(CAPACITY_CREDITS, period.year, case.settings.fuel_unit) for period in case.periods]
    cells = ([typed(round(credit, 9), column) for credit in plant.capacity_credit.tolist()] for plant in plants)
    return [{"Plant": p.name, **dict(zip(headers, own, strict=True))} for p, own in zip(plants, cells, strict=True)]


def warning_of_credits(plants: list[Plant], are_kept: bool) -> str:
    names = listed(plant.name for plant in plants)
    if are_kept:
        return (
            f"{CAPACITY_CREDITS.name} now holds the whole year's credits of these plants, which the few peak hours "
            f"of the days would misjudge: {names}. They no longer follow a change to a profile or to demand."
        )
    return (
        f"The capacity credits of these come from the days' few peak hours, and differ from the whole year's: {names}. "
        "They are left blank so that they follow each scenario. Fill them in, or pick the days with --scenario."
    )
