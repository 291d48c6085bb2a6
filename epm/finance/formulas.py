"""Terms that have both a value in every year and a spreadsheet formula, and the pages on which they are laid out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from epm.language import tr_name

FIRST_COLUMN = 2  # after the label and the unit
FIRST_ROW = 3  # after the title, the note and an empty row
_COMPARISON, _SUM, _PRODUCT, _ATOM = range(4)


@dataclass(frozen=True, eq=False)
class Term:
    """A number, or an array by year. `text` gives its formula, as seen from a page in the year with that index."""

    values: Any
    text: Callable[["Page", int], str]
    rank: int = _ATOM  # how tightly it binds

    def _with(self, other: "Operand", sign: str, rank: int, operate: Callable[[Any, Any], Any]) -> "Term":
        right = _term(other)

        def text(page: Page, at: int) -> str:
            first, second = self.text(page, at), right.text(page, at)
            first = f"({first})" if self.rank < rank else first
            return first + sign + (f"({second})" if right.rank <= rank else second)

        with np.errstate(divide="ignore", invalid="ignore"):  # `choose` works out the branch that it does not take
            return Term(operate(self.values, right.values), text, rank)

    def __add__(self, other: "Operand") -> "Term":
        return self._with(other, "+", _SUM, np.add)

    def __radd__(self, other: float) -> "Term":
        return _term(other) + self

    def __sub__(self, other: "Operand") -> "Term":
        return self._with(other, "-", _SUM, np.subtract)

    def __rsub__(self, other: float) -> "Term":
        return _term(other) - self

    def __mul__(self, other: "Operand") -> "Term":
        return self._with(other, "*", _PRODUCT, np.multiply)

    def __truediv__(self, other: "Operand") -> "Term":
        return self._with(other, "/", _PRODUCT, np.divide)

    def __gt__(self, other: "Operand") -> "Term":
        return self._with(other, ">", _COMPARISON, np.greater)


Operand = Term | float
BLANK = Term(np.nan, lambda page, at: '""')


def _term(operand: Operand) -> Term:
    return operand if isinstance(operand, Term) else Term(float(operand), lambda page, at: f"{operand:g}")


def _call(name: str, operate: Callable[..., Any], *operands: Operand) -> Term:
    terms = [_term(operand) for operand in operands]
    values = operate(*(term.values for term in terms))
    return Term(values, lambda page, at: f"{name}({','.join(term.text(page, at) for term in terms)})")


def choose(condition: Term, if_so: Operand, if_not: Operand) -> Term:
    return _call("IF", np.where, condition, if_so, if_not)


def greatest(first: Operand, second: Operand) -> Term:
    return _call("MAX", np.maximum, first, second)


def least(first: Operand, second: Operand) -> Term:
    return _call("MIN", np.minimum, first, second)


def added(terms: Iterable[Term]) -> Term:
    listed = list(terms)
    return reduce(add, listed) if listed else _term(0)


def level_payment(rate: Term, years: Term, amount: Term) -> Term:
    """Returns the payment at the end of each year that repays an amount with its return."""
    factor = rate.values / (1 - (1 + rate.values) ** -years.values) if rate.values else 1 / years.values
    call = _call("-PMT", lambda *_: factor * amount.values, rate, years, amount)
    return Term(call.values, call.text, _SUM)


def sheet_prefix(title: str) -> str:
    """Returns what comes before a cell's address in a formula on another sheet."""
    return "'" + title.replace("'", "''") + "'!"


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Line(Term):
    """A row with a cell for each year. As a term, it refers to the cell of the same year."""

    def __init__(self, page: "Page", label: str, unit: str, style: str) -> None:
        super().__init__(np.zeros(len(page.calendar)), self._cell)
        self.page, self.label, self.unit, self.style, self.row = page, label, unit, style, page.next_row
        self.subject = ""  # the user's name of a fuel, which follows the label
        self.formula: Term | None = None  # it has none if its values are given

    def _cell(self, page: "Page", at: int) -> str:
        return f"{self.page.prefix(page)}{self.page.column(at)}{self.row}"

    def _span(self, page: "Page") -> str:
        first, last = self.page.column(self.page.first), self.page.column(len(self.values) - 1)
        return f"{self.page.prefix(page)}${first}${self.row}:${last}${self.row}"

    def before(self, at_first: float = 0) -> Term:
        """Returns the line in the year before."""
        first = self.page.first
        values = np.r_[np.full(first + 1, at_first), self.values[first:-1]]
        return Term(values, lambda page, at: self._cell(page, at - 1) if at > first else f"{at_first:g}")

    def in_year(self, year: int) -> Term:
        at = self.page.calendar.index(year)
        return Term(self.values[at], lambda page, _: f"{self.page.prefix(page)}${self.page.column(at)}${self.row}")

    def of_age(self, under: Term, at_least: Term | None = None) -> Term:
        """Adds up the amounts of this year and earlier years whose age, in years, is within these bounds."""
        years = self.page.years
        newest, oldest = years if at_least is None else years - at_least, years - under
        counts = (years.values <= newest.values[:, None]) & (years.values > oldest.values[:, None])

        def text(page: Page, at: int) -> str:
            span = years._span(page)
            bounds = f'{span},"<="&({newest.text(page, at)}),{span},">"&({oldest.text(page, at)})'
            return f"SUMIFS({self._span(page)},{bounds})"

        return Term(counts @ self.values, text)


class Cell(NamedTuple):
    """One figure that does not go by year."""

    content: Term | float  # a number is an input
    unit: str


class Record(NamedTuple):
    """A row of figures that do not go by year. Its label is as it is written, since it may be a user's name."""

    label: str
    unit: str
    cells: Sequence[Cell]


class Heading(NamedTuple):
    """A row that begins a section, and may name its columns. Its label is as it is written."""

    label: str
    columns: Sequence[str] = ()


@dataclass(eq=False)
class Page:
    """A sheet whose columns are a label, a unit, and the years of the calendar from the index `first`.

    Its name and the labels of its lines are English, and are translated as names where they are written.
    """

    name: str
    note: str
    calendar: range
    first: int = 0
    rows: list[Line | Record | Heading | None] = field(default_factory=list)  # None is an empty row
    years: Line = field(init=False)

    @property
    def next_row(self) -> int:
        """The number that the spreadsheet gives to the next row."""
        return FIRST_ROW + len(self.rows) + 1

    @property
    def lines(self) -> list[Line]:
        return [row for row in self.rows if isinstance(row, Line) and row is not self.years]

    def prefix(self, seen_from: "Page") -> str:
        return "" if seen_from is self else sheet_prefix(tr_name(self.name))

    def column(self, at: int) -> str:
        return column_name(FIRST_COLUMN + at - self.first)

    def heading(self, label: str, columns: Sequence[str] = ()) -> None:
        if len(self.rows) > 1:
            self.rows.append(None)
        self.rows.append(Heading(label, columns))

    def with_years(self) -> "Page":
        """Adds the row of the calendar years."""
        if self.rows:
            self.rows.append(None)
        self.years = self.given("Calendar year", "", np.array(self.calendar, dtype=float), "years")
        return self

    def given(self, label: str, unit: str, values: Any, style: str = "") -> Line:
        line = Line(self, label, unit, style)
        line.values[:] = values
        self.rows.append(line)
        return line

    def line(self, label: str, unit: str, formula: Term, style: str = "") -> Line:
        line = self.given(label, unit, formula.values, style)
        line.formula = formula
        return line

    def running(self, label: str, unit: str, formula: Callable[[Term], Term], at_first: float = 0) -> Line:
        """Adds a line whose formula draws on its own value in the year before."""
        line = self.given(label, unit, 0.0)
        for _ in self.calendar:  # each pass settles one more year
            line.formula = formula(line.before(at_first))
            line.values[:] = line.formula.values
        return line

    def record(self, label: str, unit: str, cells: Sequence[Cell]) -> list[Term]:
        """Adds a row of single figures, and returns a term that refers to each."""
        row = self.next_row
        self.rows.append(Record(label, unit, cells))

        def term(column: int, content: Term | float) -> Term:
            return Term(_term(content).values, lambda page, _: f"{self.prefix(page)}${column_name(column)}${row}")

        return [term(column, cell.content) for column, cell in enumerate(cells, start=FIRST_COLUMN)]

    def total(self, label: str) -> Term:
        """Adds up the lines of this page that have the label. The formula is as short for many lines as for one."""
        if not (lines := [line.values for line in self.lines if line.label == label]):
            return _term(0)

        def text(page: Page, at: int) -> str:
            sheet, column, shown = self.prefix(page), self.column(at), tr_name(label)
            return f'SUMIF({sheet}$A:$A,"{shown}",{sheet}{column}:{column})'

        return Term(np.sum(lines, axis=0), text)
