"""The tasks of the app, each of which calls the public functions. They run in a worker, never in the server."""

import time
import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import epm
from epm.api.checking import outlined
from epm.app.file_names import new_workbook
from epm.app.job import RUNS, Job
from epm.app.records import short_name
from epm.app.work import Send, Work
from epm.case.failures import FORESEEN, INTERRUPTED, failure_of
from epm.case.heartbeat import READING
from epm.case.objects import as_object
from epm.case.paths import file_part
from epm.case.problems import NoPlanError, refusal
from epm.inputs.base.confinement import confined_to
from epm.language import labelled, tr, use_language
from epm.reports.files import free_name
from epm.schema.scenarios import BASE
from epm.solver.clock import Clock

if TYPE_CHECKING:
    from epm import Findings, Results, Runs


def perform(spec: dict[str, Any], send: Send) -> None:
    """Does a job. Its last event says how it ended, whatever went wrong."""
    work = Work(spec, send)
    state = "done"
    errors: list[str] = []
    with use_language(work.job.language), confined_to(work.folder, work.on_read):
        try:
            with work.progress:
                work.progress.note(tr(READING))
                _TASKS[work.job.task](work)
        except (Exception, KeyboardInterrupt) as error:
            status, errors, problems = failure_of(error, with_flags=False)
            state = "failed"
            # A library that is interrupted as it loads may raise any error.
            if status == INTERRUPTED or (spec["stop"] and Path(spec["stop"]).exists() and status == "failed"):
                state, errors = "cancelled", []
            elif not isinstance(error, FORESEEN):
                send({"traceback": traceback.format_exc()})
            work.list_problems(problems)
    work.send({"end": state, "errors": errors})


def _check(work: Work) -> None:
    problems, outline = outlined(work.case, work.progress)
    work.list_problems(problems)
    work.offer(outline._asdict())


def _preview(work: Work) -> None:
    found = epm.preview(work.case, progress=work.progress)
    work.offer(report=epm.report(found, path=work.home / f"{work.job.id}.html", progress=work.progress))


def _mark(work: Work) -> None:
    case = work.case
    suffix = ".xlsm" if case.suffix.lower() == ".xlsm" else ".xlsx"
    target = (case if case == work.folder else case.parent) / f"{case.stem}_checked{suffix}"
    target = free_name(target) if target.exists() else target  # the earlier copy may be open, or have been edited
    work.list_problems(epm.check(case, annotate=target, progress=work.progress))
    work.offer(workbook=target)


def _new(work: Work) -> None:
    work.offer(case=epm.new(_new_workbook(work, ""), **work.given("example", "years")))


def _import(work: Work) -> None:
    target = _new_workbook(work, short_name(work.job.case))
    work.offer(case=epm.import_study(work.case, target, progress=work.progress))


def _new_workbook(work: Work, default: str) -> Path:
    return work.inside(new_workbook(work.folder, str(work.options.get("name", default)).strip()).name)


def _document(work: Work) -> None:
    run = work.earlier(work.options.get("run", ""), *RUNS)
    source = _runs_of(work, run.options["runs"]) if run.task == "compare" else _results_of(work, run)
    target = _results_of(work, run).with_name(f"{short_name(run.case)}_report.docx")
    work.offer(document=epm.report(source, path=target, progress=work.progress))


def _solve(work: Work) -> None:
    work.progress(tr("Reading {case}", case=work.case))
    case = epm.read(work.case, progress=work.progress, **work.given("scenario", "resolution"))
    results = epm.solve(case, progress=work.progress, **work.given("gap", "time_limit"))
    with Clock().catching_interrupts():  # a stop that was meant for the solver must not lose the plan
        from epm.reports.content.plan import summary_of

        work.progress.end_at(results.gap)
        workbook = _write(work, results, file_part(work.options.get("scenario")) + "results")
        outcome = as_object(results, currency=results.currency, has_unserved=_has_unserved(results), findings=[])
        work.offer(outcome, workbook=workbook)
        summary = summary_of(results)
        work.offer({"findings": list(map(asdict, summary.findings)), "headlines": _shown(summary.figures)})
        _report(work, results)


def _run(work: Work) -> None:
    store, stopped = _output(work, "runs", ".duckdb"), []
    work.progress(tr("Reading {case}", case=work.case))
    try:
        only, solving = work.options.get("scenarios"), work.given("gap", "time_limit", "resolution")
        runs = epm.run(work.case, store=store, only=only, progress=work.progress, **solving)
    except KeyboardInterrupt:
        if not (store.exists() and (runs := epm.load(store))):
            raise
        stopped = [tr("The run was stopped. Only the scenarios that had ended are kept.")]
    with Clock().catching_interrupts():
        from epm.studies.differences import in_detail

        rows = {
            name: {"name": name, "errors": answer.get("errors", []), "workbook": ""}
            | {key: answer[key] for key in ("status", "npv", "gap", "audit", "warnings")}
            for name, answer in runs.answers.items()
        }
        currency = next((results.currency for results in runs.values()), "")
        work.offer({"runs": list(rows.values()), "currency": currency, "warnings": stopped}, store=store)
        if not runs:
            reasons = (labelled(name, str(error)) for name, error in runs.failures.items())
            raise NoPlanError("failed", "\n".join([tr("No run has a plan."), *reasons]))
        for name, results in in_detail(runs).items():
            rows[name]["has_unserved"] = _has_unserved(results)
            rows[name]["workbook"] = work.name_of(_write(work, results, file_part(name)[:40] + "results"))
            work.offer({"runs": list(rows.values())}, store=store)
        _keep(work, epm.compare(runs), "comparison", runs, stopped)


def _compare(work: Work) -> None:
    runs = _runs_of(work, work.options.get("runs", []))
    warnings = []
    if warned := [name for name, results in runs.items() if results.warnings]:  # such as unserved demand, or a stop
        warnings.append(tr("These plans have warnings of their own: {plans}.", plans=", ".join(warned)))
    _keep(work, epm.compare(runs), "comparison", runs, warnings)


def _adequacy(work: Work) -> None:
    run = work.earlier(work.options.get("run", ""), "solve", "run")
    plan, scenario = _results_of(work, run), run.options.get("scenario") or BASE
    if run.task == "run":
        runs = epm.load(plan)
        if (scenario := work.options.get("scenario") or next(iter(runs))) not in runs:
            raise refusal(scenario, tr("A run that was chosen has no results for this."), tr("Choose another run."))
    found = epm.check_adequacy(
        work.case,
        runs[scenario] if run.task == "run" else plan,
        scenario=None if scenario == BASE else scenario,
        progress=work.progress,
    )
    if found.is_of_other_input:  # results do not carry the weather years, so the saved case is what can be checked
        changed = tr(
            "The input has changed since this plan was made. These figures are for that plan with the case as it is "
            "saved now. Solve again, and check the new plan."
        )
        found = replace(found, warnings=[changed, *found.warnings])
    _keep(work, found, "adequacy")


def _appraise(work: Work) -> None:
    project = work.options.get("project", "")
    found = epm.appraise(work.case, project, progress=work.progress, **work.given("capacity", "year"))
    work.offer({"npv": found.npv, "rate_of_return": found.rate_of_return})
    _keep(work, found, "appraisal")


def _has_unserved(results: "Results") -> bool:
    return "Unserved energy" in set(results["Shortfalls"]["Shortfall"])


def _results_of(work: Work, run: Job) -> Path:
    return work.inside(run.files.get("store") or run.files["workbook"])


def _runs_of(work: Work, ids: list[str]) -> "Runs":
    """Loads the plans of some jobs. Those with the same name are told apart by when they were made."""
    jobs = [work.earlier(id, "solve", "run") for id in ids]
    loaded = [(job, epm.load(_results_of(work, job))) for job in jobs]
    if sum(len(runs) for _, runs in loaded) < 2:
        raise refusal(tr("Results"), tr("A comparison needs two plans or more."), tr("Choose another run."))
    uses = Counter(name for _, runs in loaded for name in runs)

    def dated(job: Job, runs: "Runs") -> "Runs":
        if job.task == "run" or uses[name := next(iter(runs))] == 1:
            return runs
        return epm.Runs({f"{name} {time.strftime('%Y-%m-%d %H:%M', time.localtime(job.created))}": runs.solved[name]})

    return epm.load(*(dated(job, runs) for job, runs in loaded))


def _keep(
    work: Work, found: "Findings", what: str, runs: "Runs | None" = None, warnings: list[str] | None = None
) -> None:
    """Writes the workbook of some findings, and then their report or that of the runs."""
    with Clock().catching_interrupts():
        outcome = {"currency": found.currency, "headlines": _shown(found.headlines), "figures": found.figures}
        work.offer(outcome | {"warnings": [*(warnings or ()), *found.warnings]}, workbook=_write(work, found, what))
        _report(work, runs or found)


def _shown(headlines: list[Any]) -> list[dict[str, Any]]:
    """Returns headline figures as they are shown: each has a name, text, unit, remark and is_bad."""
    from epm.reports.content.figures import figure_of

    return [asdict(figure_of(line)) for line in headlines]


def _output(work: Work, what: str, suffix: str) -> Path:
    """Returns a free path in the run's folder. Two scenarios may have names that differ only in their signs."""
    path = work.home / f"{short_name(work.job.case)}_{what}{suffix}"
    return free_name(path) if path.exists() else path


def _write(work: Work, results: "Results | Findings", what: str) -> Path:
    target = _output(work, what, ".xlsx")
    work.progress(tr("Writing {file}", file=target.name))
    return epm.write(results, target, progress=work.progress)


def _report(work: Work, source: "Results | Runs | Findings") -> None:
    target = _output(work, "report", ".html")
    work.progress(tr("Writing {file}", file=target.name))
    work.offer(report=epm.report(source, path=target, progress=work.progress))


_TASKS: dict[str, Callable[[Work], None]] = {
    "check": _check,
    "preview": _preview,
    "mark": _mark,
    "new": _new,
    "import": _import,
    "document": _document,
    "solve": _solve,
    "run": _run,
    "compare": _compare,
    "adequacy": _adequacy,
    "appraise": _appraise,
}
