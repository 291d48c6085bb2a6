"""Finds a World Bank study and its files. A route is a row of its config file, which names a table and its file."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from epm.case.problems import InputError, Problem, refusal
from epm.importers.source import SourceTable, key_of, tidy
from epm.inputs.base.confinement import check_place, is_outside
from epm.inputs.base.grids import address, cell_at
from epm.inputs.base.report import Report, listed
from epm.inputs.files.csv_files import read_csv
from epm.language import tr

FLAT_INDEX = "scenario_baseline.csv"
_USUAL_FOLDERS = {
    "": "pSettings y zcmap pHours",
    "load/": "pDemandForecast pDemandProfile pDemandData pEnergyEfficiencyFactor sRelevant",
    "supply/": "pGenDataInput pStorageDataInput pGenDataInputDefault pStorageDataInputDefault pAvailabilityDefault "
    "pCapexTrajectoriesDefault pEvolutionAvailability pVREProfile pVREgenProfile pFuelPrice pCSPData",
    "reserve/": "pPlanningReserveMargin pSpinningReserveReqCountry pSpinningReserveReqSystem",
    "constraint/": "pCarbonPrice pEmissionsCountry pEmissionsTotal pMaxFuellimit pMaxGenerationByFuel",
    "trade/": "zext pTransferLimit pNewTransmission pLossFactorInternal pMinImport pExtTransferLimit pTradePrice "
    "pMaxAnnualExternalTradeShare",
    "h2/": "pH2DataExcel pAvailabilityH2 pCapexTrajectoryH2 pExternalH2 pFuelDataH2",
}
USUAL_PATHS = {name: f"{folder}{name}.csv" for folder, names in _USUAL_FOLDERS.items() for name in names.split()} | {
    name: f"supply/{name}Custom.csv" for name in ("pAvailability", "pCapexTrajectories")
}


class Home(NamedTuple):
    """A study's config file and its folder. An older config may lie above the folders of several studies."""

    config: Path
    folder: Path


class Route(NamedTuple):
    """A row of a config file: the name of a table, and the path of its file."""

    name: str
    path: str  # as typed


def find_study(path: Path) -> Home | None:
    """Find the study at a config file, in a folder, or below a folder that holds only one study."""
    check_place(path)
    if path.is_file():
        return _home_of(path) if path.suffix.lower() == ".csv" else None
    if find_file(path, "pScalars.csv") and (index := first_file(path, FLAT_INDEX, f"../{FLAT_INDEX}")):
        return Home(index, path)
    if config := find_file(path, "config.csv"):
        home = _home_of(config)
        return home if home.folder == path else find_study(home.folder)  # which may have a config of its own
    found = sorted(path.glob("config*.csv"))
    if found and (shared := find_file(path, "../config.csv")) and _serves(shared, path):
        return Home(shared, path)  # those inside are its variants
    if not found and _is_study(path):
        return Home(_config_above(path), path)
    only = _the_only(path, found or _studies_in(path if path.name == "input" else path / "input"))
    return find_study(only) if only else None


def _serves(config: Path, study: Path) -> bool:
    """Whether a config in the folder above is a shared one, whose routes find this study's plants and settings."""
    routes = routes_in(config)
    plants = routes.get("pgendataexcel") or routes.get("pgendatainput")
    if not plants or _is_study(config.parent) or find_file(config.parent, plants.path):
        return False
    basics = (routes[key] for key in ("psettings", "pscalars", "y", "zcmap") if key in routes)
    return all(find_routed(study, route.path, "pscalars" in routes) for route in (plants, *basics))


def is_config(config: Path, routes: Mapping[str, Route], study: Path) -> bool:
    """Whether a CSV file is a study's config.

    A list of scenarios looks the same, so only a file with "config" in its name may leave out the basic tables.
    """
    unrouted = [name for name in ("pSettings", "y", "zcmap") if key_of(name) not in routes]
    if not unrouted or "pscalars" in routes:
        return True
    is_meant = "config" in config.name.lower() and any(key_of(name) in routes for name in USUAL_PATHS)
    return is_meant and all(find_file(study, USUAL_PATHS[name]) for name in unrouted)


def _config_above(study: Path) -> Path:
    """Find the config above a study that has none. A flat folder cannot use a config of another layout."""
    config = find_file(study, "../config.csv")
    is_flat = find_file(study, "pScalars.csv") and not find_file(study, "pSettings.csv")
    if config and (not is_flat or "pscalars" in routes_in(config)):
        return config
    name = FLAT_INDEX if is_flat else "config.csv"
    raise refusal(
        study, tr("This World Bank study lacks {name}, which lists its tables.", name=name), tr("Restore it.")
    )


def _home_of(config: Path) -> Home:
    """Find the study of a config file: its own folder or, if that lacks the table of years, the study below it."""
    routes, folder = routes_in(config), config.parent
    years = routes.get("y", Route("y", USUAL_PATHS["y"]))
    inner = [] if not routes or _is_study(folder) else list(filter(_is_study, _studies_in(folder)))
    if inner and config.name.lower() == FLAT_INDEX:
        inner = [each for each in inner if find_file(each, "pScalars.csv")]
    elif inner and find_file(folder, years.path):
        inner = []
    return Home(config, _the_only(config, inner) or folder)


def _is_study(folder: Path) -> bool:
    return bool(first_file(folder, "pSettings.csv", "pScalars.csv", "zcmap.csv"))


def _studies_in(folder: Path) -> list[Path]:
    check_place(folder)
    inner = sorted(folder.iterdir()) if folder.is_dir() else []
    inner = [each for each in inner if is_outside(each) or each.is_dir()]  # find_file refuses one that is outside
    return [each for each in inner if _is_study(each) or find_file(each, "config.csv")]


def _the_only(path: Path, found: list[Path]) -> Path | None:
    if len(found) > 1:
        raise refusal(path, tr("The folder holds several studies."), tr("Name one of: {found}.", found=listed(found)))
    return found[0] if found else None


def find_file(folder: Path, relative: str) -> Path | None:
    """Find a file by a relative path that may have been typed on any system, in any letter case."""
    if Path(relative).is_absolute():
        check_place(Path(relative))
        return Path(relative) if Path(relative).is_file() else None
    check_place(folder)
    parts = PureWindowsPath(relative).parts
    whole = folder.joinpath(*parts)
    for part in parts:
        names = ["..", *(entry.name for entry in folder.iterdir())] if folder.is_dir() else []
        alike = (name for name in sorted(names) if key_of(name) == key_of(part))
        if not (name := part if part in names else next(alike, None)):
            return None
        folder /= name
        check_place(folder, whole)
    return folder if folder.is_file() else None


def first_file(folder: Path, *paths: str) -> Path | None:
    """Find the first of these files that exists."""
    return next(filter(None, (find_file(folder, path) for path in paths)), None)


def find_routed(folder: Path, route: str, is_flat: bool) -> Path | None:
    """Find a routed file. The paths of a flat index start above the study, so their endings are tried too."""
    parts = PureWindowsPath(route).parts
    tails = ("/".join(parts[at:]) for at in range(1, len(parts) if is_flat else 0))
    return first_file(folder, route, *tails)


def refuse_if_outside(listing: Path, routes: Iterable[str], find: Callable[[str], Path | None]) -> None:
    """Refuse all the routes of a config or a list of scenarios that lead out of a confining folder, at their cells."""
    refused: dict[str, Problem] = {}
    for route in dict.fromkeys(routes):
        try:
            find(route)
        except InputError as error:
            refused[route] = error.problems[0]
    if refused:
        cells = ((number, *cell) for number, row in enumerate(read_csv(listing).rows) for cell in enumerate(row))
        raise InputError(
            replace(problem, sheet=listing.name, cell=address(row, column))
            for row, column, cell in cells
            if (problem := refused.get(tidy(cell)))
        )


def routes_in(config: Path, report: Report | None = None) -> dict[str, Route]:
    """Read a config's routes, by the key of each table.

    The table and its file are under the headers paramNames and file, or else in the last two columns.
    """
    table = SourceTable("config", read_csv(config), report or Report())
    header = list(map(key_of, table.header))
    width = max((at + 1 for at, name in enumerate(header) if name), default=0)
    named = [header.index(name) for name in ("paramnames", "file") if name in header]
    columns = named if len(named) == 2 else [width - 2, width - 1]
    pairs = [[tidy(cell_at(row, at)) for at in columns] for _, row in table.rows[1:] if width >= 2]
    return {key_of(name): Route(name, path) for name, path in pairs if name and path}
