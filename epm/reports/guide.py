"""The first sheet of a case workbook."""

from collections.abc import Sequence

from epm.reports.style import GREY, HEADING, PROSE, Book, lines_needed, put
from epm.schema import GUIDE, SHEETS, TOPICS
from epm.schema.assets import PLANTS
from epm.schema.columns import Sheet
from epm.schema.system import DEMAND, FUELS, TIME, YEARS, ZONES

FIRST_SHEETS = (YEARS, ZONES, TIME, DEMAND, PLANTS, FUELS)
_WIDTH = 110
_STEPS = (
    (
        "1. Fill in",
        "Years, Zones, Time, Demand, Plants and Fuels make a first case. Solar, wind and demand shapes need "
        "Profiles. Every other sheet is optional: a feature is on when its sheet has rows.",
    ),
    (
        "2. Check",
        "Run: epm check case.xlsx. It lists every problem with its cell and a remedy, and every default that "
        "it applied.",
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


def write_guide(book: Book, story: Sequence[str], filled: set[Sheet]) -> None:
    page, row = book.front_sheet(GUIDE, "A case for epm", (22, _WIDTH, 12)), 1
    sections = {
        "This case": [("", text) for text in story],
        "Four steps": _STEPS,
        "How cells are read": RULES,
        **{topic: [(sheet.name, sheet.help) for sheet in sheets] for topic, sheets in TOPICS.items()},
    }
    sheets = {sheet.name: sheet for sheet in SHEETS}
    for heading, entries in sections.items():
        if not entries:
            continue
        page.write_row(row + 1, 0, [heading, "", ""], book.format(HEADING))
        row += 2
        for label, text in entries:
            page.set_row(row, 15.5 * lines_needed(text, _WIDTH))
            put(page, row, 0, label, book.format(PROSE, bold=True))
            put(page, row, 1, text, book.format(PROSE))
            if heading in TOPICS:
                link = book.format(PROSE, font_color="#0563C1", underline=1)
                page.write_url(row, 0, f"internal:'{label}'!A1", link, label)
                state = "to fill in" if sheets[label] in FIRST_SHEETS and not story else "optional"
                if sheets[label] in filled:
                    state = "has rows"
                put(page, row, 2, state, book.format(PROSE, font_color=GREY))
            row += 1
