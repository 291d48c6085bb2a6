"""What the commands print of their results. The heavy libraries load only once there are results."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

    from epm.results import Results
    from epm.studies.variants import Comparison

_WARNINGS_SHOWN = 10


def as_object(results: "Results", **more: Any) -> dict[str, Any]:
    """For JSON."""
    return {
        "status": results.status,
        "npv": results.npv,
        "gap": results.gap if math.isfinite(results.gap) else None,
        "costs": results.costs,
        "audit": results.audit,
        **more,
        "warnings": results.warnings,
        "seconds": round(results.seconds, 2),
    }


def print_summary(results: "Results", written: Path) -> None:
    from epm.reports.headlines import headlines
    from epm.results.frames import decimals_for

    typer.secho(f"\n{results.name}", bold=True)
    for name, value, unit, _ in headlines(results):
        text = value if isinstance(value, str) else f"{value:,.{3 if unit == '%' else decimals_for(abs(value))}f}"
        typer.echo(f"  {name:<24}{text:>14} {unit}".rstrip())
    _print_end(results.warnings, written)


def print_comparison(comparison: "Comparison", written: Path) -> None:
    typer.secho(f"\n{comparison.name}", bold=True)
    (_, planned), (_, operated) = comparison["Variants"].groupby("Solved", sort=False)
    _print_table("Each variant, as planned", planned.drop(columns="Solved"))
    for name, title in (("Capacity", "Capacity"), ("Energy", "Output")):
        if len(table := comparison[name]):
            last = table["Year"].max()
            _print_table(f"{title} in {last}", table[table["Year"] == last].drop(columns="Year"))
    _print_table("Each variant's plan, operated under mip", operated.drop(columns="Solved"))
    typer.echo()
    _print_end([f"{solve}: {warning}" for solve, warning in comparison["Warnings"].to_numpy()], written)


def _print_table(title: str, table: "pd.DataFrame") -> None:
    from epm.results.frames import decimals_for

    columns = []
    for header, column in table.items():
        name, _, unit = str(header).removesuffix("]").partition(" [")
        if unit:
            digits = (
                f".{2 + (name == 'Gap')}%"
                if unit == "share"
                else f",.{min(decimals_for(column.fillna(0).abs().max()) + 1, 3)}f"
            )
            column = column.map(lambda value, digits=digits: "" if math.isnan(value) else format(value, digits))
        cells = [name, unit * (unit != "share"), *column]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if unit else cell.ljust(width) for cell in cells])
    typer.secho(f"\n{title}", bold=True)
    for row in zip(*columns, strict=True):
        typer.echo(("  " + "  ".join(row)).rstrip())


def _print_end(warnings: Sequence[str], written: Path) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        typer.echo(f"{typer.style('warning', fg='yellow')}: {warning}")
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        typer.echo(f"{more} more are on the sheet Warnings.")
    typer.echo(f"Results: {written}")
