"""The functions that write the workbook of a case: from the template, an example or a World Bank study."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from epm.api.language import prefer_language_of, with_language
from epm.api.sources import PathLike, Tell, read_source, reading_of, silent
from epm.case.problems import refusal
from epm.inputs.base.grids import grid_of
from epm.inputs.base.report import Report
from epm.language import tr
from epm.reports.files import write_safely


@with_language
def new(
    path: PathLike, *, example: str | None = None, years: Sequence[int] | None = None, language: str | None = None
) -> Path:
    """Write the template, or an example case. The file must not exist yet.

    `years` are the template's model years, which also head the columns of every sheet that goes by year.
    """
    from epm.examples import EXAMPLES, TEMPLATE
    from epm.examples.sample_names import with_sample_names
    from epm.reports.case_workbook import write_case

    target = workbook_path(path)
    if target.exists():
        raise refusal(target, tr("The file exists already."), tr("Choose another name."))
    content = TEMPLATE if example is None else EXAMPLES.get(example.lower().replace("-", "_").removesuffix(".xlsx"))
    if content is None:
        raise refusal(
            "example",
            tr("There is no example '{example}'.", example=example),
            tr("Choose one of: {known}.", known=", ".join(EXAMPLES)),
        )
    if years is not None and example is not None:
        raise refusal("years", tr("An example has its own years."), tr("Leave out the years or the example."))
    tables = content.tables() if years is None else TEMPLATE.tables(_model_years(years))
    grids = [grid_of(name, rows) for name, rows in with_sample_names(tables).items()]
    return write_safely(target, partial(write_case, grids=grids, story=list(map(tr, content.STORY))), silent)


def _model_years(years: Sequence[int]) -> list[int]:
    if not len(years) or any(year not in range(1800, 10_000) for year in years):
        raise refusal(
            "years", tr("The model years are not a list of years."), tr("Give each in four digits, such as 2030.")
        )
    return sorted(set(map(int, years)))


@with_language
def add_sheet(path: PathLike, *sheets: str, progress: Tell | None = None, language: str | None = None) -> Path:
    """Make these sheets tabs of a case workbook, and return its path. The earlier file is kept beside it.

    A hidden sheet is shown, and a missing one is added with its headers, help and drop-down lists. A sheet with no rows
    gets a column for each of the study's years, zones or seasons. No cell below a header changes.
    """
    from epm.reports.shown_sheets import show_sheets

    prefer_language_of(Path(path))
    return show_sheets(Path(path), sheets, progress or silent)


@with_language
def import_study(
    source: PathLike,
    path: PathLike,
    *,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Tell | None = None,
    language: str | None = None,
) -> Path:
    """Write a World Bank study as a workbook that gives the World Bank's answer, and return where it went.

    `corrected` writes what the author clearly intended instead. `resources` is the folder of generic tables, if that
    is not two levels above the study.
    """
    from epm.importers.map_file import find_map, with_map_file
    from epm.importers.routes import find_study
    from epm.importers.sheets import with_warnings
    from epm.reports.case_workbook import write_case

    target, report, tell = workbook_path(path), Report(), progress or silent
    reading, name = reading_of(corrected, resources, dialect), Path(source).resolve().name
    grids, is_imported = read_source(Path(source), reading, report, with_scenarios=True, tell=tell)
    if not is_imported:
        remedy = tr("Name a version 9 folder, its config file, or a version 8.5 workbook.")
        raise refusal(source, tr("This is not a World Bank study."), remedy)
    report.refuse_if_errors()
    if corrected:
        origin = tr("Imported from {name}, with its faults corrected.", name=name)
    else:
        origin = tr("Imported from {name}, as the World Bank's program reads it.", name=name)
    story = [tr("{origin} The sheet Import notes lists what was changed or left out.", origin=origin)]
    if (home := find_study(Path(source))) and (found := find_map(home)):
        copy = write_safely(target.with_suffix(".geojson"), lambda draft: draft.write_bytes(found.read_bytes()), tell)
        tell(tr("The study's map is copied to {copy}. Keep it beside the workbook.", copy=copy.name))
        grids = with_map_file(grids, copy.name)
    return write_safely(target, partial(write_case, grids=with_warnings(grids, report), story=story), tell)


def workbook_path(path: PathLike) -> Path:
    if Path(path).suffix.lower() != ".xlsx" or Path(path).is_dir():
        raise refusal(path, tr("This cannot be the name of a workbook."), tr("Give a file name that ends in .xlsx."))
    return Path(path)
