"""What the commands share: how they are registered, their progress lines and their error messages."""

import json
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from epm import api
from epm.api.language import checked_language, prefer_language_of
from epm.case.failures import FORESEEN, failure_of
from epm.case.heartbeat import Heartbeat
from epm.case.objects import failure_object
from epm.case.problems import InputError, Problem
from epm.cli.help import VARIABLE, translate_help
from epm.cli.options import LANGUAGE, LANGUAGE_HELP
from epm.language import labelled, spellings, tr, tr_noop, use_language
from epm.version import __version__

if TYPE_CHECKING:
    from epm.cli.bar import Bar
    from epm.results import Results
    from epm.studies.findings import Findings
    from epm.studies.variants import Comparison

# The commands as `epm --help` lists them: by task, in the order in which a study is made.
TASKS = {
    "Work in the browser": ("app",),
    "Prepare a case": ("new", "add-sheet", "import", "days", "check"),
    "Find the plan": ("solve", "run", "hedge"),
    "Test the plan": ("adequacy", "elcc", "risk", "alternatives", "compare-variants"),
    "Value a project or a kWh": ("appraise", "lrmc"),
    "Present the results": ("report", "compare"),
    "Hand over to other programs": ("export", "model"),
}
_TASK_OF = {name: task for task, names in TASKS.items() for name in names}


class _ByTask(TyperGroup):
    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        translate_help(self, sys.argv[1:] if args is None else args)
        return super().main(args, *more, **options)

    def list_commands(self, ctx: Any) -> list[str]:
        return [name for name in dict.fromkeys((*_TASK_OF, *self.commands)) if name in self.commands]


app = typer.Typer(
    cls=_ByTask,
    help="Least-cost capacity expansion planning for power systems.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_LONG_LISTS = ("files", "Dropped rows")  # the sources of those warnings of an import that may fill a screen
_COLOURS = {tr_noop("error"): "red", tr_noop("warning"): "yellow", tr_noop("note"): None}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"epm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    language: Annotated[
        str | None, typer.Option(envvar=VARIABLE, show_envvar=False, metavar="CODE", help=LANGUAGE_HELP)
    ] = None,
) -> None:
    pass


def command(*shared: Parameter, name: str | None = None) -> Callable[[Callable[..., None]], None]:
    """Registers a command. The shared options follow its own, and it receives them as keyword arguments."""

    def register(function: Any) -> None:
        @wraps(function)
        def in_language(context: typer.Context, language: str | None, **given: Any) -> None:
            asked = context.find_root().params["language"] if language is None else language
            with use_language(_checked(asked, given.get("as_json", False))):
                if case := given.get("case"):
                    prefer_language_of(case)
                function(**given)

        own = [each for each in signature(function).parameters.values() if each.kind is not Parameter.VAR_KEYWORD]
        context = Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)
        in_language.__signature__ = Signature([*own, *shared, LANGUAGE, context])  # type: ignore[attr-defined]
        app.command(name, rich_help_panel=_TASK_OF.get(name or function.__name__))(in_language)

    return register


def _checked(language: str | None, as_json: bool) -> str | None:
    try:
        return checked_language(language)
    except InputError:
        with running(as_json):  # which prints it as any other refusal
            raise


class Progress(Heartbeat):
    """Prints progress lines, with the seconds since the command started.

    With `wants_bar`, a terminal gets a progress bar in place of the lines that outdate one another.
    """

    def __init__(self, wants_bar: bool) -> None:
        super().__init__()
        self._start, self._wants_bar = time.monotonic(), wants_bar

    def __exit__(self, *_: object) -> None:
        try:
            super().__exit__()
        finally:
            if self.latest and self._bar:
                self._bar.stop()

    @cached_property
    def _bar(self) -> "Bar | None":
        """The bar starts with the first message, so that a command which has none stays quick."""
        if not (self._wants_bar and sys.stderr and sys.stderr.isatty()):
            return None
        from epm.cli.bar import Bar

        bar = Bar(self, self._stamp)
        if not bar.console.is_interactive:  # such as a terminal that cannot move its cursor
            return None
        bar.start()
        return bar

    def show(self, message: str, is_lasting: bool) -> None:
        if not self._bar:
            typer.echo(f"{self._stamp()} {message}", err=True)
        elif is_lasting:
            self._bar.print(message)

    def _stamp(self) -> str:
        return f"[{self.seconds:5.0f} s]"

    @property
    def seconds(self) -> float:
        return round(time.monotonic() - self._start, 2)

    def print_json(self, answer: dict[str, Any], written: Path) -> None:
        typer.echo(json.dumps(answer | {"output": str(written), "seconds": self.seconds}))


def write(results: "Results | Comparison | Findings", target: Path, progress: api.Progress) -> Path:
    from epm.solver.clock import Clock

    clock = Clock(progress=progress)
    # A Ctrl-C that was meant for the solver must not lose the plan.
    with clock.catching_interrupts(), clock.stage("Writing"):
        clock.report(tr("Writing {file}", file=target.name))
        return api.write(results, target, progress=progress)


def print_problems(problems: Iterable[Problem], err: bool = False) -> None:
    for problem in problems:
        typer.echo(headed(problem.level, text_of(problem)), err=err)


def text_of(problem: Problem) -> str:
    if problem.level == "warning" and any(problem.sheet in spellings(name) for name in _LONG_LISTS):
        return textwrap.shorten(
            str(problem), 500, placeholder=" ... " + tr("epm import lists them all, on Import notes.")
        )
    return str(problem)


def headed(level: str, text: str) -> str:
    return labelled(typer.style(tr(level), fg=_COLOURS[level]), text)


@contextmanager
def running(as_json: bool = False, kept: str = "") -> Iterator[Progress]:
    """Times a command, and turns any failure into a message and an exit code in place of a traceback."""
    progress = Progress(wants_bar=not as_json)
    try:
        with progress:
            yield progress
    except FORESEEN as error:
        status, messages, problems = failure_of(error, kept)
        warnings = [problem for problem in problems if problem.level == "warning"]
        print_problems(warnings, err=True)
        for message in messages:
            typer.echo(headed("error", message), err=True)
        if as_json:
            typer.echo(json.dumps(failure_object(status, messages, warnings, progress.seconds)))
        raise typer.Exit(2 if isinstance(error, InputError | OSError) else 3) from None
