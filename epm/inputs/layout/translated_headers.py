"""Telling a header in another language from a column of the user's own that happens to have that name."""

from collections.abc import Collection

from epm.inputs.base.grids import Grid, is_blank, to_label, with_cell
from epm.inputs.base.report import Report, nearest
from epm.inputs.layout.header_names import is_translated, parse_header
from epm.language import tr
from epm.schema.columns import ALL_YEARS, STAMP, Sheet, label_key


def set_own_apart(grid: Grid, header_row: int, sheet: Sheet, labels: Collection[str], report: Report) -> None:
    """Mark each translated header that is the user's own, so that it is not read as a column of the sheet.

    It is so if the English header is there too, or if it is one of `labels`, the names that need a value column. In an
    English case it is also so if the English headers are a whole table by themselves.
    """
    cells = {at: cell for at, cell in enumerate(grid.rows[header_row]) if not is_blank(cell)}
    headers = {at: parse_header(sheet, cell) for at, cell in cells.items() if to_label(cell)[:1] != "#"}
    translated = {at: header for at, header in headers.items() if is_translated(sheet, header)}
    if not translated:
        return
    english = {each.key: to_label(cells[at]) for at, each in headers.items() if each.column and at not in translated}
    wanted = set(map(label_key, labels)) - {label_key(key[1]) for key in english if isinstance(key, tuple)}
    are_labels = all(label_key(header.name) in wanted for header in translated.values())
    is_whole = not sheet.across and _is_whole(sheet, english)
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
        elif grid.only_english and column:
            name = column.name if key else ALL_YEARS
            if is_whole:
                grid.rows[header_row] = with_cell(grid.rows[header_row], at, f"#{text}")
                message = tr("The column '{text}' is not read, since the case is in English.", text=text)
                # As with any unknown header, one that is nearly the English name was surely meant to be read.
                tell = report.error if nearest(headers[at].name, [name], cutoff=0.7) else report.warning
                tell(place, message, f"{tr('To have it read, name it {name}.', name=name)} {remedy}")
            elif len(english.keys() & sheet.by_key.keys()) > len(translated):
                report.warning(place, tr("The column '{text}' is read as {name}.", text=text, name=name), remedy)


def _is_whole(sheet: Sheet, keys: Collection[object]) -> bool:
    """Whether the columns with these keys include all that a sheet needs."""
    has_values = any(key not in sheet.by_key for key in keys) if sheet.value else bool(keys)
    return has_values and all(column.key in keys for column in sheet.columns if column.required)
