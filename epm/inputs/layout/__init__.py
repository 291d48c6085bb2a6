"""Stage 2, layout. In: a `Grid`, as a person or a data portal laid it out. Out: a `Table` with its columns found,
and the raw cells of each row of data.

Titles, notes, sums and footers are set aside and reported. Every cell keeps its address in the user's file.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.units import Units
from epm.inputs.layout import merged_cells
from epm.inputs.layout.data_rows import data_rows
from epm.inputs.layout.header_row import find_header
from epm.inputs.layout.headers import read_header
from epm.inputs.layout.series.day_rows import spread_days
from epm.inputs.layout.series.find_table import drop_footer
from epm.inputs.layout.series.needs import SeriesNeeds
from epm.inputs.layout.series.split_stamps import join_stamps
from epm.inputs.layout.series.stamp_columns import drop_repeats
from epm.inputs.layout.series.value_columns import series_headers
from epm.inputs.layout.translated_headers import set_own_apart
from epm.schema.columns import STAMP, Sheet


def lay_out(
    grid: Grid, sheet: Sheet, units: Units, needs: SeriesNeeds, is_valid: Callable[[Any], bool], report: Report
) -> tuple[Table, Iterator[tuple[Row, dict[Any, Any]]]]:
    """Find the table in a grid. Return it, and its rows of data with their raw cells by key.

    `is_valid` says whether a cell is a valid value of a time series. Raises `BadLayout` if the table cannot be read.
    """
    grid = replace(grid, rows=merged_cells.filled_down(grid, report))
    header_row = find_header(grid, sheet, None if needs.divisor else units, report)
    set_own_apart(grid, header_row, sheet, needs.lacking, report)
    merged_cells.fill_across(grid, header_row, sheet, report)
    merged_cells.warn_of_amounts(grid, header_row, sheet, report)
    read_as, has_unread_figures = dict[int, str | None](), False
    if STAMP in sheet.columns:
        drop_footer(grid, header_row, sheet, report)
        spread_days(grid, header_row, sheet, needs, report)
        join_stamps(grid, header_row, needs.has_steps, report)
        drop_repeats(grid, header_row, needs.has_steps, report)
        read_as, has_unread_figures = series_headers(grid, header_row, sheet, units, is_valid, needs, report)
    table = read_header(grid, header_row, sheet, units, needs.has_steps, read_as, report)
    table.has_unread_figures = has_unread_figures
    return table, data_rows(table, grid, report)
