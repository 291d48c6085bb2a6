"""The commands for a whole study."""

import json
import math
import time
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import epm
from epm import api
from epm.case.objects import as_object
from epm.case.paths import default_output
from epm.case.problems import refusal
from epm.cli.common import (
    AsJson,
    CaseArgument,
    Corrected,
    Dates,
    Dialect,
    EachLimit,
    Gap,
    Method,
    Resolution,
    Resources,
    Scenario,
    Solver,
    Variant,
    Zones,
    app,
    file_part,
    plain_failures,
    print_progress,
    since,
    write,
)
from epm.reports.files import keep_apart
from epm.reports.terminal import print_findings, print_runs

Sources = Annotated[
    list[Path],
    typer.Argument(help="Results stores, cases that have been run, or result workbooks.", show_default=False),
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Only this scenario or sweep. It may be repeated.")
]


@app.command()
def run(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The results store. By default, CASE_runs.duckdb.")
    ] = None,
    only: Only = None,
    variant: Variant = None,
    method: Method = "auto",
    solver: Solver = None,
    gap: Gap = None,
    time_limit: EachLimit = None,
    jobs: Annotated[
        int | None,
        typer.Option(help="How many runs go at once. By default, one for each physical core, as memory allows."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers then take a run each.")
    ] = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Solve the case, its scenarios and its sweeps into one results store. What is unchanged is not solved again."""
    start = time.monotonic()
    progress = partial(print_progress, start)
    with plain_failures(start if as_json else None, kept="The runs that had ended are kept: run it again to go on."):
        progress(f"Reading {case}")
        runs = epm.run(
            case,
            store=output,
            only=only,
            variant=variant,
            method=method,
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            resolution=resolution,
            dates=dates,
            zones=zones or None,
            progress=progress,
        )
        if as_json:
            typer.echo(json.dumps(runs.answers))
        else:
            print_runs(runs)
    if runs.failures:
        raise typer.Exit(3)


@app.command()
def compare(
    sources: Sources,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The workbook to write. By default, CASE_comparison.xlsx.")
    ] = None,
    only: Only = None,
) -> None:
    """Set scenarios or earlier results beside the first of them: inputs, cost, builds, energy, emissions and trade."""
    with plain_failures():
        target = api.workbook_path(output or _beside(sources[0], "comparison", ".xlsx"))
        keep_apart(target, sources)
        findings = epm.compare(*sources, only=only)
        print_findings(findings, api.write(findings, target, progress=typer.echo))


@app.command()
def report(
    sources: Sources,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The page to write. By default, CASE_report.html.")
    ] = None,
    only: Only = None,
) -> None:
    """Write one HTML page of runs, and of what adequacy, hedge, risk or appraise found, that opens with no network."""
    with plain_failures():
        target = output or _beside(sources[0], "report", ".html")
        typer.echo(f"Wrote {epm.report(*sources, path=target, only=only, progress=typer.echo)}.")


@app.command()
def appraise(
    case: CaseArgument,
    project: Annotated[
        list[str], typer.Option(metavar="NAME", help="A plant, store, line or technology. Repeat it for a group.")
    ],
    capacity: Annotated[float | None, typer.Option(help="Its size in MW. By default, its Capacity.")] = None,
    year: Annotated[int | None, typer.Option(help="The year in which it starts. By default, its Start year.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The workbook to write. By default, CASE_NAME_appraisal.xlsx.")
    ] = None,
    scenario: Scenario = None,
    variant: Variant = None,
    method: Method = "auto",
    solver: Solver = None,
    time_limit: EachLimit = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
) -> None:
    """Plan with and without a project: its benefits by kind and country, its NPV and its rate of return."""
    start = time.monotonic()
    progress = partial(print_progress, start)
    with plain_failures(start if as_json else None):
        target = api.workbook_path(output or default_output(case, file_part(" ".join(project)) + "appraisal"))
        progress(f"Reading {case}")
        found = epm.appraise(
            case,
            project,
            capacity=capacity,
            year=year,
            scenario=scenario,
            variant=variant,
            method=method,
            solver=solver,
            time_limit=time_limit,
            corrected=corrected,
            resources=resources,
            dialect=dialect,
            progress=progress,
        )
        written = write(found, target, progress)
    if not as_json:
        print_findings(found, written)
        return
    keys = ("npv", "bounds", "rate_of_return", "avoided_co2", "capex", "break_even_capex", "warnings")
    answer = {key: getattr(found, key) for key in keys}
    answer["bounds"] = [bound if math.isfinite(bound) else None for bound in found.bounds]
    for key, table in (("by_kind", "By kind"), ("by_country", "By country")):
        answer[key] = {name: 1e6 * amount for name, amount in found[table].to_numpy()}
    sides = {"with": as_object(found.with_project), "without": as_object(found.without_project)}
    typer.echo(json.dumps(answer | sides | {"output": str(written), "seconds": since(start)}))


@app.command()
def export(
    to: Annotated[str, typer.Option(metavar="URL", help="Such as postgresql://user@host/database")],
    source: Annotated[
        Path | None, typer.Argument(help="A results store, or its case. By default, the one in this folder.")
    ] = None,
    schema: Annotated[str, typer.Option(help="The schema that the tables go into.")] = "epm",
) -> None:
    """Copy the tables of a results store to PostgreSQL, in place of an earlier copy."""
    with plain_failures():
        rows = epm.export(source or _only_store(), to, schema=schema)
    typer.echo(f"Copied {len(rows)} tables, with {sum(rows.values()):,} rows, to the schema {schema}.")


def _only_store() -> Path:
    stores = sorted(Path().glob("*.duckdb"))
    if len(stores) != 1:
        raise refusal("export", f"This folder holds {len(stores)} results stores.", "Name the one to export.")
    return stores[0]


def _beside(source: Path, what: str, suffix: str) -> Path:
    if source.is_file() and source.suffix.lower() != ".csv":
        return source.with_name(f"{source.stem.removesuffix('_runs').removesuffix('_results')}_{what}{suffix}")
    return default_output(source, what, suffix)
