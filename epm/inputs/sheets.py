"""One grid to one table, with every cell parsed."""

import re
from collections import defaultdict
from typing import Any

from epm.inputs.asides import is_aside
from epm.inputs.grids import Grid, is_blank
from epm.inputs.headers import read_header
from epm.inputs.layout import laid_out
from epm.inputs.meanings import Units
from epm.inputs.rows import Report, Row, Table
from epm.inputs.stamps import read_stamp
from epm.inputs.values import BadValue, as_percent, is_date, parse, unusual
from epm.schema.columns import STAMP, Column, Kind, Sheet

_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MOST_ALIKE = 24  # faults of one kind in a column of steps, beyond which they are told as one


def read_table(
    grid: Grid, sheet: Sheet, units: Units, decimal: str | None, report: Report, has_steps: bool = False
) -> Table:
    """`has_steps` tells that the sheet Time has rows."""
    report.guessed(grid)
    grid, header_row = laid_out(grid, sheet, units, has_steps, report)
    table, hidden = read_header(grid, header_row, sheet, units, has_steps, report), set(grid.hidden)
    doubts_points = decimal is None and grid.separator != ","
    faults: dict[tuple[Any, str], list[tuple[Row, BadValue]]] = defaultdict(list)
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
            try:
                value = parse(as_percent(cell) if key in table.in_percent else cell, column, decimal, units.currency)
            except BadValue as bad:
                faults[key, re.sub(r"[\d.]+", "", bad.remedy)].append((row, bad))
                row.refused.add(key)
                continue
            if doubt := unusual(value, column):
                report.warning(row.at(key), *doubt)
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
    for (key, _), cells in faults.items():
        is_whole_column = len(cells) > _MOST_ALIKE and STAMP in sheet.columns  # such as a year of hours in percent
        for row, fault in cells[:1] if is_whole_column else cells:
            more = f" So it is with {len(cells) - 1:,} more rows, to row {cells[-1][0].number + 1}." * is_whole_column
            report.error(row.at(key), fault.message + more, fault.remedy)
    return table


def _tell_of_date(cell: Any, year: int, column: Column, row: Row, report: Report) -> None:
    is_late = all(stamp.month > 6 for stamp in read_stamp(cell).values())
    if is_late and column.key in ("start_year", "retirement_year"):
        message = f"{column.name} is a date late in {year}, but counts from the start of that year."
        report.warning(row.at(column.key), message, f"Type {year} or {year + 1}.")
    else:
        report.applied(row, f"{column.name} is a date, of which only the year is read.")
