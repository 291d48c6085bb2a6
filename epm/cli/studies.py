"""The commands for a whole study."""

import json
import math
from pathlib import Path
from typing import Annotated, Any

import typer

import epm
from epm import api
from epm.case.objects import as_object
from epm.case.paths import default_output, file_part
from epm.case.problems import refusal
from epm.cli import options
from epm.cli.common import command, running, write
from epm.language import tr
from epm.reports.files import keep_apart
from epm.reports.terminal import print_findings, print_runs

Sources = Annotated[
    list[Path],
    typer.Argument(help="Results stores, cases that have been run, or result workbooks.", show_default=False),
]
Only = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Only this scenario or sweep. It may be repeated.")
]


@command(*options.SOLVING, *options.READING)
def run(
    case: options.CaseArgument,
    output: Annotated[Path | None, options.output_option("The results store. By default, CASE_runs.duckdb.")] = None,
    only: Only = None,
    jobs: Annotated[
        int | None,
        typer.Option(help="Runs to solve at once. By default, one for each physical core, as memory allows."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers then take a run each.")
    ] = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Solve the case, its scenarios and its sweeps into one results store. What is unchanged is not solved again."""
    with running(as_json, kept=tr("The runs that had ended are kept: run it again to go on.")) as progress:
        progress(tr("Reading {case}", case=case))
        runs = epm.run(case, store=output, only=only, jobs=jobs, cluster=cluster, progress=progress, **given)
    with running(as_json):  # the tables are read from the store, once the progress bar has gone
        if as_json:
            typer.echo(json.dumps(runs.answers))
        else:
            print_runs(runs)
    if runs.failures:
        raise typer.Exit(3)


@command(options.METHOD, options.SOLVER, options.GAP, options.TIME_LIMIT)
def compare(
    sources: Sources,
    output: Annotated[
        Path | None, options.output_option("The workbook to write. By default, CASE_comparison.xlsx.")
    ] = None,
    only: Only = None,
    bridge: Annotated[
        bool, typer.Option("--bridge", help="Split the change in NPV of two runs by what changed, by solving again.")
    ] = False,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Compare scenarios or earlier results with the first one: inputs, cost, builds, energy, emissions and trade."""
    with running(as_json) as progress:
        target = api.workbook_path(output or _beside(sources[0], "comparison", ".xlsx"))
        keep_apart(target, sources)
        findings = epm.compare(*sources, only=only, bridge=bridge, progress=progress, **given)
        written = api.write(findings, target, progress=progress if bridge or as_json else typer.echo)
    if as_json:
        progress.print_json(findings.figures | {"warnings": findings.warnings}, written)
    else:
        print_findings(findings, written)


@command()
def report(
    sources: Sources,
    output: Annotated[
        Path | None, options.output_option("The page, or with .docx the Word document. By default, CASE_report.html.")
    ] = None,
    only: Only = None,
    map_file: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="A GeoJSON file of zones or countries, for the map."),
    ] = None,
    title: Annotated[str | None, typer.Option(help="Your own title. By default, the name of the study.")] = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG picture, above the title.")] = None,
    text: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own text, before the findings: a .txt or .md file.")
    ] = None,
) -> None:
    """Write an HTML page or a Word document of runs, and of what adequacy, hedge, risk or appraise found."""
    with running():
        target = output or _beside(sources[0], "report", ".html")
        written = epm.report(
            *sources, path=target, only=only, map_file=map_file, title=title, logo=logo, text=text, progress=typer.echo
        )
        typer.echo(tr("Wrote {written}.", written=written))


@command(*options.SOLVING, *options.WORLD_BANK)
def appraise(
    case: options.CaseArgument,
    project: Annotated[
        list[str], typer.Option(metavar="NAME", help="A plant, storage unit, line or technology. Repeat for a group.")
    ],
    capacity: Annotated[float | None, typer.Option(help="Its size in MW. By default, its Capacity.")] = None,
    year: Annotated[int | None, typer.Option(help="The year in which it starts. By default, its Start year.")] = None,
    stage: Annotated[
        bool, typer.Option("--stage", help="With --capacity, keep the rest of it a candidate in both plans.")
    ] = False,
    switching: Annotated[
        bool, typer.Option("--switching", help="Find the switching values of fuel price, demand and delay. Slow.")
    ] = False,
    best_year: Annotated[
        bool, typer.Option("--best-year", help="Find the best year to start, with a solve for each model year.")
    ] = False,
    output: Annotated[
        Path | None, options.output_option("The workbook to write. By default, CASE_NAME_appraisal.xlsx.")
    ] = None,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Plan with and without a project: its benefits by kind and country, its NPV and its EIRR."""
    with running(as_json) as progress:
        target = api.workbook_path(output or default_output(case, file_part(" ".join(project)) + "appraisal"))
        progress(tr("Reading {case}", case=case))
        given |= {"stage": stage, "switching": switching, "best_year": best_year}
        found = epm.appraise(case, project, capacity=capacity, year=year, scenario=scenario, progress=progress, **given)
        written = write(found, target, progress)
    if not as_json:
        print_findings(found, written)
        return
    keys = ("npv", "bounds", "rate_of_return", "avoided_co2", "capex", "break_even_capex", "warnings")
    more = ("within_gaps", "cash_flow_npv", "benefit_cost_ratio", "switching_values", "best_year")
    answer = {key: getattr(found, key) for key in (*keys, *more)}
    answer["bridge"] = {step: 1e6 * amount for step, amount, _ in found["Bridge"].to_numpy()}
    answer["bounds"] = [bound if math.isfinite(bound) else None for bound in found.bounds]
    for key, table in (("by_kind", "By kind"), ("by_country", "By country")):
        answer[key] = {name: 1e6 * amount for name, amount in found[table].to_numpy()}
    sides = {"with": as_object(found.with_project), "without": as_object(found.without_project)}
    progress.print_json(answer | sides, written)


@command()
def export(
    to: Annotated[str, typer.Option(metavar="URL", help="Such as postgresql://user@host/database")],
    source: Annotated[
        Path | None, typer.Argument(help="A results store, or its case. By default, the one in this folder.")
    ] = None,
    schema: Annotated[str, typer.Option(help="The schema that the tables go into.")] = "epm",
) -> None:
    """Copy the tables of a results store to PostgreSQL, in place of an earlier copy."""
    with running():
        rows = epm.export(source or _only_store(), to, schema=schema)
    typer.echo(
        tr(
            "Copied {count} tables, with {rows:,} rows, to the schema {schema}.",
            count=len(rows),
            rows=sum(rows.values()),
            schema=schema,
        )
    )


def _only_store() -> Path:
    stores = sorted(Path().glob("*.duckdb"))
    if len(stores) != 1:
        raise refusal(
            "export", tr("This folder holds {count} results stores.", count=len(stores)), tr("Name the one to export.")
        )
    return stores[0]


def _beside(source: Path, what: str, suffix: str) -> Path:
    if source.is_file() and source.suffix.lower() != ".csv":
        return source.with_name(f"{source.stem.removesuffix('_runs').removesuffix('_results')}_{what}{suffix}")
    return default_output(source, what, suffix)
