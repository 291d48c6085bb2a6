"""A study that is a folder of CSV files, in any dialect, presented as the tables of version 9."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from epm.case.problems import InputError, refusal
from epm.importers import dialects
from epm.importers.dialect import Dialect
from epm.importers.files import IGNORED_ROUTE, IGNORED_ROUTE_WARNING, is_for_the_plan, report_unread_files
from epm.importers.older import presented
from epm.importers.older.tables import Files
from epm.importers.reading import Reading
from epm.importers.routes import (
    USUAL_PATHS,
    Home,
    Route,
    find_file,
    find_routed,
    is_config,
    refuse_if_outside,
    routes_in,
)
from epm.importers.sheets import Note, Sheets
from epm.importers.source import SourceTable, key_of
from epm.inputs.base.confinement import is_outside
from epm.inputs.base.grids import Grid, cell_at
from epm.inputs.base.report import Report, listed
from epm.inputs.files.csv_files import read_csv
from epm.language import tr, tr_noop

# Without these the study would be read with no technologies, emissions or defaults.
_RESOURCES = ("pTechFuel", "pFuelCarbonContent", "pGenDataInputGeneric", "pAvailabilityGeneric")
_READ_AS_EMPTY = tr_noop("Its file is not there, so the table is read as empty.")
_NOT_TABLES = ("modeltype", "cplexfile", "solvemode", "reportshort", "trace")  # rows of a config file


class _Presented(NamedTuple):
    """A table that was rearranged for version 9, with the files and the notes that went into it."""

    table: SourceTable
    made_from: list[tuple[tuple[str, bool], Grid]]
    notes: list[Note]


class Folder:
    """A study's folder, as the `Source` of a translation.

    A table is read only when it is asked for, since a config may name files that are missing and never needed.
    """

    def __init__(self, home: Home, reading: Reading, report: Report) -> None:
        self.config, self.folder, self.report = *home, report
        self.name = self.folder.resolve().name
        self.resources = reading.resources or self.folder.resolve().parent.parent / "resources"
        self.opened: set[Path] = set()  # the files that the translation has read
        self.lacking: list[str] = []  # the files that it has asked for, and that are missing
        self.notes: list[Note] = []
        self.doubt = ""  # the warning, if the files do not look like the dialect that was asked for
        self._is_scenario = False
        self._paths: dict[tuple[str, Route | None], Path | None] = {}
        self._tables: dict[tuple[str, Path], SourceTable] = {}
        self._presented: dict[tuple[str, bool], _Presented] = {}  # the last of each
        self._asked: list[tuple[str, bool]] = []  # the arguments of `as_written`
        routes = routes_in(self.config, report)
        self.routes = {key: route for key, route in routes.items() if key not in _NOT_TABLES}
        if not is_config(self.config, routes, self.folder):
            raise refusal(
                self.config,
                tr("This is not the config file of a World Bank study."),
                tr("Name a workbook, a folder, or a config file that lists pSettings, y and zcmap."),
            )
        refuse_if_outside(self.config, (route.path for route in self.routes.values()), partial(find_file, self.folder))
        self.dialect, self._why = self._dialect(reading.dialect)
        self.titles: Mapping[str, str] = self._titles()
        self.model_type = self.dialect.model_type or routes.get("modeltype", Route("", "MIP")).path
        paths = {**({} if self.dialect.layout == "flat" else USUAL_PATHS), **self.dialect.more_paths}
        for name, path in paths.items():
            if key_of(self.titles.get(name, name)) not in self.routes and find_file(self.folder, path):
                self.routes[key_of(name)] = Route(name, path)
        if self.dialect.has_shared_resources:
            self._check_resources()

    def rerouted(self, paths: Mapping[str, str]) -> "Folder":
        """Return the folder as a scenario sees it, given the scenario's file for each table that it changes.

        Files that have been read already are not read again.
        """
        own = copy(self)
        own.report, own.opened, own.lacking, own.notes, own._is_scenario = Report(), set(), [], [], True
        routes = {key_of(name): Route(name, path) for name, path in paths.items()}
        own.routes = self.routes | {key: route for key, route in routes.items() if key not in _NOT_TABLES}
        own.titles = own._titles()
        own._check_names(routes)
        for name, path in paths.items():  # whether or not it is read, since the scenario is meant to change it
            if own.may_lack(name) and not own.path_of(name):
                own.notes.append(Note(name, tr(_READ_AS_EMPTY), path))
            elif key_of(name) == key_of(IGNORED_ROUTE):
                own.notes.append(Note(IGNORED_ROUTE, tr(IGNORED_ROUTE_WARNING), path))
        if "modeltype" in routes and not self.dialect.model_type:
            own.model_type = routes["modeltype"].path
        return own

    def _check_names(self, routes: Mapping[str, Route]) -> None:
        """Refuse a table that a scenario names as another version does, since it may have that layout too."""
        for name, title in self.titles.items():
            if not (route := routes.get(key_of(name))):
                continue
            message = tr(
                "The scenario names this table {route}, but the study reads it as {title}.",
                route=route.name,
                title=title,
            )
            if key_of(title) in routes:
                self.notes.append(Note(name, tr("{message} This file is not read:", message=message), route.path))
            else:
                self.report.error(
                    (route.path, ""), message, tr("Name it {title}, and use that table's layout.", title=title)
                )
        self.report.refuse_if_errors()

    def _titles(self) -> dict[str, str]:
        return {name: own for name, own in self.dialect.tables.items() if key_of(own) in self.routes}

    def _dialect(self, asked: str | None) -> tuple[Dialect, str]:
        """Choose the dialect, and return it with a sentence that says why."""
        found, signs = dialects.recognised(self._contents())
        why = tr("It has {signs}.", signs=listed(signs)) if signs else tr("It has no sign of another dialect.")
        if not asked:
            return found, why
        dialect = dialects.named(asked)
        if dialect.name not in (found.name, found.look_alike):
            self.doubt = tr(
                "The study is read as {dialect}, as was asked, but it looks like {found} (--dialect {name}). {why} "
                "The two dialects differ, and so may their plans.",
                dialect=dialect.title,
                found=found.title,
                name=found.name,
                why=why,
            )
            self.notes.append(Note("Dialect", self.doubt))
        return dialect, tr("That dialect was asked for.")

    def _contents(self) -> list[str]:
        """List the study's tables and settings, and those of its files that are signs of a dialect."""
        route = self.routes.get("psettings")
        path = find_file(self.folder, route.path if route else USUAL_PATHS["pSettings"])
        settings = [key_of(cell_at(row, 1)) for row in read_csv(path).rows] if path else []
        paths = (sign for each in dialects.OF_FOLDERS for signs in each.signs for sign in signs if "/" in sign)
        return [*self.routes, *settings, *(path for path in paths if find_file(self.folder, path))]

    def _check_resources(self) -> None:
        if is_outside(self.resources):
            raise refusal(
                self.name,
                tr("The study's resources folder would lie outside the working folder, so it cannot be read."),
                tr("Put the study in a folder named input, and the resources folder beside input, both within it."),
            )
        absent = [name for name in _RESOURCES if not (key_of(name) in self.routes or self.path_of(name))]
        if "pTechFuel" in absent:
            self.lacking += (str(self.resources / f"{name}.csv") for name in absent)
        elif absent:
            self.report.warning(
                (str(self.resources), ""),
                tr("The folder lacks {absent}. Each is read as empty.", absent=listed(absent)),
            )

    @property
    def table_names(self) -> list[str]:
        """The version 9 names of the tables that have not been read yet."""
        in_base = {key_of(own): name for name, own in self.titles.items()}
        names = (in_base.get(key, route.name) for key, route in self.routes.items())
        return [name for name in names if self.path_of(name) not in self.opened]

    @property
    def how_read(self) -> str:
        """Sentences that say in which dialect, and with which config file, the study is read."""
        how = tr(
            "The study is read as {dialect} (--dialect {name}). {why}",
            dialect=self.dialect.title,
            name=self.dialect.name,
            why=self._why,
        )
        if self.is_config_above:
            return tr("{how} Its tables are listed in the {config} above its folder.", how=how, config=self.config.name)
        if self.config.name.lower() != "config.csv":
            return tr("{how} Its tables are listed in {config}.", how=how, config=self.config.name)
        return how

    @property
    def is_config_above(self) -> bool:
        return self.config.parent.resolve() != self.folder.resolve()

    def may_lack(self, name: str) -> bool:
        """Whether a table is read as empty if its file is missing."""
        return key_of(name) in map(key_of, (*self.dialect.optional_tables, IGNORED_ROUTE))

    def needs(self, name: str) -> bool:
        """Whether a row of a config or a scenario names a table whose file must exist."""
        return key_of(name) not in _NOT_TABLES and is_for_the_plan(name) and not self.may_lack(name)

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        out.note("Dialect", self.how_read)
        for note in self.notes:
            out.note(*note)
        if not self._is_scenario:
            report_unread_files(self, out)

    def table(self, name: str, needed: bool = True) -> SourceTable:
        """Read a table by its version 9 name, in the layout of version 9."""
        return self._in_new_layout(name, needed) or self.as_written(name, needed)

    def _in_new_layout(self, name: str, needed: bool) -> SourceTable | None:
        """Rearrange a table of an older layout, or reuse the last result if it came from the same files."""
        old = self._presented.get((name, needed))
        if old and all(self.as_written(*asked).grid == grid for asked, grid in old.made_from):
            self.notes += old.notes
            table = SourceTable(old.table.name, old.table.grid, self.report, places=old.table.places)
            table.decimal = old.table.decimal
            return table
        self._asked, notes = [], len(self.notes)
        new = presented(Files(self.as_written, needed, self.notes), self.dialect.layout, name)
        if new and not self.report.has_errors:
            made_from = [(asked, self.as_written(*asked).grid) for asked in list(self._asked)]
            self._presented[name, needed] = _Presented(new, made_from, self.notes[notes:])
        return new

    def path_of(self, name: str) -> Path | None:
        """Find the file of a table, by its version 9 name or by the study's own name for it."""
        key = name, self.routes.get(key_of(self.titles.get(name, name)))
        if key not in self._paths:
            self._paths[key] = self._find(*key)
        return self._paths[key]

    def find(self, route: str) -> Path | None:
        """Find a file by a path that the config or a scenario gives."""
        return find_routed(self.folder, route, self.dialect.layout == "flat")

    def _find(self, name: str, route: Route | None) -> Path | None:
        if route:
            found = self.find(route.path)
            is_renamed = not found and name in self.titles and name in USUAL_PATHS  # in a folder that is half converted
            return find_file(self.folder, USUAL_PATHS[name]) if is_renamed else found
        return find_file(self.resources, f"{name}.csv") if self.dialect.has_shared_resources else None

    def as_written(self, name: str, needed: bool = True) -> SourceTable:
        """Read a table in the study's own layout, by its version 9 name or by the study's own name for it."""
        self._asked.append((name, needed))
        route, path = self.routes.get(key_of(self.titles.get(name, name))), self.path_of(name)
        if needed and path:
            self.opened.add(path)
        elif needed and route and self.may_lack(name):
            self.notes.append(Note(name, tr(_READ_AS_EMPTY), route.path))
        elif needed and route:
            self.lacking.append(route.path)
        try:
            if path and (name, path) not in self._tables:
                grid = replace(read_csv(path), name=route.path if route else path.name)
                self._tables[name, path] = SourceTable(name, grid, self.report)
            if path:
                return self._tables[name, path].reporting_to(self.report)
        except InputError as error:
            for problem in error.problems:
                add_problem = self.report.error if needed else self.report.warning
                add_problem((problem.sheet, problem.cell), problem.message, problem.remedy)
        return SourceTable(name, Grid(route.path if route else name, []), self.report)
