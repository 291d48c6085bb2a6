"""What the batch files of the Windows folder run: `start BATCH_FILE [CASE...]`, or `command ARGUMENT...`."""

import os
import re
import sys
from contextlib import chdir, suppress
from pathlib import Path

import typer

import epm
from epm import api
from epm.__main__ import main as run_command
from epm.api.language import checked_language, prefer_language_of
from epm.case.paths import default_output
from epm.cli.common import app, running, write
from epm.cli.help import VARIABLE
from epm.language import tr, use_language
from epm.reports.terminal import print_summary


def dropped(command_line: str, batch_file: Path) -> list[str]:
    """Reads the paths after the batch file in the line that started cmd: `cmd /c ""BATCH_FILE" PATH "A PATH""`."""
    found = re.search(rf'""[^"]*{re.escape(batch_file.name)}" (.*)"\s*$', command_line, re.IGNORECASE)
    return [path.strip('"') for path in re.findall(r'"[^"]*"|[^ "]+', found[1])] if found else []


def solve_dropped(cases: list[Path]) -> None:
    """Solves each case, even if an earlier one fails, and ends with the worst exit code."""
    with running():
        language = checked_language(os.environ.get(VARIABLE) or None)
    code = 0
    for case in cases:
        try:
            with use_language(language):
                _solve_and_report(case.absolute())
        except typer.Exit as ending:
            code = max(code, ending.exit_code)
        typer.echo()
    raise typer.Exit(code)


def _solve_and_report(case: Path) -> None:
    # The results of a study that is a folder go in the working directory, which Explorer may have set to any place.
    with running() as progress, chdir(case.parent):
        prefer_language_of(case)
        progress(tr("Reading {case}", case=case))
        results = api.solve(case, progress=progress)
        workbook = write(results, default_output(case).absolute(), progress)
        page = default_output(case, "report", ".html").absolute()
    print_summary(results, workbook)
    with running():
        typer.echo(tr("Wrote {written}.", written=epm.report(workbook, path=page, progress=typer.echo)))


def main() -> None:
    # This Python was told to ignore another's settings, but the workers that it starts would heed them.
    for name in [name for name in os.environ if name.startswith("PYTHON")]:
        del os.environ[name]
    action, *arguments = sys.argv[1:]
    if action == "start":
        batch_file = Path(arguments[0])
        # No path goes on as an argument: on Windows, Typer would take plan[1].xlsx as a pattern for plan1.xlsx.
        if cases := dropped(os.environ.get("EPM_COMMAND_LINE", ""), batch_file) or arguments[1:]:
            app.command("drop", hidden=True)(lambda: solve_dropped([Path(case) for case in cases]))
            arguments = ["drop"]
        else:
            os.chdir(batch_file.parent)
            with suppress(OSError):  # the app says why it cannot use the folder
                Path("Studies").mkdir(exist_ok=True)
            arguments = ["app", "Studies"]
    sys.argv[1:] = arguments
    run_command()


if __name__ == "__main__":
    main()
