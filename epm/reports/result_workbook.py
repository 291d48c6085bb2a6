"""The result workbook: a summary, then one sheet for each table."""

import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from epm.reports.files import free_name, is_same_file, write_safely
from epm.reports.style import HEADER, PROSE, Book, lines_needed, new_book, put
from epm.reports.summary import number_format, write_summary
from epm.results import Results

EXCEL_ROWS = 1_048_576
_WIDEST = 110


def write_results(results: Results, path: Path, tell: Callable[[str], None]) -> Path:
    """Returns where the workbook went. A place that cannot be written to costs no solve."""
    if results.source and is_same_file(path, results.source):
        tell(f"{path.name} is the input, and is left as it is.")
        path = path.with_stem(f"{path.stem}_results")
    try:
        return _write(results, path, tell)
    except OSError as error:
        tell(f"{path} cannot be written: {error.strerror}.")
        return _write(results, Path(tempfile.mkdtemp(prefix="epm-")) / path.name, tell)


def _write(results: Results, path: Path, tell: Callable[[str], None]) -> Path:
    files = {}
    for name, table in results.tables.items():
        if len(table) >= EXCEL_ROWS:
            # An earlier workbook names its own files, so these never take their place.
            beside = path.with_name(f"{path.stem} - {name}.csv")
            files[name] = write_safely(
                free_name(beside) if beside.exists() else beside, partial(_write_csv, table), tell
            ).name
            tell(f"{name} has more rows than Excel holds, and is in {files[name]}.")
    return write_safely(path, partial(_write_workbook, results, files), tell)


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    table = table.copy()
    for header in table.columns:
        if not pd.api.types.is_numeric_dtype(table[header]):
            # A spreadsheet would run these as formulas.
            risky = {text: f"'{text}" for text in table[header].unique() if str(text).startswith(("=", "+", "-", "@"))}
            table[header] = table[header].replace(risky)
    table.to_csv(path, index=False, encoding="utf-8-sig", float_format="%.10g")


def _write_workbook(results: Results, files: Mapping[str, str], path: Path) -> None:
    with new_book(path) as book:
        book.workbook.set_properties({"title": results.name})
        write_summary(book, results, files)
        for name, table in results.tables.items():
            if name in files:
                put(
                    book.sheet(name),
                    0,
                    0,
                    f"This table has {len(table):,} rows, more than a sheet holds. It is in the file "
                    f"{files[name]}, beside this workbook.",
                )
            elif len(table):
                _write_table(book, name, table)


def _write_table(book: Book, name: str, table: pd.DataFrame) -> None:
    page = book.sheet(name)
    for at, header in enumerate(table.columns):
        width, style = _layout(table[header], header)
        width = max(width, *(len(word) + 4 for word in header.split()))
        page.set_column(at, at, min(width, _WIDEST), book.format(style))
        put(page, 0, at, header, book.format(HEADER, align="center"))
        for row, value in enumerate(table[header].tolist(), start=1):
            put(page, row, at, value)
            if width > _WIDEST and isinstance(value, str):
                page.set_row(row, 15.5 * lines_needed(value, _WIDEST))
    page.set_row(0, 48)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(table), len(table.columns) - 1)


def _layout(column: pd.Series, header: str) -> tuple[int, dict[str, Any]]:
    """A column's width and style."""
    if pd.api.types.is_integer_dtype(column):
        return 9, {"align": "center"}
    if not pd.api.types.is_float_dtype(column):
        width = max(len(str(text)) for text in column.unique()) + 3
        return width, {"align": "left", "indent": 1} | (PROSE if width > _WIDEST else {})
    size = float(column.abs().max()) if column.notna().any() else 0.0
    special = {"[share]": "0.0%", "factor": "0.000000", "Largest error": "0.0E+00"}
    digits = next((digits for word, digits in special.items() if word in header), number_format(size))
    return max(len(f"{size:,.0f}") + 5, 12), {"num_format": digits}
