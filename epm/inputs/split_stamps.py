"""A time stamp that is spread over several columns, such as Date and Time, or Month, Day and Hour."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import filterfalse, islice, pairwise
from typing import Any, NamedTuple

from epm.inputs.asides import is_sum
from epm.inputs.grids import Grid, Unreadable, address, cell_at, is_blank, spelt_error, with_cell
from epm.inputs.rows import Report
from epm.inputs.stamps import Readings, read_clock, read_month, read_stamp
from epm.inputs.values import to_label
from epm.schema.columns import STAMP, header_key

Rows = list[list[Any]]
_HEADERS = {
    "season": "season",
    "year": "year",
    "month": "month|mois|mes|monat|mese|maand",
    "day": "day|jour|dia|tag|giorno|dag",
    "hour": "hour(ending|ofday)?|hr|he|(settlement)?period|interval|step|time|heure|hora|stunde|ora|uur",
    "minute": "minute|minuto",
}
_SAMPLE = 5  # rows
_PLAIN_YEAR, _LEAP_YEAR = 2025, 2024  # of dates that state none


class _Half(NamedTuple):
    """The date, or the time of day."""

    columns: list[int]  # that it uses up
    read: Callable[[list[Any]], Any]  # from a row; None if it is not there
    reading: str = ""  # what the planner should know of it


def join_stamps(grid: Grid, header_row: int, report: Report) -> None:
    header = grid.rows[header_row]
    own = [at for at, cell in enumerate(header) if not str(cell).startswith("#")]
    named = {part: at for at in own if (part := _part_named(header[at]))}
    body = {number: row for number, row in enumerate(grid.rows) if number > header_row and not _is_aside(row)}
    rows = list(body.values())
    if "season" in named and any(not is_blank(cell_at(row, named["season"])) for row in rows):
        return  # its days are representative ones, whatever their names
    date = _date(own, rows) or _date_in_parts(named, rows)
    if not date or not (time := _clock(own, rows) or _numbered_steps(named, rows)):
        return
    first, *others = columns = date.columns + time.columns
    for number, row in [(header_row, header), *body.items()]:
        if all(is_blank(cell_at(row, at)) for at in columns):
            continue
        if all(cell_at(row, at) == cell_at(header, at) for at in columns):  # it may be there again, further down
            stamp: Any = STAMP.name
        elif is_sum(to_label(cell_at(row, first))):
            stamp = row[first]
        elif (since := time.read(row)) is None or not (days := date.read(row)):
            stamp = _fault(row, number, columns)
        else:
            stamp = {order: midnight + since for order, midnight in days.items()}
        grid.rows[number] = [None if at in others else cell for at, cell in enumerate(with_cell(row, first, stamp))]
    for half in (date, time):
        if half.reading:
            report.note((grid.name, address(header_row, half.columns[0])), half.reading)


def _fault(row: list[Any], number: int, columns: list[int]) -> Unreadable:
    for at in columns:
        if isinstance(cell := spelt_error(cell_at(row, at)) or cell_at(row, at), Unreadable):
            return replace(cell, message=cell.message.replace("The cell", f"The cell {address(number, at)}"))
    return Unreadable("The row lacks a valid date or time of day.", "Give both as in the other rows.")


def _part_named(header: Any) -> str | None:
    key = header_key(re.sub(r"[(\[].*", "", to_label(header)))
    return next((part for part, names in _HEADERS.items() if re.fullmatch(names, key)), None)


def _is_aside(row: list[Any]) -> bool:
    """A blank row, or a note."""
    filled = list(islice(filterfalse(is_blank, row), 2))
    return not filled or (len(filled) == 1 and not read_stamp(filled[0]) and not to_label(filled[0])[:1].isdigit())


def _whole(row: list[Any], at: int) -> int | None:
    text = to_label(cell_at(row, at))
    return int(text) if re.fullmatch(r"\d{1,4}", text) else None


def _clock(own: list[int], rows: Rows) -> _Half | None:
    found = [at for at in own if all(read_clock(cell_at(row, at)) is not None for row in rows[:_SAMPLE])]
    return _Half(found, lambda row: read_clock(cell_at(row, found[0]))) if len(found) == 1 else None


def _numbered_steps(named: dict[str, int], rows: Rows) -> _Half | None:
    """Hours, half hours or quarters, counted from 0 or 1. When the clocks go back, a day has an hour's more."""
    if (at := named.get("hour")) is None:
        return None
    seen = Counter(_whole(row, at) for row in rows)
    most = max(seen.values())
    usual = sorted(number for number, times in seen.items() if number is not None and 2 * times > most)
    count = len(usual)
    if count not in (24, 48, 96) or usual[0] > 1 or usual[-1] - usual[0] >= count:
        return None
    numbers, length = range(usual[0], usual[-1] + 1 + count // 24), timedelta(days=1) / count
    columns = [at, named["minute"]] if "minute" in named and count == 24 else [at]

    def read(row: list[Any]) -> timedelta | None:
        number, *minutes = (_whole(row, column) for column in columns)
        if number is None or number not in numbers or not all(minute in range(60) for minute in minutes):
            return None
        return (number - usual[0]) * length + timedelta(minutes=sum(filter(None, minutes)))

    return _Half(columns, read, f"Number {usual[0]} is read as the first {length.seconds // 60} minutes of the day.")


def _midnight(cell: Any) -> Readings:
    return {order: stamp for order, stamp in read_stamp(cell).items() if not (stamp.hour or stamp.minute)}


def _date(own: list[int], rows: Rows) -> _Half | None:
    columns = ((at, [cell_at(row, at) for row in rows[:_SAMPLE] if read_stamp(cell_at(row, at))]) for at in own)
    found = [at for at, cells in columns if cells and all(map(_midnight, cells))]
    return _Half(found, lambda row: _midnight(cell_at(row, found[0]))) if len(found) == 1 else None


def _date_in_parts(named: dict[str, int], rows: Rows) -> _Half | None:
    """Year stays the model year too, unless one year of hours has several."""
    if not {"month", "day"} <= named.keys():
        return None

    def parts(row: list[Any]) -> tuple[int, int, int]:
        year = _whole(row, named["year"]) if "year" in named else None
        return year or 0, read_month(to_label(cell_at(row, named["month"]))), _whole(row, named["day"]) or 0

    dates = [date for date in dict.fromkeys(map(parts, rows)) if all(date[1:])]
    years, days = {year for year, *_ in dates}, [date[1:] for date in dates]
    if len({day for _, day in days}) < 28:  # then they are representative days
        return None
    is_one_run = len(years - {0}) > 1 and len(set(days)) == len(days)
    is_typical = is_one_run and max(years) - min(years) > 1  # each month is of another year
    wraps = sum(later < earlier for earlier, later in pairwise(days)) == 1 and days[-1] < days[0]
    start = days[0] if wraps else (1, 1)
    unstated = (_LEAP_YEAR if (2, 29) in days else _PLAIN_YEAR) - (start > (2, 29))

    def read(row: list[Any]) -> Readings:
        year, month, day = parts(row)
        with suppress(ValueError):
            return read_stamp(
                datetime(year if year and not is_typical else unstated + ((month, day) < start), month, day)
            )
        return {}

    columns = [named[part] for part in ("month", "day", "year")[: 2 + is_one_run]]
    return _Half(
        columns, read, f"These dates are read as of a year that begins in {unstated}." * (0 in years or is_typical)
    )
