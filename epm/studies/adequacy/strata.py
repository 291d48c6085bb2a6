"""The weather years and hydro conditions in which a plan is operated."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from epm.case import Case
from epm.case.conditions import EachCase, each_condition
from epm.case.problems import Problem, refusal
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr
from epm.schema.hydro import RESERVOIRS
from epm.schema.scenarios import WEATHER_YEARS
from epm.solver.clock import Clock
from epm.studies.adequacy.simulation import with_maintenance_held
from epm.studies.budgets import with_budgets_by_year
from epm.studies.earlier_plan import EarlierPlan, with_plan

Weathers = Mapping[str, tuple[Case, float]]  # the case and the probability of each weather year


class Stratum(NamedTuple):
    """One weather year in one hydro condition, with the plan fixed. Each has its own samples."""

    name: str
    probability: float
    case: Case


def period_of(case: Case, year: int) -> Period:
    known = {period.year: period for period in case.periods}
    if year not in known:
        raise refusal(
            "year",
            tr("{year} is not a model year.", year=year),
            tr("Choose from: {known}.", known=listed(known, most=len(known))),
        )
    return known[year]


def weather_years(study: Study, variation: Variation, case: Case) -> Weathers:
    """Returns the weather years of a scenario, whose own case is `case`. With none, that case is the only one."""
    weathers = {
        each.name: (study.varied(replace(each, changes=(*variation.changes, *_beyond(variation, each)))), probability)
        for each, probability in study.probabilities(WEATHER_YEARS).items()
    } or {"": (case, 1.0)}
    years = [period.year for period in case.periods]
    for name, (other, _) in weathers.items():
        if [period.year for period in other.periods] != years or list(other.zones) != list(case.zones):
            raise refusal(
                WEATHER_YEARS.label,
                tr("{name} has other model years or zones.", name=name),
                tr("Let it change only the weather."),
            )
    return weathers


def _beyond(scenario: Variation, weather: Variation) -> list[Change]:
    """Lists the changes of a weather year that the scenario does not make too. The two may have the same parent."""
    made = {change.at("change") for change in scenario.changes}
    return [change for change in weather.changes if change.at("change") not in made]


def strata_of(weathers: Weathers, plan: EarlierPlan, planned_in: Case) -> list[Stratum]:
    """Fixes the plan in each stratum. Several weather years share the maintenance that the case's own weather has."""
    is_shared = len(weathers) > 1 and planned_in.has_maintenance
    placed = with_maintenance_held(with_plan(planned_in, plan), Clock(), every_year=True) if is_shared else planned_in
    return [
        Stratum(", ".join(filter(None, (weather, condition))), p * q, _for_single_years(own))
        for weather, (other, p) in weathers.items()
        for condition, q, own in each_maintained_alike(_maintained_as(placed, with_plan(other, plan, planned_in)))
    ]


def _maintained_as(placed: Case, case: Case) -> Case:
    """Copies the placing of maintenance to each unit that has as much of it, if the two cases have the same seasons."""
    if not case.has_maintenance or case.time.seasons != placed.time.seasons:
        return case
    left = {(unit.name, unit.maintenance): unit.left_by_season for unit in placed.units}
    units = (replace(u, left_by_season=left.get((u.name, u.maintenance))) if u.maintenance else u for u in case.units)
    return replace(case, units=tuple(units))


def _for_single_years(case: Case) -> Case:
    """Divides the budgets among the years, and warns of the water that a year alone cannot get from the others."""
    case = with_budgets_by_year(case, Clock())
    lakes = listed(plant.name for plant, (storage, _) in case.reservoirs.items() if storage.carries_over(case.time))
    if not lakes or len(case.periods) == 1:
        return case
    message = tr(
        "Each year is operated alone, with no water carried over in these reservoirs: {lakes}. The loss of load "
        "may be too high in a year in which the plan draws them down, and too low in one that starts after a "
        "drought.",
        lakes=lakes,
    )
    return replace(case, problems=(*case.problems, Problem("warning", RESERVOIRS.label, "", message)))


def each_maintained_alike(case: Case) -> EachCase:
    """Lists the hydro conditions of a fixed plan. Maintenance is placed first, so it has no foresight of the water."""
    return each_condition(with_maintenance_held(case, Clock(), every_year=True) if case.conditions else case)
