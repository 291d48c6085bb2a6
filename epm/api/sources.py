"""Reads whatever may be named as a case: a workbook, a folder, a World Bank study, or tables in memory."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epm.api.language import prefer_language_of
from epm.case import Case
from epm.case.problems import Problem, refusal
from epm.importers.left_out import left_out_by
from epm.importers.map_file import find_map, with_map_file
from epm.importers.reading import Reading
from epm.importers.routes import Home, find_study
from epm.importers.v85 import as_study
from epm.inputs.base.confinement import check_place
from epm.inputs.base.grids import Grid, as_grid
from epm.inputs.base.report import Report
from epm.inputs.files.csv_files import read_csv_folder
from epm.inputs.files.workbooks import SUFFIXES, read_workbook, sheet_names
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.study import Study
from epm.language import spellings, tr
from epm.schema import SHEETS
from epm.schema.columns import label_key
from epm.schema.scenarios import BASE
from epm.studies.earlier_plan import PLAN_TABLES, EarlierPlan
from epm.studies.inputs import PACKED, packed_text
from epm.studies.written_names import read_in_english

if TYPE_CHECKING:
    from epm.results import Results

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any]
Tell = Callable[[str], None]


def silent(message: str) -> None:
    pass


def reading_of(corrected: bool, resources: PathLike | None, dialect: str | None) -> Reading:
    return Reading(corrected, Path(resources) if resources else None, dialect)


def open_study(
    source: Source,
    reading: Reading | None = None,
    quick: QuickRun | None = None,
    *,
    with_scenarios: bool = False,
    progress: Tell | None = None,
) -> Study:
    """Reads any source. Each scenario of a World Bank study takes a translation, so they are read only if wanted."""
    report, reading, quick = Report(), reading or Reading(), quick or QuickRun()
    if isinstance(source, Mapping):
        _refuse_import_options(tr("The tables"), reading)
        return Study([as_grid(name, table) for name, table in source.items()], report, None, quick)
    path = Path(source)
    grids, is_imported = read_source(path, reading, report, with_scenarios, progress or silent)
    if not is_imported:
        _refuse_import_options(path, reading)
    return Study(grids, report, path, quick)


def base_of_import(path: Path) -> Case:
    """Reads the base case of an imported workbook. The import has already checked the sheets of its scenarios."""
    sheets = [name for name in sheet_names(path) if not name.startswith("#")]
    return Study(read_workbook(path, only=sheets or None), Report(), path, QuickRun()).base()


def notes_on_import(path: Path, problems: Iterable[Problem]) -> set[Problem]:
    """Finds the notes on a World Bank folder that refer to sheets which exist only after an import."""
    sheets = {name for sheet in SHEETS for name in spellings(sheet.name)}
    notes = {problem for problem in problems if problem.level == "note" and problem.sheet in sheets}
    return notes if notes and find_study(path) else set()


def left_out_scenarios(case: Case) -> list[Problem]:
    """Finds the warnings of an import about the scenarios that it could not translate."""
    return [each for each in case.problems if left_out_by(each.message) is not None]


def refuse_if_left_out(study: Study, names: Iterable[str]) -> None:
    """A scenario that was asked for, and that the import left out, is refused with the reason for that."""
    known = {label_key(name) for each in study.variations.values() for name in (each.name, each.sweep)}
    if not (unknown := {label_key(name) for name in names} - known):
        return
    for problem in left_out_scenarios(study.case(study.tables(()), BASE)):
        named = left_out_by(problem.message)
        if not named or unknown & set(map(label_key, named)):
            raise refusal(problem.sheet, problem.message, tr("Fix it in the World Bank study."))


def read_source(
    path: Path, reading: Reading, report: Report, with_scenarios: bool, tell: Tell = silent
) -> tuple[list[Grid], bool]:
    """Returns the grids of a file or folder, and whether they were translated from a World Bank study."""
    check_place(path)
    if not path.exists():
        raise refusal(path, tr("There is no such file or folder."), tr("Check the path."))
    if home := find_study(path):
        grids = _from_folder(home, reading, report, with_scenarios, tell)
        if found := find_map(home):
            grids = with_map_file(grids, os.path.relpath(found, path if path.is_dir() else path.parent))
        return grids, True
    if path.is_dir():
        return read_csv_folder(path), False
    if path.suffix.lower() not in SUFFIXES or not path.is_file():
        raise refusal(path, tr("This kind of file cannot be read."), tr("Save it as .xlsx."))
    prefer_language_of(path)
    grids = read_workbook(path)
    if not (study := as_study(path.stem, grids, report)):
        return grids, False
    if reading.resources or reading.dialect not in (None, study.dialect.name):
        raise refusal(
            path, tr("A version 8.5 workbook has no resources folder, and one dialect."), tr("Leave that option out.")
        )
    tell(tr("The study is read as {dialect}.", dialect=study.dialect.title))
    return _translated(study, reading.corrected), True


def _from_folder(home: Home, reading: Reading, report: Report, with_scenarios: bool, tell: Tell) -> list[Grid]:
    from epm.importers.files import refuse_if_lacking, scenario_list
    from epm.importers.folder import Folder

    folder = Folder(home, reading, report)
    tell(folder.how_read)
    try:
        grids = _translated(folder, reading.corrected)
    finally:
        refuse_if_lacking(folder)  # in place of whatever else went wrong
    if not (index := scenario_list(folder)):
        return grids
    if not with_scenarios:
        report.note((index.name, ""), tr("Only the base case is read here. epm run and epm import read the rest."))
        tell(
            tr(
                "The scenarios of {index} are not read or checked here. epm run and epm import do that.",
                index=index.name,
            )
        )
        return grids
    from epm.importers.scenarios import with_scenarios as add_scenarios

    report.refuse_if_errors()
    return add_scenarios(grids, folder, index, reading.corrected, tell)


def _translated(study: Any, corrected: bool) -> list[Grid]:
    from epm.importers.translate import translate

    return translate(study, corrected)


def _refuse_import_options(source: object, reading: Reading) -> None:
    if reading != Reading():
        message = tr("The options corrected, resources and dialect apply only to a World Bank study.")
        raise refusal(source, message, tr("Leave those options out."))


def earlier_plan(plan: "Results | PathLike") -> EarlierPlan:
    if isinstance(plan, str | os.PathLike):
        path = Path(plan)
        return EarlierPlan(read_in_english(path, PLAN_TABLES), path.name, partial(_packed_inputs, path))
    return EarlierPlan.of(plan.name, plan.tables, plan.packed_inputs)


def _packed_inputs(path: Path) -> str:
    return packed_text(row for grid in read_in_english(path, [PACKED]) for row in grid.rows)
