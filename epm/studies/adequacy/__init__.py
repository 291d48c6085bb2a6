"""A plan through every step of whole years, with random outages; and planning again until it holds up."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.changes import orders
from epm.case.problems import refusal
from epm.inputs.earlier_plan import EarlierPlan, with_plan
from epm.inputs.rows import listed
from epm.inputs.scenarios import Study
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.variations import Variation
from epm.results import Results
from epm.results.frames import MILLION, decimals_for, frame, with_units
from epm.results.headlines import Headline
from epm.schema.scenarios import WEATHER_YEARS
from epm.solver.clock import Clock
from epm.studies.adequacy import tables as made
from epm.studies.adequacy.outages import failing
from epm.studies.adequacy.refining import as_case, hard_days
from epm.studies.adequacy.sampling import Sampling, sample
from epm.studies.adequacy.tables import EUE, LOLH, ByYear
from epm.studies.days import can_be_reduced, reduce_to_days
from epm.studies.findings import Chart, Findings
from epm.studies.plans import as_earlier_plan
from epm.studies.softened import caveats_of_softening
from epm.studies.solving import Solving

_USUAL_DAYS, _MOST_DAYS = 12, 60
_PROGRESS = 0.9  # a round that leaves more than this share of the loss of load has stood still
_LARGE_UNIT = 0.1  # of the peak
_STUCK = "More rounds would not help. Allow more to be built in time, in units that fail apart, where load is lost."
_NOTES = {
    "Loss of load": "The hours in which any zone is short, and the energy unserved, each with its 95 % interval.",
    "Cost error": "The plan's own yearly cost beside the full year's, derated as it was planned and with outages.",
    "Rounds": "Each plan that was checked, the first as it was given.",
    "Loss of load by zone": "The same for each zone, the worst first.",
    "Weather years": "The same for each year of weather.",
    "Days at risk": "The days that lose the most energy.",
    "Days added": "The days that failed, and that the next plan had to get through.",
    "Costs": "The costs behind Cost error, by component.",
    "Samples": "Each year that was drawn.",
}
_READING = (
    "Each sample runs the plan in merit order through every step, with whole units out at random in place of the "
    "derating by Outage rate. It knows its outages ahead, and gives up reserves before load. Lines do not fail.",
    "The intervals cover the chance in the outages, for the weather years given. Where stores or water could cover "
    "one hour or another, or a line could serve one short zone or another, the system's unserved energy is the surest "
    "figure.",
    "An error is that of the plan's own cost, as a share of the full year's: below 0, the plan was too hopeful. Costs "
    "are for one year, not discounted, with penalties but without that of the planning reserve.",
)


@dataclass(frozen=True)
class Refining:
    target: float
    rounds: int
    days: int | None
    solving: Solving


@dataclass(frozen=True, eq=False)
class _Round:
    plan: EarlierPlan
    checked: ByYear
    days_added: int = 0
    results: Results | None = None

    @property
    def hours(self) -> dict[int, float]:
        return dict(zip(self.checked, made.loss_of_load(self.checked)[LOLH], strict=True))


def check_adequacy(
    study: Study,
    variation: Variation,
    plan: EarlierPlan,
    years: Sequence[int],
    how: Sampling,
    refining: Refining | None,
    tell: Callable[[str], None],
) -> Findings:
    case, clock = study.varied(variation), Clock(progress=tell)
    known = {period.year: period for period in case.periods}
    for year in (year for year in years if year not in known):
        raise refusal("year", f"{year} is not a model year.", f"Choose from: {listed(known, most=len(known))}.")
    weathers = {
        each.name: (study.varied(replace(each, changes=(*variation.changes, *_beyond(variation, each)))), probability)
        for each, probability in study.chances(WEATHER_YEARS).items()
    } or {"": (case, 1.0)}
    for name, (other, _) in weathers.items():
        if [period.year for period in other.periods] != list(known) or list(other.zones) != list(case.zones):
            raise refusal(WEATHER_YEARS.name, f"{name} has other model years or zones.", "Let it change the weather.")

    def check(plan: EarlierPlan) -> ByYear:
        held = {name: (with_plan(other, plan, planned_in=case), p) for name, (other, p) in weathers.items()}
        return {
            year: [sample(other, known[year], name, p, how, clock) for name, (other, p) in held.items()]
            for year in sorted(set(years) or known)
        }

    rounds, added = [_Round(plan, check(plan))], []
    can_build = any(orders(asset) or math.isfinite(asset.closes_from) for asset in case.assets.values())
    if refining and can_build and max(rounds[0].hours.values()) > refining.target:
        planned_on = _planned_on(study, variation, case, refining.days, plan)
        hard: list[Case] = []
        push = 0.0
        while len(rounds) <= refining.rounds and (worst := max(rounds[-1].hours.values())) > refining.target:
            if len(rounds) > 1 and worst > _PROGRESS * max(rounds[-2].hours.values()):
                if push > 2:
                    break
                push = 2 * push or 1.0
            failed = (year for year, hours in rounds[-1].hours.items() if hours > refining.target)
            for each in (each for year in failed for each in hard_days(rounds[-1].checked[year], refining.target)):
                hard.append(as_case(each, push))
                own, failure = each
                label = made.day_label(own.case.time, failure.day)
                added.append([len(rounds), own.year, own.weather, *label, failure.deepest, listed(failure.short)])
            tell(f"The loss of load is {worst:.3g} h a year. Planning again, with {len(hard)} days that failed")
            caveat = (
                f"The plan was made to get through {len(hard)} days on which earlier ones failed. Its costs are those "
                "of its own days, and its prices leave out investment."
            )
            results = refining.solving.solve(planned_on, Clock(), caveat=caveat, hard_days=hard)
            refined = as_earlier_plan(results)
            rounds.append(_Round(refined, check(refined), len(hard), results))
    columns = ["Round", "Year", "Weather year", "Season", "Day", "Deepest [MW]", "Zones short"]
    return _as_found(case, rounds, frame(added, columns), refining)


def _beyond(scenario: Variation, weather: Variation) -> list[Change]:
    """The two may be one, or build on the same."""
    made = {change.at("change") for change in scenario.changes}
    return [change for change in weather.changes if change.at("change") not in made]


def _planned_on(study: Study, variation: Variation, case: Case, days: int | None, plan: EarlierPlan) -> Case:
    """As many days as the plan had, which are then the same days, if `epm days` picked them."""
    had = int(plan.about.get("Days", _USUAL_DAYS))
    count = days or (had if had <= _MOST_DAYS else _USUAL_DAYS)
    if days is None and (count >= len(case.time.days) or not can_be_reduced(case.time)):
        return case
    return replace(reduce_to_days(study, variation, count, with_scenarios=False).case, source=case.source)


def _kept(rounds: list[_Round], target: float) -> _Round:
    """If none meets the target, the first that is about as reliable as any: the later ones only cost more."""
    least = min(max(each.hours.values()) for each in rounds)
    return next(each for each in rounds if max(each.hours.values()) <= (target if least <= target else 1.02 * least))


def _as_found(case: Case, rounds: list[_Round], added: pd.DataFrame, refining: Refining | None) -> Findings:
    last = _kept(rounds, refining.target if refining else 0.0)
    results, is_improving = last.results, bool(refining and last is rounds[-1] and len(rounds) > refining.rounds)
    costs = made.costs(last.checked, last.plan.yearly_costs)
    tables = {
        "Loss of load": made.loss_of_load(last.checked),
        "Cost error": made.cost_error(last.checked, costs),
        "Rounds": _rounds(rounds if refining else []),
        "Loss of load by zone": made.by_zone(last.checked),
        "Weather years": made.by_weather(last.checked),
        "Days at risk": made.days_at_risk(last.checked),
        "Days added": added,
        "Costs": costs,
        "Samples": made.samples(last.checked),
    }
    worst = tables["Loss of load"].merge(tables["Cost error"], on="Year").sort_values(LOLH, kind="stable").iloc[-1]
    year, is_met = int(worst["Year"]), bool(refining and worst[LOLH] <= refining.target)
    lines = [
        Headline("Plan", "refined" if results else "as given", remark="from " * bool(results) + rounds[0].plan.name),
        Headline("Year", str(year), remark="the worst of those checked" * (len(last.checked) > 1)),
        Headline("Loss of load", worst[LOLH], "h/year", _between(worst, "Hours")),
        Headline("Unserved energy", worst[EUE], "MWh/year", _between(worst, "Unserved")),
    ]
    if math.isfinite(error := worst["Error [share]"]):
        lines.append(Headline("Cost error", 100 * error, "%", "of the plan's own cost, against the full year's"))
    if refining:
        lines.append(Headline("Target", "met" if is_met else "missed", remark=f"{refining.target:g} h a year"))
        more = (last.plan.npv - rounds[0].plan.npv) / MILLION
        lines.append(Headline("Rise in NPV", more, f"{case.settings.currency} million", "of the plans' own estimates"))
    return Findings(
        f"{case.settings.name}: adequacy",
        case.settings.currency,
        {name: with_units(case, table) for name, table in tables.items()},
        list(dict.fromkeys(_warnings(case, last, None if is_met else refining, is_improving))),
        _NOTES,
        lines,
        _READING,
        ("Loss of load", "Cost error", "Rounds", "Weather years", "Loss of load by zone"),
        list(_charts(last.checked, tables)),
        case.source,
        _figures(tables) | ({"target_met": is_met} if refining else {}),
        {"refined": results} if results else {},
    )


def _between(row: pd.Series, name: str) -> str:
    low, high = (next(row[h] for h in row.index if h.startswith(f"{name} {end} [")) for end in ("from", "to"))
    return f"from {low:,.{decimals_for(high)}f} to {high:,.{decimals_for(high)}f}, with 95 % confidence"


def _rounds(rounds: list[_Round]) -> pd.DataFrame:
    rows = []
    for number, each in enumerate(rounds):
        errors = made.cost_error(each.checked, made.costs(each.checked, each.plan.yearly_costs))["Error [share]"]
        for (_, losses), error in zip(made.loss_of_load(each.checked).iterrows(), errors, strict=True):
            figures = each.plan.npv / MILLION, *losses.iloc[2:6], error
            rows.append([number, int(losses["Year"]), each.days_added, *figures])
    hours = [LOLH, "Hours from [h/year]", "Hours to [h/year]"]
    return frame(rows, ["Round", "Year", "Days added", "NPV [$ million]", *hours, EUE, "Cost error [share]"])


def _warnings(case: Case, last: _Round, missed: Refining | None, is_improving: bool) -> Iterator[str]:
    if missed:
        remedy = "Allow more rounds." if is_improving else _STUCK
        yield f"The target of {missed.target:g} h a year is missed. {remedy}"
    if not case.time.is_real_year or case.time.is_sample:
        yield "The steps are not a whole year in order, so this tests only the outages. Name the full year's case."
    if case.cut_down:
        yield f"This is a quick run: {case.cut_down}."
    yield from caveats_of_softening(case)
    if last.plan.about.get("Variant") == "mip":
        yield "The full year is committed in any amounts, and so costs a little less than in whole units."
    for year, years in last.checked.items():
        own = years[0].case
        peak = np.sum([demand[own.periods[-1].index] for demand in own.demand.values()], axis=0).max()
        if year not in last.plan.yearly_costs:
            yield f"The plan has no cost of its own for {year}."
        if not years[0].is_random:
            yield "No plant has an Outage rate, so each year is run once. Availability limits only a season's energy."
        elif not any(each.failures for each in years):
            count = sum(len(each.hours) for each in years)
            yield (
                f"No sample of {year} lost load, so its intervals say nothing. With 95 % confidence, fewer than "
                f"{1 - 0.05 ** (1 / count):.1%} of such years do."
            )
        period, lost_load = own.periods[-1], own.settings.value_of_lost_load
        if idle := [
            p.name for p in own.plants if p.asset.bounds(period)[1] and own.running_cost(p, period) > lost_load
        ]:
            yield f"These cost more than the Value of lost load, so load is lost while they idle: {listed(idle)}."
        if large := [p.name for p, size in failing(own).items() if not p.unit_size and size > _LARGE_UNIT * peak]:
            yield f"These have no Unit size, and so each fails as a whole: {listed(large)}."
        yield from (str(problem) for each in years for problem in each.case.problems if problem.level == "warning")


def _charts(checked: ByYear, tables: dict[str, pd.DataFrame]) -> Iterator[Chart]:
    zones = tables["Loss of load by zone"].pivot_table(EUE, "Zone", "Year", sort=False)
    yield "Unserved energy by zone", "MWh/year", zones
    seasons = pd.DataFrame(0.0, list(map(str, checked)), list(next(iter(checked.values()))[0].case.time.seasons))
    for own in (own for years in checked.values() for own in years):
        for failure in own.failures:
            season = made.day_label(own.case.time, failure.day)[0]
            seasons[season] = seasons.get(season, 0.0)
            seasons.loc[str(own.year), season] += failure.hours * own.chance
    yield "Loss of load by season", "h/year", seasons
    if len(rounds := tables["Rounds"]):
        yield "Loss of load by round", "h/year", rounds.astype({"Year": str}).pivot_table(LOLH, "Year", "Round")


def _figures(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    def losses(row: pd.Series) -> dict[str, Any]:
        hours, low, high, energy, least, most = map(float, row[LOLH:].iloc[:6])
        return {"lolh": hours, "lolh_interval": [low, high], "eue": energy, "eue_interval": [least, most]}

    years: dict[str, Any] = {}
    for (_, row), (_, cost) in zip(tables["Loss of load"].iterrows(), tables["Cost error"].iterrows(), strict=True):
        zones = tables["Loss of load by zone"].query(f"Year == {row['Year']}")
        money = {"planned_cost": "As planned", "derated_cost": "Derated", "full_year_cost": "With outages"}
        own = {key: cost[f"{name} [$ million]"] * MILLION for key, name in money.items()}
        own["cost_error"] = cost["Error [share]"]
        years[str(int(row["Year"]))] = {
            "samples": int(row["Samples"]),
            **losses(row),
            **{key: float(value) if np.isfinite(value) else None for key, value in own.items()},
            "zones": {zone["Zone"]: losses(zone) for _, zone in zones.iterrows()},
        }
    return {"years": years}
