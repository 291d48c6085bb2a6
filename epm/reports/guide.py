"""The first sheet of a case workbook."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from epm.reports.questions import QUESTIONS
from epm.reports.style import HEADING, PROSE, Book, lines_needed, put
from epm.schema import GUIDE
from epm.schema.columns import Sheet
from epm.schema.template import TAB_ORDER

_WIDTHS = (34, 68, 21, 20, 24)  # a label, its text, and three links
_STEPS = (
    (
        "1. Fill in",
        "Go from left to right. Years, Zones, Time, Demand, Fuels and Plants make a first case. Solar, wind and "
        "demand shapes need Profiles. Every other sheet is optional: a feature is on when its sheet has rows.",
    ),
    (
        "2. Check",
        "Run: epm check case.xlsx. It lists every problem with its cell and a remedy.",
    ),
    ("3. Solve", "Run: epm solve case.xlsx. It writes case_results.xlsx beside this workbook."),
    (
        "4. Study",
        "Fill in Scenarios or Sweeps, and run: epm run case.xlsx. Then epm compare and epm report compare the "
        "runs, and epm appraise finds the NPV and EIRR of one project.",
    ),
)
RULES = (
    ("Help", "Point at a header to read what the column means. Dark headers must be filled in."),
    (
        "Blanks",
        "Blank is not zero. A blank cell of a plant or storage unit takes its value from Technologies, or else the "
        "default in its help.",
    ),
    (
        "Shares",
        "Type 6%, with its sign. In a cell that is formatted as a percentage, Excel takes a typed 0.06 for 0.06%. In "
        "any other cell, 0.06 is 6% too.",
    ),
    (
        "Money",
        "$ in a header stands for the currency named on Settings. Give real prices, without inflation, and not in "
        "thousands or millions. 1,200 per kW is 1,200,000 per MW.",
    ),
    (
        "Years",
        "Give any years, or use All years. Between the years given, values follow a straight line; beyond them "
        "they stay flat. Limits, targets, reserves and carbon prices begin in the first year given.",
    ),
    (
        "Steps",
        "On Profiles and the other sheets with steps, a blank Season, Day, Step or Year stands for all of them, and "
        "the most specific row is used.",
    ),
    (
        "A full year",
        "Clear the rows of Time and all of Profiles. Paste a table of hours there, with a column headed Time stamp, or "
        "name its CSV file on Files. The seasons are then the months, Jan to Dec.",
    ),
    ("Names", "Names ignore letter case and stray spaces."),
    (
        "Formulas",
        "Numbers may be formulas. Cells for names are formatted as text, so that 1-2 does not become a date: to "
        "use a formula in one, first give it the format General.",
    ),
    ("Your own", "Sheets and columns whose name starts with # are yours, and are not read."),
)
_MORE = (
    (
        "More sheets",
        "Sheets that are not among the tabs are hidden, and their links work once they are shown. Right-click any "
        'tab, and choose Unhide. Or close the workbook and run: epm add-sheet case.xlsx "Hydro conditions". The '
        "command also gives an empty sheet a column for each of the study's years, zones or seasons.",
    ),
    ("More columns", "Rare columns are folded. Click a + above the column letters to open them."),
)
_LINK = {"font_color": "#0563C1", "underline": 1}


class _Entry(NamedTuple):
    label: str
    text: str
    links: tuple[str, ...] = ()
    is_sheet: bool = False  # its label is a link


def write_guide(book: Book, story: Sequence[str], tabs: Sequence[Sheet]) -> None:
    """Writes the guide of a workbook that shows these sheets."""
    page, row = book.front_sheet(GUIDE, "A case for epm", _WIDTHS), 1
    sections: dict[str, Sequence[tuple[Any, ...]]] = {
        "This case": [("", text) for text in story],
        "Four steps": _STEPS,
        "The tabs, in order": _described(tabs),
        "When you need more": _MORE,
        **QUESTIONS,
        "How cells are read": RULES,
        "All other sheets": _described(sheet for sheet in TAB_ORDER if sheet not in tabs),
    }
    prose = book.format(PROSE, indent=1)
    for heading, entries in sections.items():
        if not entries:
            continue
        page.write_row(row + 1, 0, [heading, *[""] * (len(_WIDTHS) - 1)], book.format(HEADING))
        row += 2
        for label, text, links, is_sheet in (_Entry(*entry) for entry in entries):
            put(page, row, 0, label, book.format(PROSE, bold=True))
            if not links:
                page.merge_range(row, 1, row, len(_WIDTHS) - 1, "", prose)
            put(page, row, 1, text, prose)
            for at, name in [(0, label)] if is_sheet else enumerate(links, start=2):
                page.write_url(row, at, f"internal:'{name}'!A1", book.format(PROSE, _LINK, indent=min(at, 1)), name)
            width = _WIDTHS[1] if links else sum(_WIDTHS[1:])
            page.set_row(row, 3 + 15 * max(lines_needed(text, width), lines_needed(label, _WIDTHS[0] - 2)))
            row += 1


def _described(sheets: Iterable[Sheet]) -> list[_Entry]:
    return [_Entry(sheet.name, sheet.help, is_sheet=True) for sheet in sheets]
