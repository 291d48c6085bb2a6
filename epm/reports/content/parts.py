"""The parts that a report is made of. They are plain data, and every text in them is plain text, never markup."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

Place = float | str  # on a chart's x axis
_ACROSS_A4 = 108  # characters of 8-point type
_WRAPPED = 26, 15  # the characters at which a text wraps: in the first column, and in any other
_PADDING = 2


@dataclass(frozen=True)
class Paragraph:
    """Whole sentences. An alert is something wrong with the plan, and a note is small print."""

    text: str
    tone: Literal["plain", "alert", "warning", "note"] = "plain"
    topic: str = ""  # a word or two to set before it, such as Cost


@dataclass(frozen=True)
class Figure:
    name: str
    text: str  # the value, as it is shown
    unit: str = ""
    remark: str = ""
    is_bad: bool = False


@dataclass(frozen=True)
class Figures:
    """Labelled figures, to be set as tiles or as a short list."""

    figures: Sequence[Figure]


@dataclass(frozen=True)
class Series:
    """Bars are stacked, upwards and downwards from 0. A reference is a dashed line, such as a peak, cap or target.

    A line has markers, a curve has none, and points have no line. A band is a broad, pale line behind the others.
    """

    name: str
    x: Sequence[Place]
    y: Sequence[float | None]
    colour: str | None  # as #RRGGBB; a bar without one is not drawn, but lifts those above it
    kind: Literal["bar", "line", "reference", "curve", "points", "band"] = "bar"
    labels: Sequence[str] = ()  # a text beside each value
    in_legend: bool = True


@dataclass(frozen=True)
class Chart:
    """On an axis of time, number or share, places are to scale. On one of time or category, each series has all `x`."""

    title: str
    unit: str
    axis: Literal["time", "category", "number", "share"]
    x: Sequence[Place]  # the ticks; without any, the medium chooses them
    series: Sequence[Series]
    x_title: str = ""
    is_horizontal: bool = False  # the categories run down the side
    top: float | None = None  # where the y axis ends, if a series is meant to run off it
    from_zero: bool = True
    note: str = ""

    def evenly_spaced(self) -> list[Place]:
        """Returns `x`, with the years between that put it to scale where a medium has only equal categories."""
        if self.axis != "time" or len(self.x) < 2:
            return list(self.x)
        years = [int(year) for year in self.x]
        return list(range(years[0], years[-1] + 1, math.gcd(*(later - year for year, later in pairwise(years)))))


@dataclass(frozen=True)
class Line:
    """A row of a table. That of a section has one cell, which runs across the table."""

    cells: Sequence[str]
    role: str = "memo"  # section, or one of the standard tables' item, subtotal, total, memo and result


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    is_figure: Sequence[bool]  # for each column; figures are set to the right
    lines: Sequence[Line]
    notes: Sequence[str] = ()
    keys: int = 1  # the first columns, which say what a row is
    is_detail: bool = False  # a screen may fold it away

    def widths(self) -> list[int]:
        """Returns the characters that each column needs."""
        rows = [line.cells for line in self.lines if line.role != "section"]
        widths = []
        for at, header in enumerate(self.headers):
            longest = max(map(len, [*header.split(), "", *(cells[at] for cells in rows)]))
            widths.append(_PADDING + (longest if self.is_figure[at] else min(longest, _WRAPPED[bool(at)])))
        return widths

    def pieces(self, across: int = _ACROSS_A4) -> list[list[int]]:
        """Splits the columns into pieces that are at most so many characters wide. Each repeats the keys."""
        widths = self.widths()
        if sum(widths) - widths.count(_PADDING + _WRAPPED[1]) <= across:  # text that wraps can spare a character
            return [list(range(len(widths)))]
        keys, others = list(range(self.keys)), range(self.keys, len(widths))
        room = max(across - sum(widths[: self.keys]), max(widths))

        def split(room: int) -> list[list[int]]:
            pieces: list[list[int]] = [[]]
            for at in others:
                if pieces[-1] and sum(widths[own] for own in pieces[-1]) + widths[at] > room:
                    pieces.append([])
                pieces[-1].append(at)
            return pieces

        fewest = len(split(room))
        even = next(pieces for less in range(room + 1) if len(pieces := split(less)) <= fewest)
        return [keys + piece for piece in even]


@dataclass(frozen=True)
class Slot:
    """The place of something that a reader explores, and that only some media can draw."""

    name: Literal["map", "dispatch"]


Part = Paragraph | Figures | Chart | Table | Slot


@dataclass(frozen=True)
class Section:
    """A medium leaves out a section of which it draws nothing."""

    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Plan:
    """What is said of one run. `closing` is its standard tables and how it was solved, which end the report."""

    name: str
    subtitle: str
    sections: Sequence[Section]
    closing: Sequence[Section]


@dataclass(frozen=True)
class Report:
    """It reads in this order: the alerts, a plan's sections, the studies, that plan's closing, and the footer."""

    title: str
    alerts: Sequence[Paragraph]
    plans: Sequence[Plan]
    studies: Sequence[Section]  # the comparison of the runs, and any other findings
    footer: str
