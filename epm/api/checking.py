"""Checks a case, and lists the scenarios and projects that it offers, from one reading."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from epm.api.sources import Source, Tell, notes_on_import, open_study
from epm.case.problems import InputError, Problem
from epm.importers.reading import Reading
from epm.importers.routes import Home, find_study
from epm.inputs.base.report import Report, listed
from epm.inputs.scenarios.changes import ASSET_SHEETS
from epm.inputs.study import Study
from epm.language import tr
from epm.schema.columns import label_key


class Outline(NamedTuple):
    """What can be run of a case."""

    scenarios: list[str]  # Base first
    sweeps: list[str]
    projects: list[str]  # the assets that can be appraised, the new ones first
    is_imported: bool  # whether it is a World Bank study


def checked(source: Source, reading: Reading, progress: Tell | None) -> tuple[list[Problem], Study | None]:
    """Returns the problems of a case and its scenarios, and the study if it could be opened."""
    try:
        study = open_study(source, reading, progress=progress)
        return study.problems(), study
    except InputError as error:
        return list(error.problems), None


def outlined(path: Path, progress: Tell | None = None) -> tuple[list[Problem], Outline]:
    """Returns the problems that `epm check --notes` prints, and as much of the outline as they let be read."""
    problems, study = checked(path, Reading(), progress)
    folded, home = notes_on_import(path, problems), None
    with suppress(InputError):  # here and below, it is among the problems
        home = find_study(path) if path.exists() else None
    outline = Outline([], [], [], bool(home or (study and study.is_translated)))
    if study:
        with suppress(InputError):
            variations = study.variations.values()
            outline.scenarios.extend(each.name for each in variations if not each.sweep)
            outline.sweeps.extend(dict.fromkeys(each.sweep for each in variations if each.sweep))
            outline.projects.extend(_projects(study))
            if home:
                whole, lacking = _scenarios_of(home)
                known = set(map(label_key, outline.scenarios))
                outline.scenarios.extend(name for name in whole if label_key(name) not in known)
                problems = [*problems, *lacking]
    return [problem for problem in problems if problem not in folded], outline


def _projects(study: Study) -> list[str]:
    tables = study.tables(())
    assets = [(row.get(sheet.keys[0]), row.get("status")) for sheet in ASSET_SHEETS for row in tables[sheet].usable]
    assets.sort(key=lambda asset: asset[1] == "existing")
    return list(dict.fromkeys(str(name) for name, status in assets if name and status != "excluded"))


def _scenarios_of(home: Home) -> tuple[list[str], list[Problem]]:
    """Lists the scenarios of a World Bank folder that have their files, and warns of the others.

    None is translated, which would take minutes.
    """
    from epm.importers.files import absent_files, scenario_list, scenarios_in
    from epm.importers.folder import Folder

    if not (index := scenario_list(folder := Folder(home, Reading(), Report()))):
        return [], []
    absent: dict[str, list[str]] = {}
    for name, routes in scenarios_in(index):
        absent[name] = []
        with suppress(InputError):  # a run refuses a path out of the app's folder, at its cell
            absent[name] = absent_files(folder, routes)
    if not (lacking := [name for name, paths in absent.items() if paths]):
        return list(absent), []
    message = tr(
        "These scenarios cannot be run: {names}. Their files are not there: {paths}.",
        names=listed(lacking),
        paths=listed(dict.fromkeys(path for paths in absent.values() for path in paths)),
    )
    warning = Problem("warning", index.name, "", message, tr("Restore them, or fix their paths in this file."))
    return [name for name in absent if name not in lacking], [warning]
