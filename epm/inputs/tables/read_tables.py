"""Reading all the grids of a case: matching them to sheets, and reading the settings and the time series."""

from pathlib import Path, PureWindowsPath

from epm.case.problems import refusal, sending_to
from epm.inputs.base.conversions import Conversion
from epm.inputs.base.grids import BadValue, Grid, is_blank, to_label
from epm.inputs.base.numbers import DecimalMarks
from epm.inputs.base.report import Report, nearest
from epm.inputs.base.rows import Row
from epm.inputs.base.spelling import nearest_name
from epm.inputs.base.stamps import MONTHS, SEASONS
from epm.inputs.base.units import Units
from epm.inputs.layout.series.needs import SeriesNeeds, series_needs
from epm.inputs.tables import Tables
from epm.inputs.tables.names import check_names
from epm.inputs.tables.out_of_sight import warn_of_unseen
from epm.inputs.tables.read_by_year import read_by_year
from epm.inputs.tables.sheet_names import language_of_sheets
from epm.inputs.tables.side_files import side_files
from epm.inputs.time_series.chronology import make_chronology
from epm.inputs.values.converted import converted
from epm.inputs.values.parse import parse
from epm.inputs.values.parse_table import read_table
from epm.inputs.values.usual_ranges import warn_if_unusual
from epm.language import language_code, spellings, tr, tr_name, use_language, without_accents
from epm.schema import GUIDE, IMPORT_NOTES, SHEETS, STEP_SHEETS
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import (
    STAMP,
    Column,
    Names,
    Sheet,
    find_column,
    find_sheet,
    header_key,
    is_english,
    label_key,
    means,
)
from epm.schema.scenarios import SCENARIOS, STUDY_SHEETS
from epm.schema.settings import LANGUAGE, SETTING_ROWS, SETTINGS
from epm.schema.system import CALENDAR, DEMAND_BY_STEP, FILES, PROFILES, TIME, ZONES
from epm.version import CASE_FORMAT


def read_tables(grids: list[Grid], report: Report, folder: Path) -> Tables:
    """Read and check the grids of a case. `folder` holds the files that the sheet Files names."""
    tables = Tables(report)
    found = _match_sheets(grids, report)
    tables.is_imported = any(means(grid.name, IMPORT_NOTES) for grid in grids)
    tables.is_translated = tables.is_imported and any(grid.origins for grid in grids)
    tables.study = {sheet: found.pop(sheet) for sheet in STUDY_SHEETS if sheet in found}
    marks = DecimalMarks(found.values())
    tables.decimal = marks.common()
    for sheet in SHEETS:
        if (grid := found.get(sheet)) and sheet not in STEP_SHEETS:
            seasons = (row.get("season", "") for row in tables[TIME].rows) if sheet.across is Names.SEASON else ()
            needs = SeriesNeeds(lacking=tuple(seasons))
            tables.by_sheet[sheet] = read_table(grid, sheet, tables.units, marks.of(grid), report, needs)
            if sheet is SETTINGS:
                tables.units = _read_settings(tables, marks.of(grid))
    _read_series(tables, found, marks, folder)
    _take_steps_from_stamps(tables)
    for sheet in SHEETS:
        if sheet.required and not tables[sheet].rows and not (sheet is TIME and tables.chronology):
            headers = ", ".join(column.label for column in sheet.columns if column.required)
            remedy = tr("Every case needs it, with: {headers}.", headers=headers)
            if sheet is TIME:
                stamps = tr("Or give time stamps, or hours 1 to 8760, on Profiles or Demand by step.")
                remedy = sending_to(f"{remedy} {stamps}", PROFILES, DEMAND_BY_STEP)
            report.error((sheet.label, ""), tr("The sheet is missing or has no rows."), remedy)
    check_names(tables)
    if grid := found.get(BY_YEAR):
        read_by_year(tables, marks.of(grid))
    return tables


def _read_series(tables: Tables, found: dict[Sheet, Grid], marks: DecimalMarks, folder: Path) -> None:
    """Read the sheets with steps and the files that add to them, once the other sheets have said what they need."""
    report = tables.report
    files = list(side_files(tables[FILES], folder, tables.settings.get("code_page", ""), report))
    parts = [*((sheet, found[sheet], None) for sheet in STEP_SHEETS if sheet in found), *files]
    all_needs = series_needs(parts, tables.by_sheet, tables.study.values())
    for (sheet, grid, row), needs in zip(parts, all_needs, strict=True):
        if row:
            tables.files.append(read_table(grid, sheet, tables.units, DecimalMarks([grid]).of(grid), report, needs))
        else:
            tables.by_sheet[sheet] = read_table(grid, sheet, tables.units, marks.of(grid), report, needs)
    tables.by_sheet = {sheet: tables.by_sheet[sheet] for sheet in SHEETS if sheet in tables.by_sheet}
    if len(files) < len(tables[FILES].rows) or any(table.is_unread for table in tables.every):
        report.refuse_if_errors()  # whatever the table holds would be reported missing too


def _take_steps_from_stamps(tables: Tables) -> None:
    shapes = {label_key(row.get("demand_profile", "")) for row in tables[ZONES].rows}
    shaping = (table for table in tables.parts(PROFILES) if shapes.intersection(map(label_key, table.names)))
    demand = [*tables.parts(DEMAND_BY_STEP), *shaping]
    tables.chronology = chronology = make_chronology(tables.every, demand, tables.report)
    if not chronology:
        return
    for row in (*tables[TIME].rows[:1], *tables[CALENDAR].rows[:1]):
        message = tr(
            "The time stamps at {place} make the steps of this case.", place="!".join(chronology.first.at(STAMP.key))
        )
        tables.report.error(row.at(), message, tr("Clear the rows of this sheet."))
    names = tables.names
    for month in {stamp.month for stamp in chronology.stamps}:
        season = SEASONS[month - 1]
        spelt = (form for name in spellings(MONTHS[month - 1]) for form in (name, without_accents(name)))
        names[Names.SEASON] |= dict.fromkeys(map(label_key, (season, *spelt, str(month))), season)
    names[Names.DAY] |= {str(stamp.day): str(stamp.day) for stamp in chronology.stamps}
    for clock in {stamp.time() for stamp in chronology.stamps}:
        step = f"{clock:%H:%M}"
        names[Names.STEP] |= dict.fromkeys((step, f"{step}:00", step.removeprefix("0")), step)
    for table in tables.every:  # such as the template's hours, where the stamps are on another sheet
        if STAMP in table.sheet.columns:
            table.rows = [row for row in table.rows if row.spread or row.refused or STAMP.key in row.values]
    if tables[TIME].rows:
        tables.report.refuse_if_errors()


def is_result(grids: list[Grid]) -> bool:
    """Whether the grids are those of a result workbook."""
    names = {grid.name for grid in grids}
    marks = ("Summary", "Audit", "About"), ("Summary", "Chart data")
    return any(all(names.intersection(spellings(name)) for name in own) for own in marks)


def _match_sheets(grids: list[Grid], report: Report) -> dict[Sheet, Grid]:
    """Find the grid of each sheet by its name, and report the grids that match no sheet."""
    side_names = _side_file_names(grids)
    if is_result(grids):
        raise refusal(tr_name("Summary"), tr("This is a result workbook."), tr("Name the case that it came from."))
    found: dict[Sheet, Grid] = {}
    english = _named_in_english(grids)
    for grid in grids:
        key, place = header_key(grid.stands_for or grid.name), (grid.name, "")
        sheet, is_side_file = find_sheet(SHEETS, key), label_key(grid.name) in side_names
        is_translated = sheet is not None and not is_english(key, sheet)
        if (grid.name.startswith("#") and not grid.stands_for) or (is_side_file and (is_translated or not sheet)):
            continue
        if grid.separator and not grid.rows and not is_side_file:
            report.warning(
                place, tr("The file is empty."), tr("If it was cut short, save it again; if not, delete it.")
            )
        if means(key, GUIDE) or next(grid.filled_rows(), None) is None:
            continue
        own = tr("If the sheet is your own, start its name with #.")
        if means(key, IMPORT_NOTES):
            _repeat_import_warnings(grid, report)
        elif is_translated and sheet in english:
            report.warning(place, tr("The sheet is not read, since '{other}' is.", other=english[sheet]), own)
        elif sheet and is_translated and grid.only_english:
            remedy = tr("To have it read, name it {name}.", name=sheet.name)
            report.warning(place, tr("The sheet is not read, since the case is in English."), f"{remedy} {own}")
        elif sheet in found:
            report.error(
                place,
                tr("This is a second {sheet} sheet.", sheet=sheet.label),
                tr("Merge it into '{sheet}'.", sheet=found[sheet].name),
            )
        elif sheet:
            found[sheet] = grid
            warn_of_unseen(grid, report)
        elif close := nearest(grid.name, _sheet_names(grids), cutoff=0.8):
            report.error(
                place, tr("There is no sheet of this name."), tr("Did you mean '{close}'?", close=close) + " " + own
            )
        else:
            report.warning(place, tr("The sheet is not known, and is not read."), own)
    return found


def _named_in_english(grids: list[Grid]) -> dict[Sheet | None, str]:
    """Return the titles of the sheets that have their English name. A translation beside one is the user's own."""
    names = {grid.stands_for or grid.name: grid.name for grid in grids if next(grid.filled_rows(), None) is not None}
    found = ((find_sheet(SHEETS, name), name) for name in names if name[:1] != "#")
    return {sheet: names[name] for sheet, name in found if sheet and is_english(name, sheet)}


def _sheet_names(grids: list[Grid]) -> list[str]:
    """List the sheets' names in English and in the workbook's own language, whatever that of the messages."""
    with use_language(language_of_sheets(grids)):
        return [name for sheet in SHEETS for name in (sheet.name, sheet.label)]


def _side_file_names(grids: list[Grid]) -> set[str]:
    """Return the keys of the CSV files that Files and Scenarios name. In a folder, they lie among the sheets."""
    rows = (row for grid in grids if find_sheet((FILES, SCENARIOS), grid.name) for row in grid.rows)
    texts = (str(cell).strip() for row in rows for cell in row)
    return {label_key(PureWindowsPath(text).stem) for text in texts if text.lower().endswith(".csv")}


def _repeat_import_warnings(grid: Grid, report: Report) -> None:
    """Give an imported workbook the same warnings as the study that it came from."""
    for row in grid.rows:
        level, source, *words = [to_label(cell) for cell in row if not is_blank(cell)] + ["", ""]
        if means(level, "warning"):
            report.warning((source, ""), " ".join(words).strip())


def _read_settings(tables: Tables, decimal: str | None) -> Units:
    """Parse each setting into `tables.settings`, and return the units that they state."""
    table, report = tables[SETTINGS], tables.report
    given: list[tuple[Row, Column, str]] = []
    for row in table.usable:
        name, _, unit = row.get("setting").removesuffix("]").partition("[")
        column = find_column(SETTING_ROWS, name)
        if column is None:
            close = nearest_name(name, SETTING_ROWS)
            report.error(
                row.at("setting"),
                tr("There is no setting '{name}'.", name=name.strip()),
                tr("Did you mean '{close}'?", close=close),
            )
            continue
        row.values["setting"] = column.name
        if "value" in row.values:
            given.append((row, column, unit))
    if table.rows and "value" not in table.positions:
        report.error((table.title, ""), tr("The column Value is missing."), tr("Add it to the header row."))
    units = Units()
    # The currency and the fuel unit come first, since other settings are converted to them.
    for row, column, unit in sorted(given, key=lambda each: each[1].key not in ("currency", "fuel_unit")):
        place = row.at("value")
        if conversion := _conversion_of_setting(row, column, unit, units, report):
            table.conversions[column.key] = conversion
        try:
            cell = converted(row.values["value"], conversion, decimal, units.currency, place, report)
            if column is LANGUAGE:
                cell = language_code(str(cell)) or cell
            tables.settings[column.key] = value = parse(cell, column, decimal, units.currency)
        except BadValue as bad:
            report.error(place, bad.message, bad.remedy)
            continue
        units = Units(tables.settings.get("currency", Units.currency), tables.settings.get("fuel_unit", Units.fuel))
        warn_if_unusual(value, column, units, place, report)
        if column.key == "format_version" and value > CASE_FORMAT:
            report.error(place, tr("The case was made for a newer version of epm."), tr("Upgrade epm."))
            report.refuse_if_errors()
    return units


def _conversion_of_setting(
    row: Row, column: Column, after_name: str, units: Units, report: Report
) -> Conversion | None:
    """Find the conversion for a setting, whose unit may follow its name, or stand under Unit, or both."""
    stated = {key: unit for key, unit in (("setting", after_name), ("unit", row.get("unit", ""))) if unit.strip("- ")}
    found = [units.conversion(unit, column, row.at(key), report) for key, unit in stated.items()]
    if len({conversion.factor if conversion else 1 for conversion in found}) > 1:
        message = tr(
            "{column} is stated both in '{unit}' and in '{other_unit}'.",
            column=column.label,
            unit=after_name,
            other_unit=row.get("unit"),
        )
        report.error(row.at("unit"), message, tr("Keep one of the two."))
    return next(filter(None, found), None)
