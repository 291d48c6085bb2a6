"""Write docs/inputs.md from the schema: python docs/make_inputs.py (or, with -, print it)."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from epm.reports.case_workbook import explain
from epm.reports.guide import RULES
from epm.schema import SHEETS
from epm.schema.columns import Column, Sheet
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.technologies import TECHNOLOGIES

INTRODUCTION = """# Input reference

<!-- Written by docs/make_inputs.py from epm/schema. -->

A case is a workbook, or a folder with one CSV file for each sheet. Years, Zones, Time and some demand are needed.
Every other sheet is optional, and a feature is on when its sheet has rows. [The template](template.md) hides most
of them at first. A header may leave its unit out, but not state another.
[Files and checks](checking.md) has the layouts and spellings that are read.

## How cells are read
"""


def takes(column: Column) -> str:
    if column.choices:
        return ", ".join(column.choices)
    return f"a {column.refers}" if column.refers else column.unit_in("MMBtu") or column.kind.value


def table(columns: Iterable[Column], head: str = "Column") -> Iterator[str]:
    yield from (f"| {head} | Takes | Meaning |", "|---|---|---|")
    for column in columns:
        also = f" Also read as: {', '.join(column.aliases)}." if column.aliases else ""
        yield f"| {column.name} | {takes(column)} | {explain(column)}{also} |".replace("$", "\\$")


def section(sheet: Sheet) -> Iterator[str]:
    begins = " A row does not hold before the first year that it gives." * sheet.from_first_year
    yield from ("", f"## {sheet.name}", "", sheet.help + begins, "")
    if sheet is SETTINGS:
        yield from table(SETTING_ROWS, "Setting")
    elif sheet is TECHNOLOGIES:
        names = ", ".join(column.name for column in sheet.columns[1:])
        yield f"One row for each Technology. Its other columns are as on those sheets: {names}."
    else:
        across = f"*each {sheet.across}*" if sheet.across else "*each year*, or All years"
        spread = [sheet.value.but(name=across, by_technology=False, aliases=())] if sheet.value else []
        yield from table([*sheet.columns, *spread])


def main() -> None:
    rules = [f"- **{name}.** {text}".replace("$", "\\$") for name, text in RULES]
    text = "\n".join([INTRODUCTION, *rules, *(line for sheet in SHEETS for line in section(sheet)), ""])
    if sys.argv[1:] == ["-"]:
        sys.stdout.buffer.write(text.encode())
    else:
        Path(__file__).with_name("inputs.md").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
