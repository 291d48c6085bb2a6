"""Warnings for assets that start or end in a year that the planner did not give, or that the model cannot follow."""

import math

from epm.case.assets import Asset
from epm.inputs.resolve.cells import Cells


def check_dates(cells: Cells, asset: Asset) -> None:
    if not cells.scope.with_advice:
        return
    if asset.status == "existing":
        _check_life(cells, asset)
    elif cells.missing("start_year"):
        _check_first_year(cells, asset)
    _check_part_periods(cells, asset)


def _warn(cells: Cells, key: str, message: str, remedy: str, year: str = "") -> None:
    cells.scope.report.one_of_many(cells.row.at(key), cells.name + f" ({year})" * bool(year), message, remedy)


def _check_life(cells: Cells, asset: Asset) -> None:
    """An existing asset ends with its life only if it has a start year and no retirement year."""
    if not (cells.given("life") and cells.missing("retirement_year") and asset.vintages):
        return
    periods, (vintage,) = cells.scope.periods, asset.vintages
    if cells.given("start_year") and not cells.own("life"):
        end = cells["start_year"] + cells["life"]
        last = periods[-1].last_year if cells.scope.settings.lives == "calendar years" else periods[-1].year
        if end <= last and any(vintage.runs(period) for period in periods):  # else it is reported as left out
            message = "retires within the study, by a Life that it takes from its technology."
            _warn(cells, "retirement_year", message, "Fill in Retirement year.", f"gone in {math.ceil(end)}")
    elif cells.missing("start_year") and cells.own("life"):
        if cells["life"] <= periods[-1].year - periods[0].year:
            message = "never retires: its Life has no Start year to count from."
            _warn(cells, "start_year", message, "Fill in Start year or Retirement year.")
        else:
            cells.unused("life", "there is no Start year to count it from")


def _check_first_year(cells: Cells, asset: Asset) -> None:
    """With no start year, a new asset may run from the first year. A lead time does not delay it."""
    periods = cells.scope.periods
    ready = periods[0].first_year + asset.lead_time
    if any(vintage.first_year < ready for vintage in asset.vintages):
        _warn(
            cells,
            "start_year",
            "has no Start year, so it may run before its Lead time has passed: that only spreads its capex.",
            "Fill in Start year.",
            f"ready in {ready} if begun in {periods[0].first_year}",
        )
    elif asset.status == "committed" and asset.vintages and len(periods) > 1:
        message = f"is committed with no Start year, so it runs from {asset.vintages[0].first_year}."
        _warn(cells, "start_year", message, "Fill in Start year.")


def _check_part_periods(cells: Cells, asset: Asset) -> None:
    """Where lives go by calendar years, an asset that stands for a part of a period is averaged over all of it."""
    for period in cells.scope.periods:
        if partial := [vintage for vintage in asset.vintages if 1e-9 < vintage.share_running(period) < 1 - 1e-9]:
            _warn(
                cells,
                "start_year" if partial[0].share_to_come(period) else "retirement_year",
                "stands for only a part of a model year's span, and counts as a smaller one that stands throughout. "
                "That hides any shortage or dearer output in the years without it.",
                "On Years, let a span begin in the year in which it starts or is gone.",
                f"{period.first_year} to {period.last_year}",
            )
            return
