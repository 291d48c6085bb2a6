"""The first sheet of the workbook that compares variants."""

from epm.reports.headlines import column_of
from epm.reports.style import GREY, PROSE, TITLE, Book, lines_needed, put
from epm.reports.summary import CHART_DATA, CHART_ROWS, add_charts, heading, list_tables, write_block
from epm.studies.variants import TABLES, Comparison

_WIDTHS = (34, 16, 16, 16, 16, 42)
_READING = (
    "mo is the merit order. lp adds commitment, ramps and reserves, in any amounts. mip-build builds whole units, and "
    "mip also starts and stops them whole.",
    "As planned is what a variant says that its plan costs. As operated is what that plan costs under mip, with "
    "nothing more built: the rise is what the variant overlooked. The plans of mo and lp keep their parts of units, "
    "so they can come out a little below that of mip.",
)


def write_comparison(book: Book, comparison: Comparison) -> None:
    page, data = book.sheet("Summary"), book.sheet(CHART_DATA)
    page.hide_gridlines(2)
    for at, width in enumerate(_WIDTHS):
        page.set_column(at, at, width)
    put(page, 0, 0, f"{comparison.name}, in each variant", book.format(TITLE))
    table, millions = comparison["Variants"], f"{comparison.currency} million"
    npv = table.assign(NPV=column_of(table, "NPV")).pivot(index="Solved", columns="Variant", values="NPV")
    npv = npv.loc[table["Solved"].unique(), table["Variant"].unique()]
    write_block(book, page, 2, f"Net present cost [{millions}]", npv, with_total=False)
    row = 6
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
    for stage in ("as planned", "as operated"):
        wide = costs.filter(like=stage).rename(columns=lambda header: header.partition(" ")[0])
        blocks.append((f"Discounted cost, {stage}", millions, wide))
    row = heading(book, page, row, "The plans", len(_WIDTHS))
    row += CHART_ROWS * add_charts(book, page, data, row, blocks) - 1
    list_tables(page, heading(book, page, row, "The tables", len(_WIDTHS)), comparison.tables, TABLES)
