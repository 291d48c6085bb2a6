"""The account of a study's files: those that it lacks, and those that nothing reads."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from epm.case.problems import InputError, refusal
from epm.importers.routes import find_file, find_routed, first_file
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, tidy
from epm.inputs.base.report import Report
from epm.inputs.files.csv_files import is_table, read_csv

if TYPE_CHECKING:
    from epm.importers.folder import Folder

# Lists of column names, the calendar of dispatch mode, what styles reports, and a table that no version uses.
_NOT_FOR_THE_PLAN = ("dispatch_month_days", "dispatch_map_ts", "colors", "geojson_to_epm", "pmaxpriceimportshare")


def is_for_the_plan(name: str) -> bool:
    """Of a table, or of a file without its suffix."""
    key = name.strip().lower()
    return not (key.endswith("header") or key.startswith((*_NOT_FOR_THE_PLAN, "ptechfuelprocessing")))


def scenario_list(folder: "Folder") -> Path | None:
    flat = ("scenarios_specification.csv", "../scenarios_specification.csv") if folder.dialect.layout == "flat" else ()
    # One beside a flat index may belong to another layout.
    shared = ("../scenarios.csv",) if folder.is_config_above and not flat else ()
    return first_file(folder.folder, *flat, "scenarios.csv", *shared)


def scenarios_in(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Each scenario's name, and its file for each table that it changes."""
    table = SourceTable(path.name, read_csv(path), Report())
    rows = [list(map(tidy, row)) for _, row in table.rows[1:]]
    for at, name in list(enumerate(table.header))[1:]:
        if name:
            yield name, {row[0]: row[at] for row in rows if at < len(row) and row[0] and row[at]}


def refuse_if_lacking(folder: "Folder") -> None:
    """Name every absent file at once. The other errors are held back, since most of them only follow from that."""
    if not folder.lacking:
        return
    needed = (key for key in folder.routes if is_for_the_plan(key) and not folder.may_lack(key))
    routed = (folder.routes[key].path for key in needed if not folder.path_of(key))
    others = [path for path in dict.fromkeys(routed) if path not in folder.lacking]
    message = f"The study lacks these files: {', '.join(dict.fromkeys(folder.lacking))}."
    if others:
        message += f" These are not there either, and may be needed too: {', '.join(others)}."
    remedy = "Restore them, or mend their paths in this file."
    if any(Path(path).parent == folder.resources for path in folder.lacking):
        remedy += " Put the resources folder two levels above the study, or name it with --resources."
    raise refusal(folder.config.name, f"{message} {folder.doubt}".strip(), remedy) from None


def tell_unread_files(folder: "Folder", out: Sheets) -> None:
    """Those that a config routes are told of as tables."""
    known = {folder.config, *folder.opened, *map(folder.path_of, folder.routes), *_files_of_scenarios(folder)}
    seen = {path.resolve() for path in known if path}
    shared = folder.resources.glob("*") if folder.dialect.has_shared_resources else ()
    found = {path: path.relative_to(folder.folder).parent.as_posix() for path in sorted(folder.folder.rglob("*"))}
    if folder.is_config_above and (beside := find_file(folder.config.parent, "scenarios.csv")):
        found[beside] = "the folder above"
    unread: dict[str, list[str]] = defaultdict(list)
    for path, home in (found | dict.fromkeys(sorted(shared), f"the shared {folder.resources.name}")).items():
        if is_table(path) and is_for_the_plan(path.stem) and path.resolve() not in seen and _holds_data(path):
            unread[home].append(path.name)
    for home, names in sorted(unread.items()):
        out.list_unused(
            "files",
            "Nothing routes these files, so they are not read:",
            ", ".join(names) + ("" if home == "." else f" (in {home})"),
        )


def _files_of_scenarios(folder: "Folder") -> Iterator[Path | None]:
    if index := scenario_list(folder):
        yield index
        with suppress(InputError):  # it is told of when the scenarios are read
            for path in {path for _, routes in scenarios_in(index) for path in routes.values()}:
                yield find_routed(folder.folder, path, folder.dialect.layout == "flat")


def _holds_data(path: Path) -> bool:
    """Whether there is anything under its header. One that cannot be opened may well have."""
    try:
        with path.open("rb") as file:
            start = file.read(100_000)
    except OSError:
        return True
    return sum(bool(line.strip(b",; \t\0")) for line in start.splitlines()) > 1
