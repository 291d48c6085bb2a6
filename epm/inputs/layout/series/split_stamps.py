"""A time stamp that is spread over several columns, such as Date and Time, or Month, Day and Hour."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise, product
from typing import Any, NamedTuple

from epm.inputs.base.grids import Grid, Unreadable, address, cell_at, is_blank, spelt_error, to_label, with_cell
from epm.inputs.base.report import Report
from epm.inputs.base.stamps import COMMON_YEAR, LEAP_YEAR, Readings, read_clock, read_month, read_stamp
from epm.inputs.layout.data_rows import is_sum
from epm.inputs.layout.series.stamp_columns import TimeColumns, counted, whole
from epm.language import tr
from epm.schema.columns import STAMP, YEAR, find_column

_YEARS_BY_DAYS = {365: COMMON_YEAR, 366: LEAP_YEAR}
_STEPS_A_DAY = (24, 48, 96)


class _Half(NamedTuple):
    """One half of a time stamp: the date, or the time of day."""

    columns: list[int]  # that it uses up
    read: Callable[[list[Any]], Any]  # from a row; None if it is not there
    note: str = ""  # on how it is read
    states_year: bool = True


def join_stamps(grid: Grid, header_row: int, has_steps: bool, report: Report) -> None:
    """Join the columns that give the date and the time of day into one column of time stamps."""
    found = TimeColumns(grid, header_row, has_steps)
    if found.full_stamps:
        return
    if not (date := date_of(found)):
        _stamp_numbered_hours(grid, header_row, found, report)
        return
    if not (time := _clock(found) or _numbered_steps(found)):
        return
    grid.states_year = date.states_year
    header = found.header
    # The headers may name a time zone, or ends of steps. But numbers and spans have become starts.
    headers = " ".join(to_label(cell_at(header, half.columns[0])) for half in (date, time))
    are_starts = bool(time.note) or len(re.findall(r"\d:\d\d(?::\d\d)?", str(found.samples[time.columns[0]][0]))) > 1
    name = f"{STAMP.name} (start of {headers})" if are_starts else f"{STAMP.name} ({headers})"
    first, *others = columns = date.columns + time.columns
    for number, row in [(header_row, header), *found.body.items()]:
        if all(is_blank(cell_at(row, at)) for at in columns):
            continue
        if all(cell_at(row, at) == cell_at(header, at) for at in columns):  # it may be there again, further down
            stamp: Any = name
        elif is_sum(to_label(cell_at(row, first))):
            stamp = row[first]
        elif (since := time.read(row)) is None or not (days := date.read(row)):
            stamp = _bad_stamp(grid, number, columns)
        else:
            stamp = {order: midnight + since for order, midnight in days.items()}
        grid.rows[number] = [None if at in others else cell for at, cell in enumerate(with_cell(row, first, stamp))]
    for half in (date, time):
        if half.note:
            report.note((grid.name, grid.address(header_row, half.columns[0])), half.note)


def date_of(found: TimeColumns) -> _Half | None:
    """Find how to read the date of a row, if the table has dates with no time of day."""
    return _date(found) or _date_in_parts(found) or _day_of_year(found)


def _stamp_numbered_hours(grid: Grid, header_row: int, found: TimeColumns, report: Report) -> None:
    """Make time stamps of a column that counts the hours, half hours or quarters of a year from 0 or 1."""
    if len(found.rows) < 8000 or found.dates or (found.has_steps and found.parts.keys() - {found.named.get("year")}):
        return
    year_at = found.named.get("year", len(found.header) + 1)
    for at in sorted(found.samples, key=lambda at: at not in found.parts):
        numbers = {number: counted(cell_at(row, at)) for number, row in found.body.items()}
        by_year: dict[Any, set[int]] = defaultdict(set)  # a model year may have hours of its own
        for number, count in numbers.items():
            by_year[cell_at(grid.rows[number], year_at)] |= set() if count is None else {count}
        years = {year: _numbered_year(own) for year, own in by_year.items() if own}
        if years and all(years.values()):
            break
    else:
        return
    for number, count in numbers.items():
        row = grid.rows[number]
        if count is not None and (numbered := years[cell_at(row, year_at)]):
            first, start, length = numbered
            grid.rows[number] = with_cell(row, at, start + (count - first) * length)
    grid.states_year, grid.rows[header_row] = False, with_cell(found.header, at, STAMP.name)
    message = tr(
        "Number {first} is read as the first {minutes} minutes of 1 January.", first=first, minutes=length.seconds // 60
    )
    report.note((grid.name, address(header_row, at)), message)


def _numbered_year(numbers: set[int]) -> tuple[int, datetime, timedelta] | None:
    """Return the first number, its time and the length of a step, if the numbers cover a year but for a few gaps."""
    for (days, year), steps in product(_YEARS_BY_DAYS.items(), _STEPS_A_DAY):
        first = max(numbers) + 1 - days * steps
        if 0 <= first <= min(1, min(numbers)) and len(numbers) > 0.99 * days * steps:
            return first, datetime(year, 1, 1), timedelta(days=1) / steps
    return None


def _day_of_year(found: TimeColumns) -> _Half | None:
    if (at := found.named.get("day")) is None or found.has_steps:
        return None
    days = {day for row in found.rows if (day := whole(cell_at(row, at))) is not None}
    if not (year := _YEARS_BY_DAYS.get(max(days, default=0))) or min(days) != 1:
        return None

    def read(row: list[Any]) -> Readings:
        day = whole(cell_at(row, at))
        return read_stamp(datetime(year, 1, 1) + timedelta(days=day - 1)) if day else {}

    return _Half([at], read, tr("Day 1 is read as 1 January."), states_year=False)


def _bad_stamp(grid: Grid, number: int, columns: list[int]) -> Unreadable:
    row = grid.rows[number]
    for at in columns:
        if isinstance(cell := spelt_error(cell_at(row, at)) or cell_at(row, at), Unreadable):
            message = tr("The cell {cell} holds {content}.", cell=grid.address(number, at), content=cell.content)
            return replace(cell, message=message) if cell.content else cell
    return Unreadable(tr("The row lacks a valid date or time of day."), tr("Give both as in the other rows."))


def _clock(found: TimeColumns) -> _Half | None:
    clocks = [at for at, cells in found.samples.items() if all(read_clock(cell) is not None for cell in cells)]
    return _Half(clocks, lambda row: read_clock(cell_at(row, clocks[0]))) if len(clocks) == 1 else None


def _numbered_steps(found: TimeColumns) -> _Half | None:
    """Find a column that counts the hours, half hours or quarters of a day from 0 or 1.

    On the day that the clocks go back, it may count one hour more.
    """
    if (at := found.named.get("hour")) is None:
        return None
    seen = Counter(whole(cell_at(row, at)) for row in found.rows)
    most = max(seen.values())
    usual = sorted(number for number, times in seen.items() if number is not None and 2 * times > most)
    count, stride = len(usual), 100 if 2300 in usual else 1  # 1800 is 18:00
    if count not in _STEPS_A_DAY or usual[0] > stride or usual[-1] - usual[0] >= count * stride:
        return None
    numbers, length = range(usual[0], usual[-1] + stride * (1 + count // 24), stride), timedelta(days=1) / count
    columns = [at, found.named["minute"]] if "minute" in found.named and count == 24 else [at]

    def read(row: list[Any]) -> timedelta | None:
        number, *minutes = (whole(cell_at(row, column)) for column in columns)
        if number is None or number not in numbers or not all(minute in range(60) for minute in minutes):
            return None
        return numbers.index(number) * length + timedelta(minutes=sum(filter(None, minutes)))

    return _Half(
        columns,
        read,
        tr(
            "Number {first} is read as the first {minutes} minutes of the day.",
            first=usual[0],
            minutes=length.seconds // 60,
        ),
    )


def _date(found: TimeColumns) -> _Half | None:
    dates = [at for at in found.dates if found.parts.get(at) != "month"]

    def read(row: list[Any]) -> Readings:
        return {order: day for order, day in read_stamp(cell_at(row, dates[0])).items() if not (day.hour or day.minute)}

    return _Half(dates, read) if len(dates) == 1 else None


def _date_in_parts(found: TimeColumns) -> _Half | None:
    if not {"month", "day"} <= found.named.keys():
        return None
    columns = [found.named[part] for part in ("month", "day", "year") if part in found.named]

    def parts(row: list[Any]) -> tuple[int, int, int]:
        month, day, year, *_ = *(cell_at(row, at) for at in columns), None
        return whole(year) or 0, read_month(to_label(month)), whole(day) or 0

    dates = [date for date in dict.fromkeys(map(parts, found.rows)) if all(date[1:])]
    years, days = {year for year, *_ in dates}, [date[1:] for date in dates]
    if len({day for _, day in days}) < (28 if found.has_steps else 1):  # then they are representative days
        return None
    is_typical = len(set(days)) == len(days) and max(years) - min(years) > 1  # each month is of another year
    wraps = sum(later < earlier for earlier, later in pairwise(days)) == 1 and days[-1] < days[0]
    start = days[0] if wraps else (1, 1)
    unstated = (LEAP_YEAR if (2, 29) in days else COMMON_YEAR) - (start > (2, 29))

    def read(row: list[Any]) -> Readings:
        year, month, day = parts(row)
        year = year if year and not is_typical else unstated + ((month, day) < start)
        with suppress(ValueError):
            return read_stamp(datetime(year, month, day))
        return {}

    note = (
        tr("These dates are placed in a year that begins in {year}.", year=unstated) if 0 in years or is_typical else ""
    )
    is_model_year_too = not is_typical and bool(find_column((YEAR,), to_label(found.header[columns[-1]])))
    return _Half(columns[:2] if is_model_year_too else columns, read, note, states_year=not note)
