"""What the commands share: their options, their progress lines and their plain failures."""

import errno
import json
import re
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from epm import api
from epm.case.objects import failure_object
from epm.case.problems import InputError, NoPlanError, Problem
from epm.schema.settings import VARIANTS
from epm.version import __version__

if TYPE_CHECKING:
    from epm.results import Results
    from epm.studies.findings import Findings
    from epm.studies.variants import Comparison

app = typer.Typer(
    help="Plan a power system for decades ahead at least cost.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseArgument = Annotated[Path, typer.Argument(help="A workbook, a folder of CSV files, or a World Bank study.")]
Dialect = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The version or branch of a World Bank study, if it is not the one recognised."),
]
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
Solver = Annotated[
    str | None, typer.Option(help="Any solver that Pyomo knows, such as gurobi or cbc. By default, HiGHS.")
]
Scenario = Annotated[str | None, typer.Option(help="Make the changes of this scenario first.")]
EachLimit = Annotated[float | None, typer.Option(help="The most seconds for each solve.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LONG_LISTS = ("files", "Dropped rows")  # the sources of those warnings of an import that may fill a screen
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


def print_progress(start: float, message: str) -> None:
    typer.echo(f"[{time.monotonic() - start:5.0f} s] {message}", err=True)


def file_part(name: str | None) -> str:
    """Of a scenario or a project, as any system allows it in a file's name."""
    return re.sub(r"[^\w.-]+", "_", name).strip("_.")[:60] + "_" if name else ""


def write(results: "Results | Comparison | Findings", target: Path, progress: api.Progress) -> Path:
    from epm.solver.clock import Clock

    clock = Clock(progress=progress)
    with clock.catching_interrupts():  # a Ctrl-C that was meant for the solver must not cost its plan
        clock.report(f"Writing {target.name}")
        return api.write(results, target, progress=progress)


def since(start: float) -> float:
    return round(time.monotonic() - start, 2)


def counted(count: int, word: str) -> str:
    return f"{count} {word}{'s' * (count != 1)}"


def print_problems(problems: Iterable[Problem], err: bool = False) -> None:
    for problem in problems:
        text = str(problem)
        if problem.level == "warning" and problem.sheet in _LONG_LISTS:
            text = textwrap.shorten(text, 500, placeholder=" ... epm import lists them all, on Import notes.")
        typer.echo(f"{typer.style(problem.level, fg=_COLOURS[problem.level])}: {text}", err=err)


@contextmanager
def plain_failures(json_start: float | None = None, kept: str = "Nothing was written.") -> Iterator[None]:
    """A message and an exit code, in place of a traceback."""

    def fail(code: int, status: str, messages: list[str], warnings: Iterable[Problem] = ()) -> NoReturn:
        print_problems(warnings, err=True)
        for message in messages:
            typer.echo(f"{typer.style('error', fg='red')}: {message}", err=True)
        if json_start is not None:
            typer.echo(json.dumps(failure_object(status, messages, warnings, since(json_start))))
        raise typer.Exit(code)

    try:
        yield
    except InputError as error:
        errors = [str(problem) for problem in error.problems if problem.level == "error"]
        fail(2, "input refused", errors, [problem for problem in error.problems if problem.level == "warning"])
    except NoPlanError as error:
        fail(3, error.status, [f"{error} No results were written."])
    except KeyboardInterrupt:
        fail(3, "interrupted", [f"Interrupted. {kept}"])
    except MemoryError:
        fail(
            3,
            "out of memory",
            ["The case does not fit in memory. Use fewer model years, or a quick run: --resolution, --zones."],
        )
    except OSError as error:
        remedy = " Make room, or name another place with -o. Earlier files are whole." * (error.errno in _NO_ROOM)
        fail(2, "input refused", [f"{error.filename or 'A file'} cannot be used: {error.strerror or error}.{remedy}"])
