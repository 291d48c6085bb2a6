"""The function that screens the candidates of a case before any solve."""

from dataclasses import replace
from typing import TYPE_CHECKING

from epm.api import read
from epm.api.language import with_language
from epm.api.sources import Source
from epm.case import Case
from epm.case.problems import refusal
from epm.language import tr

if TYPE_CHECKING:
    from epm.studies.findings import Findings


@with_language
def screening_curves(case: Case | Source, *, year: int | None = None, language: str | None = None) -> "Findings":
    """Work out the candidates' screening curves, their crossings, and their LCOE at stated capacity factors.

    `year` is a model year, and overrides the setting Screening year. `epm.write` makes a workbook with the chart.
    """
    from epm.studies.screening import screen

    case = case if isinstance(case, Case) else read(case)
    if year is None:
        return screen(case)
    if year not in (years := [period.year for period in case.periods]):
        raise refusal(
            "year",
            tr("{year} is not a model year.", year=year),
            tr("Choose one of: {known}.", known=", ".join(map(str, years))),
        )
    return screen(replace(case, settings=replace(case.settings, screening_year=year)))
