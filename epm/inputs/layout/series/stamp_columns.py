"""The columns of a sheet that give the time, and those that only repeat a part of its time stamps."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import filterfalse, islice, pairwise, product
from statistics import median_low
from typing import Any

from epm.inputs.base.grids import Grid, cell_at, is_blank, to_label
from epm.inputs.base.report import Report
from epm.inputs.base.stamps import MINUTE, MONTHS, ORDERS, Readings, names_ends, read_clock, read_month, read_stamp
from epm.language import tr
from epm.schema.columns import header_key, means

_HEADERS = {
    "season": "season|saison",
    "year": "year|ano|ann[eé]e|jahr|anno|jaar",
    "month": "month|mo|mois|mes|monat|mese|maand",
    "day": "day(ofyear)?|doy|dy|jour(delann[eé]e)?|dia|tag|giorno|dag",
    "date": "date|fecha|datum|data",
    "hour": "hour(ending|ofday)?|hr|he|(settlement)?period|interval|step|time|hora|stunde|ora|uur|"
    "heure(de(d[eé]but|fin))?|p[eé]riode|pas(detemps)?",
    "minute": "minute|minuto",
}
_COLUMNS = {"season": "Season", "year": "Year", "day": "Day", "hour": "Step"}  # as any language names them
_SAMPLE = 5  # rows
_FURTHEST_ZONE = timedelta(hours=14)  # from UTC


class TimeColumns:
    """Finds the columns that give the time: full stamps, dates, and parts such as Month or Hour.

    With `has_steps`, the sheet Time names the steps, and a date under Season or Day is only a name.
    """

    def __init__(self, grid: Grid, header_row: int, has_steps: bool) -> None:
        self.has_steps, self.header = has_steps, grid.rows[header_row]
        self.body = {number: row for number, row in enumerate(grid.rows) if number > header_row and not _is_note(row)}
        self.rows = list(self.body.values())
        read = (at for at, cell in enumerate(self.header) if not str(cell).startswith("#"))
        self.samples = {
            at: cells
            for at in read
            if (cells := [cell_at(row, at) for row in self.rows[:_SAMPLE] if not is_blank(cell_at(row, at))])
        }
        self.parts = {at: part for at in self.samples if (part := _part_named(self.header[at]))}
        # Of Hour and HR, the second is a zone.
        self.named = {self.parts[at]: at for at in sorted(self.parts, key=lambda at: len(to_label(self.header[at])))}
        names = [at for at, part in self.parts.items() if has_steps and part in ("season", "day")]
        others = ((at, cells) for at, cells in self.samples.items() if at not in names)
        stamps = {at: [stamp for cell in cells for stamp in read_stamp(cell).values()] for at, cells in others}
        self.full_stamps = [at for at, own in stamps.items() if any(stamp.hour or stamp.minute for stamp in own)]
        self.dates = [at for at, own in stamps.items() if own and at not in self.full_stamps]


def whole(cell: Any) -> int | None:
    """Return the cell as an integer of up to four digits, or None if it is not one."""
    text = to_label(cell)
    return int(text) if re.fullmatch(r"\d{1,4}", text) else None


def counted(cell: Any) -> int | None:
    """Return the number of a step that is named 7, H7, t007, Hour 7 or 7,000."""
    found = re.fullmatch(r"(?:[^\W\d]{1,8}[ .]?)?(\d{1,5}|[1-9]\d?[,. ]\d{3})", to_label(cell))
    return int(re.sub(r"\D", "", found[1])) if found else None


def _part_named(header: Any) -> str | None:
    key = header_key(re.sub(r"[(\[].*", "", to_label(header)))
    return next((part for part, names in _HEADERS.items() if re.fullmatch(names, key)), None) or next(
        (part for part, name in _COLUMNS.items() if means(key, name)), None
    )


def _is_note(row: list[Any]) -> bool:
    """Whether the row is a note or is empty."""
    filled = list(islice(filterfalse(is_blank, row), 2))
    return not filled or (len(filled) == 1 and not read_stamp(filled[0]) and not to_label(filled[0])[:1].isdigit())


def _is_on(cell: Any, stamp: datetime, *fields: str) -> bool:
    dates = read_stamp(cell).values()
    return any(all(getattr(date, field) == getattr(stamp, field) for field in fields) for date in dates)


_REPEATS: dict[str, Callable[[Any, datetime], bool]] = {
    "year": lambda cell, stamp: whole(cell) == stamp.year,
    "month": lambda cell, stamp: read_month(to_label(cell)) == stamp.month or _is_on(cell, stamp, "month"),
    "day": lambda cell, stamp: whole(cell) == stamp.day or _is_on(cell, stamp, "month", "day"),
    "date": lambda cell, stamp: _is_on(cell, stamp, "month", "day"),
    "hour": lambda cell, stamp: (
        whole(cell) in (stamp.hour, stamp.hour + 1)
        or read_clock(cell) == timedelta(hours=stamp.hour, minutes=stamp.minute)
    ),
    "minute": lambda cell, stamp: whole(cell) == stamp.minute,
}


def _runs_over_a_new_year(stamps: list[Readings]) -> bool:
    """Whether the stamps are one run of at most a year that passes 1 January. If not, Year is the model year."""
    for order in ORDERS if len(stamps) >= len(MONTHS) else ():
        if all(order in readings for readings in stamps):
            first, *_, last = own = sorted(readings[order].replace(tzinfo=None) for readings in stamps)
            usual = median_low(later - earlier for earlier, later in pairwise(own))
            if first.year < last.year and (last - first).days < 366 and usual * len(own) > 0.9 * (last - first):
                return True
    return False


def drop_repeats(grid: Grid, header_row: int, has_steps: bool, report: Report) -> None:
    """Drop the columns that repeat the stamps: their Month or Hour, the end of each step, or a local time."""
    columns = TimeColumns(grid, header_row, has_steps)
    ends = [at for at in columns.full_stamps if names_ends(to_label(columns.header[at]))]
    full_stamps = sorted(columns.full_stamps, key=lambda at: "local" in to_label(columns.header[at]).lower())
    main = next((at for at in (*full_stamps, *columns.dates) if at not in ends), None)
    main = ends.pop(0) if ends and main not in columns.full_stamps else main
    known = _REPEATS.keys() - (set() if columns.full_stamps else {"hour", "minute"})
    parts = {at: part for at, part in columns.parts.items() if at != main and part in known}
    others = [at for at in columns.full_stamps if at != main and at not in ends]
    if main is None or not (parts or ends or others):
        return
    stamped = [(row, readings) for row in columns.rows if (readings := read_stamp(cell_at(row, main)))]

    def is_other_clock(at: int) -> bool:
        pairs = (product(own.values(), read_stamp(cell_at(row, at)).values()) for row, own in stamped[:_SAMPLE])
        apart = ((abs(one.replace(tzinfo=None) - other.replace(tzinfo=None)) for one, other in pair) for pair in pairs)
        return all(any(by <= _FURTHEST_ZONE for by in own) for own in apart)

    def repeats(at: int, part: str) -> bool:
        # A stamp at the end of its step may lie in the next day.
        agrees = all(
            any(_REPEATS[part](cell_at(row, at), s - back) for s in readings.values() for back in (0 * MINUTE, MINUTE))
            for row, readings in stamped
        )
        return agrees and (part != "year" or _runs_over_a_new_year([readings for _, readings in stamped]))

    if dropped := {*ends, *filter(is_other_clock, others), *(at for at, part in parts.items() if repeats(at, part))}:
        for number in (header_row, *columns.body):
            grid.rows[number] = [None if at in dropped else cell for at, cell in enumerate(grid.rows[number])]
    for at in sorted(dropped):
        report.note(
            (grid.name, grid.address(header_row, at)), tr("This column repeats the time stamps, and is not read.")
        )
