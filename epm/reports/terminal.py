"""What the commands print of their results. The heavy libraries load only once there are results."""

import math
import re
import shutil
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from epm.inputs.base.report import listed
from epm.language import LANGUAGES, number_text, tr, tr_name, tr_noop, use_language
from epm.schema.scenarios import BASE

if TYPE_CHECKING:
    import pandas as pd

    from epm.reports.content.parts import Paragraph
    from epm.results import Results
    from epm.results.headlines import Headline
    from epm.studies.findings import Findings
    from epm.studies.runs import Runs
    from epm.studies.variants import Comparison

_WARNINGS_SHOWN, _ROWS_SHOWN = 10, 40
_WIDEST = 110  # characters of a line of prose


def print_summary(results: "Results", written: Path) -> None:
    from epm.reports.content.plan import summary_of

    summary = summary_of(results)
    typer.secho(f"\n{results.name}\n", bold=True)
    _print_sentences(summary.findings)
    typer.echo()
    _print_lines(summary.figures)
    typer.echo()
    _print_first_warnings(summary.warnings)
    _print_lines(summary.solve)
    typer.echo(tr("Results: {path}", path=written))


def _print_sentences(findings: Sequence["Paragraph"]) -> None:
    margin = 2 + max(len(finding.topic) for finding in findings)
    width = max(min(shutil.get_terminal_size().columns, _WIDEST) - margin - 3, 30)
    for finding in findings:
        for at, line in enumerate(textwrap.wrap(finding.text, width, break_on_hyphens=False)):
            topic = "" if at else finding.topic
            typer.secho(f"  {topic:<{margin}}{line}", fg="red" if finding.tone == "alert" else None)


def print_runs(runs: "Runs") -> None:
    from epm.results.gaps import MARK_COLUMN
    from epm.studies.differences import overview, why_not_comparable

    if runs:
        table = overview(runs)
        shown = ("Run", "Status", "Audit", "NPV", "Against", MARK_COLUMN)
        _print_table(tr_name("Runs"), table[[header for header in table if header.startswith(shown)]])
        _print_warnings(why_not_comparable(runs))
    for name, error in runs.failures.items():
        typer.echo(_headed(typer.style(tr_name(error.status), fg="red"), _headed(name, error)))
    own = _warnings_beyond_base({name: answer["warnings"] for name, answer in runs.answers.items()})
    _print_warnings(own[:_WARNINGS_SHOWN])
    if (more := len(own) - _WARNINGS_SHOWN) > 0:
        typer.echo(tr("The scenarios have {more} more warnings.", more=more))
    if warned := [name for name, answer in runs.answers.items() if answer["warnings"]]:
        typer.echo(tr("There are warnings on {warned}. epm compare lists them.", warned=listed(warned)))
    typer.echo(tr("Results: {path}", path=runs.path))


def _warnings_beyond_base(by_run: Mapping[str, Sequence[str]]) -> list[str]:
    """Lists once each warning that Base lacks, with its runs. An import's warnings already name their scenarios."""
    imported: dict[str, None] = {}
    others: dict[str, list[str]] = {}
    for name, warnings in by_run.items():
        for warning in warnings:
            if (is_own := _names_scenario(name, warning)) is not None:
                if is_own:
                    imported[warning] = None
            elif warning not in by_run.get(BASE, ()):
                others.setdefault(warning, []).append(name)
    return [
        *imported,
        *(tr("In {runs}: {text}", runs=listed(names), text=warning) for warning, names in others.items()),
    ]


def _names_scenario(name: str, warning: str) -> bool | None:
    """Whether an import's warning may be of this scenario, or None if it names none. It may be in any language."""
    for code in LANGUAGES:
        with use_language(code):
            one = tr("In the scenario {name}: {message}", name="\0", message="")
            several = tr("In the scenarios {names}: {message}", names="\0", message="")
            more = re.escape(listed("\0..", 1)).replace("\0", ".*").replace("2", r"\d+")
        for opening in (one, several):
            if named := re.match(".*?: " + re.escape(opening).replace("\0", "(.*?)"), warning):
                return bool(re.fullmatch(more, named[1])) or f", {name}, " in f", {named[1]}, "
    return None


def _headed(name: object, text: object) -> str:
    return tr("{subject}: {text}", subject=name, text=text)


def print_findings(findings: "Findings", written: Path) -> None:
    from epm.results.wording import users_names

    typer.secho(f"\n{findings.name}", bold=True)
    for text in findings.sentences:
        typer.echo(f"  {text}")
    _print_lines(findings.headlines, with_remarks=True)
    for name in findings.printed:
        if len(table := findings[name]):
            _print_table(tr_name(name), table[:_ROWS_SHOWN], name, users_names(findings.tables))
            if len(table) > _ROWS_SHOWN:
                typer.echo("  " + tr("The workbook has {count} more rows.", count=len(table) - _ROWS_SHOWN))
    typer.echo()
    _print_end(findings.warnings, written)


def _print_lines(lines: Sequence["Headline"], with_remarks: bool = False) -> None:
    from epm.reports.content.figures import figure_of

    shown = list(map(figure_of, lines))
    names = ["  " * line.name.startswith(" ") + own.name for line, own in zip(lines, shown, strict=True)]
    width = max([24, *map(len, names)])
    for name, line in zip(names, shown, strict=True):
        text = f"  {name:<{width}}{line.text:>14} {line.unit:<12}"
        typer.echo((f"{text} {line.remark}" if with_remarks else text).rstrip())


def print_comparison(comparison: "Comparison", written: Path) -> None:
    typer.secho(f"\n{comparison.name}", bold=True)
    (_, planned), (_, operated) = comparison["Variants"].groupby("Solved", sort=False)
    _print_table(tr("Each variant, as planned"), planned.drop(columns="Solved"))
    for name, title in (("Capacity", tr_noop("Capacity in {year}")), ("Energy", tr_noop("Output in {year}"))):
        if len(table := comparison[name]):
            last = table["Year"].max()
            _print_table(tr(title, year=last), table[table["Year"] == last].drop(columns="Year"))
    _print_table(tr("Each variant's plan, operated under mip"), operated.drop(columns="Solved"))
    typer.echo()
    _print_end([_headed(solve, warning) for solve, warning in comparison["Warnings"].to_numpy()], written)


def _print_table(title: str, table: "pd.DataFrame", name: str = "", names: Collection[str] = ()) -> None:
    from epm.reports.labels import relabelled
    from epm.results.frames import decimals_for
    from epm.results.wording import shown_table

    columns = []
    table = relabelled(table)
    for header, (shown, column) in zip(table.columns, shown_table(table, name, names).items(), strict=True):
        (label, _, unit), is_share = str(shown).removesuffix("]").partition(" ["), str(header).endswith(" [share]")
        if unit:
            digits = ".3%" if header == "Gap [share]" else ".2%"
            if not is_share:
                digits = f",.{min(decimals_for(column.fillna(0).abs().max()) + 1, 3)}f"
            spec = f"z{digits}"  # a difference that rounds to 0 has no minus sign
            column = column.map(lambda value, spec=spec: "" if math.isnan(value) else number_text(value, spec))
        cells = [label, "" if is_share else unit, *map(str, column)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if unit else cell.ljust(width) for cell in cells])
    typer.secho(f"\n{title}", bold=True)
    for row in zip(*columns, strict=True):
        typer.echo(("  " + "  ".join(row)).rstrip())


def _print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        typer.echo(_headed(typer.style(tr("warning"), fg="yellow"), warning))


def _print_first_warnings(warnings: Sequence[str]) -> None:
    _print_warnings(warnings[:_WARNINGS_SHOWN])
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        typer.echo(tr("{more} more are on the sheet Warnings.", more=more))


def _print_end(warnings: Sequence[str], written: Path) -> None:
    _print_first_warnings(warnings)
    typer.echo(tr("Results: {path}", path=written))
