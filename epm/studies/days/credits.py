"""Capacity credits that were left blank. They are worked out from the hours of peak demand, of which few are picked."""

import numpy as np

from epm.case import Case
from epm.case.plants import Plant
from epm.inputs.base.report import listed
from epm.inputs.tables.as_typed import Record, typed, value_header
from epm.schema.assets import CAPACITY_CREDITS

_TOLERANCE = 0.005


def with_other_credits(whole: Case, reduced: Case) -> list[Plant]:
    """The plants of the whole year that would count for more or less towards a planning reserve on the days."""
    pairs = zip(whole.plants, reduced.plants, strict=True) if whole.planning_reserve or whole.zonal_reserve else ()
    counted = ((own, other) for own, other in pairs if whole.planning_reserve or own.name not in whole.zonal_credits)
    return [own for own, other in counted if np.abs(own.capacity_credit - other.capacity_credit).max() > _TOLERANCE]


def credit_records(case: Case, plants: list[Plant]) -> list[Record]:
    """Rows of the sheet Capacity credits."""
    column = CAPACITY_CREDITS.value
    assert column
    headers = [value_header(CAPACITY_CREDITS, period.year, case.settings.fuel_unit) for period in case.periods]
    return [
        {"Plant": plant.name}
        | {
            header: typed(round(credit, 9), column)
            for header, credit in zip(headers, plant.capacity_credit.tolist(), strict=True)
        }
        for plant in plants
    ]


def warning_of_credits(plants: list[Plant], are_kept: bool) -> str:
    names = listed(plant.name for plant in plants)
    if are_kept:
        return (
            f"{CAPACITY_CREDITS.name} now holds the whole year's credits of these, which the days' few peak hours "
            f"would misjudge: {names}. They no longer follow a change to a profile or to demand."
        )
    return (
        f"The capacity credits of these come from the days' few peak hours, and differ from the whole year's: {names}. "
        "They are left blank so that they follow each scenario. Fill them in, or pick the days with --scenario."
    )
