"""The screen of `epm check`: problems by the name of their row, and grouped by their cause."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import typer

from epm.case.problems import Problem
from epm.cli.common import headed, text_of
from epm.inputs.base.report import listed
from epm.language import labelled, tr, tr_context

# A screenful is fixed, so that a case prints the same on every terminal and in a log.
_LINES, _WIDTH = 30, 120
_LEAST_WARNINGS = 3  # causes that are shown however many errors there are
_MOST_PLACES = 8  # of one warning
_FIGURES = r"(?<![\w])-?\d(?:[\d,.]|e[-+]|(?:, |\xa0)(?=\d))*(?<![,.])"


def print_all(problems: Sequence[Problem]) -> None:
    """Prints every problem on a line of its own. The notes come first, so that the errors stay in sight."""
    for problem in sorted(problems, key=lambda problem: problem.level != "note"):
        typer.echo(headed(problem.level, _in_full(problem)))


def print_by_cause(problems: Sequence[Problem]) -> None:
    """Prints the place and the remedy of every error, then the warnings that fit on the screen, and counts the rest."""
    lines = 0
    for errors in _by_cause(problems, "error"):
        lines += _print_cause(errors, most=len(errors))
    left_out: list[Problem] = []
    for shown, warnings in enumerate(_by_cause(problems, "warning")):
        if lines < _LINES or shown < _LEAST_WARNINGS:
            lines += _print_cause(warnings, _MOST_PLACES)
        else:
            left_out += warnings
    if left_out:
        sheets = listed(dict.fromkeys(problem.sheet.partition("!")[0] for problem in left_out))
        typer.echo(tr("--notes lists more warnings ({count}), on: {sheets}.", count=len(left_out), sheets=sheets))
    if notes := sum(problem.level == "note" for problem in problems):
        typer.echo(
            tr(
                "--notes lists the notes ({notes}): the defaults, interpolations and conversions that apply.",
                notes=notes,
            )
        )


def _by_cause(problems: Sequence[Problem], level: str) -> Iterator[list[Problem]]:
    """Groups the problems that differ only in their names and figures. Errors must have the same remedy too."""
    causes: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    for problem in (problem for problem in problems if problem.level == level):
        message, remedy = (_without_name(text, problem.name) for text in (problem.message, problem.remedy))
        if problem.cell or problem.name:
            message = _without_particulars(message)
            remedy = remedy if level == "error" else _without_particulars(remedy)
        causes[message, remedy].append(problem)  # with no cell, only its own words say where a problem is
    return iter(causes.values())


def _without_particulars(text: str) -> str:
    """Drops the figures and what is quoted. Where quotation marks are not apostrophes, those are part of the words."""
    opening, closing = map(re.escape, tr_context("opening and closing quotation marks", "''"))
    return re.sub(f"{opening}[^{closing}]*{closing}|{_FIGURES}", "", text)


def _without_name(text: str, name: str) -> str:
    return re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", "", text, count=1) if name else text


def _print_cause(problems: list[Problem], most: int) -> int:
    """Prints the first problem in full, and the places of the others. Returns the lines that this takes."""
    first, *others = problems
    texts = [headed(first.level, _in_full(first))]
    if others:
        texts.append(
            "  "
            + tr("Likewise ({count}): {places}.", count=len(others), places=listed(map(_named_place, others), most))
        )
    typer.echo("\n".join(texts))
    return sum(math.ceil(len(text) / _WIDTH) for text in texts)


def _in_full(problem: Problem) -> str:
    if _without_name(problem.message, problem.name) == problem.message and problem.name:
        return labelled(_named_place(problem), f"{problem.message} {problem.remedy}").strip()
    return text_of(problem)


def _named_place(problem: Problem) -> str:
    return f"{problem.name} ({problem.place})" if problem.name else problem.place
