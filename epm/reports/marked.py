"""A copy of a case in which the cells that have problems are coloured, and say what is wrong."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.cell.text import Text
from openpyxl.comments import Comment
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from epm.case.problems import Problem
from epm.inputs.base.grids import Grid, Unreadable
from epm.language import spellings, tr, tr_name, tr_name_noop, tr_noop
from epm.reports.style import NAVY, lines_needed

_LIST, _TITLE = tr_name_noop("#Problems"), tr_name_noop("What epm check found")
_FILLS = {"error": "FFFFC7CE", "warning": "FFFFEB9C"}
_END = "(epm check)"  # of what is added to a cell's note
_WIDTHS = {
    tr_name_noop("Level"): 9,
    tr_name_noop("Sheet"): 20,
    tr_name_noop("Cell"): 8,
    tr_name_noop("Problem"): 80,
    tr_name_noop("Remedy"): 60,
}
_LEVELS = {"error": tr_name_noop("error"), "warning": tr_name_noop("warning")}
_KEPT = (".xlsx", ".xlsm")


def write_marked(source: Path, grids: Sequence[Grid], problems: Sequence[Problem], suffix: str, path: Path) -> None:
    """Writes the marked copy. It keeps the formulas and formats of an .xlsx or .xlsm, and the values of any other."""
    book, pages = _copy_of(source, suffix) or _values_of(grids)
    for name in spellings(_LIST):
        if name in book.sheetnames and book[name]["A1"].value in spellings(_TITLE):
            del book[name]
            _clear_marks(book)
    marked = [problem for problem in problems if problem.level in _FILLS]
    cells: dict[Any, list[Problem]] = defaultdict(list)
    for problem in marked:
        if (page := pages.get(problem.sheet)) is not None and re.fullmatch(r"[A-Z]{1,3}\d+", problem.cell):
            merged = (span.start_cell for span in page.merged_cells.ranges if problem.cell in span)
            cells[next(merged, page[problem.cell])].append(problem)
    for cell, own in cells.items():
        _mark(cell, own)
        _bring_into_sight(cell)
    _write_list(book, marked, pages)
    for cell in (cell for page in book.worksheets for row in page.iter_rows() for cell in row if cell.comment):
        lines = sum(lines_needed(text, 50) for text in cell.comment.text.splitlines())
        cell.comment.width, cell.comment.height = 340, 30 + 18 * lines
    book.save(path)


def _bring_into_sight(cell: Any) -> None:
    """Shows a cell's sheet and column, since a link to a hidden one leads nowhere."""
    cell.parent.sheet_state = "visible"
    for columns in cell.parent.column_dimensions.values():
        if columns.hidden and columns.min <= cell.column <= columns.max:
            columns.hidden = False


def _copy_of(source: Path, suffix: str) -> tuple[Any, dict[str, Any]] | None:
    with suppress(Exception), warnings.catch_warnings():  # whatever openpyxl cannot load whole is copied as values
        warnings.simplefilter("ignore")
        if source.suffix.lower() in _KEPT:
            book = _load_workbook(source, keep_vba=suffix == ".xlsm")
            if book.worksheets and all(page.max_row * page.max_column < 1e7 for page in book.worksheets):
                return book, {page.title: page for page in book.worksheets}
    return None


def _load_workbook(source: Path, **options: bool) -> Any:
    """Open a workbook with openpyxl, and leave the escapes in its texts, such as _x000D_, as the file has them.

    openpyxl's own loader strips _x005F_ alone, after which a typed `_x0041_` cannot be told from an escaped `A`.
    """

    def read_strings() -> None:
        if part := reader.package.find(SHARED_STRINGS):
            with reader.archive.open(part.PartName[1:]) as file:
                for _, node in ElementTree.iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        reader.shared_strings.append(Text.from_tree(node).content)
                        node.clear()

    reader = ExcelReader(source, **options)
    reader.read_strings = read_strings
    reader.read()
    return reader.wb


def _values_of(grids: Sequence[Grid]) -> tuple[Any, dict[str, Any]]:
    book, pages = openpyxl.Workbook(), {}
    book.remove(book.active)
    for grid in grids:
        page = pages[grid.name] = book.create_sheet(re.sub(r"[\\*?:/\[\]\x00-\x1f]", " ", grid.name)[:31] or None)
        for number, row in enumerate(grid.rows, start=1):
            for at, value in enumerate(row, start=1):
                _put(page, number, at, "#N/A" if isinstance(value, Unreadable) else value)
        for top, left, bottom, right in (span for span in grid.merged if span.bottom < len(grid.rows)):
            page.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return book, pages


def _put(page: Any, row: int, column: int, value: Any) -> None:
    """Writes a cell. Text stays text, whatever it starts with."""
    if isinstance(value, str) and value:
        page.cell(row, column, _legal(value)).data_type = "s"
    elif value not in (None, ""):
        page.cell(row, column, value)


def _legal(text: str) -> str:
    """The text as a file must hold it. openpyxl does not escape what looks like one of Excel's escapes."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", ILLEGAL_CHARACTERS_RE.sub(" ", text))


def _mark(cell: Any, problems: list[Problem]) -> None:
    level = "error" if any(problem.level == "error" for problem in problems) else "warning"
    font = copy(cell.font)
    font.color = "FF000000"
    cell.fill, cell.font = PatternFill("solid", fgColor=_FILLS[level]), font
    forms = {"error": tr_noop("Error: {message}"), "warning": tr_noop("Warning: {message}")}
    lines = [f"{tr(forms[each.level], message=each.message)} {each.remedy}".strip() for each in problems]
    cell.comment = Comment(_legal("\n".join([*lines, _END, *([cell.comment.text] if cell.comment else [])])), "epm")


def _clear_marks(book: Any) -> None:
    """Removes the marks of an earlier check."""
    for cell in (cell for page in book.worksheets for row in page.iter_rows() for cell in row):
        if cell.comment and _END in cell.comment.text:
            own = cell.comment.text.partition(_END)[2].strip()
            cell.comment = Comment(own, "") if own else None
            if cell.fill.fgColor.rgb in _FILLS.values():
                cell.fill = PatternFill()


def _write_list(book: Any, problems: list[Problem], pages: dict[str, Any]) -> None:
    page = book.create_sheet(tr_name(_LIST), 0)
    page["A1"], page["A1"].font = tr_name(_TITLE), Font("Calibri", 18, bold=True, color=NAVY[1:])
    page["A2"] = (
        tr("Click a cell's address to go there. Fix the original, because this copy may have lost pictures and charts.")
        if problems
        else tr("There are no errors or warnings.")
    )
    for at, (header, width) in enumerate(_WIDTHS.items(), start=1):
        cell = page.cell(4, at, tr_name(header))
        cell.font, cell.fill = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor=NAVY[1:])
        page.column_dimensions[cell.column_letter].width = width
    page.column_dimensions["A"].width = max(len(tr_name(level)) for level in _LEVELS.values()) + 2
    for row, problem in enumerate(problems, start=5):
        level = tr_name(_LEVELS[problem.level])
        for at, text in enumerate((level, problem.sheet, problem.cell, problem.message, problem.remedy), 1):
            _put(page, row, at, text)
            page.cell(row, at).alignment = Alignment(wrap_text=True, vertical="top")
        page.cell(row, 1).fill = PatternFill("solid", fgColor=_FILLS[problem.level])
        if problem.sheet in pages and problem.cell:
            link, title = page.cell(row, 3), pages[problem.sheet].title.replace("'", "''")
            link.hyperlink = Hyperlink(link.coordinate, location=f"'{title}'!{problem.cell}")
            link.font = Font("Calibri", 11, underline="single", color="0563C1")
    page.freeze_panes, page.page_setup.orientation = "A5", "landscape"
    page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
    for other in book.worksheets:
        other.sheet_view.tabSelected = other is page
    book.active = page
