"""Checks on a study's files: which are missing, and which are never read."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from epm.case.problems import InputError, refusal
from epm.importers.routes import find_file, first_file
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, tidy
from epm.importers.subjects import found_in
from epm.inputs.base.confinement import is_outside
from epm.inputs.base.report import Report
from epm.inputs.files.csv_files import is_table, read_csv
from epm.language import tr, tr_noop

if TYPE_CHECKING:
    from epm.importers.folder import Folder

IGNORED_ROUTE = "pMinGenerationByFuel"  # the name of a file, under which no version reads a table
IGNORED_ROUTE_WARNING = tr_noop(
    "A table of this name has no effect. Floors are read from the table pMinGenByFuel, or else from "
    "constraint/pMinGenerationByFuel.csv."
)
# Lists of column names, the calendar of dispatch mode, what styles reports, and a table that no version uses.
_NOT_FOR_THE_PLAN = ("dispatch_month_days", "dispatch_map_ts", "colors", "geojson_to_epm", "pmaxpriceimportshare")


def is_for_the_plan(name: str) -> bool:
    """Whether a table, or a file name without its suffix, can affect the plan."""
    key = name.strip().lower()
    return not (key.endswith("header") or key.startswith((*_NOT_FOR_THE_PLAN, "ptechfuelprocessing")))


def scenario_list(folder: "Folder") -> Path | None:
    """Find the file that lists the study's scenarios, if it has one."""
    flat = ("scenarios_specification.csv", "../scenarios_specification.csv") if folder.dialect.layout == "flat" else ()
    # One beside a flat index may belong to another layout.
    shared = ("../scenarios.csv",) if folder.is_config_above and not flat else ()
    return first_file(folder.folder, *flat, "scenarios.csv", *shared)


def scenarios_in(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each scenario's name, with its file for each table that it changes."""
    table = SourceTable(path.name, read_csv(path), Report())
    rows = [list(map(tidy, row)) for _, row in table.rows[1:]]
    for at, name in list(enumerate(table.header))[1:]:
        if name:
            yield name, {row[0]: row[at] for row in rows if at < len(row) and row[0] and row[at]}


def absent_files(folder: "Folder", routes: dict[str, str]) -> list[str]:
    """Return the files that a scenario names and needs, but that are not there."""
    return [path for table, path in routes.items() if folder.needs(table) and not folder.find(path)]


def refuse_if_lacking(folder: "Folder") -> None:
    """Refuse the study if files are missing, and name them all at once.

    Other errors are held back, since most of them only follow from the missing files.
    """
    if not folder.lacking:
        return
    needed = filter(folder.needs, folder.routes)
    routed = (folder.routes[key].path for key in needed if not folder.path_of(key))
    others = [path for path in dict.fromkeys(routed) if path not in folder.lacking]
    message = tr("The study lacks these files: {lacking}.", lacking=", ".join(dict.fromkeys(folder.lacking)))
    if others:
        message += " " + tr("These are not there either, and may be needed too: {paths}.", paths=", ".join(others))
    remedy = tr("Restore them, or fix their paths in this file.")
    if any(Path(path).parent == folder.resources for path in folder.lacking):
        remedy += " " + tr("Put the resources folder two levels above the study, or name it with --resources.")
    raise refusal(folder.config.name, f"{message} {folder.doubt}".strip(), remedy) from None


def report_unread_files(folder: "Folder", out: Sheets) -> None:
    """Warn of the files with data that no config names. An unread file that it names is reported as a table."""
    known = {folder.config, *folder.opened, *map(folder.path_of, folder.routes), *_files_of_scenarios(folder)}
    seen = {path.resolve() for path in known if path}
    shared = folder.resources.glob("*") if folder.dialect.has_shared_resources else ()
    found = {path: path.relative_to(folder.folder).parent.as_posix() for path in sorted(folder.folder.rglob("*"))}
    if folder.is_config_above and (beside := find_file(folder.config.parent, "scenarios.csv")):
        found[beside] = tr("the folder above")
    unread: dict[str, list[str]] = defaultdict(list)
    found |= dict.fromkeys(sorted(shared), tr("the shared {folder}", folder=folder.resources.name))
    for path, home in found.items():
        if is_table(path) and is_for_the_plan(path.stem) and path.resolve() not in seen and _holds_data(path):
            unread[home].append(path.name)
    for home, names in sorted(unread.items()):
        files = ", ".join(names) if home == "." else found_in(names, home)
        out.list_unused("files", tr("The config file does not name these files, so they are not read:"), files)


def _files_of_scenarios(folder: "Folder") -> Iterator[Path | None]:
    if index := scenario_list(folder):
        yield index
        with suppress(InputError):  # these are reported when the scenarios are read
            for path in {path for _, routes in scenarios_in(index) for path in routes.values()}:
                with suppress(InputError):
                    yield folder.find(path)


def _holds_data(path: Path) -> bool:
    """Whether a file has anything under its header. A file that cannot be opened is assumed to have."""
    if is_outside(path):
        return True
    try:
        with path.open("rb") as file:
            start = file.read(100_000)
    except OSError:
        return True
    return sum(bool(line.strip(b",; \t\0")) for line in start.splitlines()) > 1
