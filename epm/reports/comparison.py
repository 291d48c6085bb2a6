"""The first sheet of the workbook that compares variants."""

from epm.language import tr, tr_name, tr_noop
from epm.reports.content.studies import stacked
from epm.reports.style import GREY, HEADER, RED, Book, number_format, put
from epm.reports.summary import add_charts, heading, list_tables, write_paragraphs
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS_MEANS
from epm.results.headlines import column_of
from epm.results.wording import shown_unit
from epm.studies.variants import TABLES, Comparison

_WIDTHS = (34, 16, 16, 16, 16, 42)
_READING = (
    tr_noop(
        "mo is the merit order. lp adds unit commitment, ramps and reserves, as an LP relaxation. mip-build makes the "
        "builds integer, and mip also makes the commitment integer."
    ),
    tr_noop(
        "As planned is the cost that a variant finds for its own plan. As operated is the cost of that plan under mip, "
        "with nothing more built. The increase is what the variant overlooked. The plans of mo and lp keep their "
        "fractions of units, which cannot be built, so they can cost less than the plan of mip. Read the sheet "
        "Warnings too."
    ),
    WITHIN_GAPS_MEANS,
)


def write_comparison(book: Book, comparison: Comparison) -> None:
    page = book.front_sheet(tr_name("Summary"), tr("{name}, in each variant", name=comparison.name), _WIDTHS)
    table, millions = comparison["Variants"], f"{comparison.currency} million"
    row, stages = 2, {"as planned": tr("As planned"), "as operated": tr("As operated")}
    for stage, solves in table.groupby("Solved", sort=False):
        for at, header in enumerate([stages[str(stage)], *solves["Variant"]]):
            put(page, row, at, header, book.format(HEADER, align="right" if at else "left"))
        money = number_format(float(column_of(table, "NPV").abs().max()))
        lines = (
            ("NPV", shown_unit(millions), money),
            ("Penalties", tr("part of NPV"), money),
            ("Gap", "", "0.000%"),
            (MARK_COLUMN, tr("against mip"), "General"),
            ("Status", "", "@"),
            ("Audit", "", "@"),
        )
        for name, unit, digits in lines:
            row += 1
            put(page, row, 0, f"{tr_name(name)} [{unit}]" if unit else tr_name(name), book.format(bold=name == "NPV"))
            for at, value in enumerate(column_of(solves, name).tolist(), start=1):
                colour = RED if digits == "@" and value not in ("optimal", "passed") else "black"
                style = book.format(num_format=digits, align="right", bold=name == "NPV", font_color=colour)
                put(page, row, at, tr_name(value) if isinstance(value, str) else value, style)
        row += 2
    row = write_paragraphs(book, page, row, list(map(tr, _READING)), _WIDTHS, GREY)

    blocks = []
    titles = tr_noop("Capacity by technology in {year}"), tr_noop("Output by technology in {year}")
    for name, title, unit in zip(("Capacity", "Energy"), titles, ("MW", "GWh"), strict=True):
        last = (mix := comparison[name])["Year"].max()
        wide = mix[mix["Year"] == last].drop(columns="Year").set_index("Technology")
        blocks.append((tr(title, year=last), unit, wide.rename(columns=lambda header: header.partition(" [")[0])))
    costs = comparison["Costs"].set_index("Component")
    wide = costs.rename(columns=_variant_and_stage)
    blocks.append((tr("Discounted cost"), millions, wide))
    row = add_charts(book, page, heading(book, page, row, tr("The plans"), len(_WIDTHS)), list(stacked(blocks)))
    notes = {name: tr(note) for name, note in TABLES.items()}
    list_tables(page, heading(book, page, row, tr("The tables"), len(_WIDTHS)), comparison.tables, notes)


def _variant_and_stage(header: str) -> str:
    variant, _, stage = header.partition(" [")[0].partition(" as ")
    return (
        tr("{variant}, planned", variant=variant) if stage == "planned" else tr("{variant}, operated", variant=variant)
    )
