"""The functions that look around the least-cost plan: at a little more demand, and at a little more cost."""

from collections.abc import Sequence

from epm.api import Progress, checked_solving, read, silent
from epm.api.language import with_language
from epm.api.sources import PathLike, Source, open_study, reading_of, refuse_if_left_out
from epm.case import Case
from epm.case.heartbeat import READING, with_heartbeat
from epm.case.problems import refusal
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.variations import Variation
from epm.language import tr
from epm.schema.scenarios import BASE
from epm.schema.settings import SETTINGS
from epm.studies.findings import Findings


@with_language
@with_heartbeat(READING)
def marginal_cost(
    source: Source,
    *,
    year: int | None = None,
    step: float | None = None,
    system_only: bool = False,
    scenario: str | None = None,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    resolution: str | float | None = None,
    dates: str | None = None,
    zones: str | Sequence[str] | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Findings:
    """Find the long-run marginal cost (LRMC) and the average incremental cost (AIC), for the system and each zone.

    Demand rises from the model `year` on, by the share `step` of that year's. `system_only` saves a solve for each
    zone. The other options are those of `read` and `solve`.
    """
    from epm.studies.marginal_cost import marginal_cost

    solving = checked_solving(variant, method, solver, gap, time_limit)
    if isinstance(source, Case):
        raise refusal(
            "source", tr("A case that is already read cannot be given more demand."), tr("Name its file or tables.")
        )
    if step is not None and not 1e-6 <= step <= 0.5:
        raise refusal(
            "step", tr("The step is {step:g}.", step=step), tr("Give a share from 0.000001 to 0.5: 0.01 for 1 %.")
        )
    reading, quick = reading_of(corrected, resources, dialect), QuickRun(resolution, dates, zones)
    study = open_study(source, reading, quick, with_scenarios=bool(scenario), progress=progress)
    refuse_if_left_out(study, [scenario] if scenario else [])
    base = study.one(scenario) if scenario else Variation(BASE)
    return marginal_cost(study, base, year, step, system_only, solving, progress or silent)


@with_language
@with_heartbeat(READING)
def find_alternatives(
    case: Case | Source,
    *,
    within: float = 0.01,
    least: str | None = None,
    most: str | None = None,
    measure: str | None = None,
    scenario: str | None = None,
    variant: str | None = None,
    method: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    resolution: str | float | None = None,
    dates: str | None = None,
    zones: str | Sequence[str] | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Findings:
    """Find the plan with the `least` or `most` of "co2", a technology or a project, `within` a share of the least cost.

    That plan is `plans["Alternative"]`. `measure` is "capacity" or "output". With no aim, it finds each technology's
    range, and which projects are in every such plan or in none. The other options are those of `read` and `solve`.
    """
    from epm.studies.alternatives import one_alternative, ranges

    solving = checked_solving(variant, method, None, gap, time_limit)
    if not 0 <= within < 1:
        raise refusal(
            "within", tr("The share is {within:g}.", within=within), tr("Give a share from 0 to below 1: 0.01 for 1 %.")
        )
    if least is not None and most is not None:
        raise refusal("aim", tr("A plan can have only one aim."), tr("Give either least or most."))
    name = most if least is None else least
    if name is None and measure is not None:
        raise refusal("measure", tr("There is no aim to measure."), tr("Give least or most, or leave the measure out."))
    if not isinstance(case, Case):
        case = read(
            case,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            resolution=resolution,
            dates=dates,
            zones=zones,
            scenario=scenario,
            progress=progress,
        )
    elif any((scenario, corrected, resources, dialect, resolution, dates, zones)):
        raise refusal(
            "case", tr("The case is already read."), tr("Give the scenario and the reading options to epm.read.")
        )
    if case.settings.foresight is not None:
        raise refusal(SETTINGS.label, tr("A myopic plan has no least cost to stay near."), tr("Leave Foresight blank."))
    if name is None:
        return ranges(case, within, solving, progress or silent)
    return one_alternative(case, name, -1 if least is None else 1, measure, within, solving, progress or silent)
