"""A sheet as people lay it out, to one header row above plain rows. Every cell keeps its address."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

from epm.inputs.base.grids import Grid, Unreadable, address, cell_at, is_blank, to_label, with_cell
from epm.inputs.base.report import Report
from epm.inputs.base.units import Units
from epm.inputs.files.limits import CELLS
from epm.inputs.layout.header_names import meaning, year_or_zero
from epm.inputs.layout.series.day_rows import spread_days
from epm.inputs.layout.series.find_table import drop_footer, header_of_series, is_like_data, stated_time_zone
from epm.inputs.layout.series.needs import Wanted
from epm.inputs.layout.series.split_stamps import join_stamps
from epm.inputs.layout.series.stamp_columns import drop_repeats
from epm.inputs.layout.series.stated_units import stated_unit
from epm.schema.columns import STAMP, Kind, Sheet, label_key
from epm.schema.system import PROFILES

_ROWS_SEARCHED = 50
_TELLING_UNIT = re.compile(r"\b(?:kWh?|GWh?|TWh|[GTP]J|MMBtu|Btu|EUR|USD|[mM]illions?|[tT]housands?)\b")
_ONE_KW = re.compile(r'capacity"?: ?"?1(\.0+)?(?![\d.])')
_UNIT = re.compile(
    r"[-%]|share|fraction|p\.?u\.?|years?"
    r"|(?:[kMGT]Wh?|(?:MM)?Btu|[kMGTP]J|k?t|[$€£]|US\$|USD|EUR|share|h|hours)(?:[/ -].{1,16})?"
)


def laid_out(grid: Grid, sheet: Sheet, units: Units, wanted: Wanted, report: Report) -> tuple[Grid, int]:
    """The grid with one header row above plain rows, and the number of that row."""
    grid = replace(grid, rows=_filled_down(grid, report))
    number = _header_row(grid, sheet)
    if STAMP in sheet.columns:
        number = header_of_series(grid, sheet, number)
        grid.time_zone = stated_time_zone(grid, number)
    header = grid.rows[number] = _with_names_above(grid, number, sheet)
    _report_titles(grid, number, sheet, None if wanted.divisor else units, report)
    for below in range(number + 1, min(number + 3, len(grid.rows))):
        if not (more := _continued(header, grid.rows[below], sheet)):
            break
        header, grid.rows[number], grid.rows[below] = more, more, []
        report.note((grid.name, address(below, 0)), "This row is read as a part of the header.")
    _fill_across(grid, number, sheet, report)
    _tell_of_merged(grid, number, sheet, report)
    if STAMP in sheet.columns:
        drop_footer(grid, number, sheet, report)
        spread_days(grid, number, sheet, wanted, report)
        join_stamps(grid, number, wanted.has_steps, report)
        drop_repeats(grid, number, wanted.has_steps, report)
    return grid, number


def _report_titles(grid: Grid, header_row: int, sheet: Sheet, units: Units | None, report: Report) -> None:
    """Report the rows above the header. With `units`, warn once of each other unit that they speak of."""
    rows = ((number, row) for number, row in enumerate(grid.rows[:header_row]) if not all(map(is_blank, row)))
    titles = {number: [to_label(c) for c in row if not is_blank(c)] for number, row in islice(rows, _ROWS_SEARCHED)}
    columns = (*sheet.columns, *filter(None, [sheet.value]))
    expected = " ".join([units.currency, *(column.unit_in(units.fuel) for column in columns)]) if units else ""
    if sheet is PROFILES and any(_ONE_KW.search(cell) for cells in titles.values() for cell in cells):
        expected += " kW"  # the kW of such a plant are shares
    for number, cells in titles.items():
        place = grid.name, address(number, 0)
        others = [unit for unit in _TELLING_UNIT.findall(" ".join(cells)) if unit not in re.findall(r"\w+", expected)]
        if units and STAMP in sheet.columns and sheet.value and sheet.value.unit:
            unit, _ = stated_unit(" ".join(cells), sheet)
            others += (
                [unit] if unit and unit not in expected.split() and not units.is_same(unit, sheet.value.unit) else []
            )
        has_figures = len(cells) > 2 and any(re.fullmatch(r"[-\d.,]+%?", c) and not _is_year(c) for c in cells)
        if has_figures and (STAMP not in sheet.columns or is_like_data(grid, number, header_row)):
            report.warning(place, "This row lies above the header, and is not read.", "If it is data, move it below.")
        elif units and others:
            message = f"This title speaks of '{others[0]}', but the values are read in the units of the template."
            report.warning(place, message, "Convert them, or take that out of the title.")
            expected += f" {others[0]}"
        else:
            report.note(place, "This row lies above the header, and is read as a title.")


def _tell_of_merged(grid: Grid, header_row: int, sheet: Sheet, report: Report) -> None:
    """A name or a date is plainly meant for each cell. An amount may be meant for them together."""
    for top, left, *_ in (span for span in grid.merged if header_row < span.top < len(grid.rows)):
        header, value = (cell_at(grid.rows[number], left) for number in (header_row, top))
        column = None if is_blank(header) else meaning(sheet, header).column
        if column and column.kind in (Kind.NUMBER, Kind.SHARE) and isinstance(value, int | float):
            message = f"This merged cell is read as {to_label(value)} in each of the cells that it covers."
            remedy = "If it is their total, unmerge it and share it out."
            report.warning((grid.name, address(top, left)), message, remedy)


def _filled_down(grid: Grid, report: Report) -> list[list[Any]]:
    """A cell that is merged over several rows holds in each."""
    rows, left_to_fill = list(grid.rows), CELLS // 10  # merges that overlap could ask for any amount of work
    for top, left, bottom, _ in grid.merged:
        if not 0 <= top < len(rows) or is_blank(value := cell_at(rows[top], left)):
            continue
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if (left_to_fill := left_to_fill - 1 - left // 10) < 0:
                report.error((grid.name, address(top, left)), "Too many cells are merged.", "Unmerge them.")
                return rows
            if any(not is_blank(cell) for cell in rows[number]):
                rows[number] = with_cell(rows[number], left, _under_merge(cell_at(rows[number], left), value))
    return rows


def _under_merge(hidden: Any, shown: Any) -> Any:
    if is_blank(hidden) or hidden == shown:
        return shown
    return Unreadable(f"A merged cell hides '{to_label(hidden)}' here.", "Unmerge it, and check the values.")


def _fill_across(grid: Grid, header_row: int, sheet: Sheet, report: Report) -> None:
    """One value may be merged across years, but not across columns that mean different things."""
    header = grid.rows[header_row]
    columns = {at: meaning(sheet, cell).column for at, cell in enumerate(header) if grid.merged and not is_blank(cell)}
    for top, left, bottom, right in grid.merged:
        covered = [at for at, column in columns.items() if column and left < at <= right]
        for number in range(max(top, header_row + 1), min(bottom + 1, len(grid.rows))) if covered else ():
            row, place = grid.rows[number], (grid.name, address(number, left))
            if is_blank(value := cell_at(row, left)):
                continue
            if isinstance(value, str) and sum(not is_blank(cell) for cell in row) == 1 and not value[0].isdigit():
                report.note(place, "This merged row is read as a heading.")
                row = []
            elif all(columns.get(at) is sheet.value for at in (left, *covered)):
                for at in covered:
                    row = with_cell(row, at, _under_merge(cell_at(row, at), value))
            else:
                report.error(
                    place, "The cell is merged across columns.", "Unmerge it, and fill in each that it is for."
                )
            grid.rows[number] = row


def _header_row(grid: Grid, sheet: Sheet) -> int:
    def known_headers(number: int) -> int:
        cells = (cell for cell in grid.rows[number] if not is_blank(cell) and _may_head(cell, sheet))
        return sum(meaning(sheet, cell, names=False).column is not None for cell in cells)

    filled = (number for number, row in enumerate(grid.rows) if not all(map(is_blank, row)))
    return max(islice(filled, _ROWS_SEARCHED), key=known_headers, default=0)


def _may_head(cell: Any, sheet: Sheet) -> bool:
    # Data can look like years, so a bare year counts only on a sheet that may have no other header.
    return not re.fullmatch(r"[\d.]+", to_label(cell)) or (
        sheet.across_years and not any(c.required for c in sheet.columns) and _is_year(cell)
    )


def _is_year(cell: Any) -> bool:
    return 1990 <= year_or_zero(cell) <= 2100


def _with_names_above(grid: Grid, number: int, sheet: Sheet) -> list[Any]:
    """A header of two rows, saved as CSV, has some of its names only in the upper one."""
    header = grid.rows[number]
    for at, cell in enumerate(grid.rows[number - 1] if number else ()):
        if isinstance(cell, str) and is_blank(cell_at(header, at)):
            found = meaning(sheet, cell, names=False)
            if found.key in sheet.by_key and not any(meaning(sheet, other).key == found.key for other in header):
                header = with_cell(header, at, cell)
    return header


def _continued(header: list[Any], row: list[Any], sheet: Sheet) -> list[Any] | None:
    """The header with the names, years or units of the next row. None if that could be data."""
    cells = {at: cell for at, cell in enumerate(row) if not is_blank(cell)}
    named = {at: meaning(sheet, cell, names=False) for at, cell in enumerate(header) if not is_blank(cell)}
    keys = [at for at, found in named.items() if found.key in sheet.by_key]
    repeats = {at for at in cells if at in named and cells[at] == header[at] and not year_or_zero(cells[at])}
    # Every row of data has the required cells.
    is_keyless = bool(repeats) or any(sheet.by_key[named[at].key].required and at not in cells for at in keys)
    for at, cell in cells.items():
        text, column = to_label(cell), named[at].column if at in named else None
        unit = text[1:-1].strip() if re.fullmatch(r"[\[(].*[\])]", text) else text if _UNIT.fullmatch(text) else None
        if at in repeats or (repeats and at in named and cell == header[at]):
            continue
        if is_keyless and at in named and not column and meaning(sheet, both := f"{header[at]} {text}", False).column:
            header = with_cell(header, at, both)  # such as Heat above rate
        elif (
            unit is not None
            and at in named
            and (is_keyless or unit == "-" or not column or column.kind is not Kind.TEXT)
        ):
            header = _with_unit(header, at, unit, sheet)
        elif at in keys or not _heads_a_column(
            cell, sheet, is_keyless, is_under_year=at in named and bool(named[at].key)
        ):
            return None
        else:
            stated = named[at].unit if at in named and not meaning(sheet, cell).unit else ""
            header = with_cell(header, at, f"{year_or_zero(cell) or text} [{stated}]" if stated else cell)
    return header if cells else None


def _heads_a_column(cell: Any, sheet: Sheet, is_keyless: bool, is_under_year: bool) -> bool:
    if _is_year(cell):
        return sheet.across_years and is_keyless and not is_under_year
    is_word = isinstance(cell, str) and cell.strip()[0].isalpha()
    if sheet.across and sheet.value:
        return is_word and is_keyless and label_key(cell) not in sheet.value.words
    return is_word and is_keyless and meaning(sheet, cell).column is not None


def _with_unit(header: list[Any], at: int, unit: str, sheet: Sheet) -> list[Any]:
    found = meaning(sheet, header[at])
    if unit in ("-", found.unit) or (found.column and found.column.kind in (Kind.TEXT, Kind.STAMP, Kind.CHOICE)):
        return header
    return with_cell(header, at, f"{found.name} [{' and '.join(filter(None, (found.unit, unit)))}]")
