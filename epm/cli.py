"""The commands. Exit codes: 0 done, 2 input refused, 3 no plan."""

import io
import json
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from epm import api
from epm.case.problems import InputError, NoPlanError, Problem
from epm.reports.terminal import as_object, print_comparison, print_summary
from epm.schema.settings import VARIANTS
from epm.version import __version__

if TYPE_CHECKING:
    from epm.results import Results
    from epm.studies.variants import Comparison

app = typer.Typer(
    help="Plan a power system for decades ahead at least cost.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseArgument = Annotated[Path, typer.Argument(help="A workbook, a folder of CSV files, or a World Bank study.")]
Corrected = Annotated[
    bool, typer.Option("--corrected", help="Read a World Bank study as its author evidently meant it.")
]
Resources = Annotated[
    Path | None, typer.Option(help="A World Bank study's resources folder, if it is not two levels up.")
]
Variant = Annotated[str | None, typer.Option(help=f"{', '.join(VARIANTS)}. By default, the case's setting.")]
Method = Annotated[str, typer.Option(help=f"{', '.join(api.METHODS)}.")]
Gap = Annotated[
    float | None,
    typer.Option(help="Stop when no plan can be cheaper by more than this share. By default 0.0001, and 0.005 in mip."),
]
Resolution = Annotated[str | None, typer.Option(help="A quick run in longer steps, such as 3h.")]
Dates = Annotated[
    str | None, typer.Option(help="A quick run on these days of a chronological year, such as 01-15:02-14.")
]
Zones = Annotated[list[str] | None, typer.Option(help="A quick run of these zones or countries, such as North,South.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]

_COLOURS = {"error": "red", "warning": "yellow", "note": None}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"epm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
def new(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")],
    example: Annotated[
        str | None,
        typer.Option(
            help="Start from an example: island, three_countries, green_hydrogen, flexibility, hydro_cascade, "
            "district_heat or full_year."
        ),
    ] = None,
) -> None:
    """Write a template to fill in, or an example case."""
    with _plain_failures():
        typer.echo(f"Wrote {api.new(path, example=example)}. Its first sheet is a guide.")


@app.command()
def check(case: CaseArgument, corrected: Corrected = False, resources: Resources = None) -> None:
    """List every problem, and every default and interpolation that is applied."""
    with _plain_failures():
        problems = api.check(case, corrected=corrected, resources=resources)
    _report(sorted(problems, key=lambda problem: problem.level != "note"))


@app.command("import")
def import_study(
    source: Annotated[
        Path, typer.Argument(help="A World Bank version 9 folder or config file, or a version 8.5 workbook.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The workbook to write.")],
    corrected: Corrected = False,
    resources: Resources = None,
) -> None:
    """Turn a World Bank study into a workbook that you can edit."""
    with _plain_failures():
        written = api.import_study(source, output, corrected=corrected, resources=resources, progress=typer.echo)
        typer.echo(f"Wrote {written}. Its sheet Import notes lists what was changed or left out.")
        _report([problem for problem in api.check(written) if problem.level != "note"])


@app.command()
def solve(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The result workbook. By default, CASE_results.xlsx.")
    ] = None,
    variant: Variant = None,
    method: Method = "auto",
    solver: Annotated[
        str | None, typer.Option(help="Any solver that Pyomo knows, such as gurobi or cbc. By default, HiGHS.")
    ] = None,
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
    as_json: AsJson = False,
    corrected: Corrected = False,
    resources: Resources = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Find the least-cost plan, and write the result workbook. Ctrl-C keeps the best plan so far."""
    start = time.monotonic()
    progress = partial(_print_progress, start)
    with _plain_failures(start if as_json else None):
        target = api.workbook_path(output or _default_output(case))
        progress(f"Reading {case}")
        read = api.read(
            case, corrected=corrected, resources=resources, resolution=resolution, dates=dates, zones=zones or None
        )
        if count := sum(problem.level == "warning" for problem in read.problems):
            progress(f"{_counted(count, 'warning')} on the input, listed with the results")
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
        )
        written = _write(results, target, progress)
    if as_json:
        typer.echo(json.dumps(as_object(results, output=str(written)) | {"seconds": _since(start)}))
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
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Plan in every variant, and operate each plan under mip: what does leaving out detail cost?"""
    start = time.monotonic()
    progress = partial(_print_progress, start)
    with _plain_failures(start if as_json else None):
        target = api.workbook_path(output or _default_output(case, "variants"))
        progress(f"Reading {case}")
        read = api.read(
            case, corrected=corrected, resources=resources, resolution=resolution, dates=dates, zones=zones or None
        )
        comparison = api.compare_variants(read, method=method, gap=gap, time_limit=time_limit, progress=progress)
        written = _write(comparison, target, progress)
    if as_json:
        stages = {"planned": comparison.planned, "operated": comparison.operated}
        solves = {stage: {variant: as_object(run) for variant, run in runs.items()} for stage, runs in stages.items()}
        typer.echo(json.dumps(solves | {"output": str(written), "seconds": _since(start)}))
    else:
        print_comparison(comparison, written)


@app.command()
def model(
    case: CaseArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write: NAME.lp or NAME.mps.")],
    variant: Variant = None,
    corrected: Corrected = False,
    resources: Resources = None,
    resolution: Resolution = None,
    dates: Dates = None,
    zones: Zones = None,
) -> None:
    """Write the whole model as an LP or MPS file, for any solver."""
    progress = partial(_print_progress, time.monotonic())
    with _plain_failures():
        read = api.read(
            case, corrected=corrected, resources=resources, resolution=resolution, dates=dates, zones=zones or None
        )
        _print_problems((problem for problem in read.problems if problem.level == "warning"), err=True)
        written = api.write_model(read, output, variant=variant, progress=progress)
    typer.echo(f"Wrote {written}. Its objective is the NPV, in {read.settings.currency}.")


def _print_progress(start: float, message: str) -> None:
    typer.echo(f"[{time.monotonic() - start:5.0f} s] {message}", err=True)


def _default_output(case: Path, what: str = "results") -> Path:
    """Beside a workbook. A study's own folder is left alone."""
    case = case if case.name not in ("", "..") else case.resolve()
    if case.is_file() and case.suffix.lower() != ".csv":
        return case.with_name(f"{case.stem}_{what}.xlsx")
    return Path(
        f"{case.resolve().parent.name}_{case.stem}_{what}.xlsx" if case.is_file() else f"{case.name}_{what}.xlsx"
    )


def _write(results: "Results | Comparison", target: Path, progress: api.Progress) -> Path:
    from epm.solver.clock import Clock

    clock = Clock(progress=progress)
    with clock.catching_interrupts():  # a Ctrl-C that was meant for the solver must not cost its plan
        clock.tell("Writing the results")
        return api.write(results, target, progress=progress)


def _since(start: float) -> float:
    return round(time.monotonic() - start, 2)


def _counted(count: int, word: str) -> str:
    return f"{count} {word}{'s' * (count != 1)}"


def _print_problems(problems: Iterable[Problem], err: bool = False) -> None:
    for problem in problems:
        typer.echo(f"{typer.style(problem.level, fg=_COLOURS[problem.level])}: {problem}", err=err)


def _report(problems: list[Problem]) -> None:
    _print_problems(problems)
    errors, warnings = (sum(problem.level == level for problem in problems) for level in ("error", "warning"))
    typer.echo(
        f"{_counted(errors, 'error')}, {_counted(warnings, 'warning')}. The case "
        f"{'cannot be solved yet' if errors else 'is ready to solve'}."
    )
    if errors:
        raise typer.Exit(2)


@contextmanager
def _plain_failures(json_start: float | None = None) -> Iterator[None]:
    """A message and an exit code, in place of a traceback."""

    def fail(code: int, status: str, messages: list[str], warnings: Iterable[Problem] = ()) -> NoReturn:
        _print_problems(warnings, err=True)
        for message in messages:
            typer.echo(f"{typer.style('error', fg='red')}: {message}", err=True)
        if json_start is not None:
            empty: dict[str, object] = {"status": status, "npv": None, "gap": None, "costs": {}, "audit": None}
            told = {"errors": messages, "warnings": list(map(str, warnings)), "seconds": _since(json_start)}
            typer.echo(json.dumps({**empty, **told}))
        raise typer.Exit(code)

    try:
        yield
    except InputError as error:
        errors = [str(problem) for problem in error.problems if problem.level == "error"]
        fail(2, "input refused", errors, [problem for problem in error.problems if problem.level == "warning"])
    except NoPlanError as error:
        fail(3, error.status, [f"{error} No results were written."])
    except KeyboardInterrupt:
        fail(3, "interrupted", ["Interrupted. Nothing was written."])
    except MemoryError:
        fail(3, "out of memory", ["The case does not fit in memory. Use fewer years or days."])
    except OSError as error:
        fail(2, "input refused", [f"{error.filename or 'A file'} cannot be used: {error.strerror}."])


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may lack the letters of a name
    app(prog_name="epm")
