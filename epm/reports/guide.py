"""The first sheet of a case workbook."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from epm.language import ENGLISH, current_language, tr, tr_name, tr_noop
from epm.reports.questions import QUESTIONS
from epm.reports.style import HEADING, PROSE, Book, lines_needed, put
from epm.schema import GUIDE
from epm.schema.columns import Sheet
from epm.schema.template import TAB_ORDER

_WIDTHS = (34, 68, 21, 20, 24)  # a label, its text, and three links
_TRANSLATED_WIDTHS = (34, 68, 30, 30, 30)  # a link may be as long as any name of a sheet
_STEPS = (
    (
        tr_noop("1. Fill in"),
        tr_noop(
            "Go from left to right. Years, Zones, Time, Demand, Fuels and Plants make a first case. Solar, wind and "
            "demand shapes need Profiles. Every other sheet is optional: a feature is on when its sheet has rows."
        ),
    ),
    (
        tr_noop("2. Check"),
        tr_noop(
            "Save, and look at the case's page in the app. Or run: epm check case.xlsx. Either lists every problem "
            "with its cell and a remedy."
        ),
    ),
    (
        tr_noop("3. Solve"),
        tr_noop(
            "Press Solve in the app. Or run: epm solve case.xlsx, which writes case_results.xlsx beside this workbook."
        ),
    ),
    (
        tr_noop("4. Study"),
        tr_noop(
            "Fill in Scenarios or Sweeps, and run: epm run case.xlsx. Then epm compare and epm report compare the "
            "runs, and epm appraise finds the NPV and EIRR of one project."
        ),
    ),
)
RULES = (
    (tr_noop("Help"), tr_noop("Point at a header to read what the column means. Dark headers must be filled in.")),
    (
        tr_noop("Blanks"),
        tr_noop(
            "Blank is not zero. A blank cell of a plant or storage unit takes its value from Technologies, or else "
            "the default in its help."
        ),
    ),
    (
        tr_noop("Shares"),
        tr_noop(
            "Type 6%, with its sign. In a cell that is formatted as a percentage, Excel takes a typed 0.06 for 0.06%."
            " In any other cell, 0.06 is 6% too."
        ),
    ),
    (
        tr_noop("Money"),
        tr_noop(
            "$ in a header stands for the currency named on Settings. Give real prices, without inflation, and not in"
            " thousands or millions. 1,200 per kW is 1,200,000 per MW."
        ),
    ),
    (
        tr_noop("Years"),
        tr_noop(
            "Give any years, or use All years. Between the years given, values follow a straight line; beyond them "
            "they stay flat. Limits, targets, reserves and carbon prices begin in the first year given."
        ),
    ),
    (
        tr_noop("Steps"),
        tr_noop(
            "On Profiles and the other sheets with steps, a blank Season, Day, Step or Year stands for all of them, "
            "and the most specific row is used."
        ),
    ),
    (
        tr_noop("A full year"),
        tr_noop(
            "Clear the rows of Time and all of Profiles. Paste a table of hours there, with a column headed Time "
            "stamp, or name its CSV file on Files. The seasons are then the months, Jan to Dec."
        ),
    ),
    (tr_noop("Names"), tr_noop("Names ignore letter case and stray spaces.")),
    (
        tr_noop("Formulas"),
        tr_noop(
            "Numbers may be formulas. Cells for names are formatted as text, so that 1-2 does not become a date: to "
            "use a formula in one, first give it the format General."
        ),
    ),
    (tr_noop("Your own"), tr_noop("Sheets and columns whose name starts with # are yours, and are not read.")),
)
_MORE = (
    (
        tr_noop("More sheets"),
        tr_noop(
            "Sheets that are not among the tabs are hidden, and their links work once they are shown. Right-click any"
            ' tab, and choose Unhide. Or close the workbook and run: epm add-sheet case.xlsx "Hydro conditions". The '
            "command also gives an empty sheet a column for each of the study's years, zones or seasons."
        ),
    ),
    (tr_noop("More columns"), tr_noop("Rare columns are folded. Click a + above the column letters to open them.")),
)
_TRANSLATION = (
    (
        tr_noop("Who made it"),
        tr_noop(
            "This translation was made by a language model, and has not been checked by a planner who speaks the "
            "language. Every sheet, column and word may also be typed under its English name."
        ),
    ),
)
_LINK = {"font_color": "#0563C1", "underline": 1}


class _Entry(NamedTuple):
    label: str
    text: str
    links: tuple[str, ...] = ()
    is_sheet: bool = False  # its label is a link


def write_guide(book: Book, story: Sequence[str], tabs: Sequence[Sheet]) -> None:
    """Writes the guide of a workbook that shows these sheets."""
    widths = _WIDTHS if current_language() == ENGLISH else _TRANSLATED_WIDTHS
    page, row = book.front_sheet(tr_name(GUIDE), tr("A case for epm"), widths), 1
    sections: dict[str, Sequence[tuple[Any, ...]]] = {
        tr("This case"): [("", text) for text in story],
        tr("Four steps"): _translated(_STEPS),
        tr("This translation"): _translated(_TRANSLATION) if current_language() != ENGLISH else (),
        tr("The tabs, in order"): _described(tabs),
        tr("When you need more"): _translated(_MORE),
        **{tr(heading): _translated(questions) for heading, questions in QUESTIONS.items()},
        tr("How cells are read"): _translated(RULES),
        tr("All other sheets"): _described(sheet for sheet in TAB_ORDER if sheet not in tabs),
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
                target = name.replace("'", "''")
                page.write_url(row, at, f"internal:'{target}'!A1", book.format(PROSE, _LINK, indent=min(at, 1)), name)
            width = widths[1] if links else sum(widths[1:])
            page.set_row(row, 3 + 15 * max(lines_needed(text, width), lines_needed(label, _WIDTHS[0] - 2)))
            row += 1


def _translated(entries: Iterable[tuple[Any, ...]]) -> list[_Entry]:
    english = (_Entry(*entry) for entry in entries)
    return [_Entry(tr(each.label), tr(each.text), tuple(map(tr_name, each.links))) for each in english]


def _described(sheets: Iterable[Sheet]) -> list[_Entry]:
    return [_Entry(sheet.label, tr(sheet.help), is_sheet=True) for sheet in sheets]
