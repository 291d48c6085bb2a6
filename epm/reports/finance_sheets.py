"""The finance sheets of a result workbook, whose figures are live formulas over one sheet of inputs."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epm.finance.basis import BASIS, LOCAL, TERMS, in_currencies
from epm.finance.formulas import FIRST_COLUMN, FIRST_ROW, Cell, Heading, Line, Page, Record, Term, column_name
from epm.finance.statements import Statements, written_label
from epm.language import tr, tr_name
from epm.reports.style import BLUE, GREY, HEADER, NAVY, TITLE, Book, Formula, put
from epm.results import Results
from epm.results.frames import decimals_for
from epm.results.wording import shown_unit

_INPUT = {"font_color": "#0000FF", "bg_color": "#FFF2CC", "border": 1, "border_color": "#D9D9D9"}
_SECTION = {"bold": True, "font_color": NAVY, "bg_color": BLUE, "valign": "vcenter"}
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "years": HEADER,
    "total": {"bold": True, "top": 1},
    "memo": {"italic": True, "font_color": GREY},
}
_DIGITS = {"": "0", "share": "0.00%", "years": "0", "1 or 0": "0", "index": "0.000"}
_YEARS_ON_A_PAGE, _ROWS_ON_A_PAGE = 20, 60
_TENOR, _GRACE = ([item.name for item in TERMS].index(name) for name in ("Tenor", "Grace"))


def write_finance(book: Book, results: Results) -> None:
    """Writes the finance sheets, if the case has finance inputs."""
    if not len(results.tables.get(BASIS, ())):
        return
    statements = Statements(results.tables)
    units = partial(in_currencies, currency=results.currency, local=_local_currency(results.tables))
    for page in statements.pages:
        _Writer(book, page, units).sheet.set_tab_color("#FFC000" if page is statements.inputs else NAVY)


def _local_currency(tables: Mapping[str, pd.DataFrame]) -> str:
    header = next(header for header in tables["Tariff"].columns if header.startswith("Cost-reflective tariff ["))
    return header.partition(" [")[2].removesuffix("/kWh]")


class _Writer:
    """Writes one page."""

    def __init__(self, book: Book, page: Page, units: partial[str]) -> None:
        self._book, self._page, self._units = book, page, units
        self.sheet = sheet = book.sheet(tr_name(page.name))
        self._years = range(page.first, len(page.calendar))
        headings = (len(row.columns) for row in page.rows if isinstance(row, Heading))
        self._columns = max([len(self._years), *headings])
        # Money has the same decimals on a whole page, so that its columns can be read down.
        self._money = max((_size(line.values) for line in page.lines if line.unit == LOCAL), default=0.0)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 42)
        sheet.set_column(1, 1, 17)
        sheet.set_column(FIRST_COLUMN, FIRST_COLUMN + self._columns - 1, max(9, len(f"{self._money:,.0f}") + 2))
        put(sheet, 0, 0, tr_name(page.name), book.format(TITLE))
        put(sheet, 1, 0, page.note, book.format(font_color=GREY))
        for at, row in enumerate(page.rows, start=FIRST_ROW):
            if isinstance(row, Heading):
                self._heading(at, row)
            elif isinstance(row, Record):
                self._record(at, row)
            elif row:
                self._line(at, row)
        has_years_on_top = page.rows[0] is page.years
        sheet.freeze_panes(FIRST_ROW + 1 if has_years_on_top else 0, FIRST_COLUMN)
        sheet.repeat_rows(0, FIRST_ROW if has_years_on_top else 0)
        sheet.repeat_columns(0, FIRST_COLUMN - 1)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.fit_to_pages(math.ceil(self._columns / _YEARS_ON_A_PAGE), int(len(page.rows) < _ROWS_ON_A_PAGE))

    def _heading(self, at: int, heading: Heading) -> None:
        put(self.sheet, at, 0, heading.label, self._book.format(_SECTION, text_wrap=bool(heading.columns)))
        style = self._book.format(_SECTION, text_wrap=True, align="right", font_size=9)
        for column, text in enumerate(["", *heading.columns, *[""] * (self._columns - len(heading.columns))], start=1):
            put(self.sheet, at, column, text, style)
        if heading.columns:
            self.sheet.set_row(at, 38)

    def _labels(self, at: int, label: str, unit: str, style: dict[str, Any]) -> None:
        put(self.sheet, at, 0, label, self._book.format(style, shrink=True))
        put(
            self.sheet, at, 1, shown_unit(self._units(unit)), self._book.format({"font_color": GREY}, style, bold=False)
        )

    def _record(self, at: int, record: Record) -> None:
        self._labels(at, record.label, record.unit, {})
        for column, (content, unit) in enumerate(record.cells, start=FIRST_COLUMN):
            if isinstance(content, Term):
                style = self._book.format(num_format=_digits(unit, content.values))
                put(self.sheet, at, column, Formula(f"={content.text(self._page, 0)}", float(content.values)), style)
            else:
                put(self.sheet, at, column, content, self._book.format(_INPUT, num_format=_digits(unit, content)))
                self.sheet.data_validation(at, column, at, column, _allowed(at, column, record.cells))

    def _line(self, at: int, line: Line) -> None:
        is_input = line.style.endswith("input")
        look = {} if is_input else _STYLES[line.style]
        self._labels(at, written_label(line.label, line.subject), line.unit, look)
        digits = _digits(line.unit, self._money if line.unit == LOCAL and not is_input else _size(line.values))
        style = self._book.format(_INPUT if is_input else look, num_format=digits, align="right")
        for column, year in enumerate(self._years, start=FIRST_COLUMN):
            value: Any = float(line.values[year])
            if line.formula:
                value = Formula(f"={line.formula.text(self._page, year)}", value)
            put(self.sheet, at, column, None if line.style == "optional input" and not value else value, style)
        if is_input:
            rule = _between(-0.5, 1) if line.unit == "share" else _between(0, 1e15)
            self.sheet.data_validation(at, FIRST_COLUMN, at, FIRST_COLUMN + len(self._years) - 1, rule)


def _size(values: Any) -> float:
    return float(np.fmax.reduce(np.abs(values), initial=0.0))


def _digits(unit: str, size: float) -> str:
    if unit in _DIGITS:
        return _DIGITS[unit]
    decimals = decimals_for(size) if size > 1e-6 else 2
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _between(low: float | str, high: float | str, kind: str = "decimal", message: str = "") -> dict[str, Any]:
    message = message or (tr("Type a share, such as 8%.") if high == 1 else tr("Type a number that is not below 0."))
    return {"validate": kind, "criteria": "between", "minimum": low, "maximum": high, "error_message": message}


def _allowed(row: int, column: int, cells: Sequence[Cell]) -> dict[str, Any]:
    """Returns the rule by which Excel refuses an input that the formulas cannot take."""
    cell = cells[column - FIRST_COLUMN]
    tenor, grace = (f"=${column_name(FIRST_COLUMN + at)}${row + 1}" for at in (_TENOR, _GRACE))
    if cell.unit == "1 or 0":
        return _between(0, 1, "integer", tr("Type 1 or 0."))
    if cell.unit != "years":
        return _between(0, 1 if cell.unit == "share" else 1e15)
    if column - FIRST_COLUMN == _TENOR:
        return _between(f"{grace}+1", 1000, "integer", tr("Type whole years, more than the grace."))
    if column - FIRST_COLUMN == _GRACE:
        return _between(0, f"{tenor}-1", "integer", tr("Type whole years, fewer than the tenor."))
    return _between(1, 1000, "integer", tr("Type whole years."))
