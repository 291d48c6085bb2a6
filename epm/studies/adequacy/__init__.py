"""Resource adequacy: a plan is operated through whole years with random outages, and is improved if it falls short.

The measures are the loss-of-load hours (LOLH), the loss-of-load expectation in days (LOLE), and the expected energy not
served (EENS).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.plants import Plant
from epm.inputs.base.report import listed
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import number_text, tr, tr_name, tr_name_noop, tr_noop
from epm.results.frames import MILLION, decimals_for, frame
from epm.results.gaps import gap_amount, marked
from epm.results.headlines import Headline
from epm.results.loss_of_load import EENS, EENS_BOUNDS, LOLE, LOLE_BOUNDS, LOLH, LOLH_BOUNDS, LOSS_OF_LOAD
from epm.solver.clock import Clock
from epm.studies.adequacy import tables as made
from epm.studies.adequacy.outages import failing
from epm.studies.adequacy.rounds import History, Refining, Round, case_to_plan_on, refine
from epm.studies.adequacy.sampling import Sampling, sample
from epm.studies.adequacy.strata import period_of, strata_of, weather_years
from epm.studies.adequacy.tables import COLUMN_OF, ByYear
from epm.studies.adequacy.threads import on_threads, threads_to_sample
from epm.studies.earlier_plan import EarlierPlan
from epm.studies.findings import Chart, Findings
from epm.studies.softened import caveats_of_softening

_LARGE_UNIT = 0.1  # of the peak
_NOTABLE = 1e-3  # hours of the peak
_DAYS_ADDED = ["Round", "Year", "Weather year", "Season", "Day", "Deepest [MW]", "Zones short"]
_NOTES = {
    "Loss of load": tr_noop(
        "The hours in which any zone is short (LOLH), the unserved energy (EENS) and the days with a loss "
        "(LOLE), each with its 95 % confidence interval."
    ),
    "Cost error": tr_noop(
        "The plan's own yearly cost, compared with that of the full year: derated, and with random outages. "
        "Its sheet calls the costs before penalties real costs."
    ),
    "Rounds": tr_noop(
        "Each plan that was checked, the first as it was given. Their NPVs are all on the same days and steps."
    ),
    "Loss of load by zone": tr_noop("LOLH, EENS and LOLE for each zone, the worst first."),
    "Weather years": tr_noop("LOLH, EENS and LOLE for each weather year and hydro condition."),
    "Days at risk": tr_noop("The days with the most unserved energy."),
    "Days added": tr_noop("The days that lost load, and whose demand the next plan had to meet."),
    "Costs": tr_noop("The costs behind Cost error, by component."),
    "Samples": tr_noop("The results of each sampled year. Only the first few have a cost."),
}
_READING = (
    tr_noop(
        "Loss of load is the expected loss-of-load hours (LOLH). Unserved is the expected energy not served (EENS). "
        "Days with a loss is the loss-of-load expectation (LOLE)."
    ),
    tr_noop(
        "Each sample runs the plan in merit order through every step, with whole units out at random in place of the "
        "derating by Outage rate. It knows its outages ahead, and gives up reserves before load. Lines fail only "
        "if they have an Outage rate."
    ),
    tr_noop(
        "The intervals cover the randomness of the outages, for the weather years given. Storage, water and lines can "
        "move a shortfall between hours or zones, so the system's EENS is the most reliable figure."
    ),
    tr_noop(
        "An error is that of the plan's own cost, as a share of the full year's. Below 0, the plan was too optimistic. "
        "Costs are for one year and not discounted. They include all penalties but that of the planning reserve."
    ),
    tr_noop(
        "With outages, the cost of unserved energy comes from all the samples. The other costs come from the first "
        "few, which are dispatched at least cost in the case's own steps."
    ),
)
_LAID_OUT = tr_noop(
    "The case has representative days. Each is repeated over a year as often as its weights say, in the order of the "
    "Calendar or else of Time, and outages run on from day to day. A harder day than these is never met, so the loss "
    "of load is too low if they lack the peak, or the calmest day. To check that, name the case of a full year."
)
_LOAD_BLOCKS = tr_noop(
    "A day of less than 24 hours is taken as load blocks, which all come on every day that it stands for. That does "
    "not affect LOLH or EENS, but LOLE is too high if the peak really comes on fewer days."
)


def check_adequacy(
    study: Study,
    variation: Variation,
    plan: EarlierPlan,
    years: Sequence[int],
    how: Sampling,
    refining: Refining | None,
    tell: Callable[[str], None],
) -> Findings:
    """Samples the plan's outages in each year and weather year. With `refining`, it plans again for a target."""
    case, clock = study.varied(variation), Clock(progress=tell)
    periods = [period_of(case, year) for year in sorted(set(years))] or case.periods
    weathers = weather_years(study, variation, case)

    def check(plan: EarlierPlan) -> ByYear:
        strata = strata_of(weathers, plan, case)
        shared = replace(how, runs=len(periods) * len(strata))
        jobs = (sample(own.case, p, own.name, own.probability, shared, clock) for p in periods for own in strata)
        found = on_threads(jobs, min(threads_to_sample(case), shared.runs))
        return {period.year: [own for own in found if own.year == period.year] for period in periods}

    if not refining:
        return _as_found(case, History([Round(plan, check(plan), plan.npv)]), None)
    planned_on = case_to_plan_on(study, variation, case, refining.days, plan)  # it may refuse, so before any sampling
    history = refine(Round(plan, check(plan), plan.npv), case, planned_on, refining, check, tell)
    return _as_found(case, history, refining)


def _is_laid_out(last: Round) -> bool:
    """Whether the year was put together from representative days."""
    return any(own.chronology.is_laid_out for years in last.checked.values() for own in years)


def _as_found(case: Case, history: History, refining: Refining | None) -> Findings:
    rounds, last = history.rounds, history.kept(refining.target) if refining else history.rounds[0]
    measure = COLUMN_OF[refining.target.measure] if refining else LOLH
    results = last.results
    costs = made.costs(last.checked, last.plan.yearly_costs)
    tables = {
        "Loss of load": made.loss_of_load(last.checked),
        "Cost error": made.cost_error(last.checked, costs),
        "Rounds": _rounds(rounds if refining else []),
        "Loss of load by zone": made.by_zone(last.checked),
        "Weather years": made.by_weather(last.checked),
        "Days at risk": made.days_at_risk(last.checked),
        "Days added": frame(history.added, _DAYS_ADDED),
        "Costs": costs,
        "Samples": made.samples(last.checked),
    }
    if results:
        results = replace(results, tables={**results.tables, LOSS_OF_LOAD: tables[LOSS_OF_LOAD]})
    worst = tables["Loss of load"].merge(tables["Cost error"], on="Year").sort_values(measure, kind="stable").iloc[-1]
    year, is_met = int(worst["Year"]), bool(refining and worst[measure] <= refining.target.value)
    given = rounds[0].plan.name
    lines = [
        Headline(tr_noop("Plan"), tr("refined"), remark=tr("from {plan}", plan=given))
        if results
        else Headline(tr_noop("Plan"), tr("as given"), remark=given),
        Headline(tr_noop("Year"), str(year), remark=tr("the worst of those checked") if len(last.checked) > 1 else ""),
        Headline(tr_noop("Loss of load (LOLH)"), worst[LOLH], "h/year", _between(*worst[list(LOLH_BOUNDS)])),
        Headline(tr_noop("Days with a loss (LOLE)"), worst[LOLE], "days/year", _between(*worst[list(LOLE_BOUNDS)])),
        Headline(tr_noop("Unserved energy (EENS)"), worst[EENS], "MWh/year", _between(*worst[list(EENS_BOUNDS)])),
    ]
    if math.isfinite(error := worst["Error [share]"]):
        remark = tr("of the plan's own cost, against the full year's")
        if _is_laid_out(last):
            remark = tr("of the plan's own cost, against a year made of the case's representative days")
        lines.append(Headline(tr_noop("Cost error"), 100 * error, "%", remark))
    if refining:
        lines.append(
            Headline(
                tr_noop("Target"),
                tr_name_noop("met") if is_met else tr_name_noop("missed"),
                remark=str(refining.target),
            )
        )
        if math.isfinite(more := (last.npv - rounds[0].npv) / MILLION):
            remark = tr("both plans on the same days and steps, with penalties") if results else ""
            remark = marked(remark, more * MILLION, max(gap_amount(each.npv, each.gap) for each in (rounds[0], last)))
            lines.append(Headline(tr_noop("Rise in NPV"), more, f"{case.settings.currency} million", remark))
        if not is_met:
            history.warnings.insert(
                0, tr("The target of {target} is missed. {remedy}", target=refining.target, remedy=history.remedy)
            )
    return Findings.of(
        case,
        tr("adequacy"),
        tables,
        list(dict.fromkeys([*history.warnings, *_warnings(case, last)])),
        _NOTES,
        lines,
        _READING,
        ("Loss of load", "Cost error", "Rounds", "Weather years", "Loss of load by zone"),
        list(_charts(last.checked, tables)),
        figures=_figures(tables) | ({"target_met": is_met} if refining else {}),
        plans={"refined": results} if results else {},
        is_of_other_input=not rounds[0].plan.is_made_from(case),
    )


def _between(low: float, high: float) -> str:
    spec = f",.{decimals_for(high)}f"
    return tr("from {low} to {high}, with 95 % confidence", low=number_text(low, spec), high=number_text(high, spec))


def _rounds(rounds: list[Round]) -> pd.DataFrame:
    rows = []
    for number, each in enumerate(rounds):
        errors = made.cost_error(each.checked, made.costs(each.checked, each.plan.yearly_costs))["Error [share]"]
        for (_, losses), error in zip(made.loss_of_load(each.checked).iterrows(), errors, strict=True):
            figures = each.npv / MILLION, *losses.iloc[2:6], error, losses[LOLE]
            rows.append([number, int(losses["Year"]), each.days_added, *figures])
    return frame(
        rows, ["Round", "Year", "Days added", "NPV [$ million]", LOLH, *LOLH_BOUNDS, EENS, "Cost error [share]", LOLE]
    )


def _warnings(case: Case, last: Round) -> Iterator[str]:
    if last.results and last.results.status != "optimal":
        yield (
            tr(
                "The solve of the refined plan ended early ({status}), so a plan as reliable may cost less. Allow "
                "more time.",
                status=tr_name(last.results.status),
            )
        )
    time = case.time
    if _is_laid_out(last):
        yield tr(_LAID_OUT)
        if any(time.length[day.steps].sum() < 24 - 1e-9 for day in time.days):
            yield tr(_LOAD_BLOCKS)
    elif not time.is_real_year or time.is_sample:
        yield tr("The steps are not a whole year in order, so this tests only the outages. Name the full year's case.")
    if case.cut_down:
        yield tr("This is a quick run: {cut_down}.", cut_down=case.cut_down)
        if not last.results and "Quick run" not in last.plan.about:
            yield tr("The plan was not made in these steps, so a part of its Cost error comes from the quick run.")
    yield from caveats_of_softening(case)
    if last.plan.about.get("Variant") == "mip":
        yield tr("The full year is run with continuous commitment, and so costs a little less than with whole units.")
    for year, years in last.checked.items():
        own = years[0].case
        peak = years[0].peak
        if year not in last.plan.yearly_costs:
            yield tr("The plan has no cost of its own for {year}.", year=year)
        if not years[0].is_random:
            yield tr(
                "No plant has an Outage rate, so each year is run once. Availability limits only a season's energy."
            )
        elif not any(each.failures for each in years):
            count = sum(len(each.hours) for each in years)
            yield (
                tr(
                    "No sample of {year} lost load, so its intervals say nothing. With 95 % confidence, fewer than "
                    "{share:.1%} of such years do.",
                    year=year,
                    share=1 - 0.05 ** (1 / count),
                )
            )
        if (more := sum(each.probability * each.unserved_beyond_merit_order for each in years)) > _NOTABLE * peak:
            yield (
                tr(
                    "With its ramps, commitment and reserves, {year} leaves {more:,.1f} MWh more unserved even with "
                    "no outages. That is in the costs, but not in the loss of load.",
                    year=year,
                    more=more,
                )
            )
        period, lost_load = own.periods[-1], own.settings.value_of_lost_load
        if idle := [
            p.name for p in own.plants if p.asset.bounds(period)[1] and own.running_cost(p, period) > lost_load
        ]:
            yield tr(
                "These cost more than the Value of lost load, so load is lost while they are idle: {idle}.",
                idle=listed(idle),
            )
        whole = {p.name: units for p, units in failing(own).items() if isinstance(p, Plant) and not p.unit_size}
        if large := [name for name, units in whole.items() if units.capacity > _LARGE_UNIT * peak]:
            yield tr("These have no Unit size, and so each fails as a whole: {large}.", large=listed(large))
        yield from (warning for each in years for warning in each.case.warnings)


def _charts(checked: ByYear, tables: dict[str, pd.DataFrame]) -> Iterator[Chart]:
    zones = tables["Loss of load by zone"].pivot_table(EENS, "Zone", "Year", sort=False)
    yield tr("Unserved energy by zone"), "MWh/year", zones
    seasons = pd.DataFrame(0.0, list(map(str, checked)), list(next(iter(checked.values()))[0].case.time.seasons))
    for own in (own for years in checked.values() for own in years):
        time = own.case.time
        numbers = np.array([time.days[failure.day].season for failure in own.failures], dtype=int)
        hours = np.bincount(numbers, [failure.hours for failure in own.failures], len(time.seasons))
        for season, lost in zip(time.seasons, hours, strict=True):
            seasons[season] = seasons.get(season, 0.0)
            seasons.loc[str(own.year), season] += lost * own.chance
    yield tr("Loss of load by season"), "h/year", seasons
    if len(rounds := tables["Rounds"]):
        yield tr("Loss of load by round"), "h/year", rounds.astype({"Year": str}).pivot_table(LOLH, "Year", "Round")


def _figures(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    def losses(row: pd.Series) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, mean, bounds in (("lolh", LOLH, LOLH_BOUNDS), ("eue", EENS, EENS_BOUNDS), ("lole", LOLE, LOLE_BOUNDS)):
            found |= {key: float(row[mean]), f"{key}_interval": [float(row[bound]) for bound in bounds]}
        return found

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
