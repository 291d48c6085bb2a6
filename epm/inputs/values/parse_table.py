"""Parsing every cell of one grid."""

import math
import re
from collections import defaultdict
from functools import partial
from typing import Any

from epm.case.problems import sending_to
from epm.inputs.base.grids import BadLayout, BadValue, Grid
from epm.inputs.base.numbers import plain_number, to_number
from epm.inputs.base.report import Report, with_more_rows
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.stamps import is_date, read_stamp
from epm.inputs.base.units import Units
from epm.inputs.layout import lay_out
from epm.inputs.layout.series.needs import SeriesNeeds
from epm.inputs.layout.series.value_columns import is_missing
from epm.inputs.values.converted import converted
from epm.inputs.values.parse import ShareTooLarge, as_percent, parse, sure_range
from epm.inputs.values.usual_ranges import may_be_unusual, warn_if_unusual
from epm.language import tr, tr_noop
from epm.schema.columns import STAMP, Column, Kind, Sheet
from epm.schema.system import FILES, PROFILES
from epm.schema.technologies import UNIT_SHEETS

_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MOST_ALIKE = 24  # errors of one kind in a column of steps, beyond which they are reported as one
_WHOLE_COLUMN = 5  # cells; if a column has this many and all are bad, they are reported as one
_TO_SHARES = tr_noop(
    "If they are in percent, end the header with [%]. If they are in W, kW or MW, name the file on Files, and give "
    "the plant's size under Divide by."
)
_BadCells = list[tuple[Row, BadValue]]


def read_table(
    grid: Grid, sheet: Sheet, units: Units, decimal: str | None, report: Report, needs: SeriesNeeds | None = None
) -> Table:
    """Lay a grid out as a table of the sheet, and parse its cells. `needs` is for a sheet of time series."""
    needs = needs or SeriesNeeds()
    report.guessed(grid)
    try:
        table, rows = lay_out(grid, sheet, units, needs, partial(_is_valid, sheet, decimal), report)
    except BadLayout as bad:
        report.error((grid.name, bad.cell), bad.message, bad.remedy)
        return Table(sheet, grid.name, is_unread=True)
    if needs.divisor:
        _refuse_converting_twice(table, report)
    point_may_group = decimal is None and grid.separator != ","
    bad_cells: dict[Any, _BadCells] = defaultdict(list)
    takes_text = decimal in (None, ".") and not point_may_group
    targets = {key: _target(table, key, bool(needs.divisor)) for key in table.positions}
    required = [column for column in sheet.columns if column.required]
    for row, filled in rows:
        for key, cell in filled.items():
            column, name, is_spread, low, high = targets[key]
            if low <= high and low <= (value := plain_number(cell, takes_text)) <= high:  # nearly all of a long table
                (row.spread if is_spread else row.values)[name] = value
                continue
            if column is sheet.value and STAMP.key in filled and is_missing(cell):
                report.applied(row, tr("A cell that says N/A, - or the like is read as a blank."))
                continue
            try:
                if needs.divisor and column is sheet.value:
                    cell = _divided(cell, needs.divisor, decimal)
                own = as_percent(cell) if key in table.in_percent else cell
                if conversion := table.conversions.get(key):
                    own = converted(own, conversion, decimal, units.currency, row.at(key), report)
                value = parse(own, column, decimal, units.currency)
            except BadValue as bad:
                bad_cells[key].append((row, bad))
                row.refused.add(key)
                continue
            if may_be_unusual(value, column):
                warn_if_unusual(value, column, units, row.at(key), report)
            if point_may_group and column.kind is Kind.NUMBER and isinstance(cell, str) and _GROUPED.fullmatch(cell):
                message = tr("'{cell}' is text, and is read with a decimal point.", cell=cell)
                report.one_of_many(
                    row.at(key), f"'{cell}'", message, tr("If the point groups thousands, leave it out.")
                )
            elif decimal and not grid.separator and column.kind is Kind.NUMBER and _is_read_as_grouped(cell, decimal):
                message = tr("'{cell}' is text, and is read as thousands.", cell=cell)
                remedy = tr("If it has decimals, type it as a number, or with the same mark as the others.")
                report.one_of_many(row.at(key), f"'{cell}'", message, remedy)
            if column.kind is Kind.YEAR and is_date(cell):
                _report_date_as_year(cell, value, column, row, report)
            (row.spread if is_spread else row.values)[name] = value
        for column in required:
            if column.key not in filled:
                _refuse_blank(row, column, report)
    for key, alike in bad_cells.items():
        _report_bad_cells(key, alike, report)
    if STAMP not in sheet.columns:
        report.names |= {(table.title, str(row.number + 1)): row.name for row in table.rows}
    if sheet in UNIT_SHEETS:  # whose rows, if they were imported, are reported at their place in the study's files
        report.names |= {(table.origins[row.number], ""): row.name for row in table.rows if row.number in table.origins}
    return table


def _is_read_as_grouped(cell: Any, decimal: str) -> bool:
    """Whether a text such as 60.125 has only the other mark. People who type in a workbook often mix the two."""
    return isinstance(cell, str) and decimal not in cell and bool(_GROUPED.fullmatch(cell.strip().replace(",", ".")))


def _refuse_converting_twice(table: Table, report: Report) -> None:
    for key, conversion in table.conversions.items():
        message = tr("The values would be converted from '{written}', and divided too.", written=conversion.written)
        report.error(
            table.header_at(key), message, sending_to(tr("Clear Divide by on Files, or remove the unit here."), FILES)
        )


def _target(table: Table, key: Any, is_divided: bool) -> tuple[Column, Any, bool, float, float]:
    """Return a key's column, its name in a row, whether that is in `spread`, and the numbers that need no check."""
    column = table.sheet.by_key.get(key) or table.sheet.value
    assert column is not None
    is_spread = column is table.sheet.value
    is_converted = key in table.in_percent or key in table.conversions or (is_spread and is_divided)
    low, high = (math.inf, -math.inf) if is_converted else sure_range(column)
    return column, key[1] if isinstance(key, tuple) else key, is_spread, low, high


def _refuse_blank(row: Row, column: Column, report: Report) -> None:
    row.refused.add(column.key)
    if column.key in row.table.positions:
        remedy = tr("Fill it in: {help}", help=tr(column.help))
        report.error(row.at(column.key), tr("{column} is blank.", column=column.label), remedy)
    else:
        report.error(
            (row.table.title, ""),
            tr("The column {column} is missing.", column=column.label),
            tr("Add it to the header row."),
        )


def _is_valid(sheet: Sheet, decimal: str | None, cell: Any) -> bool:
    assert sheet.value
    try:
        parse(cell, sheet.value, decimal)
    except BadValue:
        return False
    return True


def _divided(cell: Any, divisor: float, decimal: str | None) -> Any:
    """Divide a cell's number. Any other cell is left as it is, for its column to take or refuse."""
    try:
        return to_number(cell, decimal) / divisor
    except BadValue:
        return cell


def _report_bad_cells(key: Any, cells: _BadCells, report: Report) -> None:
    """Report each bad cell of a column. If all are bad, or many steps are bad in one way, report only the first."""
    table = cells[0][0].table
    has_steps, name = STAMP in table.sheet.columns, key[1] if isinstance(key, tuple) else key
    are_all_bad = len(cells) >= _WHOLE_COLUMN and not any(key in row.values or name in row.spread for row in table.rows)
    kinds: dict[str, _BadCells] = defaultdict(list)
    for row, bad in cells:
        kinds["" if are_all_bad else re.sub(r"[\d.,]+|e[-+]", "", bad.remedy)].append((row, bad))
    for alike in kinds.values():
        if are_all_bad or (has_steps and len(alike) > _MOST_ALIKE):
            (first, bad), last = alike[0], re.sub(r"\D", "", alike[-1][0].at(key)[1])
            message = with_more_rows(bad.message, len(alike) - 1)
            remedy = (
                sending_to(tr(_TO_SHARES), FILES)
                if table.sheet is PROFILES and isinstance(bad, ShareTooLarge)
                else bad.remedy
            )
            report.error(
                first.at(key),
                tr("{message} The last is row {last}.", message=message, last=last) if last else message,
                remedy,
            )
        else:
            for row, bad in alike:
                report.error(row.at(key), bad.message, bad.remedy)


def _report_date_as_year(cell: Any, year: int, column: Column, row: Row, report: Report) -> None:
    is_late = all(stamp.month > 6 for stamp in read_stamp(cell).values())
    if is_late and column.key in ("start_year", "retirement_year"):
        message = tr(
            "{column} is a date late in {year}, but counts from the start of that year.", column=column.label, year=year
        )
        report.warning(row.at(column.key), message, tr("Type {year} or {other_year}.", year=year, other_year=year + 1))
    else:
        report.applied(row, tr("{column} is a date, of which only the year is read.", column=column.label))
