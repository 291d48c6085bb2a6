"""Sheets that a scenario puts another table in the place of."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from epm.inputs.base.grids import Grid, to_label
from epm.inputs.base.report import Report, nearest
from epm.inputs.scenarios.changes import Change
from epm.inputs.tables.side_files import read_beside
from epm.schema.columns import header_key, label_key

EMPTY = "empty"


def swapped(grids: list[Grid], swaps: Sequence[Change], folder: Path, report: Report, code_page: str) -> list[Grid]:
    for change in swaps:
        if not change.sheet or change.value is None:
            report.error(
                change.at("change"), "A swap needs a Sheet and a Value.", "Name the sheet, and what replaces it."
            )
        elif change.column or change.filters or change.has_years:
            report.error(change.at("change"), "A swap replaces a whole sheet.", "Clear its column, filters and years.")
        elif other := _other(change, grids, folder, report, code_page):
            names = set(map(header_key, (change.sheet.name, *change.sheet.aliases)))
            kept = (grid for grid in grids if grid.name.startswith("#") or header_key(grid.name) not in names)
            grids = [*kept, replace(other, stands_for=change.sheet.name)]
    report.refuse_if_errors()
    return grids


def _other(change: Change, grids: list[Grid], folder: Path, report: Report, code_page: str) -> Grid | None:
    name = to_label(change.value)
    if label_key(name) == EMPTY:
        return Grid(EMPTY, [])
    if name.lower().endswith(".csv"):
        return read_beside(name, change.at("value"), folder, report, code_page)
    own = {label_key(grid.name[1:]): grid for grid in grids if grid.name.startswith("#")}
    if not (grid := own.get(label_key(name.removeprefix("#")))):
        close = nearest(name, (grid.name for grid in own.values()), cutoff=0.6)
        remedy = f"Did you mean '{close}'?" if close else f"Name a sheet that starts with #, a CSV file, or: {EMPTY}"
        report.error(change.at("value"), f"There is no sheet '#{name.removeprefix('#')}'.", remedy)
    return grid
