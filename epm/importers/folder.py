"""A study that is a folder of CSV files, in any dialect, presented as the tables of version 9."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from epm.case.problems import InputError, Level, refusal
from epm.importers import dialects
from epm.importers.dialect import Dialect
from epm.importers.files import tell_unread_files
from epm.importers.older import presented
from epm.importers.routes import (
    IDLE_ROUTE,
    IDLE_ROUTE_WARNING,
    USUAL_PATHS,
    Home,
    Route,
    find_file,
    find_routed,
    is_config,
    routes_in,
)
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, key_of
from epm.inputs.base.grids import Grid, cell_at
from epm.inputs.base.report import Report, listed
from epm.inputs.files.csv_files import read_csv

# Without these the study would be read with no technologies, emissions or defaults.
_RESOURCES = ("pTechFuel", "pFuelCarbonContent", "pGenDataInputGeneric", "pAvailabilityGeneric")
_READ_AS_EMPTY = "Its file is not there, so the table is read as empty."
NO_TABLES = ("modeltype", "cplexfile", "solvemode", "reportshort", "trace")  # rows of a config file


@dataclass(frozen=True)
class Reading:
    """How the user asks for a World Bank study to be read."""

    corrected: bool = False
    resources: Path | None = None
    dialect: str | None = None


class _Presented(NamedTuple):
    table: SourceTable
    made_from: list[tuple[tuple[str, bool], Grid]]
    notes: list[tuple[str, str, str, Level]]


class Folder:
    """Reads a table only when asked, since a config may name files that are absent and never needed."""

    def __init__(self, home: Home, reading: Reading, report: Report) -> None:
        self.config, self.folder, self.report = *home, report
        self.name = self.folder.resolve().name
        self.resources = reading.resources or self.folder.resolve().parent.parent / "resources"
        self.opened: set[Path] = set()  # the files that the translation has read
        self.lacking: list[str] = []  # those that it has asked for in vain
        self.notes: list[tuple[str, str, str, Level]] = []  # on presenting its tables: source, message and subject
        self.doubt = ""  # of a dialect that was asked for, if the files look like another
        self._is_scenario = False
        self._paths: dict[tuple[str, Route | None], Path | None] = {}
        self._tables: dict[tuple[str, Path], SourceTable] = {}
        self._presented: dict[tuple[str, bool], _Presented] = {}  # the last of each
        self._asked: list[tuple[str, bool]] = []  # the arguments of `as_written`
        routes = routes_in(self.config, report)
        self.routes = {key: route for key, route in routes.items() if key not in NO_TABLES}
        if not is_config(self.config, routes, self.folder):
            raise refusal(
                self.config,
                "This is not the config file of a World Bank study.",
                "Name a workbook, a folder, or a config file that routes pSettings, y and zcmap.",
            )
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
        """A scenario, from its file for each table that it changes. What has been read already is not read again."""
        own = copy(self)
        own.report, own.opened, own.lacking, own.notes, own._is_scenario = Report(), set(), [], [], True
        routes = {key_of(name): Route(name, path) for name, path in paths.items()}
        own.routes = self.routes | {key: route for key, route in routes.items() if key not in NO_TABLES}
        own.titles = own._titles()
        own._check_names(routes)
        for name, path in paths.items():  # whether or not it is read, since the scenario is meant to change it
            if own.may_lack(name) and not own.path_of(name):
                own.notes.append((name, _READ_AS_EMPTY, path, "warning"))
            elif key_of(name) == key_of(IDLE_ROUTE):
                own.notes.append((IDLE_ROUTE, IDLE_ROUTE_WARNING, path, "warning"))
        if "modeltype" in routes and not self.dialect.model_type:
            own.model_type = routes["modeltype"].path
        return own

    def _check_names(self, routes: Mapping[str, Route]) -> None:
        """A table under another version's name may have that version's layout too, so it cannot stand in."""
        for name, title in self.titles.items():
            if not (route := routes.get(key_of(name))):
                continue
            message = f"It is routed as {route.name}, but the study reads that table as {title}."
            if key_of(title) in routes:
                self.notes.append((name, f"{message} This file is not read:", route.path, "warning"))
            else:
                self.report.error((route.path, ""), message, f"Route it as {title}, in that table's layout.")
        self.report.refuse_if_errors()

    def _titles(self) -> dict[str, str]:
        return {name: own for name, own in self.dialect.tables.items() if key_of(own) in self.routes}

    def _dialect(self, asked: str | None) -> tuple[Dialect, str]:
        found, why = self._recognised()
        if not asked:
            return found, why
        dialect = dialects.named(asked)
        if dialect.name not in (found.name, found.look_alike):
            self.doubt = (
                f"The study is read as {dialect.title}, as was asked, but it looks like {found.title} "
                f"(--dialect {found.name}), {why}. Their rules differ, and so may the plan."
            )
            self.notes.append(("Dialect", self.doubt, "", "warning"))
        return dialect, "as was asked"

    def _recognised(self) -> tuple[Dialect, str]:
        route = self.routes.get("psettings")
        path = find_file(self.folder, route.path if route else USUAL_PATHS["pSettings"])
        settings = [key_of(cell_at(row, 1)) for row in read_csv(path).rows] if path else []
        paths = (sign for each in dialects.OF_FOLDERS for signs in each.signs for sign in signs if "/" in sign)
        dialect, signs = dialects.recognised(
            [*self.routes, *settings, *(p for p in paths if find_file(self.folder, p))]
        )
        return dialect, f"since it has {listed(signs)}" if signs else "since it has no sign of another dialect"

    def _check_resources(self) -> None:
        absent = [name for name in _RESOURCES if not (key_of(name) in self.routes or self.path_of(name))]
        if "pTechFuel" in absent:
            self.lacking += (str(self.resources / f"{name}.csv") for name in absent)
        elif absent:
            self.report.warning((str(self.resources), ""), f"The folder lacks {listed(absent)}, read as empty.")

    @property
    def table_names(self) -> list[str]:
        """Those not yet read, under their version 9 names."""
        in_base = {key_of(own): name for name, own in self.titles.items()}
        names = (in_base.get(key, route.name) for key, route in self.routes.items())
        return [name for name in names if self.path_of(name) not in self.opened]

    @property
    def how_read(self) -> str:
        told = f"The study is read as {self.dialect.title} (--dialect {self.dialect.name}), {self._why}."
        if self.is_config_above:
            return f"{told} Its tables are routed by the {self.config.name} above its folder."
        return (
            told if self.config.name.lower() == "config.csv" else f"{told} Its tables are routed by {self.config.name}."
        )

    @property
    def is_config_above(self) -> bool:
        return self.config.parent.resolve() != self.folder.resolve()

    def may_lack(self, name: str) -> bool:
        """Whether the table is empty if it is routed to a file that is absent."""
        return key_of(name) in map(key_of, (*self.dialect.optional_tables, IDLE_ROUTE))

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        out.note("Dialect", self.how_read)
        for note in self.notes:
            out.note(*note)
        if not self._is_scenario:
            tell_unread_files(self, out)

    def table(self, name: str, needed: bool = True) -> SourceTable:
        """A table by its version 9 name, in its version 9 layout."""
        return self._in_new_layout(name, needed) or self.as_written(name, needed)

    def _in_new_layout(self, name: str, needed: bool) -> SourceTable | None:
        """It is put together again only if it would be from other files."""
        old = self._presented.get((name, needed))
        if old and all(self.as_written(*asked).grid == grid for asked, grid in old.made_from):
            self.notes += old.notes
            table = SourceTable(old.table.name, old.table.grid, self.report, places=old.table.places)
            table.decimal = old.table.decimal
            return table
        self._asked, notes = [], len(self.notes)
        if (new := presented(self, name, needed)) and not self.report.has_errors:
            made_from = [(asked, self.as_written(*asked).grid) for asked in list(self._asked)]
            self._presented[name, needed] = _Presented(new, made_from, self.notes[notes:])
        return new

    def path_of(self, name: str) -> Path | None:
        """The file of a table, by its version 9 name or by the study's own."""
        key = name, self.routes.get(key_of(self.titles.get(name, name)))
        if key not in self._paths:
            self._paths[key] = self._find(*key)
        return self._paths[key]

    def _find(self, name: str, route: Route | None) -> Path | None:
        if route:
            found = find_routed(self.folder, route.path, self.dialect.layout == "flat")
            is_renamed = not found and name in self.titles and name in USUAL_PATHS  # in a folder that is half converted
            return find_file(self.folder, USUAL_PATHS[name]) if is_renamed else found
        return find_file(self.resources, f"{name}.csv") if self.dialect.has_shared_resources else None

    def as_written(self, name: str, needed: bool = True) -> SourceTable:
        """A table by its version 9 name or by the study's own, in the study's layout."""
        self._asked.append((name, needed))
        route, path = self.routes.get(key_of(self.titles.get(name, name))), self.path_of(name)
        if needed and path:
            self.opened.add(path)
        elif needed and route and self.may_lack(name):
            self.notes.append((name, _READ_AS_EMPTY, route.path, "warning"))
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
                tell = self.report.error if needed else self.report.warning
                tell((problem.sheet, problem.cell), problem.message, problem.remedy)
        return SourceTable(name, Grid(route.path if route else name, []), self.report)
