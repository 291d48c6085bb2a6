"""The first sheet of the workbook that compares variants."""

from epm.reports.style import GREY, HEADER, PROSE, RED, TITLE, Book, lines_needed, put
from epm.reports.summary import CHART_ROWS, add_charts, heading, list_tables, number_format
from epm.results.headlines import column_of
from epm.studies.stored_findings import CHART_DATA
from epm.studies.variants import TABLES, Comparison

_WIDTHS = (34, 16, 16, 16, 16, 42)
_READING = (
    "mo is the merit order. lp adds commitment, ramps and reserves, in any amounts. mip-build builds whole units, and "
    "mip also starts and stops them whole.",
    "As planned is what a variant says that its plan costs. As operated is what that plan costs under mip, with "
    "nothing more built: the rise is what the variant overlooked. A difference below the gaps means nothing. The "
    "plans of mo and lp keep their parts of units, which no one could build, so they can come out below that of mip. "
    "Read the sheet Warnings too.",
)


def write_comparison(book: Book, comparison: Comparison) -> None:
    page, data = book.sheet("Summary"), book.sheet(CHART_DATA)
    page.hide_gridlines(2)
    for at, width in enumerate(_WIDTHS):
        page.set_column(at, at, width)
    put(page, 0, 0, f"{comparison.name}, in each variant", book.format(TITLE))
    table, millions = comparison["Variants"], f"{comparison.currency} million"
    row = 2
    for stage, solves in table.groupby("Solved", sort=False):
        for at, header in enumerate([str(stage).capitalize(), *solves["Variant"]]):
            put(page, row, at, header, book.format(HEADER, align="right" if at else "left"))
        money = number_format(float(column_of(table, "NPV").abs().max()))
        lines = (
            ("NPV", millions, money),
            ("Penalties", "of that", money),
            ("Gap", "", "0.000%"),
            ("Status", "", "@"),
            ("Audit", "", "@"),
        )
        for name, unit, digits in lines:
            row += 1
            put(page, row, 0, f"{name} [{unit}]" if unit else name, book.format(bold=name == "NPV"))
            for at, value in enumerate(column_of(solves, name).tolist(), start=1):
                colour = RED if digits == "@" and value not in ("optimal", "passed") else "black"
                put(
                    page,
                    row,
                    at,
                    value,
                    book.format(num_format=digits, align="right", bold=name == "NPV", font_color=colour),
                )
        row += 2
    for text in _READING:
        page.merge_range(row, 0, row, len(_WIDTHS) - 1, text, book.format(PROSE, font_color=GREY))
        page.set_row(row, 15.5 * lines_needed(text, sum(_WIDTHS)))
        row += 1

    blocks = []
    for name, title, unit in (("Capacity", "Capacity by technology", "MW"), ("Energy", "Output by technology", "GWh")):
        last = (mix := comparison[name])["Year"].max()
        wide = mix[mix["Year"] == last].drop(columns="Year").set_index("Technology")
        blocks.append((f"{title} in {last}", unit, wide.rename(columns=lambda header: header.partition(" [")[0])))
    costs = comparison["Costs"].set_index("Component")
    wide = costs.rename(columns=lambda header: header.partition(" [")[0].replace(" as ", ", "))
    blocks.append(("Discounted cost", millions, wide))
    row = heading(book, page, row, "The plans", len(_WIDTHS))
    row += CHART_ROWS * add_charts(book, page, data, row, blocks) - 1
    list_tables(page, heading(book, page, row, "The tables", len(_WIDTHS)), comparison.tables, TABLES)
