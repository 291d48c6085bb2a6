"""Finding the table in a downloaded time series: its header below the titles, its footer, and layouts that fail."""

import re
from itertools import islice, pairwise
from typing import Any

from epm.inputs.base.grids import BadLayout, Grid, address, cell_at, filled_cells, is_blank, to_label
from epm.inputs.base.report import Report
from epm.inputs.base.stamps import is_date, read_clock, read_stamp
from epm.inputs.layout.header_names import count_known, parse_header
from epm.inputs.layout.series.stamp_columns import counted
from epm.language import tr, tr_noop
from epm.schema.columns import Sheet

_LAYOUTS = tr_noop(
    "Below one header row, give a column for each series and a row for each step: with a time stamp, a "
    "date and an hour, an hour of the year (1 to 8760 or 8784), or the Season, Day and Step of Time. Or "
    "give a row for each date, with 24, 48 or 96 columns."
)
_ROWS_SEARCHED = 100
_HEADER_ROWS = 3  # names, more names and units
_LONG = 24  # rows; in a shorter table each fault is reported by itself
_UNSPLIT = re.compile(r'"?\d[^,;\t]*[-:/][^,;\t]*[,;\t].*\d|\d+([,;\t][-\d.]+){2}|\d+[;\t]\d')  # a line of CSV
_FIGURE = re.compile(r"[-+]?[.,]?\d[\d.,\s]*(e[-+]?\d+)?%?", re.IGNORECASE)


def is_figure(cell: Any) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(_FIGURE.fullmatch(cell.strip())))


def header_of_series(grid: Grid, sheet: Sheet, best_named: int) -> int:
    """Return the number of the header row that is right above the first run of time stamps or numbered hours.

    If there is no such run, return `best_named`, the row with the most known names.
    """
    numbers = list(islice(grid.filled_rows(), _ROWS_SEARCHED + _LONG))
    rows = [grid.rows[number] for number in numbers]
    top = next((at for at in range(min(len(rows), _ROWS_SEARCHED)) if _begins_series(rows[at : at + _LONG])), 0)

    def known(number: int) -> int:
        return count_known(sheet, grid.rows[number])

    def heads_numbered_zones(at: int) -> bool:
        """Whether it is the lowest row as wide as the data, and as well named as any. A title may be Year, 2019."""
        width, *below, data = (len(_names_in(row)) for row in rows[at : top + 1])
        is_named = known(numbers[at]) >= max(known(best_named), 1)
        return is_named and width >= data and data > max(below, default=0)

    # Steps may come in any order. So a wide row of figures below a full header is data, and heads no hours of a day.
    is_wide = len(_names_in(grid.rows[best_named])) >= max(len(_names_in(rows[top])), _LONG) if rows else False
    if is_wide and any(parse_header(sheet, cell, names=False).key == "step" for cell in grid.rows[best_named]):
        return best_named
    nearest = range(top)[-_HEADER_ROWS:]
    above = [numbers[at] for at in nearest if _may_be_header(rows[at]) or heads_numbered_zones(at)]
    if not above:
        return best_named
    is_further_down = best_named > numbers[top] and _may_be_header(grid.rows[best_named])
    if known(best_named) and (best_named in above or is_further_down):
        return best_named
    return max(above, key=known) if any(map(known, above)) else _lowest_of_names(grid, above)


def _begins_series(rows: list[list[Any]]) -> bool:
    """Whether some column has dates in the first of these rows, or counts from 0 or 1 through all."""
    for at, cell in enumerate(rows[0][:_LONG]):
        cells = [cell_at(row, at) for row in rows]
        if len(cells) >= _HEADER_ROWS and all(map(is_date, cells[:_HEADER_ROWS])):
            return True
        if (first := counted(cell)) in (0, 1) and list(map(counted, cells)) == list(range(first, first + _LONG)):
            return True
    return False


def _may_be_header(row: list[Any]) -> bool:
    """Whether the row holds no data. Figures may head the hours of a day."""
    cells = filled_cells(row)
    figures = [cell for cell in cells if is_figure(cell)]
    is_comment = len(cells) == 1 and to_label(cells[0]).startswith("#")
    return not is_comment and not any(map(is_date, cells)) and (not figures or len(figures) >= _LONG - 1)


def _lowest_of_names(grid: Grid, numbers: list[int]) -> int:
    """Return the lowest of these rows that has all the names. A row of units has blanks or brackets."""

    def is_full(number: int) -> bool:
        return len(_names_in(grid.rows[number])) == max(len(_names_in(grid.rows[other])) for other in numbers)

    return next(filter(is_full, reversed(numbers)))


def _names_in(row: list[Any]) -> list[Any]:
    return [cell for cell in filled_cells(row) if not re.fullmatch(r"-|[\[(].*[\])]", to_label(cell))]


def is_like_data(grid: Grid, number: int, header_row: int) -> bool:
    """Whether a row has its figures and dates in the same columns as the first row of the table."""

    def kinds(row: list[Any]) -> dict[int, tuple[bool, bool]]:
        return {at: (is_figure(cell), is_date(cell)) for at, cell in enumerate(row) if not is_blank(cell)}

    first = next((own for row in grid.rows[header_row + 1 :] if any(map(any, (own := kinds(row)).values()))), {})
    own = kinds(grid.rows[number])
    return len(own) > 1 and all(first.get(at) == kind for at, kind in own.items())


def stated_time_zone(grid: Grid, header_row: int) -> str:
    """Find the time zone that a download states in its titles or its stamps, and write it as a header would."""
    titles = grid.rows[:header_row]
    for row, below in pairwise(titles):  # a row of names, and one of values
        for at, cell in enumerate(row):
            hours = to_label(cell_at(below, at))
            if to_label(cell).lower() == "time zone" and re.fullmatch(r"[-+]?\d\d?([.,]\d+)?", hours):
                return f"UTC{float(hours.replace(',', '.')):+g}"
    text = " ".join(to_label(cell) for row in titles for cell in filled_cells(row))
    if found := re.search(r'(?<!\w)[Tt]imes?(?: is| in| are|"?:) "?(UTC(?: ?[-+] ?[\d:.]*\d)?)', text):
        return found[1]
    first = (to_label(cell) for row in grid.rows[header_row + 1 : header_row + 2] for cell in row)
    for cell in first:
        if re.fullmatch(r"\d{8}:\d{4}|\d.* - .*\(UTC\)", cell):  # only PVGIS writes the first, always in UTC
            return "UTC"
        if (found := re.search(r"\(((?:WE|CE|EE))S?T[/)]", cell)) and read_stamp(cell):
            return f"{found[1]}T/{found[1]}ST"
    return ""


def drop_footer(grid: Grid, header_row: int, sheet: Sheet, report: Report) -> None:
    """Drop the lines of text, such as a legend, that follow the last row of a long table."""
    end = len(grid.rows)
    while end > header_row + _LONG and _is_text(grid.rows[end - 1]):
        end -= 1
    # Where every row needs a time stamp, all is footer from a blank line and a line of text after the last of them.
    if not any(parse_header(sheet, cell).key in ("season", "day", "step") for cell in grid.rows[header_row]):
        tail = range(len(grid.rows) - 1, max(header_row, len(grid.rows) - _ROWS_SEARCHED), -1)
        last = next((number for number in tail if any(map(is_date, grid.rows[number]))), end)
        if last + 2 < end and all(map(is_blank, grid.rows[last + 1])) and _is_text(grid.rows[last + 2]):
            end = last + 1
    filled = [number for number in range(end, len(grid.rows)) if not all(map(is_blank, grid.rows[number]))]
    if filled and any(is_date(cell) or is_figure(cell) for cell in grid.rows[end - 1]):
        report.note((grid.name, address(filled[0], 0)), tr("The text from here on is read as a footer."))
        del grid.rows[end:]


def _is_text(row: list[Any]) -> bool:
    """Whether the row is blank, or begins with a sentence or a legend's entry, which its commas may have split."""
    first, *others = filled_cells(row) or ["blank:"]
    if not isinstance(first, str) or is_date(first) or first.strip()[0].isdigit():
        return False
    has_values = any(is_figure(cell) and not re.fullmatch(r"(19|20)\d\d", to_label(cell)) for cell in others)
    return not has_values and bool(re.search(r":(\s|$)|^#\s|(\S+\s+){3}", first))


def refuse_unknown_layout(
    grid: Grid, header_row: int, stamps: int | None, keys: dict[str, int], has_steps: bool
) -> None:
    """Raise `BadLayout` if the time of the rows cannot be worked out.

    `stamps` is the column of time stamps, and `keys` are those of Season, Day, Step and Year.
    """
    header = grid.rows[header_row]
    rows = [row for row in grid.rows[header_row + 1 :] if any(re.search(r"\d", str(cell)) for cell in row)]
    rows = [row for row in rows if stamps is None or read_stamp(cell_at(row, stamps))]
    times = [*keys.values(), *([] if stamps is None else [stamps])]
    distinct = len({str([cell_at(row, at) for at in times]) for row in rows})
    last = map(filled_cells, grid.rows[-3 * _LONG :])
    if sum(len(cells) == 1 and bool(_UNSPLIT.match(str(cells[0]))) for cells in last) > _LONG:
        raise BadLayout("", tr("Each row lies in one cell."), tr("Split it: in Excel, with Data, Text to Columns."))
    cell = address(header_row, 0)
    if sum(map(is_date, header)) > _LONG:
        raise unknown_layout(cell, tr("The dates run across the columns."))
    if len(rows) <= _LONG:
        return
    if stamps is not None and is_date(cell_at(header, stamps)):
        raise unknown_layout(cell, tr("The table has no header row."))
    if distinct * 3 < len(rows) * 2:
        if times in ([], [keys.get("year")]):
            raise unknown_layout(cell, tr("No column gives the time of the rows."))
        raise unknown_layout(
            cell, tr("The table has about {count:,} rows for each time.", count=round(len(rows) / distinct))
        )
    is_numbered = stamps is None and not has_steps and keys.keys() - {"year"} == {"step"} and distinct > 96
    if is_numbered and read_clock(cell_at(rows[0], keys["step"])) is None:
        raise unknown_layout(
            cell, tr("The {count:,} numbered rows are not the hours of a whole year.", count=len(rows))
        )


def unknown_layout(cell: str, reason: str) -> BadLayout:
    return BadLayout(cell, tr("This layout cannot be read. {reason}", reason=reason), tr(_LAYOUTS))
