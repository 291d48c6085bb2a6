"""Excel's old .xls, through xlrd. Unlike calamine, it tells an error from a blank."""

import datetime
import io
from collections.abc import Collection
from pathlib import Path
from typing import Any

from epm.inputs.base.grids import Grid, Percent, Span, error_cell, is_percent_format, not_calculated, trimmed
from epm.inputs.files.limits import Tally

_LAST_DAY = 2_950_000  # near the year 9999
# A formula that was never calculated is stored as one that gives an empty text. A spreadsheet program calculates them
# all, and is known by the stream of document properties that it adds.
_EMPTY_RESULT, _PROPERTIES = b"\x03\0\0\0\0\0\xff\xff", "SummaryInformation".encode("utf-16-le")


def read(path: Path, only: Collection[str] | None) -> list[Grid]:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    try:
        book = xlrd.open_workbook(file_contents=(data := path.read_bytes()), **options)
    except xlrd.XLRDError as error:
        raise PermissionError if "encrypted" in str(error) else error from None

    is_uncalculated = _EMPTY_RESULT in data and _PROPERTIES not in data

    forms = {key for key, form in book.format_map.items() if is_percent_format(form.format_str or "")}
    in_percent = {at for at, style in enumerate(book.xf_list) if style.format_key in forms}

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in in_percent:
            return Percent(cell.value)
        if is_uncalculated and (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, ""):
            return not_calculated()
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            days = datetime.timedelta(cell.value)
            return days if cell.value < 1 else xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else None if cell.value == "" else cell.value

    grids, tally = [], Tally(path)
    for name in (name for name in book.sheet_names() if only is None or name in only):
        sheet = book.sheet_by_name(name)
        tally.add(name, sheet.nrows, sheet.ncols, sum(map(sheet.row_len, range(sheet.nrows))))
        grid = Grid(name, [trimmed(list(map(value, row))) for row in sheet.get_rows()])
        grid.merged = [Span(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden = [number for number, row in sheet.rowinfo_map.items() if row.hidden]
        grid.hidden_columns = [range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden]
        grid.is_hidden = bool(sheet.visibility)
        grids.append(grid)
        book.unload_sheet(name)
    return grids
