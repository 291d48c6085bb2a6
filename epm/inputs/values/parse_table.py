"""One grid to one table, with every cell parsed."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from epm.inputs.base.grids import BadLayout, BadValue, Grid, is_blank
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.stamps import is_date, read_stamp
from epm.inputs.base.units import Units
from epm.inputs.layout.data_rows import is_aside
from epm.inputs.layout.header_row import laid_out
from epm.inputs.layout.headers import read_header
from epm.inputs.layout.series.needs import Wanted
from epm.inputs.layout.series.value_columns import is_missing, series_headers
from epm.inputs.values.parse import as_percent, parse
from epm.inputs.values.usual_ranges import warn_if_unusual
from epm.schema.columns import STAMP, Column, Kind, Sheet
from epm.schema.system import PROFILES

_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MOST_ALIKE = 24  # faults of one kind in a column of steps, beyond which they are reported as one
_WHOLE_COLUMN = 5  # cells; if a column has this many and all are bad, they are reported as one
_TO_SHARES = (
    "If they are in percent, end the header with [%]. If they are in W, kW or MW, name the file on Files, and give "
    "the plant's size under Divide by."
)
Faults = list[tuple[Row, BadValue]]


def read_table(
    grid: Grid, sheet: Sheet, units: Units, decimal: str | None, report: Report, wanted: Wanted | None = None
) -> Table:
    """Read a grid as a table of the sheet. `wanted` is what the case asks of a sheet with steps."""
    wanted = wanted or Wanted()
    report.guessed(grid)
    try:
        grid, header_row = laid_out(grid, sheet, units, wanted, report)
        has_steps = STAMP in sheet.columns
        read_as, is_in_doubt = (
            series_headers(grid, header_row, sheet, units, partial(_is_valid, sheet, decimal), wanted, report)
            if has_steps
            else ({}, False)
        )
    except BadLayout as bad:
        report.error((grid.name, bad.cell), bad.message, bad.remedy)
        return Table(sheet, grid.name, is_unread=True)
    table, hidden = read_header(grid, header_row, sheet, units, wanted.has_steps, report, read_as), set(grid.hidden)
    table.has_unread_figures = is_in_doubt
    doubts_points = decimal is None and grid.separator != ","
    faults: dict[Any, Faults] = defaultdict(list)
    for number in range(table.header_row + 1, len(grid.rows)):
        cells = grid.rows[number]
        filled = {key: cells[at] for key, at in table.positions.items() if at < len(cells) and not is_blank(cells[at])}
        if not filled or is_aside(table, grid.rows, number, filled, report):
            continue
        row = Row(table, number)
        table.rows.append(row)
        if number in hidden:
            report.applied(row, "The row is hidden, and is read all the same.")
        for key, cell in filled.items():
            column = sheet.by_key.get(key) or sheet.value
            assert column is not None
            if column is sheet.value and STAMP.key in filled and is_missing(cell):
                report.applied(row, "A cell that says N/A, - or the like is read as a blank.")
                continue
            try:
                if wanted.divisor and column is sheet.value:
                    cell = _divided(cell, wanted.divisor, decimal)
                value = parse(as_percent(cell) if key in table.in_percent else cell, column, decimal, units.currency)
            except BadValue as bad:
                faults[key].append((row, bad))
                row.refused.add(key)
                continue
            if column.usual or column.kind is Kind.TEXT:  # a year of hours has many cells
                warn_if_unusual(value, column, units, row.at(key), report)
            if doubts_points and column.kind is Kind.NUMBER and isinstance(cell, str) and _GROUPED.fullmatch(cell):
                remedy = "If the point groups thousands, leave it out."
                report.one_of_many(row.at(key), f"'{cell}'", "is text, and is read with a decimal point.", remedy)
            if column.kind is Kind.YEAR and is_date(cell):
                _tell_of_date(cell, value, column, row, report)
            if column is sheet.value:
                row.spread[key[1] if isinstance(key, tuple) else key] = value
            else:
                row.values[key] = value
        for column in sheet.columns:
            if column.required and column.key not in filled:
                row.refused.add(column.key)
                if column.key in table.positions:
                    report.error(row.at(column.key), f"{column.name} is blank.", f"Fill it in: {column.help}")
                else:
                    report.error(
                        (table.title, ""), f"The column {column.name} is missing.", "Add it to the header row."
                    )
    for key, own in faults.items():
        _report_faults(key, own, report)
    return table


def _is_valid(sheet: Sheet, decimal: str | None, cell: Any) -> bool:
    assert sheet.value
    try:
        parse(cell, sheet.value, decimal)
    except BadValue:
        return False
    return True


def _divided(cell: Any, divisor: float, decimal: str | None) -> Any:
    """A cell that is no number is left as it is, for its column to take or refuse."""
    try:
        return to_number(cell, decimal) / divisor
    except BadValue:
        return cell


def _report_faults(key: Any, faults: Faults, report: Report) -> None:
    """Report each bad cell of a column; but only the first if all are bad, or many steps are in the same way."""
    table = faults[0][0].table
    has_steps, name = STAMP in table.sheet.columns, key[1] if isinstance(key, tuple) else key
    is_whole = len(faults) >= _WHOLE_COLUMN and not any(key in row.values or name in row.spread for row in table.rows)
    kinds: dict[str, Faults] = defaultdict(list)
    for row, fault in faults:
        kinds["" if is_whole else re.sub(r"[\d.]+|e[-+]", "", fault.remedy)].append((row, fault))
    for alike in kinds.values():
        if is_whole or (has_steps and len(alike) > _MOST_ALIKE):
            (first, fault), last = alike[0], re.sub(r"\D", "", alike[-1][0].at(key)[1])
            more = f" So it is with {len(alike) - 1:,} more rows" + (f", to row {last}." if last else ".")
            is_output = table.sheet is PROFILES and "which means" in fault.message
            report.error(first.at(key), fault.message + more, _TO_SHARES if is_output else fault.remedy)
        else:
            for row, fault in alike:
                report.error(row.at(key), fault.message, fault.remedy)


def _tell_of_date(cell: Any, year: int, column: Column, row: Row, report: Report) -> None:
    is_late = all(stamp.month > 6 for stamp in read_stamp(cell).values())
    if is_late and column.key in ("start_year", "retirement_year"):
        message = f"{column.name} is a date late in {year}, but counts from the start of that year."
        report.warning(row.at(column.key), message, f"Type {year} or {year + 1}.")
    else:
        report.applied(row, f"{column.name} is a date, of which only the year is read.")
