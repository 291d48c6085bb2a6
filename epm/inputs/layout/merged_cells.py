"""Merged cells, whose value holds in each cell that they cover."""

from typing import Any

from epm.inputs.base.grids import Grid, Unreadable, address, cell_at, is_blank, to_label, with_cell
from epm.inputs.base.report import Report
from epm.inputs.files.limits import CELLS
from epm.inputs.layout.header_names import parse_header
from epm.language import tr
from epm.schema.columns import Kind, Sheet


def warn_of_amounts(grid: Grid, header_row: int, sheet: Sheet, report: Report) -> None:
    """Warn of each merged number, which may have been meant as the total of the cells that it covers."""
    for top, left, *_ in (span for span in grid.merged if header_row < span.top < len(grid.rows)):
        header, value = (cell_at(grid.rows[number], left) for number in (header_row, top))
        column = None if is_blank(header) else parse_header(sheet, header).column
        if column and column.kind in (Kind.NUMBER, Kind.SHARE) and isinstance(value, int | float):
            message = tr(
                "This merged cell is read as {to_label} in each of the cells that it covers.", to_label=to_label(value)
            )
            remedy = tr("If it is their total, unmerge it and divide it among them.")
            report.warning((grid.name, address(top, left)), message, remedy)


def filled_down(grid: Grid, report: Report) -> list[list[Any]]:
    """Return the rows, with a cell that is merged over several rows repeated in each."""
    rows, left_to_fill = list(grid.rows), CELLS // 10  # merges that overlap could ask for any amount of work
    for top, left, bottom, _ in grid.merged:
        if not 0 <= top < len(rows) or is_blank(value := cell_at(rows[top], left)):
            continue
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if (left_to_fill := left_to_fill - 1 - left // 10) < 0:
                report.error((grid.name, address(top, left)), tr("Too many cells are merged."), tr("Unmerge them."))
                return rows
            if any(not is_blank(cell) for cell in rows[number]):
                rows[number] = with_cell(rows[number], left, _under_merge(cell_at(rows[number], left), value))
    return rows


def _under_merge(hidden: Any, shown: Any) -> Any:
    if is_blank(hidden) or hidden == shown:
        return shown
    return Unreadable(
        tr("A merged cell hides '{hidden}' here.", hidden=to_label(hidden)), tr("Unmerge it, and check the values.")
    )


def fill_across(grid: Grid, header_row: int, sheet: Sheet, report: Report) -> None:
    """Repeat a value that is merged across years or names. Refuse one that is merged across other columns."""
    header = grid.rows[header_row]
    columns = {
        at: parse_header(sheet, cell).column for at, cell in enumerate(header) if grid.merged and not is_blank(cell)
    }
    for top, left, bottom, right in grid.merged:
        covered = [at for at, column in columns.items() if column and left < at <= right]
        for number in range(max(top, header_row + 1), min(bottom + 1, len(grid.rows))) if covered else ():
            row, place = grid.rows[number], (grid.name, address(number, left))
            if is_blank(value := cell_at(row, left)):
                continue
            if isinstance(value, str) and sum(not is_blank(cell) for cell in row) == 1 and not value[0].isdigit():
                report.note(place, tr("This merged row is read as a heading."))
                row = []
            elif all(columns.get(at) is sheet.value for at in (left, *covered)):
                for at in covered:
                    row = with_cell(row, at, _under_merge(cell_at(row, at), value))
            else:
                report.error(
                    place, tr("The cell is merged across columns."), tr("Unmerge it, and fill in each column.")
                )
            grid.rows[number] = row
