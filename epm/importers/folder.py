"""A version 9 folder: its config file, and the tables that this routes to."""

from collections.abc import Collection, Mapping
from pathlib import Path, PureWindowsPath

from epm.case.problems import InputError, refusal
from epm.importers.habits import Habits
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, key_of, tidy
from epm.inputs.csv_files import read_csv
from epm.inputs.grids import Grid, cell_at
from epm.inputs.rows import Report, listed

# Without these the study would be read with no technologies, emissions or defaults.
_RESOURCES = ("pTechFuel", "pFuelCarbonContent", "pGenDataInputGeneric", "pAvailabilityGeneric")


def find_config(path: Path) -> Path | None:
    """The config file, if `path` is one, or is a study's folder or the folder that holds its `input`."""
    if path.is_file():
        return path if path.suffix.lower() == ".csv" else None
    if config := find_file(path, "config.csv"):
        return config
    found = sorted(path.glob("config*.csv")) or sorted(path.glob("input/*/config.csv"))
    if len(found) > 1:
        raise refusal(path, "The folder holds several studies.", f"Name one of: {listed(found)}.")
    return found[0] if found else None


def find_file(folder: Path, relative: str) -> Path | None:
    """A file by a path typed on any system, in any letter case."""
    if Path(relative).is_absolute():
        return Path(relative) if Path(relative).is_file() else None
    for part in PureWindowsPath(relative).parts:
        entries = sorted(folder.iterdir()) if folder.is_dir() else []
        matches = (
            [folder / part] if part == ".." else [entry for entry in entries if key_of(entry.name) == key_of(part)]
        )
        if not matches:
            return None
        folder = next((match for match in matches if match.name == part), matches[0])
    return folder if folder.is_file() else None


def _routes_in(config: SourceTable) -> list[list[str]]:
    """Each table's name and file: under these headers, or else in the last two columns."""
    header = list(map(key_of, config.header))
    width = max((at + 1 for at, name in enumerate(header) if name), default=0)
    named = [header.index(name) for name in ("paramnames", "file") if name in header]
    columns = named if len(named) == 2 else [width - 2, width - 1]
    return [[tidy(cell_at(row, at)) for at in columns] for _, row in config.rows[1:] if width >= 2]


class Folder:
    """Reads a table only when asked, since a config may name files that are absent and never needed."""

    def __init__(
        self, config: Path, resources: Path | None, report: Report, rerouted: Mapping[str, str] | None = None
    ) -> None:
        """`rerouted` is a scenario's file for each table that it changes."""
        self.config, self.report = config, report
        self.habits = Habits()
        self.titles: Mapping[str, str] = {}
        self.name = config.resolve().parent.name
        self.resources = resources or config.resolve().parent.parent.parent / "resources"
        pairs = _routes_in(SourceTable("config", read_csv(config), report))
        self._routes = {key_of(name): (name, route) for name, route in pairs if name and route}
        self._routes |= {key_of(name): (name, route) for name, route in (rerouted or {}).items()}
        if not {"psettings", "y", "zcmap"} <= self._routes.keys():
            raise refusal(
                config,
                "This is not the config file of a World Bank study.",
                "Name a workbook, a folder, or a config file that routes pSettings, y and zcmap.",
            )
        if absent := [
            name
            for name in _RESOURCES
            if key_of(name) not in self._routes and not find_file(self.resources, f"{name}.csv")
        ]:
            if "pTechFuel" in absent:
                raise refusal(
                    self.resources,
                    "The study's resources folder is not here.",
                    "Put it two levels above the study, or name it with --resources.",
                )
            report.warning((str(self.resources), ""), f"The folder lacks {listed(absent)}, read as empty.")
        self.model_type = self._routes.pop("modeltype", ("", "MIP"))[1]
        self._routes.pop("cplexfile", None)

    @property
    def table_names(self) -> list[str]:
        return [name for name, _ in self._routes.values()]

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        """A folder holds only tables, which the translation accounts for."""

    def table(self, name: str, needed: bool = True) -> SourceTable:
        _, route = self._routes.get(key_of(name), (name, ""))
        path = find_file(self.config.parent, route) if route else find_file(self.resources, f"{name}.csv")
        grid = Grid(route or name, [])
        try:
            if path:
                grid = read_csv(path)
                grid.name = route or path.name
            elif route:
                raise refusal(
                    self.config.name,
                    f"{name} is routed to {route}, which is not there.",
                    "Mend the path, or restore the file.",
                )
        except InputError as error:
            for problem in error.problems if needed else ():
                self.report.error((problem.sheet, problem.cell), problem.message, problem.remedy)
        return SourceTable(name, grid, self.report)
