"""The functions that test a plan against what it left out: the rest of the year, outages, and other futures."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from epm.api import Progress, checked_solving, silent
from epm.api.sources import PathLike, Source, earlier_plan, open_study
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
    """Representative days from a chronological year. `epm.write` makes a case of them, with its scenarios.

    With a `scenario`, the days are picked for that one, and the case is that alone.
    """
    from epm.studies.days import reduce_to_days

    study = open_study(source, corrected, resources, QuickRun(), with_scenarios=True, dialect=dialect)
    return reduce_to_days(study, study.one(scenario) if scenario else Variation(BASE), days, not scenario)


def check_adequacy(
    source: Source,
    plan: "Results | PathLike",
    *,
    years: int | Iterable[int] = (),
    samples: int = 100,
    precision: float = 0.05,
    seed: int = 0,
    scenario: str | None = None,
    resolution: str | float | None = None,
    refine: bool = False,
    target: float | None = None,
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

    Sampling ends after `samples`, or once the loss of load is known to this `precision`. With `refine`, it plans again
    on so many `days` and on those that failed, for up to 8 `rounds`, until the `target` of 3 hours a year holds.
    The new plan is then `plans["refined"]`. `gap` and `time_limit` hold for each of those solves.
    """
    from epm.studies import adequacy
    from epm.studies.adequacy.rounds import Refining
    from epm.studies.adequacy.sampling import Sampling

    _check_draws(samples, seed)
    if not 0 <= precision < 1:
        raise refusal("precision", f"The precision is {precision:g}.", "Give a share from 0 to below 1: 0.05 for 5 %.")
    options = {"target": target, "rounds": rounds, "days": days, "gap": gap, "time limit": time_limit}
    for name in (name for name, value in options.items() if value is not None and not refine):
        raise refusal(name, "This is an option of refining.", "Add --refine, or leave it out.")
    if target is not None and not 0 <= target < math.inf:
        raise refusal("target", f"It is {target:g}.", "Give 0 or more hours a year.")
    for name, count in (("rounds", rounds), ("days", days)):
        if count is not None and not (count >= 1 and count % 1 == 0):
            raise refusal(name, f"It is {count:g}.", "Give a whole number, 1 or more.")
    study = open_study(source, corrected, resources, QuickRun(resolution), bool(scenario), dialect=dialect)
    variation, given = study.one(scenario) if scenario else Variation(BASE), earlier_plan(plan)
    solving = checked_solving(str(given.about.get("Variant", "lp")), "auto", None, gap, time_limit)
    how = Sampling(samples, precision, seed, solving.variant or "lp")
    refining = (
        Refining(3.0 if target is None else target, int(rounds or 8), days and int(days), solving) if refine else None
    )
    chosen = [years] if isinstance(years, int) else list(years)
    return adequacy.check_adequacy(study, variation, given, chosen, how, refining, progress or silent)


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
    """Plan for all of the case's Futures at once, with the same decisions `until` a year, and try each plan in each.

    `plans` has the results of the hedged plan in each future. `gap` and `time_limit` hold for each solve.
    """
    from epm.studies.hedging import hedge

    solving = checked_solving(variant, method, solver, gap, time_limit)
    return hedge(open_study(source, False, None, QuickRun(resolution), False), until, solving, progress or silent)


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
    """Operate a plan in futures drawn from the case's Futures and Uncertainties: the spread of cost and shortfall."""
    from epm.studies.risk import assess_risk

    _check_draws(samples, seed)
    study, given = open_study(source, False, None, QuickRun(resolution), False), earlier_plan(plan)
    solving = checked_solving(variant or given.about.get("Variant"), "auto", None, None, None)
    return assess_risk(study, given, samples, seed, solving, progress or silent)


def _check_draws(samples: int, seed: int) -> None:
    if not 2 <= samples <= 1_000_000:
        raise refusal("samples", f"{samples:,} samples cannot be drawn.", "Give from 2 to a million.")
    if seed < 0:
        raise refusal("seed", f"The seed is {seed}.", "Give 0 or more.")
