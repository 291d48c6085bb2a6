"""Grids to tables: every cell parsed, every name known, every row once."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from epm.case.problems import refusal
from epm.inputs.files.grids import Grid, is_blank
from epm.inputs.layout.asides import sum_hint
from epm.inputs.layout.meanings import Units, find_column
from epm.inputs.rows import Place, Report, Row, Table
from epm.inputs.tables.sheets import read_table
from epm.inputs.tables.side_files import side_files
from epm.inputs.time_series.chronology import Chronology, settle_stamps
from epm.inputs.time_series.wanted import wanted_of
from epm.inputs.values.numbers import DecimalMarks
from epm.inputs.values.parse import BadValue, nearest, parse, to_label
from epm.inputs.values.stamps import MONTHS, SEASONS
from epm.inputs.values.unusual import warn_if_unusual
from epm.schema import GUIDE, IMPORT_NOTES, SHEETS, STEP_SHEETS, home_of
from epm.schema.columns import BUILT_IN, STAMP, Column, Names, Sheet, header_key, label_key
from epm.schema.scenarios import STUDY_SHEETS
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.system import CALENDAR, DEMAND_BY_STEP, FILES, PROFILES, TIME, ZONES
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS
from epm.version import CASE_FORMAT

_MOST_SUGGESTED = 300  # unknown names; each is compared with every known one
_OR_STAMPS = " Or give Profiles or Demand by step time stamps, or hours 1 to 8760."


@dataclass
class Tables:
    report: Report
    by_sheet: dict[Sheet, Table] = field(default_factory=dict)
    files: list[Table] = field(default_factory=list)  # beside the workbook
    chronology: Chronology | None = None
    study: dict[Sheet, Grid] = field(default_factory=dict)  # Scenarios, Sweeps and the like, not yet read
    decimal: str | None = None
    units: Units = field(default_factory=Units)
    settings: dict[str, Any] = field(default_factory=dict)  # those that were given
    names: dict[Names, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    is_imported: bool = False  # from a World Bank study
    is_translated: bool = False  # just now, so that the planner has that study's files and no workbook
    is_varied: bool = False  # by a scenario
    dropped: tuple[Row, ...] = ()  # by a quick run of some zones
    suggested: dict[tuple[Names, str], str | None] = field(default_factory=dict)  # for names that are not known
    # By technology that no row takes: its cells that name what the case lacks. A scenario may yet take it.
    lacking: dict[str, list[tuple[Column, str]]] = field(default_factory=lambda: defaultdict(list))

    def __getitem__(self, sheet: Sheet) -> Table:
        return self.by_sheet.get(sheet) or Table(sheet, sheet.name)

    @property
    def every(self) -> list[Table]:
        return [*self.by_sheet.values(), *self.files]

    def copy(self) -> "Tables":
        """One that can be changed and resolved, and leave this as it is."""

        def own(table: Table) -> Table:
            new = replace(table, positions=dict(table.positions))
            new.rows = [row.copy(new) for row in table.rows]
            return new

        by_sheet, files = {sheet: own(table) for sheet, table in self.by_sheet.items()}, list(map(own, self.files))
        report = Report(self.report.problems)
        return replace(self, report=report, by_sheet=by_sheet, files=files, settings=dict(self.settings))

    def parts(self, sheet: Sheet) -> list[Table]:
        """A sheet with steps, and the files that add to it."""
        return [table for table in self.every if table.sheet is sheet]

    def header_of(self, sheet: Sheet, name: str) -> Place:
        """Of the filled column of this name, in whichever part it stands."""
        filled = (table for table in self.parts(sheet) if any(name in row.spread for row in table.rows))
        return next((table.header_at(("name", name)) for table in filled), (sheet.name, ""))

    def in_workbook(self, advice: str) -> str:
        """The end of a remedy that a World Bank study has no cell for."""
        return advice + " in the workbook that epm import writes" * self.is_translated + "."

    def fingerprint(self) -> str:
        """A digest of the values read, which formatting and the order of columns do not change."""
        content: list[Any] = [sorted(self.settings.items())]
        for table in sorted(self.every, key=lambda table: table.sheet.name):
            if table.sheet not in (SETTINGS, FILES):
                content += (
                    [table.sheet.name, sorted(row.values.items()), sorted(row.spread.items(), key=str)]
                    for row in table.rows
                )
        return hashlib.sha256(repr(content).encode()).hexdigest()


def read_tables(grids: list[Grid], report: Report, folder: Path) -> Tables:
    """`folder` is where the files are that the sheet Files names."""
    tables = Tables(report)
    found = _match_sheets(grids, report)
    tables.is_imported = any(header_key(grid.name) == header_key(IMPORT_NOTES) for grid in grids)
    tables.is_translated = tables.is_imported and any(grid.origins for grid in grids)
    tables.study = {sheet: found.pop(sheet) for sheet in STUDY_SHEETS if sheet in found}
    marks = DecimalMarks(found.values())
    tables.decimal = marks.common()
    for sheet in SHEETS:
        if (grid := found.get(sheet)) and sheet not in STEP_SHEETS:
            tables.by_sheet[sheet] = read_table(grid, sheet, tables.units, marks.of(grid), report)
            if sheet is SETTINGS:
                tables.units = _read_settings(tables, marks.of(grid))
    _read_series(tables, found, marks, folder)
    _take_steps_from_stamps(tables)
    for sheet in SHEETS:
        if sheet.required and not tables[sheet].rows and not (sheet is TIME and tables.chronology):
            headers = ", ".join(column.name for column in sheet.columns if column.required)
            remedy = f"Every case needs it, with: {headers}." + _OR_STAMPS * (sheet is TIME)
            report.error((sheet.name, ""), "The sheet is missing or has no rows.", remedy)
    _define_names(tables)
    _warn_of_like_countries(tables)
    for table in tables.every:
        _look_up_names(table, tables)
        _refuse_repeats(table, report)
    return tables


def _read_series(tables: Tables, found: dict[Sheet, Grid], marks: DecimalMarks, folder: Path) -> None:
    """Read the sheets with steps and the files that add to them, once the other sheets have said what they need."""
    report = tables.report
    files = list(side_files(tables[FILES], folder, tables.settings.get("code_page", ""), report))
    parts = [*((sheet, found[sheet], None) for sheet in STEP_SHEETS if sheet in found), *files]
    wishes = wanted_of(parts, tables.by_sheet, tables.study.values())
    for (sheet, grid, row), wanted in zip(parts, wishes, strict=True):
        if row:
            tables.files.append(read_table(grid, sheet, tables.units, DecimalMarks([grid]).of(grid), report, wanted))
        else:
            tables.by_sheet[sheet] = read_table(grid, sheet, tables.units, marks.of(grid), report, wanted)
    tables.by_sheet = {sheet: tables.by_sheet[sheet] for sheet in SHEETS if sheet in tables.by_sheet}
    if len(files) < len(tables[FILES].rows) or any(table.is_unread for table in tables.every):
        report.refuse_if_errors()  # whatever the table holds would be reported missing too


def _take_steps_from_stamps(tables: Tables) -> None:
    shapes = {label_key(row.get("demand_profile", "")) for row in tables[ZONES].rows}
    shaping = (table for table in tables.parts(PROFILES) if shapes.intersection(map(label_key, table.names)))
    demand = [*tables.parts(DEMAND_BY_STEP), *shaping]
    tables.chronology = chronology = settle_stamps(tables.every, demand, tables.report)
    if not chronology:
        return
    for table in (tables[TIME], tables[CALENDAR]):
        if table.rows:
            tables.report.error(
                table.rows[0].at(),
                f"The time stamps at {'!'.join(chronology.first.at(STAMP.key))} make the steps of this case.",
                "Clear the rows of this sheet.",
            )
    names = tables.names
    for month in {stamp.month for stamp in chronology.stamps}:
        season = SEASONS[month - 1]
        names[Names.SEASON] |= dict.fromkeys(map(label_key, (season, MONTHS[month - 1], str(month))), season)
    names[Names.DAY] |= {str(stamp.day): str(stamp.day) for stamp in chronology.stamps}
    for clock in {stamp.time() for stamp in chronology.stamps}:
        step = f"{clock:%H:%M}"
        names[Names.STEP] |= dict.fromkeys((step, f"{step}:00", step.removeprefix("0")), step)
    for table in tables.every:  # such as the template's hours, where the stamps are on another sheet
        if STAMP in table.sheet.columns:
            table.rows = [row for row in table.rows if row.spread or row.refused or STAMP.key in row.values]
    if tables[TIME].rows:
        tables.report.refuse_if_errors()


def _match_sheets(grids: list[Grid], report: Report) -> dict[Sheet, Grid]:
    known = {header_key(name): sheet for sheet in SHEETS for name in (sheet.name, *sheet.aliases)}
    found: dict[Sheet, Grid] = {}
    if any(
        names <= {grid.name for grid in grids} for names in ({"Summary", "Audit", "About"}, {"Summary", "Chart data"})
    ):
        raise refusal("Summary", "This is a result workbook.", "Name the case that it came from.")
    side = _side_file_names(grids)
    for grid in grids:
        key, place = header_key(grid.stands_for or grid.name), (grid.name, "")
        is_own = grid.name.startswith("#") and not grid.stands_for
        if grid.separator and not grid.rows and not is_own and label_key(grid.name) not in side:
            report.warning(place, "The file is empty.", "If it was cut short, save it again; if not, delete it.")
        if is_own or key == header_key(GUIDE) or all(is_blank(c) for row in grid.rows for c in row):
            continue
        if key not in known and label_key(grid.name) in side:
            continue
        own = "If the sheet is your own, start its name with #."
        if key == header_key(IMPORT_NOTES):
            _repeat_import_warnings(grid, report)
        elif key not in known:
            if close := nearest(grid.name, (sheet.name for sheet in SHEETS), cutoff=0.8):
                report.error(place, "There is no sheet of this name.", f"Did you mean '{close}'? {own}")
            else:
                report.warning(place, "The sheet is not known, and is not read.", own)
        elif known[key] in found:
            report.error(
                place, f"This is a second {known[key].name} sheet.", f"Merge it into '{found[known[key]].name}'."
            )
        else:
            found[known[key]] = grid
    return found


def _side_file_names(grids: list[Grid]) -> set[str]:
    """In a folder of CSV files, they lie among the sheets."""
    cells = (
        cell for grid in grids if header_key(grid.name) in ("files", "scenarios") for row in grid.rows for cell in row
    )
    return {
        label_key(PureWindowsPath(cell.strip()).stem) for cell in cells if str(cell).strip().lower().endswith(".csv")
    }


def _repeat_import_warnings(grid: Grid, report: Report) -> None:
    """An imported workbook warns of the same things as the study that it came from."""
    for row in grid.rows:
        level, source, *words = [to_label(cell) for cell in row if not is_blank(cell)] + ["", ""]
        if level == "warning":
            report.warning((source, ""), " ".join(words).strip())


def _read_settings(tables: Tables, decimal: str | None) -> Units:
    table, report = tables[SETTINGS], tables.report
    given: list[tuple[Row, Column, str]] = []
    for row in table.usable:
        name, _, unit = row.get("setting").removesuffix("]").partition("[")
        column = find_column(SETTING_ROWS, name)
        if column is None:
            close = nearest(name, (column.name for column in SETTING_ROWS))
            report.error(row.at("setting"), f"There is no setting '{name.strip()}'.", f"Did you mean '{close}'?")
            continue
        row.values["setting"] = column.name
        if (typed := row.get("value")) is not None:
            try:
                tables.settings[column.key] = parse(
                    typed, column, decimal, tables.settings.get("currency", Units.currency)
                )
                given.append((row, column, unit))
            except BadValue as bad:
                report.error(row.at("value"), bad.message, bad.remedy)
    if table.rows and "value" not in table.positions:
        report.error((table.title, ""), "The column Value is missing.", "Add it to the header row.")
    units = Units(tables.settings.get("currency", Units.currency), tables.settings.get("fuel_unit", Units.fuel))
    for row, column, unit in given:
        warn_if_unusual(tables.settings[column.key], column, units, row.at("value"), report)
        units.check(unit, column, row.at("setting"), report)
        units.check(row.get("unit", ""), column, row.at("unit"), report)
        if column.key == "format_version" and tables.settings[column.key] > CASE_FORMAT:
            report.error(row.at("value"), "The case was made for a newer version of epm.", "Upgrade epm.")
            report.refuse_if_errors()
    return units


def _define_names(tables: Tables) -> None:
    """The first spelling of a name is the one that the results show."""
    for names, name in BUILT_IN.items():
        tables.names[names][label_key(name)] = name
    for table in tables.every:
        sheet = table.sheet
        for column in sheet.columns:
            if column.defines:
                known = tables.names[column.defines]
                for row in table.rows:
                    name = row.get(column.key)
                    if name is None and column.defines is Names.COUNTRY and (name := row.get("zone")):
                        tables.report.applied(row, "Country is blank: the zone is a country of its own.")
                    if name is not None:
                        row.values[column.key] = known.setdefault(label_key(name), name)
        if sheet.across and sheet.defines_across:
            for name in table.names:
                tables.names[sheet.across].setdefault(label_key(name), name)
    tables.names[Names.ASSET] = tables.names[Names.LINE] | tables.names[Names.PLANT]
    if not tables.names[Names.TECHNOLOGY]:  # with no sheet of defaults, any technology may be named
        named = [row.get("technology") for sheet in UNIT_SHEETS for row in tables[sheet].rows]
        tables.names[Names.TECHNOLOGY] = {label_key(name): name for name in reversed(named) if name}


def _warn_of_like_countries(tables: Tables) -> None:
    """Any spelling makes a country, which the rules for the other then miss."""
    seen: list[str] = []
    for row in tables[ZONES].rows:
        if (name := row.get("country")) and name not in seen and len(seen) < _MOST_SUGGESTED:
            is_numbered = re.search(r"\d|\b\w$", name)  # such as Region B
            if not is_numbered and (other := nearest(name, seen, cutoff=0.88)):
                remedy = "If they are one, spell them alike."
                tables.report.warning(row.at("country"), f"'{name}' and '{other}' are two countries.", remedy)
            seen.append(name)


def _look_up_names(table: Table, tables: Tables) -> None:
    sheet = table.sheet
    units = (row for each in UNIT_SHEETS for row in tables[each].rows if row.get("status") != "excluded")
    taken = {label_key(row.get("technology", "")) for row in units} if sheet is TECHNOLOGIES else set()
    for column in sheet.columns:
        if column.refers:
            for row in table.rows:
                if (name := row.values.pop(column.key, None)) is None:
                    continue
                is_spare = sheet is TECHNOLOGIES and label_key(row.get("technology", "")) not in taken
                if is_spare and label_key(name) not in tables.names[column.refers]:
                    tables.lacking[row.get("technology", "")].append((column, name))
                    tables.report.applied(row, f"It names a {column.refers} that the case lacks, but is not used.")
                    row.refused.add(column.key)
                elif known := look_up(name, column.refers, row.at(column.key), tables):
                    row.values[column.key] = known
                else:
                    row.refused.add(column.key)
    if sheet.across:
        for name in table.names:
            key = ("name", name)
            filled = [row for row in table.rows if name in row.spread]
            refused = [row for row in table.rows if key in row.refused]
            known = look_up(name, sheet.across, table.header_at(key), tables) if filled or refused else None
            position = table.positions.pop(key)
            for row in filled:
                value = row.spread.pop(name)
                if known:
                    row.spread[known] = value
            if known:
                table.positions["name", known] = position
                for row in refused:
                    row.refused.add(("name", known))


def look_up(name: str, names: Names, place: Place, tables: Tables) -> str | None:
    known = tables.names[names]
    if found := known.get(label_key(name)):
        return found
    home = home_of(names)
    if (names, name) not in tables.suggested and len(tables.suggested) < _MOST_SUGGESTED:
        tables.suggested[names, name] = nearest(name, known.values())
    close = tables.suggested.get((names, name))
    remedy = f"Did you mean '{close}'? If not, add it to {home.name}." if close else f"Add it to {home.name}."
    remedy += sum_hint(name)
    if (bare := re.fullmatch(r"(.+?)\s*\(([^(]*)\)", name)) and label_key(bare[1]) in known:
        remedy = f"If {bare[2]} is the unit, type '{bare[1]} [{bare[2]}]', so that it is checked."
    if known or not home.required:
        tables.report.error(place, f"There is no {names} '{name}'.", remedy)
    return None


def _refuse_repeats(table: Table, report: Report) -> None:
    seen: dict[tuple[Any, ...], Row] = {}
    columns = [table.sheet.by_key[key] for key in table.sheet.keys]
    for row in table.usable:
        first = seen.setdefault(tuple(row.get(column.key, column.default) for column in columns), row)
        if first is not row:
            which = ", ".join(to_label(row.get(key)) for key in table.sheet.keys if key in row.values) or "everything"
            report.error(
                row.at(table.sheet.keys[0]),
                f"This is a second row for {which}, after row {first.number + 1}.",
                "Remove one, or tell them apart.",
            )
            row.refused.add(table.sheet.keys[0])
