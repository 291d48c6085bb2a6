"""The sheet Files: CSV files beside the workbook, each of which adds columns to a sheet with steps."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from epm.case.problems import InputError
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.base.rows import Place, Row, Table
from epm.inputs.files.csv_files import read_csv
from epm.schema import STEP_SHEETS
from epm.schema.columns import Sheet, header_key


class SideFile(NamedTuple):
    sheet: Sheet
    grid: Grid  # under the name of its file
    row: Row  # on Files


def side_files(files: Table, folder: Path, code_page: str, report: Report) -> Iterator[SideFile]:
    """The files that can be opened. `code_page` is the setting."""
    sheets = {header_key(name): sheet for sheet in STEP_SHEETS for name in (sheet.name, *sheet.aliases)}
    for row in files.usable:
        if not (sheet := sheets.get(header_key(row.values["sheet"]))):
            remedy = f"Choose one of: {listed((sheet.name for sheet in STEP_SHEETS), most=len(STEP_SHEETS))}."
            report.error(row.at("sheet"), f"No file can add to '{row.values['sheet']}'.", remedy)
        grid = read_beside(row.values["file"], row.at("file"), folder, report, row.get("code_page", code_page))
        if grid and sheet and not row.refused:
            yield SideFile(sheet, grid, row)


def read_beside(name: str, place: Place, folder: Path, report: Report, code_page: str = "") -> Grid | None:
    written = PureWindowsPath(name)  # it takes either slash
    path = folder.joinpath(*written.parts)
    if written.anchor:
        report.error(place, "The path would not hold on another machine.", "Give it from the workbook's folder.")
    elif written.suffix.lower() != ".csv":
        report.error(place, f"{name} is not a CSV file.", "Save it as CSV, and name it with its ending .csv.")
    elif not path.is_file():
        close = nearest(path.name, (other.name for other in folder.glob("*.csv")), cutoff=0.6)
        report.error(
            place,
            f"There is no file {name} beside the case.",
            f"Did you mean '{close}'?" if close else "Put it there, or mend its name.",
        )
    else:
        try:
            grid = replace(read_csv(path, code_page), name=name)
        except InputError as error:
            report.error(place, f"{name}: {error.problems[0].message}", error.problems[0].remedy)
            return None
        if len(grid.rows) > 1:
            return grid
        report.error(place, f"{name} has no rows.", "Fill it in, or remove this row.")
    return None
