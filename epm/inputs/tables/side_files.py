"""The sheet Files: CSV files beside the workbook, each of which adds columns to a sheet with steps."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from epm.case.problems import InputError
from epm.inputs.base.confinement import is_outside, note_read
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.base.rows import Place, Row, Table
from epm.inputs.files.csv_files import read_csv
from epm.language import tr
from epm.schema import STEP_SHEETS
from epm.schema.columns import Sheet, find_sheet


def side_files(files: Table, folder: Path, code_page: str, report: Report) -> Iterator[tuple[Sheet, Grid, Row]]:
    """Yield the sheet, the grid and the row on Files of each file that can be opened. `code_page` is the setting."""
    for row in files.usable:
        if not (sheet := find_sheet(STEP_SHEETS, row.values["sheet"])):
            remedy = tr(
                "Choose one of: {names}.", names=listed((sheet.label for sheet in STEP_SHEETS), most=len(STEP_SHEETS))
            )
            report.error(row.at("sheet"), tr("No file can add to '{sheet}'.", sheet=row.values["sheet"]), remedy)
        grid = read_beside(row.values["file"], row.at("file"), folder, report, row.get("code_page", code_page))
        if grid and sheet and not row.refused:
            yield sheet, grid, row


def read_beside(name: str, place: Place, folder: Path, report: Report, code_page: str = "") -> Grid | None:
    """Read a CSV file by its path from the case's folder. A problem with it is reported at `place`."""
    written = PureWindowsPath(name)  # it takes either slash
    path = folder.joinpath(*written.parts)
    if written.anchor:
        report.error(
            place, tr("The path would not work on another computer."), tr("Give it from the workbook's folder.")
        )
    elif written.suffix.lower() != ".csv":
        report.error(
            place, tr("{name} is not a CSV file.", name=name), tr("Save it as CSV, and name it with its ending .csv.")
        )
    elif not (is_outside(path) or path.is_file()):  # read_csv refuses one that is outside
        note_read(path)
        close = nearest(path.name, (other.name for other in folder.glob("*.csv")), cutoff=0.6)
        remedy = tr("Did you mean '{close}'?", close=close) if close else tr("Put it there, or fix its name.")
        report.error(place, tr("There is no file {name} beside the case.", name=name), remedy)
    else:
        try:
            grid = replace(read_csv(path, code_page), name=name)
        except InputError as error:
            report.error(
                place, tr("{name}: {message}", name=name, message=error.problems[0].message), error.problems[0].remedy
            )
            return None
        if len(grid.rows) > 1:
            return grid
        report.error(place, tr("{name} has no rows.", name=name), tr("Fill it in, or remove this row."))
    return None
