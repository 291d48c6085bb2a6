"""Monte Carlo risk analysis: operates a given plan in random samples, for the spread of its cost and its shortfall."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.costs import PENALTIES
from epm.case.problems import InputError, refusal
from epm.case.time import Array
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study, in_scenario, range_ends
from epm.language import number_text, tr, tr_name, tr_noop
from epm.results.frames import MILLION, decimals_for, frame
from epm.results.headlines import Headline
from epm.results.wording import shown_unit
from epm.schema.hydro import HYDRO_CONDITIONS
from epm.schema.scenarios import BASE, FUTURES, UNCERTAINTIES
from epm.solver.clock import Clock
from epm.solver.warm import Warm
from epm.studies.adequacy.strata import each_maintained_alike
from epm.studies.earlier_plan import EarlierPlan, with_plan
from epm.studies.estimates import estimate
from epm.studies.findings import Chart, Findings
from epm.studies.softened import caveats_of_softening, with_soft_constraints
from epm.studies.solving import Solving, naming_scenario

_NPV, _BEFORE_PENALTIES, _UNSERVED = "NPV [$ million]", "Real costs [$ million]", "Unserved [GWh]"
_BY_YEAR = (
    *("Year", "Mean cost [$ million]", "Cost, 5 % [$ million]", "Cost, 95 % [$ million]"),
    *("Mean unserved [GWh]", "Unserved, 95 % [GWh]", "Chance of a shortfall [share]"),
)
_CONDITION = "Hydro condition"
_SHORT = 1e-6  # GWh
_NOTES = {
    "Spread": tr_noop("The mean of each figure with its 95 % confidence margin, and its percentiles."),
    "By year": tr_noop("The mean and percentiles of the cost and of unserved energy, for each model year."),
    "Drivers": tr_noop(
        "How closely the NPV and the shortfall follow each uncertainty, as rank correlations from -1 to 1."
    ),
    "Samples": tr_noop("The values that each sample drew, and its results."),
}
_READING = (
    tr_noop(
        "Each sample draws a scenario, a value for each uncertainty, and any hydro condition. They hold for the whole "
        "study. The plan is operated with them, and does not adapt. A candidate that is delayed is built late."
    ),
    tr_noop(
        "On the sheets of tables, the costs before penalties are called Real costs. This does not refer to inflation."
    ),
    tr_noop("Plants are derated by their Outage rate. To draw the outages at random, use epm adequacy."),
)


class _Sample(NamedTuple):
    """The results of the plan in one sample."""

    npv: float
    before_penalties: float
    yearly: Array  # the cost of one year of each period
    unserved: Array  # GWh in one year of each period


def assess_risk(
    study: Study,
    futures: Mapping[Variation, float],
    plan: EarlierPlan,
    samples: int,
    seed: int,
    solving: Solving,
    tell: Callable[[str], None],
) -> Findings:
    """Operates the plan in each sample of the futures, and of the sheets Uncertainties and Hydro conditions."""
    uncertainties = study.uncertainties()
    base, clock, warm = study.varied(Variation(BASE)), Clock(progress=tell), Warm()
    if len(futures) < 2 and not uncertainties and len(base.conditions) < 2:
        remedy = tr(
            "Fill in this sheet, or {futures}, or {hydro_conditions}.",
            futures=FUTURES.label,
            hydro_conditions=HYDRO_CONDITIONS.label,
        )
        with study.unseen.explaining():
            raise refusal(UNCERTAINTIES.label, tr("Nothing is uncertain."), remedy)
    warnings = dict.fromkeys([*with_plan(base, plan).warnings, *caveats_of_softening(base)])

    def varied(variation: Variation) -> Case:
        try:
            tables = study.tables(variation.changes)
        except InputError as error:
            raise InputError(in_scenario(variation.name, error.problems)) from None
        case = study.case(tables, variation.name)
        if [period.year for period in case.periods] != [period.year for period in base.periods]:
            raise refusal(
                FUTURES.label,
                tr("The model years differ in {variation}.", variation=variation.name),
                tr("Give all scenarios the same."),
            )
        return case

    def held(variation: Variation) -> Case:
        return with_soft_constraints(with_plan(varied(variation), plan, planned_in=base))

    def operated(case: Case, name: str) -> _Sample:
        with naming_scenario(name):
            solution = solving.solution(case, solving.clock_for(case), warm)
        if solution.result.status != "optimal":
            status = tr_name(solution.result.status)
            warnings[tr("Some samples ended as '{status}', and may cost less than is shown.", status=status)] = None
        yearly, before_penalties = np.zeros(len(case.periods)), 0.0
        for key, amount in solution.costs().items():
            yearly[key.period] += amount
            if key.component not in PENALTIES:
                before_penalties += amount * case.periods[key.period].worth
        return _Sample(solution.result.cost, before_penalties, yearly, solution.unserved() / 1000 / _weights(case))

    def chances(name: str) -> Array:
        """Draws a quantile for each sample.

        Each name has its own stream, so that one more uncertainty or sample changes no other.
        """
        return np.random.default_rng([seed, zlib.crc32(name.encode())]).random(samples).clip(1e-3, 1 - 1e-3)

    for each in (*futures, *range_ends(uncertainties)):  # bad input is refused before any solve
        warnings |= dict.fromkeys(varied(each).warnings)
    as_it_is = operated(held(Variation(BASE)), BASE).npv
    each_future = list(futures) or [Variation(BASE)]
    picked, waters = _picked(futures.values(), chances("")), chances(f"#{HYDRO_CONDITIONS.name}")
    streams = {name: chances(name) for name in uncertainties}
    rows, outcomes, conditions = [], [], []
    known: dict[tuple[Any, ...], _Sample] = {}
    likely: dict[tuple[Any, ...], list[tuple[str, float]]] = {}  # the hydro conditions, which a scenario may change
    for number in range(samples):
        future = each_future[picked[number]]
        drawn = {name: [each.at(streams[name][number]) for each in own] for name, own in uncertainties.items()}
        changes = [change for own in drawn.values() for change in own]
        key = (future, *(change.value for change in changes))
        name = tr("sample {number} ({scenario})", number=number + 1, scenario=future.name)
        variation = Variation(name, changes=(*future.changes, *changes))
        cases = [] if key in likely else each_maintained_alike(held(variation))
        likely.setdefault(key, [(condition, chance) for condition, chance, _ in cases])
        at = int(_picked((chance for _, chance in likely[key]), waters[number]))
        if (*key, at) not in known:
            known[*key, at] = operated((cases or each_maintained_alike(held(variation)))[at][2], name)
        outcomes.append(outcome := known[*key, at])
        conditions.append(likely[key][at][0])
        figures = outcome.npv / MILLION, outcome.before_penalties / MILLION, outcome.unserved @ _weights(base)
        rows.append([number + 1, future.name, *(float(own[0].value) for own in drawn.values()), *figures])
        say = clock.note if number else clock.update
        say(tr("Operating the plan: sample {number} of {count}", number=number + 1, count=samples))
    as_drawn = (f"{name} [as drawn]" for name in uncertainties)
    table = frame(rows, ["Sample", "Future", *as_drawn, _NPV, _BEFORE_PENALTIES, _UNSERVED])
    if any(conditions):
        table.insert(2, _CONDITION, conditions)
    return _as_found(base, plan.name, as_it_is, table, outcomes, list(warnings))


def _picked(probabilities: Iterable[float], quantiles: Any) -> Any:
    """Returns the number of the outcome that each quantile falls on."""
    return np.searchsorted(np.cumsum(list(probabilities))[:-1], quantiles)


def _weights(case: Case) -> Array:
    return np.array([period.weight for period in case.periods])


def _spread(values: Any) -> list[float]:
    """Returns the mean, its margin, the 5th, 50th and 95th percentiles, and the highest value."""
    values = np.asarray(values, dtype=float)
    return [*map(float, estimate([values], [1.0])[:2]), *np.percentile(values, [5, 50, 95, 100]).tolist()]


def _as_found(
    base: Case, plan: str, as_it_is: float, samples: pd.DataFrame, outcomes: list[_Sample], told: list[str]
) -> Findings:
    money, spread = f"{base.settings.currency} million", ("Mean", "Give or take", "5 %", "Median", "95 %", "Highest")
    figures = {header: _spread(samples[header]) for header in (_NPV, _BEFORE_PENALTIES, _UNSERVED)}
    by_year = []
    for period in base.periods:
        cost = np.array([own.yearly[period.index] for own in outcomes])
        short = np.array([own.unserved[period.index] for own in outcomes])
        (mean, _, low, _, high, _), (unserved, _, _, _, most, _) = _spread(cost / MILLION), _spread(short)
        by_year.append([period.year, mean, low, high, unserved, most, float((short > _SHORT).mean())])
    drivers = (
        samples.drop(columns=_CONDITION, errors="ignore")
        .iloc[:, 2:]
        .round(9)
        .rank()
        .corr()[[_NPV, _UNSERVED]]
        .iloc[:-3]
    )
    labels = ("NPV", money), ("Real costs", money), ("Unserved energy", "GWh")
    tables = {
        "Spread": frame(
            ([*label, *own] for label, own in zip(labels, figures.values(), strict=True)),
            ["Figure", "Unit", *(f"{name} [as Unit]" for name in spread)],
        ),
        "By year": frame(by_year, _BY_YEAR),
        "Drivers": frame(
            ([name.rpartition(" [")[0], *own] for name, own in drivers.iterrows()),
            ["Uncertainty", "With NPV [correlation]", "With unserved energy [correlation]"],
        ),
        "Samples": samples,
    }
    chance = float((samples[_UNSERVED] > _SHORT).mean())
    mean, margin, low, _, high, _ = figures[_NPV]
    lines = [
        Headline(tr_noop("Samples"), str(len(samples)), remark=tr("of the plan {plan}", plan=plan)),
        Headline(tr_noop("NPV in Base"), as_it_is / MILLION, money, tr("of the case as it is, with nothing drawn")),
        Headline(
            tr_noop("Mean NPV"),
            mean,
            money,
            tr("give or take {margin}, with 95 % confidence", margin=number_text(margin, f",.{decimals_for(margin)}f")),
        ),
        Headline("  " + tr_noop("5 % are below"), low, money),
        Headline("  " + tr_noop("5 % are above"), high, money),
        Headline(tr_noop("Mean costs before penalties"), figures[_BEFORE_PENALTIES][0], money),
        Headline(tr_noop("Mean unserved energy"), figures[_UNSERVED][0], "GWh", tr("over the study")),
        Headline(tr_noop("Chance of a shortfall"), 100 * chance, "%", tr("in any year")),
    ]
    keys = ("mean", "margin", "p5", "median", "p95", "highest")
    scales = {"npv": MILLION, "real_costs": MILLION, "unserved": 1e3}
    answer = {
        name: dict(zip(keys, (scale * value for value in own), strict=True))
        for (name, scale), own in zip(scales.items(), figures.values(), strict=True)
    }
    return Findings.of(
        base,
        tr("risk"),
        tables,
        told,
        _NOTES,
        lines,
        _READING,
        ("Spread", "By year", "Drivers"),
        list(_charts(samples, money)),
        figures={"samples": len(samples), **answer, "chance_of_shortfall": chance},
    )


def _charts(samples: pd.DataFrame, money: str) -> Iterator[Chart]:
    of_npv = tr("NPV in {money}, by scenario", money=shown_unit(money))
    for header, title in ((_NPV, of_npv), (_UNSERVED, tr("Unserved energy in GWh, by scenario"))):
        if np.ptp(values := samples[header].round(6)):
            edges = np.histogram_bin_edges(values, 12)
            decimals = max(1 - int(np.floor(np.log10(edges[1] - edges[0]))), 0)
            middles = [number_text(middle, f",.{decimals}f") for middle in (edges[1:] + edges[:-1]) / 2]
            counts = {future: np.histogram(own, edges)[0] for future, own in values.groupby(samples["Future"])}
            yield title, "samples", pd.DataFrame(counts, middles, dtype=float).T
