"""The commands for one case."""

import gc
import json
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from epm import api
from epm.api.preview import preview
from epm.api.screening import screening_curves
from epm.api.sources import base_of_import, notes_on_import
from epm.api.years import years_in
from epm.case import Case
from epm.case.objects import as_object
from epm.case.paths import default_output, file_part
from epm.case.problems import InputError, Problem, refusal
from epm.cli import options
from epm.cli.common import Progress, command, print_problems, running, write
from epm.cli.problems import print_all, print_by_cause
from epm.language import tr
from epm.reports.terminal import print_comparison, print_findings, print_summary

_EXAMPLES = "island, three_countries, green_hydrogen, flexibility, hydro_cascade, district_heat, full_year or drought"
_CHECK_OUTPUT = (
    "The marked copy, by default CASE_checked.xlsx. With --screening alone, the workbook of the curves, by default "
    "CASE_screening.xlsx."
)


@command()
def new(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")],
    example: Annotated[str | None, typer.Option(help=f"Start from an example: {_EXAMPLES}.")] = None,
    years: Annotated[
        str | None, typer.Option(help="The template's model years, such as 2026-2030,2035,2040.", show_default=False)
    ] = None,
) -> None:
    """Write a template to fill in, or an example case."""
    with running():
        written = api.new(path, example=example, years=None if years is None else years_in(years))
        typer.echo(tr("Wrote {written}. Its first sheet is a guide.", written=written))


@command(name="add-sheet")
def add_sheet(
    case: Annotated[Path, typer.Argument(help="The workbook of a case. The earlier file is kept beside it.")],
    sheets: Annotated[list[str], typer.Argument(help='The sheets, such as Storage or "Hydro conditions".')],
) -> None:
    """Show or add sheets in a case that is already filled, with columns for its years."""
    with running():
        api.add_sheet(case, *sheets, progress=typer.echo)


@command(*options.WORLD_BANK)
def check(
    case: options.CaseArgument,
    annotate: Annotated[
        bool, typer.Option("--annotate", help="Write a copy of the workbook, with the problem cells marked.")
    ] = False,
    screening: Annotated[
        bool, typer.Option("--screening", help="Show the screening curves and LCOEs, and write them with their chart.")
    ] = False,
    with_preview: Annotated[
        bool,
        typer.Option("--preview", help="Show demand, the fleet, the gap and the curves, and write CASE_preview.xlsx."),
    ] = False,
    year: Annotated[
        int | None, typer.Option(help="The model year of the curves. By default, the case's setting.")
    ] = None,
    output: Annotated[Path | None, options.output_option(_CHECK_OUTPUT)] = None,
    notes: Annotated[
        bool, typer.Option("--notes", help="List every problem apart, with the defaults and conversions that apply.")
    ] = False,
    all_notes: Annotated[
        bool, typer.Option("--all-notes", help="As --notes. For a World Bank folder, add the defaults of its import.")
    ] = False,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """List the errors and warnings of a case, grouped by their cause."""
    shown = "preview" if with_preview else "screening"
    marked, curves = (None, output) if (screening or with_preview) and not annotate else (output, None)
    if annotate and not marked:
        marked = default_output(case, "checked", ".xlsm" if case.suffix.lower() == ".xlsm" else ".xlsx")
    told: list[str] = []
    found = None
    with running(as_json) as progress:
        if year is not None and not screening:
            raise refusal(
                "year", tr("The year is that of the screening curves."), tr("Add --screening, or leave it out.")
            )
        if screening and with_preview:
            raise refusal("screening", tr("The preview has the screening curves too."), tr("Leave that option out."))
        target = api.workbook_path(curves or default_output(case, shown))
        problems = api.check(case, annotate=marked, progress=told.append, **given)
        is_refused = any(problem.level == "error" for problem in problems)
        if (screening or with_preview) and not is_refused:
            read = api.read(case, **given)
            found = preview(read) if with_preview else screening_curves(read, year=year)
            target = api.write(found, target, progress=told.append)
    if not all_notes and (folded := notes_on_import(case, problems)):
        problems = [problem for problem in problems if problem not in folded]
        if notes:
            told.append(
                tr(
                    "--all-notes lists more notes ({count}), on the workbook that epm import would write.",
                    count=len(folded),
                )
            )
    if as_json:
        answer: dict[str, Any] = {"status": "input refused" if is_refused else "ready"}
        answer |= {
            f"{level}s": [str(p) for p in problems if p.level == level] for level in ("error", "warning", "note")
        }
        if found:
            answer |= {shown: found.figures, "output": str(target)}
        typer.echo(json.dumps(answer | {"seconds": progress.seconds}))
        raise typer.Exit(2 if is_refused else 0)
    (print_all if notes or all_notes else print_by_cause)(problems)
    _conclude(problems, told)
    if found:
        print_findings(found, target)


@command(*options.WORLD_BANK, name="import")
def import_study(
    source: Annotated[
        Path, typer.Argument(help="A World Bank version 9 folder or config file, or a version 8.5 workbook.")
    ],
    output: Annotated[Path, options.output_option("The workbook to write.")],
    **given: Any,
) -> None:
    """Turn a World Bank study into a workbook that you can edit."""
    with running():
        written = api.import_study(source, output, progress=typer.echo, **given)
        typer.echo(tr("Wrote {written}. Its sheet Import notes lists what was changed or left out.", written=written))
        try:
            problems = base_of_import(written).problems
        except InputError as error:
            problems = error.problems
        print_problems(problem for problem in problems if problem.level != "note")
        _conclude(problems)


@command(*options.SOLVING, *options.READING)
def solve(
    case: options.CaseArgument,
    output: Annotated[Path | None, options.output_option("The result workbook. By default, CASE_results.xlsx.")] = None,
    scenario: options.Scenario = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers solve the subproblems.")
    ] = None,
    dispatch_only: Annotated[
        bool, typer.Option("--dispatch-only", help="Operate what exists or is committed, and build nothing.")
    ] = False,
    plan: Annotated[Path | None, typer.Option(help="Operate the plan of this earlier result workbook.")] = None,
    extend: Annotated[
        bool, typer.Option("--extend", help="Hold that plan until it ends, and plan any later years.")
    ] = False,
    again: Annotated[
        bool, typer.Option("--again", help="CASE is a result workbook or store: solve the inputs that it carries.")
    ] = False,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the times of the stages, and each iteration, as CSV.")
    ] = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Find the least-cost capacity expansion plan, and write its workbook. Ctrl-C keeps the best plan so far."""
    with running(as_json) as progress, _logging(progress, log):
        target = api.workbook_path(output or default_output(case, file_part(scenario) + "results"))
        read, solving = _read(case, given, progress, scenario, again)
        if count := sum(problem.level == "warning" for problem in read.problems):
            progress(tr("The input has warnings ({count}), which are listed with the results", count=count))
        solving |= {"dispatch_only": dispatch_only, "plan": plan, "extend": extend}
        results = api.solve(read, cluster=cluster, progress=progress, **solving)
        written = write(results, target, progress)
    if as_json:
        progress.print_json(as_object(results, output=str(written)), written)
    else:
        print_summary(results, written)


@command(options.METHOD, options.GAP, options.TIME_LIMIT, *options.READING, name="compare-variants")
def compare_variants(
    case: options.CaseArgument,
    output: Annotated[
        Path | None, options.output_option("The workbook to write. By default, CASE_variants.xlsx.")
    ] = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Plan in every variant, and operate each plan under mip, to show what the simpler variants overlook."""
    with running(as_json) as progress:
        target = api.workbook_path(output or default_output(case, "variants"))
        read, solving = _read(case, given, progress)
        comparison = api.compare_variants(read, progress=progress, **solving)
        written = write(comparison, target, progress)
    if as_json:
        stages = {"planned": comparison.planned, "operated": comparison.operated}
        solves = {stage: {variant: as_object(run) for variant, run in runs.items()} for stage, runs in stages.items()}
        progress.print_json(solves, written)
    else:
        print_comparison(comparison, written)


@command(options.VARIANT, *options.READING)
def model(
    case: options.CaseArgument,
    output: Annotated[Path, options.output_option("The file to write: NAME.lp or NAME.mps.")],
    **given: Any,
) -> None:
    """Write the whole model as an LP or MPS file, for any solver."""
    with running() as progress:
        read, variant = _read(case, given, progress)
        print_problems((problem for problem in read.problems if problem.level == "warning"), err=True)
        written = api.write_model(read, output, progress=progress, **variant)
    typer.echo(
        tr(
            "Wrote {written}. Its objective is the NPV, in {currency}.",
            written=written,
            currency=read.settings.currency,
        )
    )


def _logging(progress: Progress, log: Path | None) -> AbstractContextManager[None]:
    """Opens the log here, and not in `epm.solve`, so that it covers reading and writing too."""
    if log is None:
        return nullcontext()
    from epm.solver.log import log_to

    return progress.logging(log_to(log))


def _read(
    case: Path, given: dict[str, Any], progress: Progress, scenario: str | None = None, again: bool = False
) -> tuple[Case, dict[str, Any]]:
    """Reads a case with the options that apply to reading, and returns it with the other options."""
    progress(tr("Reading {case}", case=case))
    others = dict(given)
    reading = {option.name: others.pop(option.name) for option in options.READING}
    with progress.stage("Reading"):
        if again:
            from epm.api.studies import case_of

            read = case_of(case, scenario, **reading)
        else:
            read = api.read(case, scenario=scenario, progress=progress, **reading)
    gc.collect(1)  # the cells and tables refer to one another, and would stay in memory through the solve
    return read, others


def _conclude(problems: Sequence[Problem], told: Iterable[str] = ()) -> None:
    for line in told:
        typer.echo(line)
    errors, warnings = (sum(problem.level == level for problem in problems) for level in ("error", "warning"))
    if errors:
        typer.echo(
            tr(
                "Errors: {errors}. Warnings: {warnings}. The case cannot be solved yet.",
                errors=errors,
                warnings=warnings,
            )
        )
        raise typer.Exit(2)
    typer.echo(tr("Errors: 0. Warnings: {warnings}. The case is ready to solve.", warnings=warnings))
