"""Excel workbooks. A formula or an error is never read as a blank."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from epm.case.problems import refusal
from epm.inputs.grids import Grid, Unreadable

SUFFIXES = (".xlsx", ".xlsm")
_NOT_CALCULATED = Unreadable(
    "The cell holds a formula with no stored value.",
    "Open the workbook in a spreadsheet program, recalculate, and save it.",
)


def read_workbook(path: Path, only: Collection[str] | None = None) -> list[Grid]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise refusal(
            path, f"The file cannot be opened: {error.strerror}.", "Close it elsewhere, or copy it."
        ) from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about formatting that openpyxl would lose on saving
            return _grids(data, only)
    except Exception as error:  # openpyxl raises whatever its zip and XML parsers do
        raise refusal(
            path,
            "The file is not a readable workbook: it is damaged, empty or protected by a password.",
            "Open it in a spreadsheet program and save it as .xlsx without a password.",
        ) from error


def sheet_names(path: Path) -> list[str]:
    """Without reading any sheet. Empty for a file that `read_workbook` would refuse."""
    try:
        with zipfile.ZipFile(path) as archive:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    except Exception:  # whatever the zip and XML parsers raise
        return []
    return [sheet.get("name", "") for sheet in book.iterfind(".//{*}sheet")]


def _grids(data: bytes, only: Collection[str] | None) -> list[Grid]:
    written = _cells(data, only, stored_values=False)
    with_formulas = {
        name for name, rows in written.items() if any(cell.data_type == "f" for row in rows for cell in row)
    }
    has_formulas = bool(with_formulas)
    stored = _cells(data, only, stored_values=True) if has_formulas else written
    placeholders = has_formulas and _never_calculated(data)
    return [
        Grid(
            name,
            [
                [_value(*pair, placeholders) for pair in zip(*both, strict=True)]
                for both in zip(rows, stored[name], strict=True)
            ],
            values_only=name not in with_formulas,
        )
        for name, rows in written.items()
    ]


def _cells(data: bytes, only: Collection[str] | None, stored_values: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored_values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut rows off
    return {sheet.title: list(sheet.iter_rows()) for sheet in book.worksheets if only is None or sheet.title in only}


def _never_calculated(data: bytes) -> bool:
    """Libraries that write formulas store 0 for each, and ask Excel to calculate on opening."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None


def _value(written: Any, stored: Any, placeholders: bool) -> Any:
    if stored.data_type == "e":
        return Unreadable(f"The cell holds the error {stored.value}.", "Mend its formula, or type a value.")
    if written.data_type == "f":
        if stored.value is None:
            return None if stored.data_type == "str" else _NOT_CALCULATED
        if placeholders and stored.value == 0:
            return _NOT_CALCULATED
    return stored.value
