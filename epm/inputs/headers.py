"""Finding a sheet's header row, and what each header means."""

import re
from dataclasses import dataclass
from typing import Any

from epm.inputs.grids import Grid, Unreadable, address, is_blank
from epm.inputs.rows import Place, Report, Table
from epm.inputs.stamps import read_stamp
from epm.inputs.values import BadValue, nearest, to_label, to_year
from epm.schema.columns import ALL_YEARS, STAMP, Column, Sheet, header_key, label_key

_OWN_COLUMNS = {"note", "notes", "comment", "comments", "source"}
_ROWS_SEARCHED = 30
_UNKNOWN = object()


@dataclass(frozen=True)
class Units:
    currency: str = "USD"
    fuel: str = "MMBtu"

    def check(self, written: str, column: Column, place: Place, report: Report) -> None:
        """A header may leave its unit out, but never state another."""
        expected = column.unit_in(self.fuel)
        if written and self._plain(written) != self._plain(expected):
            remedy = f"Give the values in {expected}, and say so." if expected else "Remove the unit."
            report.error(place, f"{column.name} is stated in '{written}'.", remedy)

    def _plain(self, unit: str) -> str:
        unit = label_key(unit).replace(" per ", "/").replace(" ", "").replace("us$", "usd").replace("€", "eur")
        return re.sub(r"years|yr", "year", unit.replace(label_key(self.currency), "$")).replace("-year", "/year")


def find_column(columns: tuple[Column, ...], name: str) -> Column | None:
    wanted = header_key(name)
    return next((c for c in columns if wanted in map(header_key, (c.name, *c.aliases))), None)


def read_header(grid: Grid, sheet: Sheet, units: Units, report: Report) -> Table:
    number = _header_row(grid, sheet)
    table = Table(sheet, grid.name, number, origins=grid.origins)
    for above, row in enumerate(grid.rows[:number]):
        if not all(map(is_blank, row)):
            report.note((grid.name, address(above, 0)), "This row lies above the header, and is read as a title.")
    below = grid.rows[number + 1 :]
    header = grid.rows[number]
    for position in range(max(map(len, grid.rows))):
        cell = header[position] if position < len(header) else None
        place = (grid.name, address(number, position))
        filled = [row[position] for row in below if position < len(row) and not is_blank(row[position])]
        if isinstance(cell, Unreadable):
            report.error(place, cell.message, cell.remedy)
        elif STAMP in sheet.columns and _holds_stamps(cell, filled):
            if STAMP.key in table.positions:
                remedy = "Keep one. If one has the date and the other the time, add the two up in one column."
                report.error(place, "This is a second column of time stamps.", remedy)
            table.positions.setdefault(STAMP.key, position)
        elif filled and not is_blank(cell) and _meaning(sheet, cell)[1] is STAMP and not _is_remark(sheet, filled):
            table.positions["name", to_label(cell)] = position  # a profile may be called Time
        elif _is_remark_column(sheet, cell, filled):
            report.warning(
                place,
                f"The column '{to_label(cell)}' holds no numbers, and is not read.",
                "If it is your own, start its header with #.",
            )
        elif not is_blank(cell):
            _add_column(table, cell, position, units if filled else None, report)
        elif filled:
            report.warning(
                place,
                "This column has values but no header, and is not read.",
                "Give it a header; start that with # if the column is your own.",
            )
    return table


def _holds_stamps(header: Any, cells: list[Any]) -> bool:
    """Under any header, or none. Under one of theirs, also clock times, and dates that have lost their format."""
    name = "" if is_blank(header) else to_label(header)
    if name.startswith("#") or not cells:
        return False
    if not find_column((STAMP,), re.sub(r"\s*[(\[].*", "", name)):
        return sum(bool(read_stamp(cell)) for cell in cells[:9]) > len(cells[:9]) / 2
    is_named = header_key(name) == header_key(STAMP.name)
    return is_named or any(read_stamp(cell) or re.match(r"\d\d?:\d\d|\d{5}", to_label(cell)) for cell in cells[:9])


def _is_remark(sheet: Sheet, cells: list[Any]) -> bool:
    words = sheet.value.words if sheet.value else {}
    return all(isinstance(cell, str) and not re.search(r"\d", cell) and label_key(cell) not in words for cell in cells)


def _is_remark_column(sheet: Sheet, header: Any, cells: list[Any]) -> bool:
    """Where any name may head a column of values, only its cells tell it from a column of the user's own."""
    if not (sheet.across and sheet.value and cells) or is_blank(header) or to_label(header).startswith("#"):
        return False
    return _is_remark(sheet, cells) and _meaning(sheet, header)[1] in (sheet.value, STAMP)


def _header_row(grid: Grid, sheet: Sheet) -> int:
    def known_headers(number: int) -> tuple[int, bool]:
        cells = [cell for cell in grid.rows[number] if not is_blank(cell)]
        known = sum(_meaning(sheet, cell, names=False)[0] is not _UNKNOWN for cell in cells if _may_head(cell, sheet))
        return known, bool(cells)

    return max(range(min(len(grid.rows), _ROWS_SEARCHED)), key=known_headers)


def _may_head(cell: Any, sheet: Sheet) -> bool:
    # Data can look like years, so a bare year counts only on a sheet that may have no other header.
    return not re.fullmatch(r"[\d.]+", to_label(cell)) or (
        sheet.across_years and not any(c.required for c in sheet.columns) and 1990 <= _year_or_zero(cell) <= 2100
    )


def _year_or_zero(cell: Any) -> int:
    try:
        return to_year(cell)
    except BadValue:
        return 0


def _meaning(sheet: Sheet, cell: Any, names: bool = True) -> tuple[Any, Column | None, str]:
    """The header's key, the column that its cells follow, and the unit that it states."""
    text = to_label(cell)
    found = re.fullmatch(r"(.+?)\s*(?:\[([^\[]*)\]|\(([^(]*)\))", text)
    name, unit = (found[1], found[2] or found[3] or "") if found else (text, "")
    # A season or a zone may be called Year or Day. Only a value column has a unit.
    is_value = sheet.across is not None and text.endswith("]") and find_column(sheet.columns, name) is not STAMP
    if not is_value and (column := find_column(sheet.columns, name)):
        return column.key, column, unit
    if sheet.value and sheet.across_years:
        if year := _year_or_zero(name if unit else cell):
            return year, sheet.value, unit
        if header_key(name) in map(header_key, (ALL_YEARS, "Value", sheet.value.name)):
            return None, sheet.value, unit
    elif sheet.value and names:
        name, unit = (name, unit) if text.endswith("]") else (text, "")
        return ("name", name), sheet.value, unit
    return _UNKNOWN, None, name


def _add_column(table: Table, cell: Any, position: int, units: Units | None, report: Report) -> None:
    """With no `units` the column is empty, and its unit does not matter."""
    text = to_label(cell)
    place = (table.title, address(table.header_row, position))
    if text.startswith("#") or (header_key(text) in _OWN_COLUMNS and not table.sheet.across):
        report.note(place, f"The column '{text}' is your own, and is not read.")
        return
    key, column, unit = _meaning(table.sheet, cell)
    if column is None:
        known = [column.name for column in table.sheet.columns] + [ALL_YEARS] * table.sheet.across_years
        own = "If the column is your own, start its header with #."
        if close := nearest(unit, known, cutoff=0.7):
            report.error(place, f"There is no column '{text}'.", f"Did you mean '{close}'? {own}")
        else:
            report.warning(
                place,
                f"The column '{text}' is not known, and is not read.",
                f"The nearest is '{nearest(unit, known)}'. {own}",
            )
    elif column is STAMP:  # it is empty
        return
    elif any(label_key(str(key)) == label_key(str(other)) for other in table.positions):
        report.error(place, f"The column '{text}' is there twice.", "Remove one of the two.")
    else:
        if units:
            units.check(unit, column, place, report)
        table.positions[key] = position
