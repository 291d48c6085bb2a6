"""The report that collects the problems of a case, and helpers for the wording of messages."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from string import ascii_uppercase

from epm.case.problems import InputError, Level, Problem, sending_to
from epm.inputs.base.conversions import Conversion
from epm.inputs.base.grids import Grid
from epm.inputs.base.rows import Place, Row
from epm.language import tr, tr_plural
from epm.schema.columns import label_key
from epm.schema.settings import SETTINGS

_REPORTED_APART = 3  # warnings of one kind, before the others are listed together
_MOST_ALIKE = 50  # problems of one kind in a column, beyond which they are reported as one


class Report:
    """Collects errors, warnings and notes, so that the planner sees them all at once."""

    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        self._problems = dict.fromkeys(problems)
        self._rows_noted: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._alike: dict[tuple[str, str], dict[Place, tuple[str, str]]] = defaultdict(dict)
        self.names: dict[tuple[str, str], str] = {}  # what each row is about, by its sheet and its number as text
        self.conversions: dict[Place, tuple[Conversion, float, float]] = {}  # with the number typed, and that read

    def copy(self) -> "Report":
        """Return a report with these problems, to which more can be added without changing this one."""
        report = Report(self.problems)
        report.names, report.conversions = dict(self.names), dict(self.conversions)
        return report

    def error(self, place: Place, message: str, remedy: str) -> None:
        self._add("error", place, message, remedy)

    def warning(self, place: Place, message: str, remedy: str = "") -> None:
        self._add("warning", place, message, remedy)

    def note(self, place: Place, message: str) -> None:
        self._add("note", place, message, "")

    def applied(self, row: Row, message: str) -> None:
        """Note a default or an interpolation. Rows with the same note are listed together."""
        self._rows_noted[row.table.title, message].add(row.number + 1)

    def one_of_many(self, place: Place, name: str, message: str, remedy: str) -> None:
        """Add a warning that a large study may get a hundred times. `message` is a sentence that contains `name`.

        Warnings that differ only in the name are of one kind. After the first few, their names are listed in one.
        """
        self._alike[message.replace(name, "", 1), remedy][place] = name, message

    def guessed(self, grid: Grid) -> None:
        """Warn if the code page of a CSV file had to be guessed."""
        if grid.guess:
            remedy = sending_to(
                tr("If that text looks wrong, save the file as CSV UTF-8, or give its Code page on Settings."), SETTINGS
            )
            self.warning((grid.name, ""), grid.guess, remedy)

    def _add(self, level: Level, place: Place, message: str, remedy: str) -> None:
        if level != "note" and place in self.conversions:
            message = f"{message} {_as_typed(*self.conversions[place])}"
        self._problems[Problem(level, *place, message, remedy)] = None

    def _named(self, problem: Problem) -> Problem:
        name = self.names.get((problem.sheet, problem.cell.lstrip(ascii_uppercase)))
        return replace(problem, name=name) if name and not problem.name else problem

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The errors, then the warnings, then the notes."""
        notes = (Problem("note", sheet, _spans(rows), message) for (sheet, message), rows in self._rows_noted.items())
        others: list[Problem] = []  # after the other warnings, which they would crowd out
        for (_, remedy), alike in self._alike.items():
            names, messages = map(list, zip(*alike.values(), strict=True))
            if rest := names[_REPORTED_APART + 1 :]:
                messages[_REPORTED_APART:] = [
                    tr("{message} The same is true of {rest}.", message=messages[_REPORTED_APART], rest=listed(rest))
                ]
            others += (Problem("warning", *at, message, remedy) for at, message in zip(alike, messages, strict=False))
        order = ("error", "warning", "note")
        every = dict.fromkeys((*_alike_as_one(self._problems), *others, *notes))
        return tuple(sorted(map(self._named, every), key=lambda problem: order.index(problem.level)))

    @property
    def has_errors(self) -> bool:
        return any(problem.level == "error" for problem in self._problems)

    def refuse_if_errors(self) -> None:
        if self.has_errors:
            raise InputError(problem for problem in self.problems if problem.level != "note")


def _as_typed(conversion: Conversion, number: float, value: float) -> str:
    written, expected = conversion.written, conversion.expected
    if conversion.is_efficiency:
        return tr(
            "The cell has an efficiency of {percent:.4g} %, or {value:,.5g} {expected}.",
            percent=100 * conversion.factor / value,
            value=value,
            expected=expected,
        )
    return tr(
        "The cell has {number:,.12g} {written}, which is {value:,.12g} {expected}.",
        number=number,
        written=written,
        value=value,
        expected=expected,
    )


def _alike_as_one(problems: Collection[Problem]) -> list[Problem]:
    """Replace the problems that run down a whole column, and differ only in their figures, by the first."""
    kinds: dict[tuple[str, ...], list[Problem]] = defaultdict(list)
    for problem in problems:
        column = problem.cell.rstrip("0123456789")
        kinds[problem.level, problem.sheet, column, re.sub(r"\d+", "", problem.message)].append(problem)
    merged: dict[Problem, Problem | None] = {}
    for first, *others in (own for own in kinds.values() if len(own) > _MOST_ALIKE and own[0].cell):
        more = tr("The same is true of {count:,} more cells, to {last}.", count=len(others), last=others[-1].cell)
        merged |= {first: replace(first, message=f"{first.message} {more}")} | dict.fromkeys(others)
    return [kept for problem in problems if (kept := merged.get(problem, problem))]


def _spans(rows: set[int]) -> str:
    """Write row numbers as Excel does: `2:5,9:9`."""
    firsts = sorted(row for row in rows if row - 1 not in rows)
    lasts = sorted(row for row in rows if row + 1 not in rows)
    return ",".join(f"{first}:{last}" for first, last in zip(firsts, lasts, strict=True))


def listed(items: Iterable[object], most: int = 6) -> str:
    """Join the first `most` items with commas, and count the rest."""
    words = [str(item) for item in items]
    first, rest = ", ".join(words[:most]), len(words) - most
    return tr_plural("{first} and {count} more", "{first} and {count} more", rest, first=first) if rest > 0 else first


def each_once(texts: Mapping[str, Iterable[str]]) -> list[str]:
    """List each text of several runs once. It names its runs, unless it is true of all."""
    names: dict[str, list[str]] = defaultdict(list)
    for name, own in texts.items():
        for text in dict.fromkeys(own):
            names[text].append(name)
    return [
        text if len(own) == len(texts) else tr("In {runs}: {text}", runs=listed(own), text=text)
        for text, own in names.items()
    ]


def with_more_rows(message: str, count: int) -> str:
    """Add to a message how many other rows it is true of."""
    return tr("{message} The same is true of {count:,} more rows.", message=message, count=count) if count else message


def nearest(text: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    """Return the known name that is spelt most like `text`, or None if none is as similar as `cutoff` (0 to 1)."""
    by_key = {label_key(name): name for name in known}
    found = get_close_matches(label_key(text)[:100], by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None
