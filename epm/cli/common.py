"""What the commands share: how they are registered, their progress lines and their error messages."""

import errno
import json
import re
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from epm import api
from epm.case.objects import failure_object
from epm.case.problems import InputError, NoPlanError, Problem
from epm.version import __version__

if TYPE_CHECKING:
    from epm.results import Results
    from epm.studies.findings import Findings
    from epm.studies.variants import Comparison

app = typer.Typer(
    help="Least-cost capacity expansion planning for power systems.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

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


def command(*shared: Parameter, name: str | None = None) -> Callable[[Callable[..., None]], None]:
    """Registers a command. The shared options follow its own, and it receives them as keyword arguments."""

    def register(function: Any) -> None:
        own = [each for each in signature(function).parameters.values() if each.kind is not Parameter.VAR_KEYWORD]
        function.__signature__ = Signature([*own, *shared])
        app.command(name)(function)

    return register


class Progress:
    """Prints progress lines, with the seconds since the command started."""

    def __init__(self) -> None:
        self._start = time.monotonic()

    def __call__(self, message: str) -> None:
        typer.echo(f"[{self.seconds:5.0f} s] {message}", err=True)

    @property
    def seconds(self) -> float:
        return round(time.monotonic() - self._start, 2)

    def print_json(self, answer: dict[str, Any], written: Path) -> None:
        typer.echo(json.dumps(answer | {"output": str(written), "seconds": self.seconds}))


def file_part(name: str | None) -> str:
    """Turns the name of a scenario or a project into a part of a file name that any system allows."""
    return re.sub(r"[^\w.-]+", "_", name).strip("_.")[:60] + "_" if name else ""


def write(results: "Results | Comparison | Findings", target: Path, progress: api.Progress) -> Path:
    from epm.solver.clock import Clock

    clock = Clock(progress=progress)
    with clock.catching_interrupts():  # a Ctrl-C that was meant for the solver must not lose the plan
        clock.report(f"Writing {target.name}")
        return api.write(results, target, progress=progress)


def print_problems(problems: Iterable[Problem], err: bool = False) -> None:
    for problem in problems:
        text = str(problem)
        if problem.level == "warning" and problem.sheet in _LONG_LISTS:
            text = textwrap.shorten(text, 500, placeholder=" ... epm import lists them all, on Import notes.")
        typer.echo(f"{typer.style(problem.level, fg=_COLOURS[problem.level])}: {text}", err=err)


@contextmanager
def running(as_json: bool = False, kept: str = "Nothing was written.") -> Iterator[Progress]:
    """Times a command, and turns any failure into a message and an exit code in place of a traceback."""
    progress = Progress()

    def fail(code: int, status: str, messages: list[str], warnings: Iterable[Problem] = ()) -> NoReturn:
        print_problems(warnings, err=True)
        for message in messages:
            typer.echo(f"{typer.style('error', fg='red')}: {message}", err=True)
        if as_json:
            typer.echo(json.dumps(failure_object(status, messages, warnings, progress.seconds)))
        raise typer.Exit(code)

    try:
        yield progress
    except InputError as error:
        errors = [str(problem) for problem in error.problems if problem.level == "error"]
        fail(2, "input refused", errors, [problem for problem in error.problems if problem.level == "warning"])
    except NoPlanError as error:
        fail(3, error.status, [f"{error}\nNo results were written."])
    except KeyboardInterrupt:
        fail(3, "interrupted", [f"Interrupted. {kept}"])
    except MemoryError:
        message = "The case does not fit in memory. Use fewer model years, or a quick run: --resolution, --zones."
        fail(3, "out of memory", [message])
    except OSError as error:
        reason = error.strerror or error
        message = f"A file cannot be used: {reason}."
        if error.filename:
            message = f"{error.filename} cannot be used: {reason}."
        if error.errno in _NO_ROOM:
            message += " Make room, or name another place with -o. Earlier files are not damaged."
        fail(2, "input refused", [message])
