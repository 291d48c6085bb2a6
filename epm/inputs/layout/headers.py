"""Reading the header row: which of a grid's columns are read, and as what."""

import re
from typing import Any

from epm.inputs.base.grids import OWN_COLUMNS, Grid, Unreadable, address, cell_at, is_blank, spelt_error, to_label
from epm.inputs.base.numbers import are_percent
from epm.inputs.base.report import Report, listed
from epm.inputs.base.rows import Place, Table
from epm.inputs.base.spelling import nearest_name
from epm.inputs.base.stamps import read_stamp, zone_named_in
from epm.inputs.base.units import Units
from epm.inputs.layout.header_names import parse_header
from epm.language import spellings, tr, tr_noop
from epm.schema import SHEETS, STRICT_SHEETS
from epm.schema.columns import ALL_YEARS, STAMP, Kind, Sheet, find_column, header_key, label_key, means
from epm.schema.units import tr_unit

_STEP_KEYS = ("season", "day", "step")
_KEY_COLUMNS = tuple(sheet.by_key[key] for sheet in SHEETS for key in sheet.keys)
_PLURAL_OR_NAME = re.compile(r"s$|[\s_]*names?$", re.IGNORECASE)
_IF_YOUR_OWN = tr_noop("If the column is your own, start its header with #.")
_FIGURE = re.compile(r"(?<![^\W\d]{2})(?<!\d)\d")  # but not that of a code, such as NSW1


def cells_by_column(grid: Grid, header_row: int) -> list[list[Any]]:
    """Return the cells of each column that are below the header and are not blank."""
    columns: list[list[Any]] = [[] for _ in range(max(map(len, grid.rows)))]
    for row in grid.rows[header_row + 1 :]:
        for column, cell in zip(columns, row, strict=False):
            if not is_blank(cell):
                column.append(cell)
    return columns


def read_header(
    grid: Grid, number: int, sheet: Sheet, units: Units, has_steps: bool, read_as: dict[int, str | None], report: Report
) -> Table:
    """Read row `number` as the header. `read_as` gives some columns another header, or None to leave them out."""
    table = Table(sheet, grid.name, number, origins=grid.origins, states_year=grid.states_year, moved=grid.moved)
    table.cell_origins = grid.cell_origins
    header = grid.rows[number]
    seen: set[str] = set()
    for position, filled in enumerate(columns := cells_by_column(grid, number)):
        cell = spelt_error(cell_at(header, position)) or cell_at(header, position)
        place = (grid.name, grid.address(number, position))
        if position in read_as:
            if read_as[position]:
                # The unit of a download may be a guess, such as GW in Load GW, which could be Guinea-Bissau.
                unit = parse_header(sheet, read_as[position]).unit
                is_guess = not any(form in to_label(cell) for form in (f"[{unit}]", f"({unit})"))
                _add_column(table, read_as[position], position, filled, units, seen, report, is_guess)
        elif isinstance(cell, Unreadable):
            report.error(place, cell.message, cell.remedy)
        elif to_label(cell).startswith("#") or (has_steps and parse_header(sheet, cell, names=False).key in _STEP_KEYS):
            _add_column(table, cell, position, filled, units, seen, report)  # its cells may be dates, but are no stamps
        elif STAMP in sheet.columns and holds_stamps(cell, filled):
            if STAMP.key in table.positions:
                remedy = tr("Keep one, or start the other's header with #.")
                report.error(place, tr("This is a second column of time stamps."), remedy)
            table.positions.setdefault(STAMP.key, position)
            table.stamp_header = to_label(cell)
            if " - " in to_label(filled[0]):  # a span is read as its start
                table.stamp_header = f"start of {table.stamp_header}"
            if not zone_named_in(table.stamp_header) and "local" not in table.stamp_header.lower():
                table.stamp_header += f" {grid.time_zone}".rstrip()
        elif not is_blank(cell) and parse_header(sheet, cell).column is STAMP and not _is_remark(sheet, filled):
            table.positions["name", to_label(cell)] = position  # a profile may be called Time
        elif _is_remark_column(sheet, cell, filled):
            report.warning(
                place,
                tr("The column '{cell}' holds no numbers, and is not read.", cell=to_label(cell)),
                tr(_IF_YOUR_OWN),
            )
        elif not is_blank(cell):
            _add_column(table, cell, position, filled, units, seen, report)
        elif filled:
            remedy = f"{tr('Give it a header.')} {tr(_IF_YOUR_OWN)}"
            report.warning(place, tr("This column has values but no header, and is not read."), remedy)
    if table.conversions:
        headers = [read_as.get(at) or cell_at(header, at) if filled else None for at, filled in enumerate(columns)]
        _refuse_values_without_unit(table, headers, report)
    return table


def _refuse_values_without_unit(table: Table, headers: list[Any], report: Report) -> None:
    """Refuse a filled column of values that states no unit, beside one that is converted: it may be meant for both."""
    sheet, by_key = table.sheet, table.conversions.items()
    other = next((found for key, found in by_key if key not in sheet.by_key and found.factor != 1), None)
    if not other:
        return
    for key, at in table.positions.items():
        if key not in sheet.by_key and headers[at] and parse_header(sheet, headers[at]).unit in ("", "-"):
            message = tr("This column states no unit, but another is in '{written}'.", written=other.written)
            report.error(
                table.header_at(key),
                message,
                tr(
                    "End its header with [{written}] or [{expected}].",
                    written=other.written,
                    expected=tr_unit(other.expected),
                ),
            )


def holds_stamps(header: Any, cells: list[Any]) -> bool:
    """Whether a column is one of time stamps, under any header or none.

    Under a header such as Time, clock times and dates that have lost their format count too, to be refused as such.
    """
    name = "" if is_blank(header) else to_label(header)
    if name.startswith("#") or not cells:
        return False
    if not find_column((STAMP,), re.sub(r"\s*[(\[].*", "", name)):
        return sum(bool(read_stamp(cell)) for cell in cells[:9]) > len(cells[:9]) / 2
    is_named = means(name, STAMP.name)
    return is_named or any(read_stamp(cell) or re.match(r"\d\d?:\d\d|\d{5}", to_label(cell)) for cell in cells[:9])


def _is_remark(sheet: Sheet, cells: list[Any]) -> bool:
    value = sheet.value
    return all(isinstance(c, str) and not _FIGURE.search(c) and not (value and value.find_word(c)) for c in cells)


def _is_remark_column(sheet: Sheet, header: Any, cells: list[Any]) -> bool:
    """Whether a column holds the user's remarks, on a sheet where any name may head a column of values."""
    if not (sheet.across and sheet.value and cells) or is_blank(header):
        return False
    return _is_remark(sheet, cells) and parse_header(sheet, header).column in (sheet.value, STAMP)


def _add_column(
    table: Table,
    cell: Any,
    position: int,
    filled: list[Any],
    units: Units,
    seen: set[str],
    report: Report,
    is_unit_guessed: bool = False,
) -> None:
    """Add a column to the table, or report why it is not read. `seen` are the keys so far, without their case."""
    text = to_label(cell)
    place = (table.title, address(table.header_row, position))
    if text.startswith("#") or (header_key(text) in OWN_COLUMNS and not table.sheet.across):
        report.note(place, tr("The column '{text}' is your own, and is not read.", text=text))
        return
    key, column, name, unit = parse_header(table.sheet, cell)
    if column is None:
        _report_unknown(table.sheet, text, name, bool(filled), place, report)
    elif column is STAMP:  # it is empty
        return
    elif label_key(str(key)) in seen or key in table.positions:
        report.error(place, tr("The column '{text}' is there twice.", text=text), tr("Remove one of the two."))
    else:
        if column.kind is Kind.SHARE and unit.strip() == "%" and are_percent(filled):
            table.in_percent.add(key)
        elif filled and not units.is_own(unit, column):  # the unit of an empty column does not matter
            if is_unit_guessed or table.moved:  # a table of days by hours is given its headers
                units.refuse(unit, column, place, report)
            elif conversion := units.conversion(unit, column, place, report):
                table.conversions[key] = conversion
        table.positions[key] = position
        seen.add(label_key(str(key)))


def _report_unknown(sheet: Sheet, text: str, name: str, is_filled: bool, place: Place, report: Report) -> None:
    """Report a column that the sheet lacks. If it looks like a filter, say that the rows cover more than was meant."""
    names, own = list(sheet.columns), tr(_IF_YOUR_OWN)
    keys = [sheet.by_key[key] for key in sheet.keys]
    is_key = any(find_column(_KEY_COLUMNS, each) for each in (name, _PLURAL_OR_NAME.sub("", name)))
    remedy = tr("Its rows are told apart only by {names}.", names=listed((key.label for key in keys), most=len(keys)))
    if sheet.value and sheet.across_years:
        names.append(sheet.value.but(name=ALL_YEARS))
        remedy += " " + tr("Years go across, as headers.")
    remedy += f" {tr('Remove the column.')} {own}"
    unknown = tr("The column '{text}' is not known, and is not read.", text=text)
    is_efficiency = any(label_key(word) in label_key(name) for word in spellings("Efficiency"))
    if is_efficiency and (rate := sheet.by_key.get("heat_rate")) and "efficiency" not in sheet.by_key:
        remedy = tr("To give it in place of a heat rate, head it {column} [%].", column=rate.label)
        report.warning(place, unknown, f"{remedy} {own}")
    elif close := nearest_name(name, names, cutoff=0.7):
        remedy = tr("Did you mean '{close}'?", close=close)
        if re.search(r"[kMG]Wh?$|%$", name):
            remedy += " " + tr("Put its unit in square brackets, so that it is read.")
        report.error(place, tr("There is no column '{text}'.", text=text), f"{remedy} {own}")
    elif is_filled and is_key and sheet in STRICT_SHEETS:
        message = tr(
            "{sheet} has no column '{text}', so each row would apply to everything, whatever its {name}.",
            sheet=sheet.label,
            text=text,
            name=name,
        )
        report.error(place, message, remedy)
    elif is_filled and (sheet.across_years or (is_key and any(key.refers for key in keys))):
        scope = tr("Each row applies to everything that its other columns cover, whatever its {name}.", name=name)
        report.warning(place, f"{unknown} {scope}", remedy)
    else:
        remedy = tr("The nearest is '{close}'.", close=nearest_name(name, names))
        report.warning(place, unknown, f"{remedy} {own}")
