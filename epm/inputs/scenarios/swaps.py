"""Swaps, by which a scenario replaces a whole sheet with another table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from epm.inputs.base.grids import Grid, to_label
from epm.inputs.base.report import Report, nearest
from epm.inputs.scenarios.changes import Change
from epm.inputs.tables.side_files import read_beside
from epm.language import tr, tr_name
from epm.schema.columns import find_sheet, is_translation, label_key
from epm.schema.scenarios import EMPTY


def swapped(grids: list[Grid], swaps: Sequence[Change], folder: Path, report: Report, code_page: str) -> list[Grid]:
    """Return the grids with each swap made. Raises `InputError` if one cannot be made."""
    for change in swaps:
        if not change.sheet or change.value is None:
            remedy = tr("Name the sheet, and what replaces it.")
            report.error(change.at("change"), tr("A swap needs a Sheet and a Value."), remedy)
        elif change.column or change.filters or change.has_years:
            report.error(
                change.at("change"), tr("A swap replaces a whole sheet."), tr("Clear its column, filters and years.")
            )
        elif other := _other(change, grids, folder, report, code_page):
            kept = (grid for grid in grids if grid.name.startswith("#") or not find_sheet((change.sheet,), grid.name))
            grids = [*kept, replace(other, stands_for=change.sheet.name, only_english=grids[0].only_english)]
    report.refuse_if_errors()
    return grids


def _other(change: Change, grids: list[Grid], folder: Path, report: Report, code_page: str) -> Grid | None:
    name = to_label(change.value)
    own = {label_key(grid.name[1:]): grid for grid in grids if grid.name.startswith("#")}
    if label_key(name) == EMPTY or (name[:1] != "#" and is_translation(name, EMPTY) and label_key(name) not in own):
        return Grid(EMPTY, [])
    if name.lower().endswith(".csv"):
        return read_beside(name, change.at("value"), folder, report, code_page)
    if not (grid := own.get(label_key(name.removeprefix("#")))):
        close = nearest(name, (grid.name for grid in own.values()), cutoff=0.6)
        remedy = (
            tr("Did you mean '{close}'?", close=close)
            if close
            else tr("Name a # sheet or a CSV file, or type {empty}.", empty=tr_name(EMPTY))
        )
        report.error(change.at("value"), tr("There is no sheet '#{name}'.", name=name.removeprefix("#")), remedy)
    return grid
