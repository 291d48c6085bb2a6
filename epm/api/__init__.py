"""What `import epm` offers. The heavy libraries load only in the functions that need them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from epm.api.case_workbooks import add_sheet as add_sheet
from epm.api.case_workbooks import import_study as import_study
from epm.api.case_workbooks import new as new
from epm.api.case_workbooks import workbook_path as workbook_path
from epm.api.checking import checked
from epm.api.language import with_language
from epm.api.sources import PathLike, Source, earlier_plan, open_study, read_source, reading_of, refuse_if_left_out
from epm.api.sources import silent as silent
from epm.case import Case
from epm.case.changes import in_variant
from epm.case.heartbeat import READING, as_heartbeat, with_heartbeat
from epm.case.problems import Problem, refusal
from epm.importers.reading import Reading
from epm.inputs.base.report import Report
from epm.inputs.resolve.quick_run import QuickRun
from epm.language import tr, tr_noop
from epm.reports.files import keep_apart, write_safely
from epm.schema.settings import SETTINGS, VARIANTS
from epm.studies.earlier_plan import with_plan, with_plan_extended
from epm.studies.inputs import Inputs

if TYPE_CHECKING:
    from pyomo.core import ConcreteModel

    from epm.model.components.own_rules import PlanRules, StepRules
    from epm.results import Results
    from epm.solver.matrices.compile import Compiled
    from epm.studies.findings import Findings
    from epm.studies.solving import Solving
    from epm.studies.variants import Comparison

Progress = Callable[[str], None] | None
METHODS = ("auto", "direct", "decompose")


@with_language
@with_heartbeat(READING)
def read(
    source: "Source | Results",
    *,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    resolution: str | float | None = None,
    dates: str | None = None,
    zones: str | Sequence[str] | None = None,
    scenario: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Case:
    """Read a workbook, a folder of CSV files, a World Bank study, or tables in memory.

    Tables go by sheet name; each is a DataFrame or a list of dicts. `corrected` and `resources` are as in
    `import_study`. For a quick run, give a `resolution` ("3h"), `dates` ("01-15:02-14") or some `zones`.
    `scenario` names a scenario whose changes are applied. Raises `InputError` with every problem found.
    `Results` give the case that they were solved from, and take no options.
    `language`, such as "fr", overrides the setting Language. Every function takes it, and what it returns keeps it.
    """
    reading, quick = reading_of(corrected, resources, dialect), QuickRun(resolution, dates, zones)
    if hasattr(source, "packed_inputs"):  # importing Results would load pandas
        if reading != Reading() or quick != QuickRun() or scenario:
            raise refusal(
                "results", tr("Results are read again just as they were solved."), tr("Leave out the options.")
            )
        results = cast("Results", source)
        return Inputs.of(results, results.name).case(results.name)
    study = open_study(source, reading, quick, with_scenarios=bool(scenario), progress=progress)
    if scenario is None:
        return study.base()
    refuse_if_left_out(study, [scenario])
    return study.varied(study.one(scenario))


@with_language
def check(
    source: Source,
    *,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    annotate: PathLike | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> list[Problem]:
    """List the errors and warnings of a case and its scenarios. With no error, also list defaults and interpolations.

    `annotate` names a workbook to write: a copy of the case, with the cells of the errors and warnings marked.
    """
    problems, _ = checked(source, reading_of(corrected, resources, dialect), progress)
    if annotate is not None:
        _write_marked(source, problems, Path(annotate), progress or silent)
    return problems


def _write_marked(source: Source, problems: list[Problem], target: Path, tell: Callable[[str], None]) -> None:
    from epm.reports.marked import write_marked

    if isinstance(source, Mapping):
        raise refusal("annotate", tr("Tables in memory have no cells to mark."), tr("Name a workbook or a folder."))
    path, suffix = Path(source), target.suffix.lower()
    if not suffix == path.suffix.lower() == ".xlsm":
        workbook_path(target)
    keep_apart(target, [path])
    grids, is_imported = read_source(path, Reading(), Report(), with_scenarios=False)
    if is_imported:
        raise refusal(
            path, tr("The cells of a World Bank study cannot be marked."), tr("Import it first, with epm import.")
        )
    written = write_safely(target, partial(write_marked, path, grids, problems, suffix), tell)
    tell(tr("Wrote {written}.", written=written))


@with_language
@with_heartbeat(READING)
def solve(
    case: Case | Source,
    *,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    cluster: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    dispatch_only: bool = False,
    plan: "Results | PathLike | None" = None,
    extend: bool = False,
    plan_rules: "Callable[[PlanRules], None] | None" = None,
    step_rules: "Callable[[StepRules], None] | None" = None,
    progress: Progress = None,
    log: PathLike | None = None,
    language: str | None = None,
) -> "Results":
    """Find and audit the least-cost capacity expansion plan. Raises `NoPlanError` if none is found.

    `variant`, `gap` and `time_limit` (seconds) override the case's settings. The gap is 0.0001 by default, and 0.005
    in the variant mip or after a long search for integer builds. Ctrl-C and the time limit keep the best plan so far.
    `cluster` is the address of a Dask scheduler, whose workers then build and solve the subproblems.
    `dispatch_only` builds and retires nothing. `plan` operates the plan of an earlier result, or of its workbook.
    With `extend`, that plan is held until it ends, and any later years are planned.
    `plan_rules` and `step_rules` are functions that add constraints of your own.
    `log` is a CSV file to write, with the times of each stage, and the bounds and cuts of each Benders iteration.
    If the case has a LOLE target, a quick adequacy check follows, and fills the table Loss of load.
    """
    from epm.solver.clock import Clock
    from epm.solver.log import log_to

    solving = checked_solving(variant, method, solver, gap, time_limit)
    if cluster is not None and solving.solver:
        raise refusal(
            "cluster", tr("Only the method decompose runs on a cluster."), tr("Leave out the cluster or the solver.")
        )
    if cluster is not None and method == "direct":
        raise refusal(
            "cluster", tr("Only the method decompose runs on a cluster."), tr("Leave out the cluster or the method.")
        )
    if extend and (plan is None or dispatch_only):
        raise refusal(
            "extend", tr("Only a given plan can be extended."), tr("Give a plan, and leave out dispatch only.")
        )
    heartbeat = as_heartbeat(progress)
    with nullcontext() if log is None else heartbeat.logging(log_to(Path(log))):
        if not isinstance(case, Case):
            with heartbeat.stage("Reading"):
                case = read(case)
        clock = Clock(solving.settings_of(case).time_limit, heartbeat)
        as_read = case
        if plan is not None and extend:
            case = with_plan_extended(case, earlier_plan(plan))
        elif plan is not None or dispatch_only:
            case = with_plan(case, None if plan is None else earlier_plan(plan))
        with clock.catching_interrupts():
            results = solving.solve(case, clock, cluster=cluster, plan_rules=plan_rules, step_rules=step_rules)
        clock.record(f"The solve ended with the status {results.status} and a gap of {results.gap:.4%}")
        if (target := case.settings.lole_target) is not None:
            from epm.studies.adequacy.quick_check import with_lole_checked

            results = with_lole_checked(as_read, results, target, Clock(progress=heartbeat))
    return results


def checked_solving(
    variant: str | None, method: str, solver: str | None, gap: float | None, time_limit: float | None
) -> "Solving":
    from epm.studies.solving import Solving

    _check_variant(variant)
    if method not in METHODS:
        raise refusal("method", tr("There is no method '{method}'.", method=method), _choose_one_of(METHODS))
    solver = None if solver is None or solver.lower() == "highs" else solver
    if solver and method == "decompose":
        raise refusal(
            "solver", tr("Benders decomposition works only with HiGHS."), tr("Leave out the method or the solver.")
        )
    if gap is not None and not 0 <= gap < 1:
        raise refusal("gap", tr("The gap is {gap:g}.", gap=gap), tr("Give a share from 0 to below 1: 0.001 for 0.1 %."))
    if time_limit is not None and not time_limit >= 0:
        raise refusal(
            "time limit", tr("The time limit is {time_limit:g}.", time_limit=time_limit), tr("Give 0 or more seconds.")
        )
    return Solving(variant, method, solver, gap, time_limit)


@with_language
@with_heartbeat(READING)
def compare_variants(
    case: Case | Source,
    *,
    method: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Comparison":
    """Plan in each variant, then operate each plan under mip. `gap` and `time_limit` apply to each solve."""
    from epm.studies.variants import compare

    case = case if isinstance(case, Case) else read(case)
    unchecked = replace(case, settings=replace(case.settings, lole_target=None))
    run = partial(solve, unchecked, method=method, gap=gap, time_limit=time_limit, progress=progress)
    return compare(case, lambda variant, plan: run(variant=variant, plan=plan), progress or silent)


@with_language
@with_heartbeat(tr_noop("Writing the workbook"))
def write(
    results: "Results | Comparison | Findings",
    path: PathLike,
    *,
    progress: Progress = None,
    language: str | None = None,
) -> Path:
    """Write the workbook of a result or of any findings, and return where it went. No file is lost."""
    from epm.reports.result_workbook import write_results

    return write_results(results, workbook_path(path), progress or silent)


@with_language
@with_heartbeat(READING)
def write_model(
    case: Case | Source,
    path: PathLike,
    *,
    variant: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Path:
    """Write the whole model as an .lp or .mps file, for any solver, and return where it went."""
    from epm.solver.backends.model_file import write_model_file

    target, tell = Path(path), progress or silent
    if target.suffix.lower() not in (".lp", ".mps") or target.is_dir():
        raise refusal(
            path, tr("This cannot be the name of a model file."), tr("Give a file name that ends in .lp or .mps.")
        )
    case, parts = _compiled(case, variant, progress)
    tell(tr("Writing the model"))
    return write_safely(target, partial(write_model_file, case, parts, target.suffix.lower()), tell)


@with_language
def pyomo_model(
    case: Case | Source,
    *,
    variant: str | None = None,
    plan_rules: "Callable[[PlanRules], None] | None" = None,
    step_rules: "Callable[[StepRules], None] | None" = None,
    language: str | None = None,
) -> "ConcreteModel":
    """Build the whole model as a Pyomo `ConcreteModel`, which you can print, extend and solve.

    Its variables and constraints are indexed by the case's names and years, and its objective `npv` is the NPV.
    The options are those of `solve`.
    """
    from epm.solver.matrices.pyomo_model import model_of_case

    rules = {"plan_rules": plan_rules, "step_rules": step_rules}
    cut = "season" if step_rules else "year"  # as in `solve`, step_rules must see one season at a time
    return model_of_case(*_compiled(case, variant, None, merge_identical=False, cut=cut, **rules))


def _compiled(
    case: Case | Source, variant: str | None, progress: Progress, **options: Any
) -> tuple[Case, list["Compiled"]]:
    """Compiles a model that the user will solve, and returns it with the case in that variant."""
    from epm.model.part import Options
    from epm.solver import compile_case
    from epm.solver.assumptions import MORE_HEADROOM
    from epm.solver.clock import Clock

    _check_variant(variant)
    case = case if isinstance(case, Case) else read(case)
    if case.settings.foresight is not None:
        raise refusal(SETTINGS.label, tr("A myopic plan is a series of models, not one."), tr("Leave Foresight blank."))
    variant = variant or case.settings.variant
    case = in_variant(case, variant)
    # The user's plan is not checked against the caps that are left out, so only those far out of reach are left out.
    stated = Options(variant, headroom=Options.headroom * MORE_HEADROOM, **options)
    return case, compile_case(case, stated, Clock(progress=progress))


def _check_variant(variant: str | None) -> None:
    if variant and variant not in VARIANTS:
        raise refusal("variant", tr("There is no variant '{variant}'.", variant=variant), _choose_one_of(VARIANTS))


def _choose_one_of(known: Sequence[str]) -> str:
    return tr("Choose one of: {known}.", known=", ".join(known))
