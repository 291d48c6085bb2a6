"""The commands that test a plan against the rest of the year, outages and other scenarios."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import epm
from epm import api
from epm.case.paths import default_output, file_part
from epm.case.problems import refusal
from epm.cli import options
from epm.cli.common import command, running, write
from epm.language import tr
from epm.reports.files import keep_apart
from epm.reports.terminal import print_findings

if TYPE_CHECKING:
    from epm.studies.findings import Findings

Output = Annotated[Path | None, options.output_option("The workbook to write. By default, CASE_COMMAND.xlsx.")]
Plan = Annotated[Path, typer.Option(metavar="RESULTS", help="The result workbook whose plan is operated.")]
_FUTURE = (
    "A scenario, and its probability, in place of the sheet Futures. Repeat it for each. Those with no probability "
    "share what is left. For a World Bank study, the default is all its scenarios, equally likely."
)
Future = Annotated[list[str] | None, typer.Option(metavar="NAME[=PROBABILITY]", help=_FUTURE)]
Seed = Annotated[int, typer.Option(help="The same seed gives the same draws.")]
_NAME = (
    "A plant, storage unit, line, import, technology or technology group. It may be repeated. By default, each "
    "technology and import."
)


def run_study(
    case: Path, output: Path, as_json: bool, find: Callable[..., "Findings"], plan: Path | None = None
) -> None:
    """Runs a study and writes its findings. Any plans that it makes are written beside them."""
    with running(as_json) as progress:
        target = api.workbook_path(output)
        keep_apart(target, [plan] if plan else [])
        progress(tr("Reading {case}", case=case))
        found = find(progress=progress)
        written = write(found, target, progress)
        beside = {name: written.with_stem(f"{written.stem}_{file_part(name)}results") for name in found.plans}
        plans = {name: str(write(found.plans[name], path, progress)) for name, path in beside.items()}
    if as_json:
        progress.print_json(found.figures | {"warnings": found.warnings, "plans": plans}, written)
    else:
        print_findings(found, written)
        for path in plans.values():
            typer.echo(tr("Plan: {path}", path=path))


@command(*options.WORLD_BANK)
def days(
    case: options.CaseArgument,
    count: Annotated[int, typer.Option("--days", help="How many days to pick.")] = 12,
    output: Output = None,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Pick representative days from a chronological year, and write them as a case."""

    def find(progress: api.Progress) -> "Findings":
        return epm.pick_days(case, count, scenario=scenario, **given)

    run_study(case, output or default_output(case, file_part(scenario) + "days"), as_json, find)


@command(options.GAP, options.TIME_LIMIT, options.RESOLUTION, *options.WORLD_BANK)
def adequacy(
    case: options.CaseArgument,
    plan: Plan,
    output: Output = None,
    year: Annotated[
        list[int] | None, typer.Option(help="A model year to check. It may be repeated. By default, all.")
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(help="The most samples, for each year and weather. By default, 100, or more if they are quick."),
    ] = None,
    precision: Annotated[
        float, typer.Option(help="Stop once the loss of load is known to this share. 0 draws every sample.")
    ] = 0.05,
    seed: Seed = 0,
    refine: Annotated[
        bool, typer.Option("--refine", help="Plan again with the days that failed, until the target holds.")
    ] = False,
    target: Annotated[
        str | None,
        typer.Option(
            help="The most loss in a year, such as 1day (LOLE), 3h (LOLH) or 500MWh (EENS). By default, the case's "
            "LOLE target, or else 3h."
        ),
    ] = None,
    rounds: Annotated[int | None, typer.Option(help="The most times to plan again. By default, 8.")] = None,
    count: Annotated[
        int | None, typer.Option("--days", help="The representative days to plan on. By default, as many as before.")
    ] = None,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Operate a plan through every hour with random outages, to find its LOLH, LOLE, EENS and error in cost."""
    given |= {"years": year or (), "samples": samples, "precision": precision, "seed": seed, "scenario": scenario}
    find = partial(epm.check_adequacy, case, plan, refine=refine, target=target, rounds=rounds, days=count, **given)
    run_study(case, output or default_output(case, file_part(scenario) + "adequacy"), as_json, find, plan)


@command(options.RESOLUTION, *options.WORLD_BANK)
def elcc(
    case: options.CaseArgument,
    plan: Plan,
    output: Output = None,
    name: Annotated[list[str] | None, typer.Option(help=_NAME)] = None,
    year: Annotated[int | None, typer.Option(help="The model year. By default, the last.")] = None,
    load_in: Annotated[
        str | None, typer.Option(metavar="PLACE", help="The zone or country that takes the load. By default, all.")
    ] = None,
    curves: Annotated[
        Path | None, typer.Option(metavar="COPY", help="Write a copy of the case with each technology's credit curve.")
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(help="The most samples in each weather year and hydro condition. By default, 100 in all."),
    ] = None,
    precision: Annotated[
        float, typer.Option(help="Stop once a credit is known to this share of capacity. 0 draws every sample.")
    ] = 0.05,
    seed: Seed = 0,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Measure the load that plants, storage and imports let a plan carry (ELCC), average and marginal."""
    target = output or default_output(case, file_part(scenario) + "elcc")
    given |= {"names": name or (), "year": year, "load_in": load_in, "curves": curves, "scenario": scenario}

    def find(progress: api.Progress) -> "Findings":
        if curves and curves.resolve() == target.resolve():
            raise refusal(curves, tr("This is also the name of the results."), tr("Name another file for the copy."))
        return epm.measure_elcc(case, plan, samples=samples, precision=precision, seed=seed, progress=progress, **given)

    run_study(case, target, as_json, find, plan)


@command(*options.SOLVING, *options.WORLD_BANK, options.RESOLUTION)
def hedge(
    case: options.CaseArgument,
    output: Output = None,
    until: Annotated[
        int | None, typer.Option(help="The last year whose decisions are shared. By default, the case's setting.")
    ] = None,
    future: Future = None,
    cvar_weight: Annotated[
        float | None, typer.Option(help="The weight on CVaR, from 0 to 1. By default the case's setting, or else 0.")
    ] = None,
    cvar_tail: Annotated[
        float | None, typer.Option(help="The probability that CVaR covers. By default the case's setting, or else 0.1.")
    ] = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Solve a two-stage stochastic program over the case's Futures, with its EVPI, VSS and each plan's regret."""
    given |= {"futures": future or (), "cvar_weight": cvar_weight, "cvar_tail": cvar_tail}
    run_study(case, output or default_output(case, "hedge"), as_json, partial(epm.hedge, case, until=until, **given))


@command(options.VARIANT, *options.WORLD_BANK, options.RESOLUTION)
def risk(
    case: options.CaseArgument,
    plan: Plan,
    output: Output = None,
    samples: Annotated[int, typer.Option(help="How many samples to draw.")] = 100,
    seed: Seed = 0,
    future: Future = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Operate a plan in Monte Carlo samples of the uncertainties, to find the spread of its cost and shortfall."""
    find = partial(epm.assess_risk, case, plan, samples=samples, seed=seed, futures=future or (), **given)
    run_study(case, output or default_output(case, "risk"), as_json, find, plan)
