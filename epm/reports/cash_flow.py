"""The live cells of an appraisal's workbook: the column Net, and the figures that Excel works out from it."""

from typing import Any

import pandas as pd

from epm.finance.formulas import sheet_prefix
from epm.language import tr, tr_name
from epm.reports.style import BLUE, GREY, HEADER, Book, Formula, number_format, put
from epm.studies.appraisal.summary import CASH_FLOW, EIRR, FLOW_NPV, RATE, RATIO, Appraisal


def write_cash_flow(book: Book, page: Any, table: pd.DataFrame) -> None:
    """Writes the sheet Cash flow, whose columns are the year, Capex, Benefits and Net."""
    money = book.format(num_format=number_format(float(table.iloc[:, 1:].abs().max().max())))
    page.set_column(0, 0, 12, book.format(align="center"))
    page.set_column(1, 3, 16, money)
    page.set_row(0, 48)
    page.freeze_panes(1, 0)
    page.set_portrait()
    for at, header in enumerate(table.columns):
        put(page, 0, at, header, book.format(HEADER, align="center"))
    for row, (year, capex, benefits, net) in enumerate(table.itertuples(index=False), start=1):
        for at, value in enumerate((year, capex, benefits, Formula(f"=C{row + 1}-B{row + 1}", net))):
            put(page, row, at, value)


def write_formulas(book: Book, page: Any, first_row: int, appraisal: Appraisal) -> None:
    """Puts formulas, and the discount rate that they use, in place of the Summary's figures of the cash flow."""
    if not (years := len(appraisal[CASH_FLOW])):
        return
    lines = {line.name: (row, line.value) for row, line in enumerate(appraisal.headlines, start=first_row)}
    capex, benefits, net = (f"{sheet_prefix(tr_name(CASH_FLOW))}{column}2:{column}{years + 1}" for column in "BCD")
    rate, eirr, npv = f"B{lines[RATE][0] + 1}", appraisal.rate_of_return, float(lines[FLOW_NPV][1])
    guess = f",{eirr:.4f}" if eirr else ""  # from its own guess of 10 %, Excel may find no rate, or another
    none, ratio = tr_name("none"), lines[RATIO][1]
    cells = {
        FLOW_NPV: (Formula(f"=NPV({rate},{net})", npv), number_format(abs(npv))),
        EIRR: (Formula(f'=IFERROR(IRR({net}{guess}),"{none}")', none if eirr is None else eirr), "0.000%"),
        RATIO: (
            Formula(
                f'=IFERROR(NPV({rate},{benefits})/NPV({rate},{capex}),"{none}")',
                none if isinstance(ratio, str) else ratio,
            ),
            "0.000",
        ),
    }
    for name, (formula, digits) in cells.items():
        put(page, lines[name][0], 1, formula, book.format(bold=True, align="right", num_format=digits))
    row, percent = lines[RATE]
    put(page, row, 1, float(percent) / 100, book.format(num_format="0.000%", bg_color=BLUE))
    put(
        page,
        row,
        3,
        tr("type another here: the NPV of the cash flow and the ratio follow"),
        book.format(font_color=GREY),
    )
    for name in (RATE, EIRR):  # these cells show their own % sign
        put(page, lines[name][0], 2, "", book.format())
