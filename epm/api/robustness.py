"""The functions that test a plan against what it left out: the rest of the year, outages, and other scenarios."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from epm.api import Progress, checked_solving, silent
from epm.api.sources import PathLike, Source, earlier_plan, open_study, reading_of
from epm.case.heartbeat import with_heartbeat
from epm.case.problems import refusal
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.variations import Variation
from epm.schema.scenarios import BASE

if TYPE_CHECKING:
    from epm.results import Results
    from epm.studies.days import Days
    from epm.studies.findings import Findings


def pick_days(
    source: Source,
    days: int = 12,
    *,
    scenario: str | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
) -> "Days":
    """Pick representative days from a chronological year. `epm.write` makes a case of them, with its scenarios.

    With a `scenario`, the days are picked for that one, and the new case holds only that scenario.
    """
    from epm.studies.days import reduce_to_days

    study = open_study(source, reading_of(corrected, resources, dialect), with_scenarios=True)
    return reduce_to_days(study, study.one(scenario) if scenario else Variation(BASE), days, not scenario)


@with_heartbeat("Reading the input")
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
) -> "Findings":
    """Operate a plan through every step of some `years`, by default all, with random outages and in each weather year.

    Sampling ends after `samples`, or once the loss of load is known to this `precision`. With no `samples`, it draws
    up to 100, and more where they are quick.
    With `refine`, it plans again on that many `days` and on the days that failed, for up to 8 `rounds`, until it meets
    the `target` for a year, such as "1 day", "3 h" or "500 MWh". A bare number is hours, and the default is 3.
    The new plan is then `plans["refined"]`. `gap` and `time_limit` apply to each of those solves.
    """
    from epm.studies import adequacy
    from epm.studies.adequacy.rounds import Refining
    from epm.studies.adequacy.sampling import Sampling
    from epm.studies.adequacy.target import Target

    _check_draws(samples, seed)
    if not 0 <= precision < 1:
        raise refusal("precision", f"The precision is {precision:g}.", "Give a share from 0 to below 1: 0.05 for 5 %.")
    options = {"target": target, "rounds": rounds, "days": days, "gap": gap, "time limit": time_limit}
    for name in (name for name, value in options.items() if value is not None and not refine):
        raise refusal(name, "This option is used only with --refine.", "Add --refine, or leave it out.")
    standard = Target.read(3.0 if target is None else target)
    for name, count in (("rounds", rounds), ("days", days)):
        if count is not None and not (count >= 1 and count % 1 == 0):
            raise refusal(name, f"The number given is {count:g}.", "Give a whole number, 1 or more.")
    reading = reading_of(corrected, resources, dialect)
    study = open_study(source, reading, QuickRun(resolution), with_scenarios=bool(scenario))
    variation, given = study.one(scenario) if scenario else Variation(BASE), earlier_plan(plan)
    solving = checked_solving(str(given.about.get("Variant", "lp")), "auto", None, gap, time_limit)
    how = Sampling(samples, precision, seed, solving.variant or "lp")
    refining = Refining(standard, int(rounds or 8), days and int(days), solving) if refine else None
    chosen = [years] if isinstance(years, int) else list(years)
    return adequacy.check_adequacy(study, variation, given, chosen, how, refining, progress or silent)


@with_heartbeat("Reading the input")
def hedge(
    source: Source,
    *,
    until: int | None = None,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    resolution: str | float | None = None,
    progress: Progress = None,
) -> "Findings":
    """Solve a two-stage stochastic program over the scenarios on the sheet Futures, and find its EVPI and VSS.

    All scenarios share their decisions `until` a year. `plans` has the results of that plan in each scenario.
    `gap` and `time_limit` apply to each solve.
    """
    from epm.studies.hedging import hedge

    solving = checked_solving(variant, method, solver, gap, time_limit)
    return hedge(open_study(source, quick=QuickRun(resolution)), until, solving, progress or silent)


@with_heartbeat("Reading the input")
def assess_risk(
    source: Source,
    plan: "Results | PathLike",
    *,
    samples: int = 100,
    seed: int = 0,
    variant: str | None = None,
    resolution: str | float | None = None,
    progress: Progress = None,
) -> "Findings":
    """Find the spread of a plan's cost and shortfall, by Monte Carlo samples of the Futures and Uncertainties."""
    from epm.studies.risk import assess_risk

    _check_draws(samples, seed)
    study, given = open_study(source, quick=QuickRun(resolution)), earlier_plan(plan)
    solving = checked_solving(variant or given.about.get("Variant"), "auto", None, None, None)
    return assess_risk(study, given, samples, seed, solving, progress or silent)


def _check_draws(samples: int | None, seed: int) -> None:
    if samples is not None and not 2 <= samples <= 1_000_000:
        raise refusal("samples", f"{samples:,} samples cannot be drawn.", "Give from 2 to a million.")
    if seed < 0:
        raise refusal("seed", f"The seed is {seed}.", "Give 0 or more.")
