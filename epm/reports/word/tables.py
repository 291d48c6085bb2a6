"""Word tables that fit between the margins, and repeat their headers on each page."""

from collections.abc import Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, RGBColor
from docx.text.paragraph import Paragraph

from epm.language import tr, tr_context
from epm.reports.content.parts import Figures, Line, Table
from epm.reports.style import BLUE, GREY, NAVY, RED
from epm.reports.word.paper import Paper, as_text, element

_ACROSS_LANDSCAPE = 175  # characters, as Table.pieces counts them
_KEPT_WHOLE, _KEPT_AT_ENDS = 22, 2  # rows: of a table that is not split over pages, and at each end of a longer one
_SPARE = 0.1  # of the width of a table
_BOLD = ("subtotal", "total", "result")
_FILLS = {"header": NAVY, "section": BLUE}
_STYLES = {"header": "TableHeading", "section": "TableSection"}


def needs_landscape(table: Table) -> bool:
    """Whether a table has more years than fit across an upright page. Other wide tables are not worth a new page."""
    has_years = any(header.isdecimal() for header in table.headers)
    return has_years and len(table.pieces()) > len(table.pieces(_ACROSS_LANDSCAPE))


def add_table(paper: Paper, table: Table) -> None:
    """Adds a table, in pieces one below the other if its columns are too many for the page."""
    widths = table.widths()
    paper.caption(tr_context("caption", "Table"), table.title)
    for number, piece in enumerate(table.pieces(_ACROSS_LANDSCAPE) if paper.is_landscape else table.pieces()):
        if number:
            paper.add(tr("{title}, continued", title=table.title), "Caption")
        lines = [
            line if line.role == "section" else Line([line.cells[at] for at in piece], line.role)
            for line in (Line(table.headers, "header"), *table.lines)
        ]
        rows = add_grid(
            paper, lines, _shares(lines, [widths[at] for at in piece]), [table.is_figure[at] for at in piece]
        )
    above = rows[-1]
    for note in table.notes:  # none may begin a page
        for paragraph in above:
            paragraph.paragraph_format.keep_with_next = True
        above = [paper.add(note, "Note")]


def _shares(lines: Sequence[Line], widths: Sequence[int]) -> list[float]:
    """Shares the room that the figures can spare among the columns whose words would be broken."""
    columns = zip(*(line.cells for line in lines if line.role != "section"), strict=True)
    words = [max(map(len, " ".join(cells).split()), default=0) for cells in columns]
    lacking = [max(word + 2 - width, 0) for word, width in zip(words, widths, strict=True)]
    given = min(_SPARE * sum(widths) / (sum(lacking) or 1), 1)
    return [width + given * lack for width, lack in zip(widths, lacking, strict=True)]


def add_figures(paper: Paper, figures: Figures) -> None:
    lines = [Line([own.name, own.text, own.unit, own.remark]) for own in figures.figures]
    rows = add_grid(paper, lines, (26, 13, 15, 54), (False, True, False, False))
    for own, (_, value, _, remark) in zip(figures.figures, rows, strict=True):
        for run in value.runs:
            run.bold, run.font.color.rgb = True, RGBColor.from_string((RED if own.is_bad else NAVY)[1:])
        for run in remark.runs:
            run.font.color.rgb = RGBColor.from_string(GREY[1:])


def add_grid(
    paper: Paper, lines: Sequence[Line], shares: Sequence[float], is_figure: Sequence[bool]
) -> list[list[Paragraph]]:
    """Adds the lines as a table across the page, and returns the paragraph of each cell."""
    table = paper.document.add_table(0, len(shares), "Report Table")
    table.autofit = False
    widths = [Emu(int(paper.width * share / sum(shares))) for share in shares]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    rows = []
    for number, line in enumerate(lines):
        row = table._tbl.add_tr()  # python-docx's own rows and cells are too slow for long tables
        row.get_or_add_trPr().append(element("cantSplit"))
        if line.role == "header":
            row.trPr.append(element("tblHeader"))
        to_come = len(lines) - number - 1
        is_held = len(lines) <= _KEPT_WHOLE or number <= _KEPT_AT_ENDS or to_come <= _KEPT_AT_ENDS
        if line.role == "section":
            cells = [_cell(row, line.cells[0], line.role, Emu(sum(widths)), len(widths))]
        else:
            cells = [_cell(row, text, line.role, width) for text, width in zip(line.cells, widths, strict=True)]
        for paragraph, is_right in zip(cells, is_figure, strict=False):
            if is_right and line.role != "section":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if to_come and (is_held or line.role == "section"):
                paragraph.paragraph_format.keep_with_next = True
        rows.append(cells)
    return rows


def _cell(row: Any, text: str, role: str, width: Emu, span: int = 1) -> Paragraph:
    cell = row.add_tc()
    cell.width, cell.grid_span = width, span
    if role in _FILLS:
        cell.tcPr.append(element("shd", val="clear", color="auto", fill=_FILLS[role][1:]))
    cell.p_lst[0].style = _STYLES.get(role, "TableText")
    paragraph = Paragraph(cell.p_lst[0], row)
    run = paragraph.add_run(as_text(text))
    if role in _BOLD:
        run.bold = True
    return paragraph
