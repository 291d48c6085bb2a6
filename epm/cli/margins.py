"""The commands that look around the least-cost plan: at a little more demand, and at a little more cost."""

from functools import partial
from typing import Annotated, Any

import typer

import epm
from epm.case.paths import default_output, file_part
from epm.cli import options
from epm.cli.common import command
from epm.cli.robustness import Output, run_study

_STEP = "The rise, as a share of the first year's demand. By default 0.001, or 0.01 if the model is decomposed."
_MEASURE = "capacity (the MW built) or output. By default, capacity if any can be built."


@command(*options.SOLVING, *options.READING)
def lrmc(
    case: options.CaseArgument,
    output: Output = None,
    year: Annotated[
        int | None, typer.Option("--year", "--from", help="The model year of the rise. By default, the first.")
    ] = None,
    step: Annotated[float | None, typer.Option(help=_STEP)] = None,
    system_only: Annotated[
        bool, typer.Option("--system-only", help="Leave out the zones' LRMC, which takes a solve for each.")
    ] = False,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Find the long-run marginal cost (LRMC) and the average incremental cost (AIC), for the system and by zone."""
    find = partial(epm.marginal_cost, case, year=year, step=step, system_only=system_only, scenario=scenario, **given)
    run_study(case, output or default_output(case, file_part(scenario) + "lrmc"), as_json, find)


@command(options.VARIANT, options.METHOD, options.GAP, options.TIME_LIMIT, *options.READING)
def alternatives(
    case: options.CaseArgument,
    output: Output = None,
    within: Annotated[float, typer.Option(help="The share by which a plan may cost more: 0.01 for 1 %.")] = 0.01,
    least: Annotated[
        str | None, typer.Option(metavar="NAME", help="Find the plan with the least of co2, a technology or a project.")
    ] = None,
    most: Annotated[str | None, typer.Option(metavar="NAME", help="Find the plan with the most of it.")] = None,
    measure: Annotated[str | None, typer.Option(help=_MEASURE)] = None,
    scenario: options.Scenario = None,
    as_json: options.AsJson = False,
    **given: Any,
) -> None:
    """Find a plan that costs little more than the least. With no aim, find the range of all such plans."""
    given |= {"within": within, "least": least, "most": most, "measure": measure, "scenario": scenario}
    target = output or default_output(case, file_part(scenario) + "alternatives")
    run_study(case, target, as_json, partial(epm.find_alternatives, case, **given))
