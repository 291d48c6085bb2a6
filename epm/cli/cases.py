"""The commands for one case."""

import json
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from epm import api
from epm.api.sources import base_of_import, notes_on_import
from epm.case.objects import as_object
from epm.case.paths import default_output
from epm.case.problems import InputError, Problem
from epm.cli.common import (
    AsJson,
    CaseArgument,
    Corrected,
    Dates,
    Dialect,
    Gap,
    Method,
    Resolution,
    Resources,
    Scenario,
    Solver,
    Variant,
    Zones,
    app,
    counted,
    file_part,
    plain_failures,
    print_problems,
    print_progress,
    since,
    write,
)
from epm.reports.terminal import print_comparison, print_summary


@app.command()
def new(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")],
    example: Annotated[
        str | None,
        typer.Option(
            help="Start from an example: island, three_countries, green_hydrogen, flexibility, hydro_cascade, "
            "district_heat, full_year or drought."
        ),
    ] = None,
) -> None:
    """Write a template to fill in, or an example case."""
    with plain_failures():
        typer.echo(f"Wrote {api.new(path, example=example)}. Its first sheet is a guide.")


@app.command()
def check(
    case: CaseArgument,
    annotate: Annotated[
        bool, typer.Option("--annotate", help="Write a copy of the workbook, with the cells at fault marked.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="That copy. By default, CASE_checked.xlsx.")
    ] = None,
    all_notes: Annotated[
        bool, typer.Option("--all-notes", help="Of a World Bank folder, also list the defaults of its import.")
    ] = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
) -> None:
    """List every problem, and every default and interpolation that is applied."""
    if annotate and not output:
        output = default_output(case, "checked", ".xlsm" if case.suffix.lower() == ".xlsm" else ".xlsx")
    told: list[str] = []
    with plain_failures():
        problems = api.check(
            case, corrected=corrected, resources=resources, dialect=dialect, annotate=output, progress=told.append
        )
    if not all_notes and (folded := notes_on_import(case, problems)):
        problems = [problem for problem in problems if problem not in folded]
        told.append(
            f"--all-notes lists {counted(len(folded), 'more note')}, on the workbook that epm import would write."
        )
    _report(sorted(problems, key=lambda problem: problem.level != "note"), told)


@app.command("import")
def import_study(
    source: Annotated[
        Path, typer.Argument(help="A World Bank version 9 folder or config file, or a version 8.5 workbook.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The workbook to write.")],
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
) -> None:
    """Turn a World Bank study into a workbook that you can edit."""
    with plain_failures():
        written = api.import_study(
            source, output, corrected=corrected, resources=resources, dialect=dialect, progress=typer.echo
        )
        typer.echo(f"Wrote {written}. Its sheet Import notes lists what was changed or left out.")
        try:
            problems = base_of_import(written).problems
        except InputError as error:
            problems = error.problems
        _report([problem for problem in problems if problem.level != "note"])


@app.command()
def solve(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The result workbook. By default, CASE_results.xlsx.")
    ] = None,
    variant: Variant = None,
    method: Method = "auto",
    solver: Solver = None,
    scenario: Scenario = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers then run the seasons.")
    ] = None,
    gap: Gap = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Stop after this many seconds, and keep the best plan so far.")
    ] = None,
    dispatch_only: Annotated[
        bool, typer.Option("--dispatch-only", help="Operate what exists or is committed, and build nothing.")
    ] = False,
    plan: Annotated[Path | None, typer.Option(help="Operate the plan of this earlier result workbook.")] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record each iteration's bounds, cuts and times, as CSV.")
    ] = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Find the least-cost plan, and write the result workbook. Ctrl-C keeps the best plan so far."""
    start = time.monotonic()
    progress = partial(print_progress, start)
    with plain_failures(start if as_json else None):
        target = api.workbook_path(output or default_output(case, file_part(scenario) + "results"))
        progress(f"Reading {case}")
        read = api.read(
            case,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            resolution=resolution,
            dates=dates,
            zones=zones or None,
            scenario=scenario,
            progress=progress,
        )
        if count := sum(problem.level == "warning" for problem in read.problems):
            progress(f"{counted(count, 'warning')} on the input, listed with the results")
        results = api.solve(
            read,
            variant=variant,
            method=method,
            solver=solver,
            cluster=cluster,
            gap=gap,
            time_limit=time_limit,
            dispatch_only=dispatch_only,
            plan=plan,
            progress=progress,
            log=log,
        )
        written = write(results, target, progress)
    if as_json:
        typer.echo(json.dumps(as_object(results, output=str(written)) | {"seconds": since(start)}))
    else:
        print_summary(results, written)


@app.command("compare-variants")
def compare_variants(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The workbook to write. By default, CASE_variants.xlsx.")
    ] = None,
    method: Method = "auto",
    gap: Gap = None,
    time_limit: Annotated[float | None, typer.Option(help="The most seconds for each of the seven solves.")] = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Plan in every variant, and operate each plan under mip: what does leaving out detail cost?"""
    start = time.monotonic()
    progress = partial(print_progress, start)
    with plain_failures(start if as_json else None):
        target = api.workbook_path(output or default_output(case, "variants"))
        progress(f"Reading {case}")
        read = api.read(
            case,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            resolution=resolution,
            dates=dates,
            zones=zones or None,
            progress=progress,
        )
        comparison = api.compare_variants(read, method=method, gap=gap, time_limit=time_limit, progress=progress)
        written = write(comparison, target, progress)
    if as_json:
        stages = {"planned": comparison.planned, "operated": comparison.operated}
        solves = {stage: {variant: as_object(run) for variant, run in runs.items()} for stage, runs in stages.items()}
        typer.echo(json.dumps(solves | {"output": str(written), "seconds": since(start)}))
    else:
        print_comparison(comparison, written)


@app.command()
def model(
    case: CaseArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write: NAME.lp or NAME.mps.")],
    variant: Variant = None,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Write the whole model as an LP or MPS file, for any solver."""
    progress = partial(print_progress, time.monotonic())
    with plain_failures():
        read = api.read(
            case,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            resolution=resolution,
            dates=dates,
            zones=zones or None,
            progress=progress,
        )
        print_problems((problem for problem in read.problems if problem.level == "warning"), err=True)
        written = api.write_model(read, output, variant=variant, progress=progress)
    typer.echo(f"Wrote {written}. Its objective is the NPV, in {read.settings.currency}.")


def _report(problems: list[Problem], told: Iterable[str] = ()) -> None:
    print_problems(problems)
    for line in told:
        typer.echo(line)
    errors, warnings = (sum(problem.level == level for problem in problems) for level in ("error", "warning"))
    typer.echo(
        f"{counted(errors, 'error')}, {counted(warnings, 'warning')}. The case "
        f"{'cannot be solved yet' if errors else 'is ready to solve'}."
    )
    if errors:
        raise typer.Exit(2)
