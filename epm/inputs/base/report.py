"""The report that collects the problems of a case."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from difflib import get_close_matches

from epm.case.problems import InputError, Level, Problem
from epm.inputs.base.grids import Grid
from epm.inputs.base.rows import Place, Row
from epm.schema.columns import label_key

_TOLD_APART = 3
_MOST_ALIKE = 50  # problems of one kind in a column, beyond which they are reported as one


class Report:
    """Gathers problems, so that the planner sees them all at once."""

    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        self._problems = dict.fromkeys(problems)
        self._rows_noted: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._alike: dict[tuple[str, str], dict[Place, str]] = defaultdict(dict)

    def error(self, place: Place, message: str, remedy: str) -> None:
        self._add("error", place, message, remedy)

    def warning(self, place: Place, message: str, remedy: str = "") -> None:
        self._add("warning", place, message, remedy)

    def note(self, place: Place, message: str) -> None:
        self._add("note", place, message, "")

    def applied(self, row: Row, message: str) -> None:
        """A default or an interpolation. Rows that share one are listed together."""
        self._rows_noted[row.table.title, message].add(row.number + 1)

    def one_of_many(self, place: Place, name: str, message: str, remedy: str) -> None:
        """A warning that a large study may draw a hundred times. Past the first few, the names are listed in one."""
        self._alike[message, remedy][place] = name

    def guessed(self, grid: Grid) -> None:
        if grid.guess:
            remedy = "If that is misspelt, save the file as CSV UTF-8, or give its Code page on Settings."
            self.warning((grid.name, ""), grid.guess, remedy)

    def _add(self, level: Level, place: Place, message: str, remedy: str) -> None:
        self._problems[Problem(level, *place, message, remedy)] = None

    @property
    def problems(self) -> tuple[Problem, ...]:
        notes = (Problem("note", sheet, _spans(rows), message) for (sheet, message), rows in self._rows_noted.items())
        others: list[Problem] = []  # after the other warnings, which they would crowd out
        for (message, remedy), alike in self._alike.items():
            places, names = list(alike), list(alike.values())
            if len(names) > _TOLD_APART + 1:
                names[_TOLD_APART:] = [f"Each of {listed(names[_TOLD_APART:])}"]
            others += (
                Problem("warning", *at, f"{name} {message}", remedy) for at, name in zip(places, names, strict=False)
            )
        order = ("error", "warning", "note")
        every = dict.fromkeys((*_alike_as_one(self._problems), *others, *notes))
        return tuple(sorted(every, key=lambda problem: order.index(problem.level)))

    @property
    def has_errors(self) -> bool:
        return any(problem.level == "error" for problem in self._problems)

    def refuse_if_errors(self) -> None:
        if self.has_errors:
            raise InputError(problem for problem in self.problems if problem.level != "note")


def _alike_as_one(problems: Collection[Problem]) -> list[Problem]:
    """Replace the problems that run down a whole column, and differ only in their figures, by the first."""
    kinds: dict[tuple[str, ...], list[Problem]] = defaultdict(list)
    for problem in problems:
        column = problem.cell.rstrip("0123456789")
        kinds[problem.level, problem.sheet, column, re.sub(r"\d+", "", problem.message)].append(problem)
    stand_ins: dict[Problem, Problem | None] = {}
    for first, *others in (own for own in kinds.values() if len(own) > _MOST_ALIKE and own[0].cell):
        more = f" So it is with {len(others):,} more cells, to {others[-1].cell}."
        stand_ins |= {first: replace(first, message=first.message + more)} | dict.fromkeys(others)
    return [kept for problem in problems if (kept := stand_ins.get(problem, problem))]


def _spans(rows: set[int]) -> str:
    """Row numbers as Excel writes them: `2:5,9:9`."""
    firsts = sorted(row for row in rows if row - 1 not in rows)
    lasts = sorted(row for row in rows if row + 1 not in rows)
    return ",".join(f"{first}:{last}" for first, last in zip(firsts, lasts, strict=True))


def listed(items: Iterable[object], most: int = 6) -> str:
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def nearest(text: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    by_key = {label_key(name): name for name in known}
    found = get_close_matches(label_key(text)[:100], by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None
