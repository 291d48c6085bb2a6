"""The functions that test a plan against what it left out: the rest of the year, outages, and other scenarios."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from epm.api import Progress, checked_solving, silent
from epm.api.language import with_language
from epm.api.sources import PathLike, Source, earlier_plan, open_study, reading_of, refuse_if_left_out
from epm.case.heartbeat import READING, with_heartbeat
from epm.case.problems import refusal
from epm.importers.reading import Reading
from epm.importers.routes import find_study
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr, tr_noop
from epm.reports.files import keep_apart
from epm.schema.scenarios import BASE, FUTURES
from epm.schema.settings import CVAR_TAIL, CVAR_WEIGHT

if TYPE_CHECKING:
    from epm.results import Results
    from epm.studies.days import Days
    from epm.studies.findings import Findings

Futures = Mapping[str, float | str | None] | Iterable[str]  # each name with its probability, or as "Name=30%"
_MOST_BY_DEFAULT = 8  # scenarios of a World Bank study, which take 73 solves to hedge
_ALL_ALIKE = tr_noop(
    "A World Bank study has no probabilities, so Base and its scenarios are taken to be equally likely. To "
    "choose the scenarios and their probabilities, give --future NAME=PROBABILITY for each."
)


@with_language
def pick_days(
    source: Source,
    days: int = 12,
    *,
    scenario: str | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    language: str | None = None,
) -> "Days":
    """Pick representative days from a chronological year. `epm.write` makes a case of them, with its scenarios.

    With a `scenario`, the days are picked for that one, and the new case holds only that scenario.
    """
    from epm.studies.days import reduce_to_days

    study = open_study(source, reading_of(corrected, resources, dialect), with_scenarios=True)
    return reduce_to_days(study, study.one(scenario) if scenario else Variation(BASE), days, not scenario)


@with_language
@with_heartbeat(READING)
def check_adequacy(
    source: Source,
    plan: "Results | PathLike",
    *,
    years: int | Iterable[int] = (),
    samples: int | None = None,
    precision: float = 0.05,
    seed: int = 0,
    scenario: str | None = None,
    resolution: str | float | None = None,
    refine: bool = False,
    target: float | str | None = None,
    rounds: int | None = None,
    days: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Findings":
    """Operate a plan through every step of some `years`, by default all, with random outages and in each weather year.

    Sampling ends after `samples`, or once the loss of load is known to this `precision`. With no `samples`, it draws
    up to 100, and more where they are quick.
    With `refine`, it plans again on that many `days` and on the days that failed, for up to 8 `rounds`, until it meets
    the `target` for a year, such as "1 day", "3 h" or "500 MWh". A bare number is hours. The default is the case's
    LOLE target, or else 3 hours.
    The new plan is then `plans["refined"]`. `gap` and `time_limit` apply to each of those solves.
    """
    from epm.studies import adequacy
    from epm.studies.adequacy.rounds import Refining
    from epm.studies.adequacy.sampling import Sampling
    from epm.studies.adequacy.target import Measure, Target

    _check_draws(samples, seed)
    _check_precision(precision)
    options = {"target": target, "rounds": rounds, "days": days, "gap": gap, "time limit": time_limit}
    for name in (name for name, value in options.items() if value is not None and not refine):
        raise refusal(name, tr("This option is used only with --refine."), tr("Add --refine, or leave it out."))
    standard = Target.read(3.0 if target is None else target)
    for name, count in (("rounds", rounds), ("days", days)):
        if count is not None and not (count >= 1 and count % 1 == 0):
            raise refusal(
                name, tr("The number given is {count:g}.", count=count), tr("Give a whole number, 1 or more.")
            )
    reading = reading_of(corrected, resources, dialect)
    study = open_study(source, reading, QuickRun(resolution), with_scenarios=bool(scenario))
    variation, given = study.one(scenario) if scenario else Variation(BASE), earlier_plan(plan)
    solving = checked_solving(str(given.about.get("Variant", "lp")), "auto", None, gap, time_limit)
    how = Sampling(samples, precision, seed, solving.variant or "lp")
    if refine and target is None and (days_a_year := study.varied(variation).settings.lole_target) is not None:
        standard = Target(days_a_year, Measure.LOLE)
    refining = Refining(standard, int(rounds or 8), days and int(days), solving) if refine else None
    chosen = [years] if isinstance(years, int) else list(years)
    return adequacy.check_adequacy(study, variation, given, chosen, how, refining, progress or silent)


@with_language
@with_heartbeat(READING)
def measure_elcc(
    source: Source,
    plan: "Results | PathLike",
    *,
    names: str | Iterable[str] = (),
    year: int | None = None,
    load_in: str | None = None,
    curves: PathLike | None = None,
    samples: int | None = None,
    precision: float = 0.05,
    seed: int = 0,
    scenario: str | None = None,
    resolution: str | float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Findings":
    """Measure the effective load-carrying capability (ELCC) in a plan, average and marginal, with its intervals.

    `names` are plants, storage units, lines, imports, technologies or technology groups: by default, each
    technology and import. `year` is by default the last. Load is added in all zones, or `load_in` one zone or country.
    Sampling ends once a credit is known to this `precision`, or after `samples` in each weather year and hydro
    condition: by default, 100 among them all.
    `curves` names a workbook to write: a copy of the case, with each technology's credits on Credit curves.
    """
    from epm.reports.credit_curves import check_curves_copy, with_curves_written
    from epm.studies import elcc

    _check_draws(samples, seed)
    _check_precision(precision)
    reading, tell = reading_of(corrected, resources, dialect), progress or silent
    study = open_study(source, reading, QuickRun(resolution), with_scenarios=bool(scenario))
    variation, given = study.one(scenario) if scenario else Variation(BASE), earlier_plan(plan)
    chosen = [names] if isinstance(names, str) else list(names)
    asked = elcc.Asked(chosen, year, load_in, samples, precision, seed, with_curves=curves is not None)
    if curves is None:
        return elcc.measure_elcc(study, variation, given, asked, tell)
    tables, copy = study.tables(()), Path(curves)
    original = check_curves_copy(study.path, tables, copy)
    keep_apart(copy, [Path(plan)] if isinstance(plan, str | os.PathLike) else [])
    return with_curves_written(elcc.measure_elcc(study, variation, given, asked, tell), original, tables, copy, tell)


@with_language
@with_heartbeat(READING)
def hedge(
    source: Source,
    *,
    until: int | None = None,
    futures: Futures = (),
    cvar_weight: float | None = None,
    cvar_tail: float | None = None,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    resolution: str | float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Findings":
    """Solve a two-stage stochastic program over the scenarios on the sheet Futures, and find its EVPI and VSS.

    All scenarios share their decisions `until` a year. `plans` has the results of that plan in each scenario.
    `futures` names the scenarios in place of that sheet, such as `{"Base": 0.7, "Drought": None}`.
    `cvar_weight` is the weight on the mean NPV of the worst scenarios, whose probability is `cvar_tail`.
    `gap` and `time_limit` apply to each solve.
    """
    from epm.studies.hedging import hedge

    solving = checked_solving(variant, method, solver, gap, time_limit)
    remedy = tr("Give a share of at most 1: 0.2 for 20 %.")
    if cvar_weight is not None and not 0 <= cvar_weight <= 1:
        raise refusal(CVAR_WEIGHT.label, tr("The weight is {cvar_weight:g}.", cvar_weight=cvar_weight), remedy)
    if cvar_tail is not None and not 0 < cvar_tail <= 1:
        raise refusal(
            CVAR_TAIL.label,
            tr("The tail is {cvar_tail:g}.", cvar_tail=cvar_tail),
            tr("It must be above 0. {remedy}", remedy=remedy),
        )
    reading = reading_of(corrected, resources, dialect)
    study, chances, warnings = _with_futures(source, reading, resolution, futures, progress)
    if warnings and len(chances) > _MOST_BY_DEFAULT:
        raise refusal(
            "future",
            tr(
                "The study has {count} scenarios with Base. To hedge over them all would take {solves:,} solves.",
                count=len(chances),
                solves=len(chances) ** 2 + len(chances) + 1,
            ),
            tr(
                "Give --future NAME=PROBABILITY for each that you want, of: {variations}.",
                variations=", ".join(study.variations),
            ),
        )
    found = hedge(study, chances, until, (cvar_weight, cvar_tail), solving, progress or silent)
    found.warnings[:0] = warnings
    return found


def _with_futures(
    source: Source, reading: Reading, resolution: str | float | None, futures: Futures, progress: Progress
) -> tuple[Study, dict[Variation, float], list[str]]:
    """Opens a study, and finds the probability of each scenario. There is a warning if they are a default."""
    study = open_study(source, reading, QuickRun(resolution), with_scenarios=True, progress=progress)

    def split(text: str) -> tuple[str, str | None]:
        name, _, chance = text.rpartition("=")  # the name of a sweep's point has such a sign too
        return (name.strip(), chance) if name and text not in study.variations else (text, None)

    typed = [futures] if isinstance(futures, str) else futures
    if given := list(typed.items() if isinstance(typed, Mapping) else map(split, typed)):
        refuse_if_left_out(study, [name for name, _ in given])
        return study, study.given_probabilities(given), []
    if not isinstance(source, Mapping) and find_study(Path(source)) and len(every := study.variations) > 1:
        return study, dict.fromkeys(every.values(), 1 / len(every)), [tr(_ALL_ALIKE)]
    return study, study.probabilities(FUTURES), []


@with_language
@with_heartbeat(READING)
def assess_risk(
    source: Source,
    plan: "Results | PathLike",
    *,
    samples: int = 100,
    seed: int = 0,
    futures: Futures = (),
    variant: str | None = None,
    resolution: str | float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Findings":
    """Find the spread of a plan's cost and shortfall, by Monte Carlo samples.

    They are drawn from the sheets Futures, Uncertainties and Hydro conditions. `futures` is as in `hedge`.
    """
    from epm.studies.risk import assess_risk

    _check_draws(samples, seed)
    reading, given = reading_of(corrected, resources, dialect), earlier_plan(plan)
    study, chances, warnings = _with_futures(source, reading, resolution, futures, progress)
    solving = checked_solving(variant or given.about.get("Variant"), "auto", None, None, None)
    found = assess_risk(study, chances, given, samples, seed, solving, progress or silent)
    found.warnings[:0] = warnings
    return found


def _check_precision(precision: float) -> None:
    if not 0 <= precision < 1:
        raise refusal(
            "precision",
            tr("The precision is {precision:g}.", precision=precision),
            tr("Give a share from 0 to below 1: 0.05 for 5 %."),
        )


def _check_draws(samples: int | None, seed: int) -> None:
    if samples is not None and not 2 <= samples <= 1_000_000:
        raise refusal(
            "samples", tr("{samples:,} samples cannot be drawn.", samples=samples), tr("Give from 2 to a million.")
        )
    if seed < 0:
        raise refusal("seed", tr("The seed is {seed}.", seed=seed), tr("Give 0 or more."))
