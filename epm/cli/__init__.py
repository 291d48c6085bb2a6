"""The commands. Exit codes: 0 done, 2 input refused, 3 no plan."""

import errno
import os
import sys

import typer

from epm.cli import cases, margins, robustness, serving, studies
from epm.cli.common import app
from epm.cli.help import language_named
from epm.cli.streams import UnfailingStream
from epm.language import labelled, tr, use_language

__all__ = ["app", "cases", "main", "margins", "robustness", "serving", "studies"]
_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # Windows gives the latter for a closed pipe


def main() -> None:
    os.environ.setdefault("OPENPYXL_LXML", "False")  # lxml does not report a full disk as an OSError
    output, errors = (stream and UnfailingStream(stream) for stream in (sys.stdout, sys.stderr))
    sys.stdout, sys.stderr = output, errors
    try:
        app(prog_name="epm")
    except SystemExit as ending:
        lost = output and output.error
        if not lost or lost.errno in _READER_LEFT:
            raise
        with use_language(language_named(sys.argv[1:])):
            message = tr("The output cannot be printed: {reason}. Any result files were written.", reason=lost.strerror)
            typer.echo(labelled(tr("error"), message), err=True)
        sys.exit(ending.code or 2)
