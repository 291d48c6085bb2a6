"""Warnings for values that can be read, but are far outside their column's usual range."""

import math
from typing import Any

from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place
from epm.inputs.base.units import Units
from epm.inputs.values.parse import is_unlimited_share
from epm.language import number_marks, number_text, tr
from epm.schema.columns import Column, Kind

_UNLIMITED = 1e9
_CEILINGS = ("Limit", "Cap", "Rate")  # the columns with a usual range in which that means no limit


def may_be_unusual(value: Any, column: Column) -> bool:
    """Whether `warn_if_unusual` could warn. This is quicker than finding the place of the cell."""
    return bool(column.usual) or (isinstance(value, str) and value.startswith("="))


def warn_if_unusual(value: Any, column: Column, units: Units, place: Place, report: Report) -> None:
    if column.kind is Kind.TEXT and value.startswith("="):
        message = tr("'{value}' is a formula that is stored as text, and is read as it is written.", value=value)
        remedy = tr("Give the cell the format General, and type the formula again.")
        report.one_of_many(place, f"'{value}'", message, remedy)
    if not (column.usual and value) or math.isnan(value):  # which is what none is read as
        return
    if (value >= _UNLIMITED and column.name in _CEILINGS) or is_unlimited_share(value, column):
        return
    low, high = column.usual
    if "$" in column.unit and not units.in_dollars:  # the ranges are in dollars, and most currencies are worth less
        low, high = low if low >= 0 else -math.inf, math.inf
    if low <= (abs(value) if low > 0 else value) <= high:  # a cap on CO2 may be below 0
        return
    remedy = tr("Check that it is given as meant.")
    if column.kind is Kind.SHARE:
        share = number_text(100 * value, ".4g") + number_marks()["%"]
        if value < low:
            remedy = tr("Check it: in a cell that shows %, Excel takes 0.08 for 0.08%. Type 8% there.")
            report.one_of_many(
                place, share, tr("{share} is unusually low for {column}.", share=share, column=column.label), remedy
            )
        else:
            if low <= value / 100 <= high:
                remedy = tr(
                    "If {value:g} % is meant, type {value:g}% or {other_value:g}.", value=value, other_value=value / 100
                )
            report.one_of_many(
                place, share, tr("{share} is unusually high for {column}.", share=share, column=column.label), remedy
            )
        return
    if place in report.conversions:
        remedy = tr("Check that it is given in {written}.", written=report.conversions[place][0].written)
    elif column.unit:
        remedy = tr("Check that it is given in {written}.", written=column.unit_label(tr("fuel units")))
        if "/MW" in column.unit and low <= 1000 * value <= high:
            remedy += " " + tr("If it is per kW, type {value:.10g}.", value=1000 * value)
    if high < math.inf:
        report.warning(
            place,
            tr(
                "{column} is {value:,.10g}; {low:,.10g} to {high:,.10g} is usual.",
                column=column.label,
                value=value,
                low=low,
                high=high,
            ),
            remedy,
        )
    else:
        report.warning(
            place,
            tr("{column} is {value:,.10g}; {low:,.10g} or more is usual.", column=column.label, value=value, low=low),
            remedy,
        )
