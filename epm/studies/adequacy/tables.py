"""The tables of an adequacy check."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epm.case.costs import COMPONENTS, PENALTIES, Cost
from epm.case.time import Time
from epm.results.frames import MILLION, frame
from epm.results.loss_of_load import EENS, LOLE, LOLH, LOSSES
from epm.studies.adequacy.sampling import Sampled, over_weather
from epm.studies.adequacy.target import Measure
from epm.studies.estimates import Estimate

ByYear = Mapping[int, Sequence[Sampled]]  # then by weather year and hydro condition
Planned = Mapping[int, Mapping[str, float]]  # the plan's own yearly costs, by year and component
COLUMN_OF = {Measure.LOLH: LOLH, Measure.EENS: EENS, Measure.LOLE: LOLE}
_MOST_DAYS = 50


def _losses(years: Sequence[Sampled]) -> Any:
    """Returns the figures of `LOSSES`, with a row for the system and then one for each zone."""
    hours, energy, days = (
        over_weather(years, [getattr(own, key) for own in years]) for key in ("hours", "energy", "days")
    )
    demand = sum(own.probability * (own.demand @ own.case.time.weight) for own in years)
    demand = np.r_[np.sum(demand), demand]
    share = np.divide(1e6 * energy.mean, demand, out=np.full(len(demand), np.nan), where=demand > 0)
    return np.column_stack([*hours.with_interval, *energy.with_interval, share, *days.with_interval])


def loss_of_load(checked: ByYear) -> pd.DataFrame:
    rows = ([year, sum(len(own.hours) for own in years), *_losses(years)[0]] for year, years in checked.items())
    return frame(rows, ["Year", "Samples", *LOSSES])


def by_zone(checked: ByYear) -> pd.DataFrame:
    rows = (
        [year, area.country, zone, *figures]
        for year, years in checked.items()
        for (zone, area), figures in zip(years[0].case.zones.items(), _losses(years)[1:], strict=True)
    )
    table = frame(rows, ["Year", "Country", "Zone", *LOSSES])
    return table.sort_values(["Year", EENS], ascending=[True, False], kind="stable", ignore_index=True)


def by_weather(checked: ByYear) -> pd.DataFrame:
    rows = (
        [year, own.weather, own.probability, len(own.hours), *_losses([replace(own, probability=1)])[0]]
        for year, years in checked.items()
        for own in years
        if own.weather
    )
    return frame(rows, ["Year", "Weather year", "Probability [share]", "Samples", *LOSSES])


def samples(checked: ByYear) -> pd.DataFrame:
    rows = (
        [
            year,
            own.weather,
            number + 1,
            own.hours[number][0],
            energy[0],
            own.cost(number) / MILLION,
            own.days[number][0],
        ]
        for year, years in checked.items()
        for own in years
        for number, energy in enumerate(own.energy)
    )
    return frame(rows, ["Year", "Weather year", "Sample", LOLH, EENS, "Cost [$ million]", LOLE])


def day_label(time: Time, day: int) -> tuple[str, str]:
    return time.label(time.days[day].steps[0])[:2]


def days_at_risk(checked: ByYear) -> pd.DataFrame:
    def rows(year: int, years: Sequence[Sampled]) -> Iterator[list[Any]]:
        days: dict[tuple[str, str], Any] = defaultdict(lambda: np.zeros(4))
        for own in years:
            time = own.case.time
            dates = Counter(day_label(time, day) for day in time.day_of[own.chronology.dates[0]])
            for failure in own.failures:
                figures = days[label := day_label(time, failure.day)]
                figures[:3] += own.chance * np.array([1 / dates[label], failure.hours, failure.energy])
                figures[3] = max(figures[3], failure.deepest)
        worst = sorted(days.items(), key=lambda item: -item[1][2])[:_MOST_DAYS]
        yield from ([year, *label, *figures] for label, figures in worst)

    columns = ["Year", "Season", "Day", "Chance of a loss [share]", LOLH, EENS, "Deepest [MW]"]
    return frame((row for item in checked.items() for row in rows(*item)), columns)


def _lost_load(years: Sequence[Sampled]) -> Estimate:
    """Estimates the cost of unserved energy, from all the samples."""
    return over_weather(years, [np.array(own.energy)[:, 0] * own.case.settings.value_of_lost_load for own in years])


def _mean_cost(years: Sequence[Sampled], component: str) -> float:
    costed = over_weather(years, [[sample[component] for sample in own.costs] for own in years]).mean
    return float(costed + (_lost_load(years).mean if component == Cost.UNSERVED else 0))


def costs(checked: ByYear, planned: Planned) -> pd.DataFrame:
    """Makes the table Costs. The planning reserve limits only what is built, so it is left out on both sides."""
    rows = []
    for year, years in checked.items():
        for component in (component for component in COMPONENTS if component != Cost.PLANNING_SHORTFALL):
            figures = (
                planned[year].get(component, 0.0) if year in planned else np.nan,
                sum(own.probability * own.derated_costs[component] for own in years),
                _mean_cost(years, component),
            )
            if np.nanmax(np.abs(figures)) > 1e-6:
                kind = "penalty" if component in PENALTIES else "cost"
                rows.append([year, str(component), kind, *(figure / MILLION for figure in figures)])
    money = [f"{name} [$ million]" for name in ("As planned", "Derated", "With outages")]
    return frame(rows, ["Year", "Component", "Kind", *money], floats=money)


def cost_error(checked: ByYear, by_component: pd.DataFrame) -> pd.DataFrame:
    """Makes the table Cost error. Each error is that of the plan's own figure, as a share of the full year's."""
    rows = []
    for year, years in checked.items():
        own = by_component[by_component["Year"] == year]
        (planned, derated, drawn), (paid_as_planned, _, paid) = (
            part.iloc[:, 3:].sum(skipna=False) for part in (own, own[own["Kind"] == "cost"])
        )
        others = over_weather(years, [[sample.total() for sample in each.costs] for each in years])
        margin = np.hypot(others.margin, _lost_load(years).margin) / MILLION
        pairs = (planned, drawn), (planned, derated), (paid_as_planned, paid)
        rows.append([year, planned, derated, drawn, margin, *((a - b) / abs(b) if b else np.nan for a, b in pairs)])
    errors = [f"{name} [share]" for name in ("Error", "Error when derated", "Error of real costs")]
    return frame(rows, ["Year", *by_component.columns[3:], "Give or take [$ million]", *errors])
