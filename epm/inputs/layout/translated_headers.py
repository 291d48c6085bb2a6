"""Telling a header in another language from a column of the user's own that happens to have that name."""

from collections.abc import Collection

from epm.inputs.base.grids import Grid, is_blank, to_label, with_cell
from epm.inputs.base.report import Report
from epm.inputs.layout.header_names import is_translated, parse_header
from epm.language import ENGLISH, current_language, tr
from epm.schema.columns import ALL_YEARS, STAMP, Sheet, label_key


def set_own_apart(grid: Grid, header_row: int, sheet: Sheet, labels: Collection[str], report: Report) -> None:
    """Mark each translated header that is the user's own, so that it is not read as a column of the sheet.

    It is so if the English header is there too, or if it is one of `labels`, the names that need a value column.
    """
    cells = {at: cell for at, cell in enumerate(grid.rows[header_row]) if not is_blank(cell)}
    headers = {at: parse_header(sheet, cell) for at, cell in cells.items() if to_label(cell)[:1] != "#"}
    translated = {at: header for at, header in headers.items() if is_translated(sheet, header)}
    if not translated:
        return
    english = {each.key: to_label(cells[at]) for at, each in headers.items() if each.column and at not in translated}
    wanted = set(map(label_key, labels)) - {label_key(key[1]) for key in english if isinstance(key, tuple)}
    are_labels = all(label_key(header.name) in wanted for header in translated.values())
    is_stray = current_language() == ENGLISH and len(english.keys() & sheet.by_key.keys()) > len(translated)
    for at, (key, column, _, _) in translated.items():
        text, place = to_label(cells[at]), (grid.name, grid.address(header_row, at))
        remedy = tr("If the column is your own, start its header with #.")
        if sheet.across and (key in english or are_labels):
            if column is not STAMP:  # which is told by its cells
                grid.rows[header_row] = with_cell(grid.rows[header_row], at, f"{text} [-]")
        elif key in english:
            grid.rows[header_row] = with_cell(grid.rows[header_row], at, f"#{text}")
            message = tr("The column '{text}' is not read, since '{other}' is.", text=text, other=english[key])
            report.warning(place, message, remedy)
        elif is_stray and column:
            name = column.name if key else ALL_YEARS
            report.warning(place, tr("The column '{text}' is read as {name}.", text=text, name=name), remedy)
