"""A study that is a folder of CSV files, in any dialect, presented as the tables of version 9."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from epm.case.problems import InputError, refusal
from epm.importers import dialects
from epm.importers.dialect import Dialect
from epm.importers.older import presented
from epm.importers.routes import USUAL_PATHS, Home, Route, find_file, find_routed, routes_in
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, key_of
from epm.inputs.csv_files import read_csv
from epm.inputs.grids import Grid, cell_at
from epm.inputs.rows import Report, listed

# Without these the study would be read with no technologies, emissions or defaults.
_RESOURCES = ("pTechFuel", "pFuelCarbonContent", "pGenDataInputGeneric", "pAvailabilityGeneric")
NO_TABLES = ("modeltype", "cplexfile", "solvemode", "reportshort", "trace")  # rows of a config file


@dataclass(frozen=True)
class Reading:
    """How the user asks for a World Bank study to be read."""

    corrected: bool = False
    resources: Path | None = None
    dialect: str | None = None


class Folder:
    """Reads a table only when asked, since a config may name files that are absent and never needed."""

    def __init__(self, home: Home, reading: Reading, report: Report, rerouted: Mapping[str, str] | None = None) -> None:
        """`rerouted` is a scenario's file for each table that it changes."""
        self.config, self.folder, self.report = *home, report
        self.name = self.folder.resolve().name
        self.resources = reading.resources or self.folder.resolve().parent.parent / "resources"
        routes = routes_in(self.config, report, rerouted or {})
        self.routes = {key: route for key, route in routes.items() if key not in NO_TABLES}
        if not ({"psettings", "y", "zcmap"} <= routes.keys() or "pscalars" in routes):
            raise refusal(
                self.config,
                "This is not the config file of a World Bank study.",
                "Name a workbook, a folder, or a config file that routes pSettings, y and zcmap.",
            )
        self.dialect, self._why = self._dialect(reading.dialect)
        self.titles: Mapping[str, str] = {
            name: own for name, own in self.dialect.tables.items() if key_of(own) in self.routes
        }
        self.model_type = self.dialect.model_type or routes.get("modeltype", Route("", "MIP")).path
        paths = {**(USUAL_PATHS if self.dialect.layout == "base" else {}), **self.dialect.more_paths}
        for name, path in paths.items():
            if key_of(name) not in self.routes and find_file(self.folder, path):
                self.routes[key_of(name)] = Route(name, path)
        if self.dialect.has_shared_resources:
            self._check_resources()

    def _dialect(self, asked: str | None) -> tuple[Dialect, str]:
        if asked:
            return dialects.named(asked), "as was asked"
        route = self.routes.get("psettings")
        path = route and find_file(self.folder, route.path)
        settings = [key_of(cell_at(row, 1)) for row in read_csv(path).rows] if path else []
        paths = (sign for each in dialects.OF_FOLDERS for signs in each.signs for sign in signs if "/" in sign)
        dialect, signs = dialects.recognised(
            [*self.routes, *settings, *(p for p in paths if find_file(self.folder, p))]
        )
        return dialect, f"since it has {listed(signs)}" if signs else "since it has no sign of another dialect"

    def _check_resources(self) -> None:
        absent = [name for name in _RESOURCES if not (key_of(name) in self.routes or self.path_of(name))]
        if "pTechFuel" in absent:
            raise refusal(
                self.resources,
                "The study's resources folder is not here.",
                "Put it two levels above the study, or name it with --resources.",
            )
        if absent:
            self.report.warning((str(self.resources), ""), f"The folder lacks {listed(absent)}, read as empty.")

    @property
    def table_names(self) -> list[str]:
        """Under their version 9 names."""
        in_base = {key_of(own): name for name, own in self.titles.items()}
        return [in_base.get(key, route.name) for key, route in self.routes.items()]

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        """A folder holds only tables, which the translation accounts for."""
        out.note("Dialect", f"The study is read as {self.dialect.title} (--dialect {self.dialect.name}), {self._why}.")

    def table(self, name: str, needed: bool = True) -> SourceTable:
        """A table by its version 9 name, in its version 9 layout."""
        return presented(self, name, needed) or self.as_written(name, needed)

    def path_of(self, name: str) -> Path | None:
        """The file of a table, by its version 9 name or by the study's own."""
        if route := self.routes.get(key_of(self.titles.get(name, name))):
            found = find_routed(self.folder, route.path, self.dialect.layout == "flat")
            is_renamed = not found and name in self.titles and name in USUAL_PATHS  # in a folder that is half converted
            return find_file(self.folder, USUAL_PATHS[name]) if is_renamed else found
        return find_file(self.resources, f"{name}.csv") if self.dialect.has_shared_resources else None

    def as_written(self, name: str, needed: bool = True) -> SourceTable:
        """A table by its version 9 name or by the study's own, in the study's layout."""
        route, path = self.routes.get(key_of(self.titles.get(name, name))), self.path_of(name)
        grid = Grid(route.path if route else name, [])
        try:
            if path:
                grid = read_csv(path)
                grid.name = route.path if route else path.name
            elif route:
                raise refusal(
                    self.config.name,
                    f"{route.name} is routed to {route.path}, which is not there.",
                    "Mend the path, or restore the file.",
                )
        except InputError as error:
            for problem in error.problems if needed else ():
                self.report.error((problem.sheet, problem.cell), problem.message, problem.remedy)
        return SourceTable(name, grid, self.report)
