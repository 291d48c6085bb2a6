"""The quick adequacy check with which a solve ends, if its case has a LOLE target."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from epm.case import Case
from epm.case.changes import up_to
from epm.case.problems import InputError, NoPlanError
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.language import number_text, tr
from epm.results import Results
from epm.results.frames import frame
from epm.results.loss_of_load import LOLE, LOLE_BOUNDS, LOSS_OF_LOAD
from epm.solver.clock import Clock
from epm.studies.adequacy.outages import Draw
from epm.studies.adequacy.sampling import Sampled, count_losses
from epm.studies.adequacy.simulation import Simulation
from epm.studies.adequacy.strata import Stratum, strata_of
from epm.studies.adequacy.tables import ByYear, loss_of_load
from epm.studies.adequacy.target import Measure, Target
from epm.studies.earlier_plan import EarlierPlan

_WORK = 3e8  # of about 6 seconds, for all years together. Unlike a clock, it gives the same samples on every machine.
_LEAST_SAMPLES, _MOST_SAMPLES = 10, 300  # of a year in one hydro condition
_SEED = 0  # as in epm adequacy, whose first samples are therefore these


def with_lole_checked(case: Case, results: Results, target: float, clock: Clock) -> Results:
    """Adds the table Loss of load to a plan's results, and its warnings. If the check fails, the plan is kept."""
    tables = dict(results.tables)
    try:
        if results.status == "interrupted":
            raise KeyboardInterrupt
        clock.report(tr("Checking the loss of load"))
        with clock.stage(tr("Checking the loss of load")):
            checked = _checked(case, results, clock)
        tables[LOSS_OF_LOAD] = loss_of_load(checked)
        found = list(_warnings(checked, tables[LOSS_OF_LOAD], target))
    except KeyboardInterrupt:
        found = [tr("The LOLE target was not checked, because the run was interrupted. Run epm adequacy on the plan.")]
    except (InputError, NoPlanError) as error:
        found = [tr("The LOLE target could not be checked. {error}", error=error)]
    # The summary shows only the first warnings, and none but a failed audit matters more than these.
    warnings = [*found, *results.warnings] if results.audit == "passed" else [*results.warnings, *found]
    tables["Warnings"] = frame(([warning] for warning in warnings), ["Warning"])
    return replace(results, tables=tables, warnings=warnings, seconds=results.seconds + clock.elapsed)


def _checked(case: Case, results: Results, clock: Clock) -> ByYear:
    strata = strata_of({"": (case, 1.0)}, EarlierPlan.of(results.name, results.tables), case)
    work = _WORK / len(case.periods)
    return {p.year: [_sampled(own, p, work * own.probability, clock) for own in strata] for p in case.periods}


def _sampled(stratum: Stratum, period: Period, work: float, clock: Clock) -> Sampled:
    clock.note(tr("Checking the loss of load in {year}", year=period.year))
    simulation = Simulation(up_to(stratum.case, period), clock)
    found = Sampled(simulation.chronology, stratum.name, stratum.probability)
    for number in range(_MOST_SAMPLES if simulation.is_random else 1):
        if number >= _LEAST_SAMPLES and simulation.lp.work > work:
            break
        draw = Draw(_SEED, stratum.name, number)
        count_losses(found, simulation.run(draw), draw)
        found.failures.clear()  # only refining needs them, and a plan that is short has very many
    return found


def _warnings(checked: ByYear, losses: pd.DataFrame, target: float) -> Iterator[str]:
    standard, (low, high) = Target(target, Measure.LOLE), LOLE_BOUNDS
    is_random = pd.Series([own[0].is_random for own in checked.values()])
    # Where no sample lost load, the interval is empty. The rule of three then bounds the share of years that do.
    highest = losses[high].mask(is_random & (losses[high] == 0), 3 / losses["Samples"])
    if len(missed := losses[losses[LOLE] > target]):
        years = listed(
            f"{year} ({number_text(days, '.3g')})" for year, days in zip(missed["Year"], missed[LOLE], strict=True)
        )
        doubt = "" if (missed[low] > target).any() else " " + tr("That is within the error of this quick check.")
        yield (
            tr(
                "The LOLE is above the target of {standard} in {years}.{doubt} To plan again until it is met, run epm "
                "adequacy --refine on this plan.",
                standard=standard,
                years=years,
                doubt=doubt,
            )
        )
    elif len(close := losses[highest > target]):
        yield (
            tr(
                "The LOLE seems to meet the target of {standard}, but the quick check cannot be sure of that in "
                "{year}. To draw more samples, run epm adequacy on this plan.",
                standard=standard,
                year=listed(close["Year"]),
            )
        )
    if certain := losses["Year"][~is_random].tolist():
        yield tr(
            "Nothing has an Outage rate in {certain}, so the LOLE counts no outages and is too low.",
            certain=listed(certain),
        )
