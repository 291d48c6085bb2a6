"""The commands. Exit codes: 0 done, 2 input refused, 3 no plan."""

import io
import sys

from epm.cli import cases, robustness, studies
from epm.cli.common import app

__all__ = ["app", "cases", "main", "robustness", "studies"]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may lack the letters of a name
    app(prog_name="epm")
