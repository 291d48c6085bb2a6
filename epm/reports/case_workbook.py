"""A case as a workbook to edit: every sheet of the schema, with help, drop-downs and any data given.

Sheets that the case does not use are hidden, and not left out, so that Unhide, or a program, can reach them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from epm.inputs.base.grids import Grid, is_blank
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Table
from epm.inputs.base.stamps import SEASONS
from epm.inputs.base.units import Units
from epm.inputs.layout.headers import read_header
from epm.language import ENGLISH, current_language, number_text, tr, tr_name, tr_name_noop, tr_noop
from epm.reports.guide import write_guide
from epm.reports.style import BLUE, GREY, HEADER, NAVY, PROSE, STAMP, STAMP_WIDTH, Book, lines_needed, new_book, put
from epm.reports.typed_words import Rows, typed_word, with_typed_words
from epm.schema import IMPORT_NOTES, SHEETS, home_of
from epm.schema.columns import ALL_YEARS, Column, Kind, Names, Sheet, find_column
from epm.schema.hydro import RESERVOIRS
from epm.schema.settings import LANGUAGE, SETTINGS
from epm.schema.system import TIME, YEARS, ZONES
from epm.schema.template import COMMON_SETTINGS, FIRST_SHEETS, SETTING_ORDER, TAB_ORDER, rare_columns
from epm.schema.trade import EXTERNAL_TRADE

_LAST_ROW = 9999  # how far down the drop-downs reach
_PERCENT = {"num_format": "0.0##%"}
_TO_FILL_IN = {"bg_color": "#FFF9E5", "border": 1, "border_color": "#D9D9D9", "align": "left", "valign": "top"}
_STAYS_TEXT = tr_noop(
    "This cell is formatted as text, so a formula is not calculated. Give it the format General first."
)
# The sheet and column whose names head the value columns of an empty sheet.
_HEADED_BY = {
    Names.ZONE: (ZONES, "zone"),
    Names.SEASON: (TIME, "season"),
    Names.EXTERNAL_ZONE: (EXTERNAL_TRADE, "external_zone"),
    Names.PLANT: (RESERVOIRS, "store"),
}
_NOTE_HEADERS = tr_name_noop("Level"), tr_name_noop("Source"), tr_name_noop("Note"), tr_name_noop("Concerns")
_REFERRED = {column.refers for sheet in SHEETS for column in sheet.columns if column.refers}
HEADING_SHEETS = (YEARS, *(sheet for sheet, _ in _HEADED_BY.values()))


@dataclass(frozen=True)
class Contents:
    """What the sheets of a workbook are written from."""

    data: dict[Sheet, Rows]
    units: Units
    ranges: Mapping[Names, str]  # the cells that each drop-down of names lists

    def columns(self, sheet: Sheet) -> dict[Any, Column]:
        """Returns a sheet's fixed columns and then its value columns, by the keys of its rows."""
        columns: dict[Any, Column] = {column.key: column for column in _own_columns(sheet, self.data)}
        if value := sheet.value:
            for key in _spread_keys(sheet, self.data):
                name = key[1] if isinstance(key, tuple) else str(key or tr_name(ALL_YEARS))
                columns[key] = value.but(name=name, by_technology=False)
        return columns

    def header(self, key: Any, column: Column, sheet: Sheet) -> str:
        """Returns the header of one of `columns`, in the language in use."""
        return column.header_label(self.units.fuel, "" if key in sheet.by_key else column.name)


def write_case(path: Path, grids: Sequence[Grid], story: Sequence[str] = ()) -> None:
    """Writes a case workbook. `story` is what its guide says about this case, and the template has none.

    A case shows the sheets that have rows. The template also shows those that most studies need.
    """
    given = {grid.name: grid for grid in grids}
    settings = {row["setting"]: row["value"] for row in _rows(given.get(SETTINGS.name), SETTINGS, Units())}
    units = Units(settings.get("Currency", Units.currency), settings.get("Fuel unit", Units.fuel))
    if current_language() != ENGLISH or LANGUAGE.name in settings:
        settings[LANGUAGE.name] = current_language()
    data = with_typed_words({sheet: _rows(given.get(sheet.name), sheet, units) for sheet in SHEETS})
    contents = Contents(data, units, {names: names_range(names) for names in _REFERRED})
    tabs = [sheet for sheet in TAB_ORDER if data[sheet] or sheet in ((SETTINGS,) if story else FIRST_SHEETS)]
    with new_book(path) as book:
        write_guide(book, story, tabs)
        if notes := given.get(IMPORT_NOTES):
            _write_notes(book, notes)
        _write_settings(book, settings, contents)
        for sheet in TAB_ORDER[1:]:
            page = write_sheet(book, sheet, contents)
            if sheet not in tabs:
                page.hide()
        for grid in (grid for grid in grids if grid.name.startswith("#")):  # what scenarios swap in
            page = book.sheet(grid.name)
            for number, row in enumerate(grid.rows):
                for at, value in enumerate(row):
                    put(page, number, at, value, None if number else book.format(HEADER))


def explain(column: Column) -> str:
    """Returns a column's help, with what it accepts and what a blank means."""
    sentences = [tr(column.help)]
    if "none" in column.words and "none" not in column.help:
        sentences.append(tr("Type none for a year in which it does not apply."))
    if column.blank or column.default is not None:
        default = tr(column.blank) or _shown_default(column)
        sentences.append(
            tr("Blank: its technology's value, or else {default}.", default=default)
            if column.by_technology
            else tr("Blank: {default}.", default=default)
        )
    elif column.required:
        sentences.append(tr("It must be filled in."))
    if column.by_year:
        sentences.append(tr("It may go by year, on By year."))
    return " ".join(filter(None, sentences))


def _shown_default(column: Column) -> str:
    default = column.default
    if isinstance(default, bool):
        return tr_name("yes" if default else "no")
    if isinstance(default, str):
        return tr_name(default) if column.choices or column.refers is Names.CARRIER else default
    return number_text(default, ".10g")


def _rows(grid: Grid | None, sheet: Sheet, units: Units) -> Rows:
    if grid is None:
        return []
    report = Report()
    positions = read_header(grid, 0, sheet, units, False, {}, report).positions
    report.refuse_if_errors()
    return [{key: row[at] for key, at in positions.items()} for row in grid.rows[1:]]


def _spread_keys(sheet: Sheet, data: dict[Sheet, Rows]) -> list[Any]:
    """The value columns that the data has or, on an empty sheet, those that it is likely to need."""
    given = [key for key in (data[sheet][0] if data[sheet] else ()) if key not in sheet.by_key]
    if sheet.across_years:
        return [None, *sorted({key for key in given if key} or {int(row["year"]) for row in data[YEARS]})]
    if given or sheet.across not in _HEADED_BY:
        return given
    if sheet.across is Names.SEASON and not data[TIME]:
        return [("name", month) for month in SEASONS]
    home, key = _HEADED_BY[sheet.across]
    return [("name", name) for name in dict.fromkeys(row[key] for row in data[home])]


def _own_columns(sheet: Sheet, data: dict[Sheet, Rows]) -> list[Column]:
    """Lists a sheet's fixed columns. A case with rows on Time needs no column of time stamps."""
    return [column for column in sheet.columns if column.kind is not Kind.STAMP or not data[TIME]]


def write_sheet(book: Book, sheet: Sheet, contents: Contents) -> Any:
    """Writes a sheet with its headers, help, drop-downs and rows, and returns it."""
    page, rows, columns = book.sheet(sheet.label), contents.data[sheet], contents.columns(sheet)
    empty = {column.key for column in rare_columns(sheet) if all(is_blank(row.get(column.key)) for row in rows)}
    folded = {at for at, key in enumerate(columns) if key in empty}
    for at, (key, column) in enumerate(columns.items()):
        # Profiles are picked from their headers, which therefore hold the bare name.
        bare = isinstance(key, tuple) and sheet.defines_across and not column.name.endswith("]")
        bare = bare and not find_column(sheet.columns, column.name)
        header = column.name if bare else contents.header(key, column, sheet)
        is_optional = key in sheet.by_key and not column.required
        style = book.format(HEADER, bg_color=BLUE, font_color=NAVY) if is_optional else book.format(HEADER)
        longest = max((len(row[key]) for row in rows if isinstance(row.get(key), str)), default=0)
        width = min(max(11, longest + 2, *(len(word) + 2 for word in header.split())), 45)
        width = STAMP_WIDTH if column.kind is Kind.STAMP else width
        page.set_column(at, at, width, book.format(_number_style(column, sheet)), _outline(at, folded))
        put(page, 0, at, header, style)
        help = explain(column if sheet.name != "Technologies" else column.but(by_technology=False))
        page.write_comment(0, at, help, {"width": 300, "height": 20 + 18 * lines_needed(help, 45)})
        _add_validation(page, (1, at, max(_LAST_ROW, len(rows)), at), column, contents.ranges)
        for number, row in enumerate(rows, start=1):
            if not is_blank(row.get(key)):
                # A date is the one value that XlsxWriter does not give its column's format.
                put(page, number, at, row[key], book.format(STAMP) if column.kind is Kind.STAMP else None)
    page.set_row(0, 48)
    if outline := _outline(len(columns), folded):
        page.set_column(len(columns), len(columns), None, None, outline)
    page.freeze_panes(1, len(_own_columns(sheet, contents.data)) if sheet.value else 1)
    if rows or sheet in FIRST_SHEETS:
        page.set_tab_color(NAVY)
    return page


def _outline(at: int, folded: set[int]) -> dict[str, Any]:
    """Returns the options that fold a column, or that put the + of a folded group above the column after it."""
    if at in folded:
        return {"level": 1, "hidden": True}
    return {"collapsed": True} if at - 1 in folded else {}


def _number_style(column: Column, sheet: Sheet) -> dict[str, str]:
    if column.kind is Kind.TEXT:
        return {"num_format": "@"}  # or Excel would turn a name such as 1-2 into a date
    if column.kind is Kind.STAMP:
        return STAMP
    if column.kind is Kind.SHARE and not sheet.defines_across:
        return _PERCENT
    return {"num_format": "[>=1000]#,##0;General"} if column.kind is Kind.NUMBER else {}


def _add_validation(page: Any, cells: tuple[int, int, int, int], column: Column, ranges: Mapping[Names, str]) -> None:
    if column.choices:
        page.data_validation(*cells, {"validate": "list", "source": list(map(tr_name, column.choices))})
    elif column.refers and column.refers in ranges:
        page.data_validation(*cells, {"validate": "list", "source": ranges[column.refers], "show_error": False})
    elif column.kind is Kind.TEXT:
        check = {"validate": "custom", "value": f'=LEFT({xl_rowcol_to_cell(*cells[:2])},1)<>"="'}
        page.data_validation(*cells, check | {"error_type": "warning", "error_message": tr(_STAYS_TEXT)})


def names_range(names: Names, table: Table | None = None) -> str:
    """Returns the cells that list a kind of name: in the template, or in this table of a user's workbook."""
    sheet = home_of(names)
    own = [column.key for column in sheet.columns if column.kind is not Kind.STAMP]
    positions = table.positions if table else {key: at for at, key in enumerate(own)}
    title, header = (table.title, table.header_row + 1) if table else (sheet.label, 1)
    title = title.replace("'", "''")
    if sheet.defines_across:
        first = min((at for key, at in positions.items() if key not in sheet.by_key), default=len(positions))
        return f"='{title}'!${xl_col_to_name(first)}${header}:$ZZ${header}"
    key = next((column.key for column in sheet.columns if column.defines is names), own[0])
    letter = xl_col_to_name(positions.get(key, len(positions)))
    return f"='{title}'!${letter}${header + 1}:${letter}${_LAST_ROW}"


def _write_settings(book: Book, given: dict[str, Any], contents: Contents) -> None:
    """Writes the common settings first and in bold, and the others as a group that the user can fold."""
    page, units = book.sheet(SETTINGS.label), contents.units
    names = max(28, *(len(column.label) + 1 for column in SETTING_ORDER))
    for at, (column, width) in enumerate(zip(SETTINGS.columns, (names, 24, 12, 90), strict=True)):
        page.set_column(at, at, width)
        put(page, 0, at, column.label, book.format(HEADER))
    for number, column in enumerate(SETTING_ORDER, start=1):
        is_common = column in COMMON_SETTINGS
        value = given.get(column.name, _shown_default(column) if column.kind is Kind.FLAG else column.default)
        help = explain(column)
        put(page, number, 0, column.label, book.format(PROSE, bold=is_common))
        put(page, number, 1, typed_word(value, column), book.format(_number_style(column, SETTINGS), _TO_FILL_IN))
        unit = column.unit_label(units.fuel)
        if column.name in given and not units.in_dollars:  # a $ marks a default that has not been converted
            unit = unit.replace("$", units.currency)
        put(page, number, 2, unit, book.format(PROSE, font_color=GREY))
        put(page, number, 3, help, book.format(PROSE, font_color=GREY))
        page.set_row(number, 15.5 * lines_needed(help, 90), None, {"level": 0 if is_common else 1})
        _add_validation(page, (number, 1, number, 1), column, contents.ranges)
    page.freeze_panes(1, 1)
    page.set_tab_color(NAVY)


def _write_notes(book: Book, notes: Grid) -> None:
    page, widths = book.sheet(tr_name(IMPORT_NOTES)), (max(9, len(tr_name("warning")) + 2), 30, 80, 70)
    for at, width in enumerate(widths):
        page.set_column(at, at, width)
    levels = {"warning": tr_name("warning"), "note": tr_name("note")}
    rows = [[levels.get(level, level), *texts] for level, *texts in notes.rows[1:]]
    for number, row in enumerate([list(map(tr_name, _NOTE_HEADERS)), *rows]):
        page.set_row(number, 15.5 * min(6, max(map(lines_needed, row, widths), default=1)))
        for at, text in enumerate(row):
            put(page, number, at, text, book.format(PROSE if number else HEADER))
    page.freeze_panes(1, 0)
