"""The commands that test a plan against the rest of the year, outages and other futures."""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import epm
from epm import api
from epm.case.paths import default_output
from epm.cli.common import (
    AsJson,
    CaseArgument,
    Corrected,
    Dialect,
    EachLimit,
    Gap,
    Method,
    Resolution,
    Resources,
    Scenario,
    Solver,
    Variant,
    app,
    file_part,
    plain_failures,
    print_progress,
    since,
    write,
)
from epm.reports.files import keep_apart
from epm.reports.terminal import print_findings

if TYPE_CHECKING:
    from epm.studies.findings import Findings

Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="The workbook to write. By default, CASE_COMMAND.xlsx.")
]
Plan = Annotated[Path, typer.Option(metavar="RESULTS", help="The result workbook whose plan is operated.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same draws.")]


def _run(case: Path, output: Path, as_json: bool, find: Callable[..., "Findings"], plan: Path | None = None) -> None:
    """Any plans that it makes are written beside the output."""
    start = time.monotonic()
    progress = partial(print_progress, start)
    with plain_failures(start if as_json else None):
        target = api.workbook_path(output)
        keep_apart(target, [plan] if plan else [])
        progress(f"Reading {case}")
        found = find(progress=progress)
        written = write(found, target, progress)
        beside = {name: written.with_stem(f"{written.stem}_{file_part(name)}results") for name in found.plans}
        plans = {name: str(write(found.plans[name], path, progress)) for name, path in beside.items()}
    if as_json:
        more = {"warnings": found.warnings, "output": str(written), "plans": plans, "seconds": since(start)}
        typer.echo(json.dumps(found.figures | more))
    else:
        print_findings(found, written)
        for path in plans.values():
            typer.echo(f"Plan: {path}")


@app.command()
def days(
    case: CaseArgument,
    count: Annotated[int, typer.Option("--days", help="How many days to pick.")] = 12,
    output: Output = None,
    scenario: Scenario = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
) -> None:
    """Pick representative days from a chronological year, and write them as a case."""

    def find(progress: api.Progress) -> "Findings":
        return epm.pick_days(case, count, scenario=scenario, corrected=corrected, resources=resources, dialect=dialect)

    _run(case, output or default_output(case, file_part(scenario) + "days"), as_json, find)


@app.command()
def adequacy(
    case: CaseArgument,
    plan: Plan,
    output: Output = None,
    year: Annotated[
        list[int] | None, typer.Option(help="A model year to check. It may be repeated. By default, all.")
    ] = None,
    samples: Annotated[int, typer.Option(help="The most samples, for each year and weather year.")] = 100,
    precision: Annotated[
        float, typer.Option(help="Stop sooner, once the loss of load is known to this share. 0 draws every sample.")
    ] = 0.05,
    seed: Seed = 0,
    refine: Annotated[
        bool, typer.Option("--refine", help="Plan again with the days that failed, until the target holds.")
    ] = False,
    target: Annotated[
        float | None, typer.Option(help="The most hours a year in which any zone is short. By default, 3.")
    ] = None,
    rounds: Annotated[int | None, typer.Option(help="The most times to plan again. By default, 8.")] = None,
    count: Annotated[
        int | None, typer.Option("--days", help="The representative days to plan on. By default, as many as before.")
    ] = None,
    gap: Gap = None,
    time_limit: EachLimit = None,
    scenario: Scenario = None,
    resolution: Resolution = None,
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    dialect: Dialect = None,
) -> None:
    """Operate a plan through every hour, with random outages: its loss of load, and the error in its cost."""
    find = partial(
        epm.check_adequacy,
        case,
        plan,
        years=year or (),
        samples=samples,
        precision=precision,
        seed=seed,
        scenario=scenario,
        resolution=resolution,
        refine=refine,
        target=target,
        rounds=rounds,
        days=count,
        gap=gap,
        time_limit=time_limit,
        corrected=corrected,
        resources=resources,
        dialect=dialect,
    )
    _run(case, output or default_output(case, file_part(scenario) + "adequacy"), as_json, find, plan)


@app.command()
def hedge(
    case: CaseArgument,
    output: Output = None,
    until: Annotated[
        int | None, typer.Option(help="The last year whose decisions are shared. By default, the case's setting.")
    ] = None,
    variant: Variant = None,
    method: Method = "auto",
    solver: Solver = None,
    gap: Gap = None,
    time_limit: EachLimit = None,
    resolution: Resolution = None,
    as_json: AsJson = False,
) -> None:
    """Plan for all of the case's Futures at once: the value of hedging, and each plan's regret in each future."""
    find = partial(
        epm.hedge,
        case,
        until=until,
        variant=variant,
        method=method,
        solver=solver,
        gap=gap,
        time_limit=time_limit,
        resolution=resolution,
    )
    _run(case, output or default_output(case, "hedge"), as_json, find)


@app.command()
def risk(
    case: CaseArgument,
    plan: Plan,
    output: Output = None,
    samples: Annotated[int, typer.Option(help="How many futures to draw.")] = 100,
    seed: Seed = 0,
    variant: Variant = None,
    resolution: Resolution = None,
    as_json: AsJson = False,
) -> None:
    """Operate a plan in futures drawn at random: the spread of its cost and shortfall."""
    find = partial(epm.assess_risk, case, plan, samples=samples, seed=seed, variant=variant, resolution=resolution)
    _run(case, output or default_output(case, "risk"), as_json, find, plan)
