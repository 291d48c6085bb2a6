"""Effective load-carrying capability (ELCC): the load that a resource lets a plan carry at the same reliability.

It is the constant load that can be added with the resource, at the same expected energy not served (EENS) as without
it. The average ELCC is that of all that is installed, and the marginal ELCC is that of the next MW.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from epm.case import Case
from epm.case.changes import up_to
from epm.case.policies import Area
from epm.case.time import Array, Period
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr
from epm.schema.columns import label_key
from epm.solver.clock import Clock
from epm.studies.adequacy.simulation import with_maintenance_held
from epm.studies.adequacy.strata import period_of, strata_of, weather_years
from epm.studies.earlier_plan import EarlierPlan, with_plan
from epm.studies.elcc.curves import Segment, curve
from epm.studies.elcc.matching import System, Trials, carried, carried_by_little_more
from epm.studies.elcc.resources import Resource, named_resources, technologies, usual_resources
from epm.studies.elcc.sizing import UnknownMix, mix_of, with_more, without
from epm.studies.elcc.tables import Measured, as_findings
from epm.studies.findings import Findings

_NEXT = 0.01  # of the peak: the size that stands for the next MW
_USUAL_SAMPLES = 100  # over all weather years and hydro conditions


@dataclass(frozen=True)
class Asked:
    """What to measure, and how well."""

    names: Sequence[str]
    year: int | None
    load_in: str | None
    samples: int | None
    precision: float
    seed: int
    with_curves: bool


def measure_elcc(
    study: Study, variation: Variation, plan: EarlierPlan, asked: Asked, tell: Callable[[str], None]
) -> Findings:
    """Measures each resource in one model year, over all weather years and hydro conditions."""
    tables, report = study.tables(variation.changes), Report()
    case = study.case(tables, variation.name)
    period = case.periods[-1] if asked.year is None else period_of(case, asked.year)
    resources = named_resources(case, tables, asked.names, report) if asked.names else usual_resources(case, period)
    zones = _loaded_zones(case, period, asked.load_in, report)
    if not resources and not asked.names:
        report.error(("year", ""), tr("Nothing supplies power in {year}.", year=period.year), tr("Name another year."))
    elif asked.with_curves and resources and not any(resource.plant_names for resource in resources):
        report.error(("curves", ""), tr("Lines and imports have no credit curves."), tr("Name a technology too."))
    report.refuse_if_errors()

    held = with_plan(case, plan)
    strata = strata_of(weather_years(study, variation, case), plan, case)
    peak = float(case.peak_sent_out(Area(tuple(case.zones)))[period.index])
    samples = asked.samples or max(math.ceil(_USUAL_SAMPLES / len(strata)), 4)
    trials = Trials(samples, asked.precision, asked.seed, _spread(case, period, zones), peak, Clock(progress=tell))
    tell(tr("Operating the plan in {year}", year=period.year))
    # Maintenance is placed once, so that every version of the plan has it in the same seasons.
    strata = [each._replace(case=with_maintenance_held(up_to(each.case, period), Clock())) for each in strata]
    system = System(tr("The plan"), strata, trials)
    measure = _Measuring(case, held, period, system, [str(problem) for problem in report.problems])
    found = [measure.resource(resource) for resource in resources]
    curves = dict(measure.curves(found)) if asked.with_curves else {}
    where = tr("the zones") if len(zones) == len(case.zones) > 1 else listed(zones)
    return as_findings(held, period, plan.name, where, system, found, curves, measure.warnings)


def _loaded_zones(case: Case, period: Period, name: str | None, report: Report) -> list[str]:
    """Lists the zones that take the added load: those of one zone or country, or else all."""
    zones = list(case.zones)
    if name is not None:
        own = [zone for zone in zones if label_key(zone) == label_key(name)]
        zones = own or [zone for zone in zones if label_key(case.zones[zone].country) == label_key(name) != ""]
        if not zones:
            close = nearest(
                name, (label for zone, area in case.zones.items() for label in (zone, area.country) if label)
            )
            report.error(
                ("load in", ""),
                tr("There is no zone or country '{name}'.", name=name),
                tr("The nearest is '{close}'.", close=close),
            )
    if zones and not any(case.demand[zone][period.index].max() > 0 for zone in zones):
        message = tr("There is no demand for power in {zones} in {year}.", zones=listed(zones), year=period.year)
        report.error(("load in" if name else "year", ""), message, tr("Name a place and a year that have some."))
    return zones


def _spread(case: Case, period: Period, zones: Sequence[str]) -> Array:
    """Shares one MW among zones by their peaks.

    The MW is counted where it is sent out, as capacity and the planning reserve are, so the grid's losses come off it.
    """
    peaks = np.array([max(case.demand[zone][period.index].max(), 0.0) * (zone in zones) for zone in case.zones])
    sent_out = sum(max(case.peak_sent_out(case.zones[zone])[period.index], 0.0) for zone in zones)
    return (peaks / sent_out)[:, None]


@dataclass(frozen=True, eq=False)
class _Measuring:
    """Measures resources against one plan. `case` is as it was read, and `held` has the plan fixed."""

    case: Case
    held: Case
    period: Period
    plan: System
    warnings: list[str]

    def resource(self, resource: Resource) -> Measured:
        plan, name, size = self.plan, resource.name, resource.size(self.held, self.period)
        plan.trials.clock.report(tr("Measuring {name}", name=name))
        average = None
        if size:
            lacking = plan.changed(tr("Without {name}", name=name), partial(without, resource=resource))
            # A limit that stands for no limit would make the search begin far from any load.
            average = carried(plan, lacking.level, min(size, 2 * plan.trials.peak))
        try:
            mix = mix_of(resource, self.held, self.case, self.period)
        except UnknownMix as reason:
            self.warnings.append(
                tr(
                    "{name} is not in the plan in {year}, and has no marginal ELCC. {reason}",
                    name=name,
                    year=self.period.year,
                    reason=reason,
                )
            )
            return Measured(resource, size, average, None, 0.0)
        if mix.guessed:
            self.warnings.append(
                tr(
                    "These are not built and have no Duration, so one is assumed: {guessed}. For another, fill it in.",
                    guessed=listed(mix.guessed),
                )
            )
        step = _NEXT * plan.trials.peak
        more = partial(with_more, resource=resource, mix=mix, period=self.period, megawatts=step)
        larger = plan.changed(tr("With more {name}", name=name), more, only_adds=True)
        marginal = carried_by_little_more(larger, plan, step)
        return Measured(resource, size, average, marginal, step)

    def curves(self, found: Sequence[Measured]) -> Iterator[tuple[str, list[Segment]]]:
        """Yields the curve of each technology that has a plant among these resources."""
        for technology in technologies(self.case):
            own = [each for each in found if each.resource.plant_names & technology.plant_names]
            name, installed = technology.name, technology.size(self.held, self.period)
            if not own:
                continue
            try:
                mix = mix_of(technology, self.held, self.case, self.period)
            except UnknownMix as reason:
                self.warnings.append(tr("{name} has no credit curve. {reason}", name=name, reason=reason))
                continue
            most = max(technology.size(self.case, period) for period in self.case.periods)
            if largest := min(most, max(2 * installed, self.plan.trials.peak)):
                self.plan.trials.clock.report(tr("Measuring the credit curve of {name}", name=name))
                count = max([self.plan.level.count, *(match.count for each in own for match in each.matches)])
                yield name, curve(name, self.plan, mix, largest, count)
            else:
                self.warnings.append(
                    tr("{name} has no credit curve, since no model year can have any of it.", name=name)
                )
