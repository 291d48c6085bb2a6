"""The result workbook: a summary, the pages that are made for reading, and then one sheet for each table."""

import io
import re
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_dtype, is_float_dtype, is_numeric_dtype

from epm.case.label_codes import label_codes
from epm.language import (
    ENGLISH,
    current_language,
    tr,
    tr_context,
    tr_name,
    use_language,
)
from epm.reports.case_workbook import write_case
from epm.reports.cash_flow import write_cash_flow
from epm.reports.comparison import write_comparison
from epm.reports.files import free_name, is_same_file, write_safely
from epm.reports.finance_sheets import write_finance
from epm.reports.findings import write_findings
from epm.reports.long_tables import Body, add_bodies, is_plain, write_csv
from epm.reports.screening_chart import write_screening_chart
from epm.reports.standard_tables import write_standard_tables
from epm.reports.style import GREY, HEADER, PROSE, STAMP, STAMP_WIDTH, Book, lines_needed, new_book, number_format, put
from epm.reports.summary import PageWriter, write_summary
from epm.results import Results
from epm.results.frames import Tables
from epm.results.screening import CURVES
from epm.results.wording import shown_table, users_names
from epm.studies.appraisal.summary import CASH_FLOW, Appraisal
from epm.studies.days import Days
from epm.studies.findings import Findings
from epm.studies.inputs import PACKED, packed_rows
from epm.studies.stored_findings import CHART_DATA, CONTENTS, contents
from epm.studies.variants import Comparison
from epm.studies.written_names import HEADERS, WRITTEN_NAMES, WrittenNames

EXCEL_ROWS = 1_048_576
_WIDEST = 110
Written = Results | Comparison | Findings
# What follows the summary, in this order: the standard tables, the screening curves and the finance sheets.
_PAGES: tuple[PageWriter, ...] = (
    write_standard_tables,
    lambda book, results: write_screening_chart(book, results.tables),
    write_finance,
)


def write_results(results: Written, path: Path, tell: Callable[[str], None]) -> Path:
    """Writes a result workbook, and returns its path. If that place cannot be written to, a temporary one is used."""
    if results.source and is_same_file(path, results.source):
        tell(tr("{path} is the input, and is left as it is.", path=path.name))
        path = path.with_stem(f"{path.stem}_{'days' if isinstance(results, Days) else 'results'}")
    try:
        return _write(results, path, tell)
    except OSError as error:
        tell(tr("{path} cannot be written: {strerror}.", path=path, strerror=error.strerror))
        return _write(results, Path(tempfile.mkdtemp(prefix="epm-")) / path.name, tell)


def _write(results: Written, path: Path, tell: Callable[[str], None]) -> Path:
    if isinstance(results, Days):
        return write_safely(path, partial(write_case, grids=results.grids, story=results.reading), tell)
    tables = {**results.tables, **({CONTENTS: contents(results)} if isinstance(results, Findings) else {})}
    users = set() if isinstance(results, Results) or current_language() == ENGLISH else users_names(results.tables)
    shown = {name: shown_table(table, name, users) for name, table in tables.items() if len(table)}
    files = {}
    for name, table in shown.items():
        if len(table) >= EXCEL_ROWS:
            # An earlier workbook names its own files, so these never take their place.
            beside = path.with_name(f"{path.stem} - {name}.csv")
            beside = free_name(beside) if beside.exists() else beside
            files[name] = write_safely(beside, partial(write_csv, table), tell).name
            tell(tr("{name} has more rows than Excel holds, and is in {file}.", name=tr_name(name), file=files[name]))
    return write_safely(path, partial(_write_workbook, results, tables, shown, files), tell)


def _write_workbook(results: Written, tables: Tables, shown: Tables, files: Mapping[str, str], path: Path) -> None:
    """Writes the workbook. `shown` has those of `tables` that have rows, in the language in use."""
    frame, bodies = io.BytesIO(), {}
    with new_book(frame) as book:
        book.workbook.set_properties({"title": results.name})
        if isinstance(results, Results):
            write_summary(book, results, files, _PAGES)
        elif isinstance(results, Findings):
            write_findings(book, results)
        else:
            write_comparison(book, results)
        for name, table in shown.items():
            if name == CURVES and isinstance(results, Findings):
                write_screening_chart(book, results.tables)
            page = book.sheet(tr_name(name))
            if name in files:
                put(page, 0, 0, _pointer(len(table), files[name]))
            elif name == CASH_FLOW and isinstance(results, Appraisal):
                write_cash_flow(book, page, table)
            # A loaded table's columns have no type.
            elif body := _write_table(book, page, table.infer_objects(), list(tables[name].columns)):
                bodies[page.index] = body
        if isinstance(results, Results) and (packed := results.packed_inputs()):
            _write_packed(book, packed)
        if current_language() != ENGLISH:
            _write_names(book, tables, shown, files)
    add_bodies(frame, bodies, path)


def _pointer(rows: int, file: str) -> str:
    return tr(
        "This table has {rows:,} rows, more than a sheet holds. It is in the file {file}, beside this workbook.",
        rows=rows,
        file=file,
    )


def _write_names(book: Book, tables: Tables, shown: Tables, files: Mapping[str, str]) -> None:
    """Writes the hidden sheet through which the workbook is read back, and says who translated it."""
    names = WrittenNames.of_language(current_language())
    for name in (*shown, CHART_DATA, PACKED):
        names.add(name, tr_name(name))
    for name, table in shown.items():
        names.add_table(name, tables[name], table)
    for name, file in files.items():
        written = _pointer(len(tables[name]), file)
        with use_language(ENGLISH):
            names.add(_pointer(len(tables[name]), file), written, name)
    page = book.sheet(WRITTEN_NAMES)
    page.hide()
    for row, cells in enumerate([HEADERS, *names.rows()]):
        for at, cell in enumerate(cells):
            put(page, row, at, cell)
    put(page, 0, len(HEADERS) + 1, tr("epm needs this sheet to read the workbook. Do not change or delete it."))
    notice = tr("The translation was made by a language model, and no planner has checked it.")
    put(book.workbook.worksheets()[0], 1, 0, notice, book.format(font_color=GREY, font_size=9, valign="top"))


def _write_packed(book: Book, packed: str) -> None:
    page = book.sheet(tr_name(PACKED))
    page.set_column(2, 2, _WIDEST)
    for at, header in enumerate([tr_context("column: of a long text", "Part"), tr_name("Text"), tr_name("Note")]):
        put(page, 0, at, header, book.format(HEADER))
    for part, text in packed_rows(packed):
        put(page, part, 0, part)
        put(page, part, 1, text, book.format(num_format=";;;"))  # the format hides text that nobody can read
    put(page, 1, 2, tr("This sheet holds all the inputs of the case. To share the results without them, delete it."))


def _write_table(book: Book, page: Any, table: pd.DataFrame, english: list[str]) -> Body | None:
    """Writes a table's sheet, whose formats go by its `english` headers. Returns the rows to add in bulk, if any."""
    is_text = (not is_numeric_dtype(kind) and not is_datetime64_dtype(kind) for kind in table.dtypes)
    labels = {header: label_codes(table[header]) for header in compress(table.columns, is_text)}
    texts = {header: own for header, (_, own) in labels.items()}
    layouts = [
        _layout(table[header], own, texts.get(header)) for header, own in zip(table.columns, english, strict=True)
    ]
    in_bulk = all(width <= _WIDEST for width, _ in layouts) and all(map(is_plain, texts.values()))
    for at, (header, (width, style)) in enumerate(zip(table.columns, layouts, strict=True)):
        width = max(width, *(len(word) + 4 for word in header.split()))
        page.set_column(at, at, min(width, _WIDEST), book.format(style))
        put(page, 0, at, header, book.format(HEADER, align="center"))
        for row, value in enumerate([] if in_bulk else table[header].tolist(), start=1):
            put(page, row, at, value)
            if width > _WIDEST and isinstance(value, str):
                page.set_row(row, 15.5 * lines_needed(value, _WIDEST))
    page.set_row(0, 48)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(table), len(table.columns) - 1)
    return Body(table, [book.format(style) for _, style in layouts], labels) if in_bulk else None


def _layout(column: pd.Series, header: str, texts: list[Any] | None) -> tuple[int, dict[str, Any]]:
    """A column's width and style."""
    if texts is not None:
        width = max((len(str(text)) for text in texts), default=0) + 3
        return width, {"align": "left", "indent": 1} | (PROSE if width > _WIDEST else {})
    if is_datetime64_dtype(column):
        return STAMP_WIDTH, STAMP
    if not is_float_dtype(column):
        return 9, {"align": "center"}
    size = float(np.fmax.reduce(np.abs(column.to_numpy(dtype=float)), initial=0.0))  # fmax passes over blanks
    special = {
        r"^Gap \[share": "0.000%",
        r"^(Against (mip|observed)|Cost error|Error.*) \[share": "+0.00%;-0.00%;0.00%",
        r"\[share]$": "0.0%",
        r"^(Discount|Weight x) factor": "0.000000",
        r"^Largest error": "0.0E+00",
    }
    digits = next((digits for form, digits in special.items() if re.search(form, header)), number_format(size))
    return max(len(f"{size:,.0f}") + 5, 12), {"num_format": digits}
