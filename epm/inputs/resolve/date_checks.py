"""Warnings for assets that start or end in a year that the planner did not give, or that the model cannot follow."""

import math
from functools import partial

from epm.case.assets import Asset
from epm.case.problems import sending_to
from epm.inputs.resolve.cells import Cells
from epm.language import tr
from epm.schema.system import YEARS


def check_dates(cells: Cells, asset: Asset) -> None:
    if not cells.scope.with_advice:
        return
    if asset.status == "existing":
        _check_life(cells, asset)
    elif cells.missing("start_year"):
        _check_first_year(cells, asset)
    _check_part_periods(cells, asset)


def _check_life(cells: Cells, asset: Asset) -> None:
    """Warn of a surprise from Life. It retires an asset only if that has a start year and no retirement year."""
    if not (cells.given("life") and cells.missing("retirement_year") and asset.vintages):
        return
    periods, (vintage,) = cells.scope.periods, asset.vintages
    if cells.given("start_year") and not cells.own("life"):
        end = cells["start_year"] + cells["life"]
        last = periods[-1].last_year if cells.scope.settings.lives == "calendar years" else periods[-1].year
        if end <= last and any(vintage.runs(period) for period in periods):  # else it is reported as left out
            name = tr("{name} (retired in {year})", name=cells.name, year=math.ceil(end))
            message = tr("{name} retires within the study, by a Life that it takes from its technology.", name=name)
            cells.scope.report.one_of_many(
                cells.row.at("retirement_year"), name, message, tr("Fill in Retirement year.")
            )
    elif cells.missing("start_year") and cells.own("life"):
        if cells["life"] <= periods[-1].year - periods[0].year:
            message = tr("{name} never retires: its Life has no Start year to count from.", name=cells.name)
            remedy = tr("Fill in Start year or Retirement year.")
            cells.scope.report.one_of_many(cells.row.at("start_year"), cells.name, message, remedy)
        else:
            cells.unused("life", tr("There is no Start year to count it from."))


def _check_first_year(cells: Cells, asset: Asset) -> None:
    """Warn of a new asset with no start year. Only First order year makes a candidate wait for its lead time."""
    periods, warn = cells.scope.periods, partial(cells.scope.report.one_of_many, cells.row.at("start_year"))
    ready, remedy = periods[0].first_year + asset.lead_time, tr("Fill in Start year.")
    is_ordered = asset.status == "candidate" and cells.scope.settings.first_order_year is not None
    if not is_ordered and any(vintage.first_year < ready for vintage in asset.vintages):
        name = tr(
            "{name} (ready in {ready} if begun in {first})", name=cells.name, ready=ready, first=periods[0].first_year
        )
        message = tr(
            "{name} has no Start year, so it may run before its Lead time has passed. That only spreads its capex.",
            name=name,
        )
        is_candidate = asset.status == "candidate"
        warn(name, message, tr("Fill in Start year, or the setting First order year.") if is_candidate else remedy)
    elif asset.status == "committed" and asset.vintages and len(periods) > 1:
        message = tr(
            "{name} is committed with no Start year, so it runs from {first_year}.",
            name=cells.name,
            first_year=asset.vintages[0].first_year,
        )
        warn(cells.name, message, remedy)


def _check_part_periods(cells: Cells, asset: Asset) -> None:
    """Warn of an asset that is installed for only a part of a period, since it is averaged over the whole period."""
    off_the_years = [vintage for vintage in asset.vintages if any(vintage.missed)]
    for period in cells.scope.periods if off_the_years else ():
        if in_part := [vintage for vintage in off_the_years if 1e-9 < vintage.share_running(period) < 1 - 1e-9]:
            name = tr("{name} ({first} to {last})", name=cells.name, first=period.first_year, last=period.last_year)
            cells.scope.report.one_of_many(
                cells.row.at("start_year" if in_part[0].share_to_come(period) else "retirement_year"),
                name,
                tr(
                    "{name} is installed for only a part of a model year's span, and counts as a smaller asset "
                    "throughout. That hides any shortage or more expensive output in the years without it.",
                    name=name,
                ),
                sending_to(tr("On Years, let a span begin in the year in which it starts or retires."), YEARS),
            )
            return
