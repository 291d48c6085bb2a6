"""Tables with a row for each day and its hours across, which are rewritten with a row for each step."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

from epm.inputs.base.grids import Grid, address, cell_at, is_blank, to_label
from epm.inputs.base.report import Report, listed
from epm.inputs.base.stamps import read_clock
from epm.inputs.layout.data_rows import is_sum, warn_of_sum
from epm.inputs.layout.series.find_table import unknown_layout
from epm.inputs.layout.series.needs import SeriesNeeds
from epm.inputs.layout.series.split_stamps import date_of
from epm.inputs.layout.series.stamp_columns import TimeColumns, counted
from epm.inputs.layout.series.stated_units import is_unit_header, stated_unit
from epm.language import tr
from epm.schema.columns import Sheet, label_key

NAMELESS = "Value"  # heads a series whose table does not name it
_WIDTHS = (24, 25, 48, 50, 96, 100)  # with or without the hour that the clocks repeat
_FEWEST = 20  # numbered columns that can only be the steps of a day


def spread_days(grid: Grid, header_row: int, sheet: Sheet, needs: SeriesNeeds, report: Report) -> None:
    """If the table has a row for each day, rewrite it with the columns of the date, an Hour, and each series."""
    header = grid.rows[header_row]
    steps = {at: step for at, cell in enumerate(header) if (step := _step_named(cell)) is not None}
    if len(steps) < _FEWEST or any(label_key(to_label(header[at])) in needs.names for at in steps):
        return
    found = TimeColumns(grid, header_row, needs.has_steps)
    dates = sorted(({*found.dates, *found.parts}) - steps.keys())
    if found.full_stamps or "hour" in found.named or not (dates if needs.has_steps else date_of(found)):
        return
    if len(steps) not in _WIDTHS and not needs.has_steps:
        reason = tr("It has a row for each day, with {count} steps across.", count=len(steps))
        raise unknown_layout(address(header_row, min(steps)), reason)
    others = [at for at in found.samples if at not in steps and at not in dates]
    names = next((at for at in others if label_key(to_label(found.samples[at][0])) in needs.names), None)
    days = _rows_by_day(grid, found, dates, names, report)
    series = list(dict.fromkeys(name for day in days for name in day))
    # The steps are put in order, but for a last one that closes the day at 00:00.
    order = list(steps)
    if not (needs.has_steps or _is_in_order(steps)):
        order.sort(key=lambda at: str(steps[at]).zfill(20))

    texts = [header[at] for at in (*dates, *steps)]
    texts += [cell for at in others if is_unit_header(to_label(header[at])) for cell in found.samples[at]]
    unit = " and ".join(sorted({stated_unit(to_label(text), sheet)[0] for text in texts} - {""}))
    heads = [f"{name} [{unit}]" for name in series] if unit and not needs.divisor else series
    rows = [*grid.rows[:header_row], [*(header[at] for at in dates), "Hour", *heads]]
    came_from = [[(header_row, at) for at in (*dates, *[min(steps)] * (1 + len(series)))]]
    for day in days:
        first = next(iter(day.values()))
        for at in order:
            values = [cell_at(grid.rows[day[name]], at) if name in day else None for name in series]
            if not all(map(is_blank, values)):
                step = header[at] if needs.has_steps else steps[at]
                rows.append([*(cell_at(grid.rows[first], column) for column in dates), step, *values])
                own = ((day.get(name, first), at) for name in series)
                came_from.append([*((first, column) for column in dates), (header_row, at), *own])
    grid.rows, grid.hidden = rows, []
    grid.moved = {
        (number, at): address(*cell)
        for number, cells in enumerate(came_from, header_row)
        for at, cell in enumerate(cells)
    }
    place = grid.name, address(header_row, min(steps))
    report.note(place, tr("Each row is read as a day, with its steps across."))
    if unused := [to_label(header[at]) for at in others if at != names]:
        report.note(place, tr("These columns are not used: {names}.", names=listed(unused)))


def _step_named(header: Any) -> Any:
    """Return the time of day or the number of the step that a header names. 3A and 3B are a repeated hour."""
    if is_blank(header) or (text := to_label(header)).startswith("#"):
        return None
    text = re.sub(r"(?<=\d) ?[aAbB*]$|(?<=\d) ?[\[(].*[\])]$|(?<=\d)[ _][kMG]Wh?$", "", text)
    clock = read_clock(text if isinstance(header, str) else header)
    return counted(re.sub(r"^(\d\d?) ?- ?\d\d?$", r"\1", text)) if clock is None else clock


def _is_in_order(steps: dict[int, Any]) -> bool:
    own = list(steps.values())
    return len(set(map(type, own))) > 1 or sum(later < earlier for earlier, later in pairwise(own)) <= 1


def _rows_by_day(
    grid: Grid, found: TimeColumns, dates: list[int], names: int | None, report: Report
) -> list[dict[str, int]]:
    """Return each day's row numbers, by series. A day that is there twice is kept twice, to be refused later."""
    days: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    seen: dict[tuple[str, str], int] = defaultdict(int)
    for number, row in found.body.items():
        date = [cell_at(row, at) for at in dates]
        if any(is_sum(to_label(cell)) for cell in date):
            warn_of_sum((grid.name, address(number, 0)), report)
        elif row != found.header:
            name = NAMELESS if names is None else to_label(cell_at(row, names))
            seen[str(date), name] += 1
            days[str(date), seen[str(date), name]][name] = number
    return list(days.values())
