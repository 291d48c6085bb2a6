"""The arguments and options that several commands share. Each is declared once."""

from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

_VARIANTS = (
    "mo (merit order), lp (the LP relaxation), mip-build (integer builds) or mip (integer unit commitment too). "
    "By default, the case's setting."
)
_GAP = "The relative optimality gap to stop at. By default the case's setting, or else 0.0001; up to 0.005 in a MIP."
_TIME_LIMIT = "Stop each solve after this many seconds, and keep its best plan. By default, the case's setting."
CaseArgument = Annotated[Path, typer.Argument(help="A workbook, a folder of CSV files, or a World Bank study.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]
Scenario = Annotated[str | None, typer.Option(help="Apply the changes of this scenario first.")]


def output_option(help: str) -> Any:
    return typer.Option("--output", "-o", help=help)


def _shared(name: str, kind: Any, help: str, default: Any = None, metavar: str | None = None) -> Parameter:
    """Declares an option that commands pass on unread, to the keyword of the same name in the public functions."""
    option = typer.Option(f"--{name.replace('_', '-')}", help=help, metavar=metavar)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


VARIANT = _shared("variant", str | None, _VARIANTS)
METHOD = _shared("method", str, "auto, direct (one LP or MIP) or decompose (Benders decomposition).", "auto")
SOLVER = _shared("solver", str | None, "Any solver that Pyomo knows, such as gurobi or cbc. By default, HiGHS.")
GAP = _shared("gap", float | None, _GAP)
TIME_LIMIT = _shared("time_limit", float | None, _TIME_LIMIT)
LANGUAGE_HELP = "The language, such as en or fr. By default EPM_LANGUAGE, or else that of the case or the results."
LANGUAGE = _shared("language", str | None, LANGUAGE_HELP, metavar="CODE")
SOLVING = (VARIANT, METHOD, SOLVER, GAP, TIME_LIMIT)

WORLD_BANK = (
    _shared("corrected", bool, "Read a World Bank study as its author clearly intended it.", False),
    _shared("resources", Path | None, "A World Bank study's resources folder, if it is not two levels up."),
    _shared("dialect", str | None, "Read a World Bank study as this version or branch.", metavar="NAME"),
)
RESOLUTION = _shared("resolution", str | None, "A quick run in longer steps, such as 3h.")
READING = (
    *WORLD_BANK,
    RESOLUTION,
    _shared("dates", str | None, "A quick run on these days of a chronological year, such as 01-15:02-14."),
    _shared("zones", list[str] | None, "A quick run of these zones or countries, such as North,South."),
)
