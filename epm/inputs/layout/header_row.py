"""Finding the header of a table: the titles above it, and the rows of names and units that continue it."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from typing import Any

from epm.inputs.base.grids import Grid, address, cell_at, filled_cells, is_blank, to_label, with_cell
from epm.inputs.base.report import Report
from epm.inputs.base.units import Units
from epm.inputs.layout.header_names import is_translated, parse_header, year_or_zero
from epm.inputs.layout.series.find_table import header_of_series, is_like_data, stated_time_zone
from epm.inputs.layout.series.stated_units import stated_unit
from epm.language import tr
from epm.schema.columns import STAMP, Column, Kind, Sheet
from epm.schema.system import PROFILES
from epm.schema.units import english_unit

_ROWS_SEARCHED = 50
_UNIT_IN_TITLE = re.compile(r"\b(?:kWh?|GWh?|TWh|[GTP]J|MMBtu|Btu|EUR|USD|[mM]illions?|[tT]housands?|[mM]illiers?)\b")
_ONE_KW = re.compile(r'capacity"?: ?"?1(\.0+)?(?![\d.])')
_UNIT = re.compile(
    r"[-%]|share|fraction|p\.?u\.?|years?|s"
    r"|(?:[kMGT]Wh?|(?:MM)?Btu|[kMGTP]J|[kG]cal|[kM]?t|[kM]?(?:[$€£]|US\$|USD|EUR)[mMk]?|share|h|hours|weeks)"
    r"(?:[/ -].{1,16})?"
    r"|(?:c|¢|ct|cents|mills|k?g|lb)/.{1,16}"
)


def find_header(grid: Grid, sheet: Sheet, units: Units | None, report: Report) -> int:
    """Return the number of the header row. A header of several rows is joined into that one.

    With `units`, a title that states another unit gets a warning.
    """
    number = _best_named_row(grid, sheet)
    if STAMP in sheet.columns:
        number = header_of_series(grid, sheet, number)
        grid.time_zone = stated_time_zone(grid, number)
    grid.rows[number] = _with_names_above(grid, number, sheet)
    _report_titles(grid, number, sheet, units, report)
    for below in range(number + 1, min(number + 3, len(grid.rows))):
        if not (header := _continued(grid.rows[number], grid.rows[below], sheet)):
            break
        grid.rows[number], grid.rows[below] = header, []
        report.note((grid.name, address(below, 0)), tr("This row is read as a part of the header."))
    return number


def _report_titles(grid: Grid, header_row: int, sheet: Sheet, units: Units | None, report: Report) -> None:
    """Report the rows above the header. With `units`, warn once of each other unit that they mention."""
    numbers = islice(takewhile(lambda number: number < header_row, grid.filled_rows()), _ROWS_SEARCHED)
    titles = {number: list(map(to_label, filled_cells(grid.rows[number]))) for number in numbers}
    columns = (*sheet.columns, *filter(None, [sheet.value]))
    expected = " ".join([units.currency, *_units_of(columns, units)]) if units else ""
    if sheet is PROFILES and any(_ONE_KW.search(cell) for cells in titles.values() for cell in cells):
        expected += " kW"  # the kW of such a plant are shares
    for number, cells in titles.items():
        place = grid.name, address(number, 0)
        others = [unit for unit in _UNIT_IN_TITLE.findall(" ".join(cells)) if unit not in re.findall(r"\w+", expected)]
        if units and STAMP in sheet.columns and sheet.value and sheet.value.unit:
            unit, _ = stated_unit(" ".join(cells), sheet)
            if unit and unit not in expected.split() and not units.is_same(unit, sheet.value.unit):
                others.append(unit)
        has_figures = len(cells) > 2 and any(re.fullmatch(r"[-\d.,]+%?", c) and not _is_year(c) for c in cells)
        if has_figures and (STAMP not in sheet.columns or is_like_data(grid, number, header_row)):
            report.warning(
                place, tr("This row lies above the header, and is not read."), tr("If it is data, move it below.")
            )
        elif units and others:
            message = tr(
                "This title mentions '{others}', but the values are read in the units of their headers.",
                others=others[0],
            )
            report.warning(place, message, tr("State the unit in each header, or remove it from the title."))
            expected += f" {others[0]}"
        else:
            report.note(place, tr("This row lies above the header, and is read as a title."))


def _units_of(columns: Iterable[Column], units: Units) -> Iterator[str]:
    for column in columns:
        yield from (column.unit_in(units.fuel), column.unit_label(units.fuel))


def _best_named_row(grid: Grid, sheet: Sheet) -> int:
    """Return the number of the row that has the most known headers.

    A row that is a whole header in English wins over its translation, which is then a title.
    """
    required = {column.key for column in sheet.columns if column.required}

    def known(number: int) -> tuple[int, int]:
        cells = (cell for cell in filled_cells(grid.rows[number]) if _may_head(cell, sheet))
        headers = [header for cell in cells if (header := parse_header(sheet, cell, names=False)).column]
        english = [header.key for header in headers if not is_translated(sheet, header)]
        is_whole = required <= set(english) and (required or len(set(english) & sheet.by_key.keys()) > 1)
        return len(english) if is_whole else 0, len(headers)

    return max(islice(grid.filled_rows(), _ROWS_SEARCHED), key=known, default=0)


def _may_head(cell: Any, sheet: Sheet) -> bool:
    # Data can look like years, so a bare year counts only on a sheet that may have no other header.
    if type(cell) not in (int, float) and not re.fullmatch(r"[\d.]+", to_label(cell)):
        return True
    return sheet.across_years and not any(c.required for c in sheet.columns) and _is_year(cell)


def _is_year(cell: Any) -> bool:
    return 1990 <= year_or_zero(cell) <= 2100


def _with_names_above(grid: Grid, number: int, sheet: Sheet) -> list[Any]:
    """Fill the header's blanks from the row above. Saved as CSV, a header of two rows has some names only there."""
    header = grid.rows[number]
    for at, cell in enumerate(grid.rows[number - 1] if number else ()):
        if isinstance(cell, str) and is_blank(cell_at(header, at)):
            found = parse_header(sheet, cell, names=False)
            if found.key in sheet.by_key and not any(parse_header(sheet, other).key == found.key for other in header):
                header = with_cell(header, at, cell)
    return header


def _continued(header: list[Any], row: list[Any], sheet: Sheet) -> list[Any] | None:
    """Join the names, years or units of the next row to the header. Return None if that row could be data."""
    cells = {at: cell for at, cell in enumerate(row) if not is_blank(cell)}
    named = {at: parse_header(sheet, cell, names=False) for at, cell in enumerate(header) if not is_blank(cell)}
    keys = [at for at, found in named.items() if found.key in sheet.by_key]
    repeats = {at for at in cells if at in named and cells[at] == header[at] and not year_or_zero(cells[at])}
    # Every row of data has the required cells.
    is_keyless = bool(repeats) or any(sheet.by_key[named[at].key].required and at not in cells for at in keys)
    for at, cell in cells.items():
        text, column = to_label(cell), named[at].column if at in named else None
        unit = text[1:-1].strip() if re.fullmatch(r"[\[(].*[\])]", text) else text if _is_unit(text) else None
        is_named, both = at in named, f"{cell_at(header, at)} {text}"
        takes_unit = is_keyless or unit == "-" or not column or column.kind is not Kind.TEXT
        if at in repeats or (repeats and is_named and cell == header[at]):
            continue
        if is_keyless and is_named and not column and parse_header(sheet, both, names=False).column:
            header = with_cell(header, at, both)  # such as Heat above rate
        elif unit is not None and is_named and takes_unit:
            header = _with_unit(header, at, unit, sheet)
        elif at in keys or not _heads_a_column(cell, sheet, is_keyless, is_under_year=is_named and bool(named[at].key)):
            return None
        else:
            stated = named[at].unit if is_named and not parse_header(sheet, cell).unit else ""
            header = with_cell(header, at, f"{year_or_zero(cell) or text} [{stated}]" if stated else cell)
    return header if cells else None


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text) or ((text.islower() or "/" in text) and _UNIT.fullmatch(english_unit(text))))


def _heads_a_column(cell: Any, sheet: Sheet, is_keyless: bool, is_under_year: bool) -> bool:
    if _is_year(cell):
        return sheet.across_years and is_keyless and not is_under_year
    is_word = isinstance(cell, str) and cell.strip()[0].isalpha()
    if sheet.across and sheet.value:
        return is_word and is_keyless and not sheet.value.find_word(cell)
    return is_word and is_keyless and parse_header(sheet, cell).column is not None


def _with_unit(header: list[Any], at: int, unit: str, sheet: Sheet) -> list[Any]:
    found = parse_header(sheet, header[at])
    if unit in ("-", found.unit) or (found.column and found.column.kind in (Kind.TEXT, Kind.STAMP, Kind.CHOICE)):
        return header
    return with_cell(header, at, f"{found.name} [{' and '.join(filter(None, (found.unit, unit)))}]")
