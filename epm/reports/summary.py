"""The result workbook's first sheet, and the sheet of figures behind its charts."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from epm.reports.style import GREEN, GREY, HEADER, HEADING, PROSE, RED, Book, colours, lines_needed, put
from epm.results import Results
from epm.results.catalogue import catalogue
from epm.results.frames import decimals_for
from epm.results.headlines import Headline, headlines, sums
from epm.studies import waterfall
from epm.studies.findings import Chart
from epm.studies.stored_findings import CHART_DATA

_WIDTHS = (27, 15, 14, 84)
_CHART = {"width": 500, "height": 340}
_CHART_ROWS = 18
_WARNINGS_SHOWN = 8
PageWriter = Callable[[Book, Results], None]  # it adds its sheets, or none if the results have nothing for them


def number_format(size: float) -> str:
    return f"#,##0.{'0' * decimals_for(size)}".rstrip(".")


def write_summary(book: Book, results: Results, files: Mapping[str, str], pages: Iterable[PageWriter]) -> None:
    """Writes the Summary sheet, and the `pages` that follow it. `files` has the file of each table that is too long."""
    page = book.front_sheet("Summary", results.name, _WIDTHS)
    page.set_portrait()
    row = write_lines(book, page, 2, headlines(results))

    warnings = results.warnings[:_WARNINGS_SHOWN] or ["None."]
    if (more := len(results.warnings) - _WARNINGS_SHOWN) > 0:
        warnings.append(f"{more} more are on the sheet Warnings.")
    row = write_paragraphs(book, page, heading(book, page, row, "Warnings"), warnings, _WIDTHS)

    for write_pages in pages:
        write_pages(book, results)
    _, *to_print = (sheet.name for sheet in book.workbook.worksheets())
    row = add_charts(book, page, heading(book, page, row, "The plan"), _blocks(results))
    page.print_area(0, 0, row, len(_WIDTHS) - 1)  # the links are of no use on paper, and would shrink the page
    if to_print:
        row = heading(book, page, row, "The pages to print")
        for at, name in enumerate(to_print, start=row):
            page.write_url(at, 0, f"internal:'{name}'!A1", string=name)
        row += len(to_print)
    notes = {name: entry.holds for name, entry in catalogue().items()}
    notes |= {name: f"{notes[name]} It is in the file {file}." for name, file in files.items()}
    list_tables(page, heading(book, page, row, "The long tables"), results.tables, notes)


def write_paragraphs(
    book: Book, page: Any, row: int, texts: Sequence[str], widths: Sequence[int], colour: str = "black"
) -> int:
    """Writes each text across the page, and returns the next free row."""
    for at, text in enumerate(texts, start=row):
        page.merge_range(at, 0, at, len(widths) - 1, "", book.format(PROSE))
        page.set_row(at, 15.5 * lines_needed(text, sum(widths)))
        put(page, at, 0, text, book.format(PROSE, font_color=colour))
    return row + len(texts)


def write_lines(book: Book, page: Any, row: int, lines: list[Headline]) -> int:
    for name, value, unit, remark in lines:
        style: dict[str, Any] = {"bold": not name.startswith(" "), "align": "right"}
        if not isinstance(value, str):
            style["num_format"] = "0.000" if unit == "%" else number_format(abs(value))
        elif value in ("optimal", "passed", "met"):
            style["font_color"] = GREEN
        elif name in ("Status", "Audit", "Target"):
            style["font_color"] = RED
        put(page, row, 0, name.strip(), book.format(bold=style["bold"], indent=int(not style["bold"])))
        put(page, row, 1, value, book.format(style))
        put(page, row, 2, unit, book.format(indent=1))
        put(page, row, 3, remark, book.format(font_color=GREY))
        row += 1
    return row


def heading(book: Book, page: Any, row: int, text: str, columns: int = len(_WIDTHS)) -> int:
    page.write_row(row + 1, 0, [text, *[""] * (columns - 1)], book.format(HEADING))
    return row + 2


def list_tables(page: Any, first_row: int, tables: Mapping[str, pd.DataFrame], notes: Mapping[str, str]) -> None:
    for row, name in enumerate((name for name, table in tables.items() if len(table)), start=first_row):
        page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
        put(page, row, 1, notes[name])


def add_charts(book: Book, page: Any, row: int, blocks: Iterable[Chart]) -> int:
    """Adds charts, two side by side, and a new sheet with their figures. Returns the last row that they cover."""
    data = book.sheet(CHART_DATA)
    blocks = [(title, unit, wide[wide.abs().sum(axis=1) > 0]) for title, unit, wide in blocks]
    blocks, top = [block for block in blocks if len(block[2])], 0
    data.set_column(0, 0, 44)
    data.set_column(1, max((len(wide.columns) for _, _, wide in blocks), default=1), 12)
    for number, (title, unit, wide) in enumerate(blocks):
        _write_block(book, data, top, f"{title} [{unit}]", wide)
        place = {"x_offset": _CHART["width"] * (number % 2), "y_offset": 8, "object_position": 3}
        page.insert_chart(row + _CHART_ROWS * (number // 2), 0, _chart(book, top, title, unit, wide), place)
        top += len(wide) + 3
    return row + _CHART_ROWS * ((len(blocks) + 1) // 2) - 1


def by_year(results: Results, table: str, figure: str, label: str, per: float = 1.0) -> pd.DataFrame:
    """Sums a figure of a result table, with a row for each label and a column for each model year."""
    series, years = sums(results, table, figure, label, "Year") / per, list(results["Years"]["Year"])
    return series.unstack(fill_value=0.0).reindex(columns=years, fill_value=0.0) if len(series) else pd.DataFrame()


def _blocks(results: Results) -> Iterator[Chart]:
    pivot = partial(by_year, results)
    yield "Capacity by technology", "MW", pivot("Capacity", "Capacity", "Technology")
    yield "Output by technology", "GWh", pivot("Energy", "Output", "Technology")
    yield "Yearly cost by component", f"{results.currency} million", pivot("Costs", "Yearly", "Component")
    yield "Capacity for other carriers, by kind", "MW", pivot("Carrier assets", "Capacity", "Kind")
    yield "Emissions by country", "kt CO2", pivot("Emissions", "CO2", "Country", 1000)


def _write_block(book: Book, data: Any, top: int, title: str, wide: pd.DataFrame) -> None:
    digits = number_format(float(wide.abs().max().max()))
    for at, header in enumerate([title, *map(str, wide.columns)]):
        put(data, top, at, header, book.format(HEADER, align="right" if at else "left"))
    for row, (label, values) in enumerate([*wide.iterrows(), ("Total", wide.sum())], start=top + 1):
        style = book.format(num_format=digits, bold=row > top + len(wide))
        for at, value in enumerate([label, *values.tolist()]):
            put(data, row, at, value, style)


def _chart(book: Book, top: int, title: str, unit: str, wide: pd.DataFrame) -> Any:
    chart, last = book.workbook.add_chart({"type": "column", "subtype": "stacked"}), len(wide.columns)
    shades = colours(wide.index, by_technology="technology" in title)
    is_waterfall = wide.index[0] == waterfall.UNDRAWN
    shades |= waterfall.COLOURS if is_waterfall else {}
    for row, label in enumerate(wide.index[:255], start=top + 1):  # the most series that Excel draws
        series = {
            "name": [CHART_DATA, row, 0],
            "categories": [CHART_DATA, top, 1, top, last],
            "values": [CHART_DATA, row, 1, row, last],
        }
        fill = {"none": True} if label == waterfall.UNDRAWN else {"color": shades[label]}
        chart.add_series(series | {"fill": fill, "gap": 60})
    font = {"size": 9, "color": GREY}
    chart.set_title({"name": title, "name_font": {"size": 12}})
    grid = {"visible": True, "line": {"color": "#E3E3E3"}}
    digits = "#,##0" if wide.abs().sum().max() >= 10 else "General"
    axis = {"name": f"[{unit}]", "name_font": font | {"bold": False}}
    chart.set_y_axis(axis | {"num_font": font, "num_format": digits, "major_gridlines": grid, "line": {"none": True}})
    chart.set_x_axis({"num_font": font, "label_position": "low"})
    chart.set_legend({"position": "right", "font": font, "delete_series": [0] if is_waterfall else None})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size(_CHART)
    return chart
