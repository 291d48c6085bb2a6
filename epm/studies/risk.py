"""A given plan in many futures drawn at random: the spread of its cost and its shortfall."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.costs import PENALTIES
from epm.case.problems import InputError, NoPlanError, refusal
from epm.case.time import Array
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study, in_scenario, range_ends
from epm.results.frames import MILLION, decimals_for, frame, with_units
from epm.results.headlines import Headline
from epm.schema.scenarios import BASE, FUTURES, UNCERTAINTIES
from epm.solver.clock import Clock
from epm.solver.warm import Warm
from epm.studies.earlier_plan import EarlierPlan, with_plan
from epm.studies.estimates import estimate
from epm.studies.findings import Chart, Findings
from epm.studies.softened import caveats_of_softening, with_soft_constraints
from epm.studies.solving import Solving

_NPV, _REAL, _UNSERVED = "NPV [$ million]", "Real costs [$ million]", "Unserved [GWh]"
_SHORT = 1e-6  # GWh
_NOTES = {
    "Spread": "The mean, what it is known to with 95 % confidence, and the values that so many samples are below.",
    "By year": "The same for each model year.",
    "Drivers": "How closely the NPV and the shortfall follow each uncertainty, as rank correlations from -1 to 1.",
    "Samples": "What each sample drew, and what came of it.",
}
_READING = (
    "Each sample draws a future and a value for each uncertainty, which hold for the whole study. The plan is operated "
    "in it, and does not adapt. Where a candidate is delayed, what the plan builds of it comes late.",
    "Plants are derated by their Outage rate. epm adequacy draws the outages themselves.",
)


class _Outcome(NamedTuple):
    npv: float
    real: float
    yearly: Array
    unserved: Array  # GWh in one year of each period


def assess_risk(
    study: Study, plan: EarlierPlan, samples: int, seed: int, solving: Solving, tell: Callable[[str], None]
) -> Findings:
    futures, uncertainties = study.chances(FUTURES), study.uncertainties()
    if len(futures) < 2 and not uncertainties:
        raise refusal(UNCERTAINTIES.name, "Nothing is uncertain.", f"Fill in this sheet, or {FUTURES.name}.")
    base, clock, warm = study.varied(Variation(BASE)), Clock(progress=tell), Warm()
    warnings = {str(problem): None for problem in with_plan(base, plan).problems if problem.level == "warning"}

    warnings |= dict.fromkeys(caveats_of_softening(base))

    def varied(variation: Variation) -> Case:
        try:
            tables = study.tables(variation.changes)
        except InputError as error:
            raise InputError(in_scenario(variation.name, error.problems)) from None
        case = study.case(tables, variation.name)
        if [period.year for period in case.periods] != [period.year for period in base.periods]:
            raise refusal(FUTURES.name, f"The model years differ in {variation.name}.", "Give all the same.")
        return case

    def operated(variation: Variation) -> _Outcome:
        case = with_soft_constraints(with_plan(varied(variation), plan, planned_in=base))
        try:
            solution = solving.solution(case, Clock(solving.time_limit), warm)
        except NoPlanError as error:
            raise NoPlanError(error.status, f"In {variation.name}: {error}") from None
        if solution.result.status != "optimal":
            warnings[f"Some samples ended as '{solution.result.status}', and may cost less than is shown."] = None
        yearly, real = np.zeros(len(case.periods)), 0.0
        for key, amount in solution.costs().items():
            yearly[key.period] += amount
            real += amount * case.periods[key.period].worth * (key.component not in PENALTIES)
        return _Outcome(solution.result.cost, real, yearly, solution.unserved() / 1000 / _weights(case))

    def chances(name: str) -> Array:
        """Each has a stream of its own, so that one more uncertainty or sample changes no other."""
        return np.random.default_rng([seed, zlib.crc32(name.encode())]).random(samples).clip(1e-3, 1 - 1e-3)

    for each in (*futures, *range_ends(uncertainties)):  # before any time is spent
        new = (problem for problem in varied(each).problems if problem.level == "warning")
        warnings |= dict.fromkeys(map(str, new))
    as_it_is = operated(Variation(BASE)).npv
    each_future = list(futures) or [Variation(BASE)]
    picked = np.searchsorted(np.cumsum(list(futures.values()))[:-1], chances(""))
    streams = {name: chances(name) for name in uncertainties}
    rows, outcomes, known = [], [], {}
    for number in range(samples):
        future = each_future[picked[number]]
        drawn = {name: [each.at(streams[name][number]) for each in own] for name, own in uncertainties.items()}
        changes = [change for own in drawn.values() for change in own]
        if (key := (future, *(change.value for change in changes))) not in known:
            known[key] = operated(
                Variation(f"sample {number + 1} ({future.name})", changes=(*future.changes, *changes))
            )
        outcomes.append(outcome := known[key])
        figures = outcome.npv / MILLION, outcome.real / MILLION, outcome.unserved @ _weights(base)
        rows.append([number + 1, future.name, *(float(own[0].value) for own in drawn.values()), *figures])
        if not number or clock.quiet_for(5):
            clock.report(f"Operating the plan: sample {number + 1} of {samples}")
    table = frame(rows, ["Sample", "Future", *(f"{name} [as drawn]" for name in uncertainties), _NPV, _REAL, _UNSERVED])
    return _as_found(base, plan.name, as_it_is, table, outcomes, list(warnings))


def _weights(case: Case) -> Array:
    return np.array([period.weight for period in case.periods])


def _spread(values: Any) -> list[float]:
    values = np.asarray(values, dtype=float)
    return [
        *map(float, estimate([values], [1.0])[:2]),
        *np.percentile(values, [5, 50, 95]).tolist(),
        float(values.max()),
    ]


def _as_found(
    base: Case, plan: str, as_it_is: float, samples: pd.DataFrame, outcomes: list[_Outcome], told: list[str]
) -> Findings:
    money, spread = f"{base.settings.currency} million", ("Mean", "Give or take", "5 %", "Median", "95 %", "Highest")
    figures = {header: _spread(samples[header]) for header in (_NPV, _REAL, _UNSERVED)}
    by_year = []
    for period in base.periods:
        cost, short = (
            np.array([getattr(own, key)[period.index] for own in outcomes]) for key in ("yearly", "unserved")
        )
        (mean, _, low, _, high, _), (unserved, _, _, _, most, _) = _spread(cost / MILLION), _spread(short)
        by_year.append([period.year, mean, low, high, unserved, most, float((short > _SHORT).mean())])
    drivers = samples.iloc[:, 2:].round(9).rank().corr()[[_NPV, _UNSERVED]].iloc[:-3]
    tables = {
        "Spread": frame(
            ([name, unit, *own] for (name, unit), own in zip(_named(money), figures.values(), strict=True)),
            ["Figure", "Unit", *(f"{name} [as Unit]" for name in spread)],
        ),
        "By year": frame(
            by_year,
            [
                *("Year", "Mean cost [$ million]", "Cost, 5 % [$ million]", "Cost, 95 % [$ million]"),
                *("Mean unserved [GWh]", "Unserved, 95 % [GWh]", "Chance of a shortfall [share]"),
            ],
        ),
        "Drivers": frame(
            ([name.rpartition(" [")[0], *own] for name, own in drivers.iterrows()),
            ["Uncertainty", "With NPV [correlation]", "With unserved energy [correlation]"],
        ),
        "Samples": samples,
    }
    chance = float((samples[_UNSERVED] > _SHORT).mean())
    mean, margin, low, _, high, _ = figures[_NPV]
    lines = [
        Headline("Samples", str(len(samples)), remark=f"of the plan {plan}"),
        Headline("NPV in Base", as_it_is / MILLION, money, "of the case as it is, with nothing drawn"),
        Headline("Mean NPV", mean, money, f"give or take {margin:,.{decimals_for(margin)}f}, with 95 % confidence"),
        Headline("  5 % are below", low, money),
        Headline("  5 % are above", high, money),
        Headline("Mean unserved energy", figures[_UNSERVED][0], "GWh", "over the study"),
        Headline("Chance of a shortfall", 100 * chance, "%", "in any year"),
    ]
    keys = ("mean", "margin", "p5", "median", "p95", "highest")
    answer = {
        name: dict(zip(keys, (per * value for value in own), strict=True))
        for name, per, own in zip(
            ("npv", "real_costs", "unserved"), (MILLION, MILLION, 1e3), figures.values(), strict=True
        )
    }
    return Findings(
        f"{base.settings.name}: risk",
        base.settings.currency,
        {name: with_units(base, table) for name, table in tables.items()},
        told,
        _NOTES,
        lines,
        _READING,
        ("Spread", "By year", "Drivers"),
        list(_charts(samples, money)),
        base.source,
        {"samples": len(samples), **answer, "chance_of_shortfall": chance},
    )


def _named(money: str) -> list[tuple[str, str]]:
    return [("NPV", money), ("Real costs", money), ("Unserved energy", "GWh")]


def _charts(samples: pd.DataFrame, money: str) -> Iterator[Chart]:
    for (name, unit), header in zip(_named(money)[::2], (_NPV, _UNSERVED), strict=True):
        if np.ptp(values := samples[header].round(6)):
            edges = np.histogram_bin_edges(values, 12)
            decimals = max(1 - int(np.floor(np.log10(edges[1] - edges[0]))), 0)
            middles = [f"{middle:,.{decimals}f}" for middle in (edges[1:] + edges[:-1]) / 2]
            counts = {future: np.histogram(own, edges)[0] for future, own in values.groupby(samples["Future"])}
            yield f"{name} in {unit}, by future", "samples", pd.DataFrame(counts, middles, dtype=float).T
