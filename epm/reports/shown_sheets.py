"""Gives a case workbook that is already filled more tabs: it shows hidden sheets, and adds those that are missing."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import partial
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from epm.case.problems import refusal
from epm.inputs.base.grids import BadValue, Grid, filled_cells, to_label
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Table
from epm.inputs.base.spelling import nearest_name
from epm.inputs.base.units import Units
from epm.inputs.files.workbooks import read_workbook
from epm.inputs.files.workbooks.xlsx import sheet_parts
from epm.inputs.files.workbooks.xlsx_cells import BOOK
from epm.inputs.layout.header_names import parse_header
from epm.inputs.tables.language import stated_language
from epm.inputs.tables.out_of_sight import unseen_columns
from epm.inputs.tables.read_tables import is_result
from epm.inputs.tables.sheet_names import grids_by_sheet, language_of_sheets
from epm.inputs.values.parse import parse
from epm.inputs.values.parse_table import read_table
from epm.language import prefer_language, tr, use_language
from epm.reports.added_sheets import Parts, add_sheet, check_workbook, pack, parts_of, unhide
from epm.reports.case_workbook import HEADING_SHEETS, Contents, names_range, write_sheet
from epm.reports.copied_sheets import copy_sheets, holds_only_help
from epm.reports.files import is_open_elsewhere, write_safely
from epm.reports.style import new_book
from epm.reports.typed_words import Rows
from epm.schema import SHEETS, home_of
from epm.schema.columns import Names, Sheet, find_column, find_sheet
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.units import english_unit


def show_sheets(path: Path, names: Sequence[str], tell: Callable[[str], None]) -> Path:
    """Makes these sheets tabs of the workbook, and returns where it went. The earlier file is kept beside it."""
    wanted = _sheets_named(names)
    if not path.exists():
        raise refusal(path, tr("There is no such file or folder."), tr("Check the path."))
    check_workbook(path)
    every = read_workbook(path)
    prefer_language(stated_language(every))
    # The sheets are written in the language of the workbook's other tabs, whatever that of the messages.
    grids, in_own_language = grids_by_sheet(every), partial(use_language, language_of_sheets(every))
    with ZipFile(path) as archive:
        parts, files = parts_of(archive), sheet_parts(path, archive)
    _check_editable(path, parts, is_case=bool(grids.keys() - {SETTINGS}) and not is_result(every))
    with in_own_language():
        before, contents = dict(parts), _contents(grids, wanted)
        titles = {sheet: sheet.label for sheet in wanted}
        stale = [sheet for sheet in wanted if sheet in grids and _has_stale_headers(grids[sheet], sheet, contents)]
    fresh: dict[Sheet, str] = {}  # the file of each sheet that is written anew
    news = []
    for sheet in wanted:
        if not (grid := grids.get(sheet)):
            fresh[sheet] = add_sheet(parts, Grid(titles[sheet], []))
            news.append(tr("The sheet {sheet} is added, as the last tab.", sheet=titles[sheet]))
            continue
        file = files[grid.name]
        if grid.is_hidden:
            unhide(parts, grid.name)
            news.append(tr("The sheet {grid} is now shown.", grid=grid.name))
        if sheet in stale and holds_only_help(parts, file):
            fresh[sheet] = file
            news.append(tr("The sheet {grid} has no rows, so its columns now follow the study.", grid=grid.name))
        elif columns := unseen_columns(grid):
            parts[file] = _unfolded(parts[file], list(columns))
            news.append(tr("On {grid}, the columns that hold values are now shown.", grid=grid.name))
    if fresh:
        with in_own_language():
            copy_sheets(_made(list(fresh), contents), parts, list(fresh.values()))
    if parts == before:
        tell(tr("{path} has those tabs already, and is left as it is.", path=path.name))
        return path
    written = write_safely(path, partial(pack, parts), tell)
    for line in news:
        tell(line)
    return written


def _sheets_named(names: Sequence[str]) -> list[Sheet]:
    report = Report()
    if not names:
        report.error(("sheets", ""), tr("No sheet is named."), tr("The workbook's Guide lists them all."))
    for name in (name for name in names if not find_sheet(SHEETS, name)):
        close = nearest_name(name, SHEETS)
        remedy = tr('Did you mean "{close}"? Put a name that has spaces in quotes.', close=close)
        report.error(("sheets", ""), tr("There is no sheet '{name}'.", name=name), remedy)
    report.refuse_if_errors()
    return list(dict.fromkeys(sheet for name in names if (sheet := find_sheet(SHEETS, name))))


def _check_editable(path: Path, parts: Parts, is_case: bool) -> None:
    if not is_case:
        raise refusal(path, tr("This workbook is not a case."), tr("Name the workbook that holds the inputs."))
    if is_open_elsewhere(path):
        raise refusal(
            path, tr("The workbook is open in a spreadsheet program."), tr("Save and close it, and try again.")
        )
    if re.search(rb'lockStructure="(1|true)"', parts[BOOK]):
        raise refusal(
            path, tr("The workbook's structure is protected."), tr("Turn off Protect Workbook, and try again.")
        )


def _contents(grids: dict[Sheet, Grid], wanted: list[Sheet]) -> Contents:
    """Reads what the new headers and drop-downs follow. The case may be half filled, so its problems are ignored."""
    referred = {column.refers for sheet in wanted for column in sheet.columns if column.refers}
    tables = {
        sheet: read_table(deepcopy(grids[sheet]), sheet, Units(), None, Report())
        for sheet in {SETTINGS, *HEADING_SHEETS, *map(home_of, referred)}
        if sheet in grids and next(grids[sheet].filled_rows(), None) is not None
    }
    data: dict[Sheet, Rows] = defaultdict(list)
    data |= {sheet: [row.values for row in tables[sheet].usable] for sheet in HEADING_SHEETS if sheet in tables}
    ranges: dict[Names, str] = {}
    for names in referred:
        if (table := tables.get(home_of(names))) and table.positions:
            ranges[names] = names_range(names, table)
        elif home_of(names) in wanted and home_of(names) not in grids:
            ranges[names] = names_range(names)
    return Contents(data, Units(fuel=_fuel_unit(tables.get(SETTINGS))), ranges)


def _fuel_unit(settings: Table | None) -> str:
    for row in settings.usable if settings else ():
        if (column := find_column(SETTING_ROWS, row.get("setting"))) and column.key == "fuel_unit" and row.get("value"):
            with suppress(BadValue):
                return str(parse(row.get("value"), column, None, Units.currency))
    return Units.fuel


def _has_stale_headers(grid: Grid, sheet: Sheet, contents: Contents) -> bool:
    """Whether a sheet holds nothing but our headers, and the study calls for other years, zones, seasons or units."""
    if list(grid.filled_rows()) not in ([], [0]) or not grid.values_only or sheet is SETTINGS:
        return False
    old = [to_label(cell) for row in grid.rows[:1] for cell in filled_cells(row)]
    if not all(_is_ours(sheet, header, contents.units) for header in old):
        return False
    columns = contents.columns(sheet)
    if sheet.across and columns.keys() <= sheet.by_key.keys():  # any names there are of the user's own choice
        return not old
    return old != [contents.header(key, column, sheet) for key, column in columns.items()]


def _is_ours(sheet: Sheet, header: str, units: Units) -> bool:
    """Whether a header is one that the template could have, in the template's unit."""
    _, column, _, unit = parse_header(sheet, header)
    if column is None or header.startswith("#"):
        return False
    return english_unit(unit) in ("", column.unit_in(Units.fuel), column.unit_in(units.fuel))


def _unfolded(part: bytes, positions: list[int]) -> bytes:
    def shown(found: re.Match[bytes]) -> bytes:
        edges = dict(re.findall(rb'\b(min|max)="(\d+)"', found[0]))
        if not any(int(edges[b"min"]) <= at + 1 <= int(edges[b"max"]) for at in positions):
            return found[0]
        return re.sub(rb'\s(hidden|outlineLevel)="\w+"', b"", found[0]).replace(b'width="0"', b'width="11"')

    return re.sub(rb"<(\w+:)?col\s[^>]*>", shown, part)


def _made(sheets: list[Sheet], contents: Contents) -> Parts:
    """Writes empty sheets as the template has them, and returns the files of that workbook."""
    with new_book(file := BytesIO()) as book:
        for sheet in sheets:
            write_sheet(book, sheet, contents)
    with ZipFile(file) as archive:
        return parts_of(archive)
