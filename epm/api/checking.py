"""Checks a case, and lists the scenarios and projects that it offers, from one reading."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from epm.api.sources import Source, Tell, notes_on_import, open_study
from epm.case.problems import InputError, Problem
from epm.importers.reading import Reading
from epm.importers.routes import Home, find_study
from epm.inputs.base.report import Report
from epm.inputs.scenarios.changes import ASSET_SHEETS
from epm.inputs.study import Study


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
                outline.scenarios.extend([name for name in _scenarios_of(home) if name not in outline.scenarios])
    return [problem for problem in problems if problem not in folded], outline


def _projects(study: Study) -> list[str]:
    tables = study.tables(())
    assets = [(row.get(sheet.keys[0]), row.get("status")) for sheet in ASSET_SHEETS for row in tables[sheet].usable]
    assets.sort(key=lambda asset: asset[1] == "existing")
    return list(dict.fromkeys(str(name) for name, status in assets if name and status != "excluded"))


def _scenarios_of(home: Home) -> list[str]:
    """Lists the scenarios of a World Bank folder without translating each, which would take minutes."""
    from epm.importers.files import scenario_list, scenarios_in
    from epm.importers.folder import Folder

    index = scenario_list(Folder(home, Reading(), Report()))
    return [name for name, _ in scenarios_in(index)] if index else []
