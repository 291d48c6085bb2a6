"""A chronological year: its steps, from the time stamps of the sheets, and the steps that each stamped row covers."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import groupby, pairwise

from epm.inputs.rows import Report, Row, Table
from epm.inputs.stamps import DAY_FIRST, MONTH_FIRST, names_ends, zone_named_in
from epm.schema.columns import STAMP
from epm.schema.observed import OBSERVED_PRICES

_KEY = STAMP.key
_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)


@dataclass(frozen=True)
class Chronology:
    stamps: tuple[datetime, ...]  # when each step begins, in order
    hours: float  # the length of each
    first: Row


@dataclass(frozen=True, eq=False)
class _Run:
    """The stamped rows of one table and model year, in rising order."""

    rows: list[Row]
    length: timedelta | None = None  # of each row, if that is not the usual interval

    @cached_property
    def stamps(self) -> list[datetime]:
        return [row.values[_KEY] for row in self.rows]

    @cached_property
    def interval(self) -> timedelta:
        return self.length or _usual_interval(self.stamps)

    @property
    def is_regular(self) -> bool:
        """But for a few gaps."""
        met = sum(self.end(earlier) == later for earlier, later in pairwise(self.stamps))
        return met >= max(0.8 * (len(self.rows) - 1), 1)

    def end(self, stamp: datetime) -> datetime:
        is_monthly = 28 <= self.interval.days <= 31 and stamp.day == 1
        return (stamp + 32 * _DAY).replace(day=1) if is_monthly else stamp + self.interval


def _usual_interval(stamps: list[datetime]) -> timedelta:
    intervals = Counter(later - earlier for earlier, later in pairwise(stamps) if later > earlier)
    return min(intervals, key=lambda interval: (-intervals[interval], interval), default=_HOUR)


def settle_stamps(tables: list[Table], report: Report) -> Chronology | None:
    """The finest stamps make the steps. A row of a coarser table, such as a month's price, covers several."""
    stamped = {table: rows for table in tables if (rows := [row for row in table.rows if _KEY in row.values])}
    for rows in stamped.values():
        _choose_reading(rows, report)
        _refuse_steps_named_too(rows, report)
        _refuse_footers(rows, report)
    if any(_KEY in row.refused for table in tables for row in table.rows):
        report.refuse_if_errors()  # nothing else can be checked without the steps
    runs = _runs_in_one_time(stamped, report)
    own = [run for run in runs if run.rows[0].table.sheet is not OBSERVED_PRICES]
    if not own:
        for run in runs:
            report.error(
                run.rows[0].at(_KEY), "The case's own steps have no time stamps.", "Name Season, Day and Step."
            )
            report.refuse_if_errors()
        return None
    finest = min(own, key=lambda run: (run.interval, -len(run.rows)))
    if any(_KEY in row.refused for table in stamped for row in table.rows) or not _is_a_year(finest, report):
        report.refuse_if_errors()
    steps = _in_days(finest.stamps)
    for run in runs:
        is_scattered = run not in own and not run.is_regular  # such observations are each of one step
        _cover(replace(run, length=_MINUTE) if is_scattered else run, steps, report)
    return Chronology(tuple(steps), finest.interval / _HOUR, finest.rows[0])


def _refuse(rows: list[Row], report: Report, message: str, remedy: str) -> None:
    """A slip that a whole column shares is told once."""
    if rows:
        more = f" So it is with {len(rows) - 1:,} more rows." * (len(rows) > 1)
        report.error(rows[0].at(_KEY), message + more, remedy)
    for row in rows:
        row.refused.add(_KEY)


def _choose_reading(rows: list[Row], report: Report) -> None:
    readings = [row.values[_KEY] for row in rows]
    order = max((DAY_FIRST, MONTH_FIRST), key=lambda order: sum(order in reading for reading in readings))
    remedy = "Write the dates as 2030-01-31."
    _refuse([row for row in rows if order not in row.values[_KEY]], report, f"The others have the {order}.", remedy)
    if all(len(reading) == 2 for reading in readings):
        unsure = [row for row in rows if len(set(row.values[_KEY].values())) > 1]
        _refuse(unsure, report, "Either the day or the month could be first.", remedy)
    for row, reading in zip(rows, readings, strict=True):
        row.values[_KEY] = reading.get(order) or next(iter(reading.values()))


def _refuse_steps_named_too(rows: list[Row], report: Report) -> None:
    _refuse(
        [row for row in rows if row.values.keys() & {"season", "day", "step"}],
        report,
        "The row has a time stamp, and a Season, Day or Step too.",
        "Put both the date and the time in the stamp, and start the headers of the others with #.",
    )


def _refuse_footers(rows: list[Row], report: Report) -> None:
    """A sum below the hours would stand for every step that has no value."""
    table = rows[0].table
    for row in (
        row for row in table.rows if not row.refused and not row.values.keys() & {_KEY, "season", "day", "step"}
    ):
        if any(name in other.spread for name in row.spread for other in rows):
            report.error(row.at(_KEY), "The row has values, but no time stamp.", "Fill that in, or remove the row.")


def _runs_in_one_time(stamped: dict[Table, list[Row]], report: Report) -> list[_Run]:
    """A table whose stamps state no offset is put in order by its own clock, and then given that of its header."""
    local = {
        table: list(_runs(rows, False, report))
        for table, rows in stamped.items()
        if not any(row.values[_KEY].tzinfo for row in rows)
    }
    for table, runs in local.items():
        zone = zone_named_in(table.stamp_header)
        for row in (row for run in runs if zone and run.interval < _DAY for row in run.rows):
            row.values[_KEY] = row.values[_KEY].replace(tzinfo=zone)
    _drop_offsets([row for rows in stamped.values() for row in rows], report)
    return [_Run(run.rows) for table, rows in stamped.items() for run in local.get(table) or _runs(rows, True, report)]


def _drop_offsets(rows: list[Row], report: Report) -> None:
    """Stamps that state their offset from UTC are all put in the first one's winter time."""
    aware = [row for row in rows if row.values[_KEY].tzinfo]
    if aware:
        offset = min(row.values[_KEY].utcoffset() for row in aware if row.table is aware[0].table)
        for row in aware:
            stamp = row.values[_KEY]
            row.values[_KEY] = stamp.replace(tzinfo=None) - stamp.utcoffset() + offset
        tell = report.note if len(aware) == len(rows) else report.warning
        tell(aware[0].at(_KEY), f"Every time stamp is read as a time in UTC{offset / _HOUR:+g}.")


def _runs(rows: list[Row], in_stated_time: bool, report: Report) -> Iterator[_Run]:
    by_year: dict[int | None, list[Row]] = defaultdict(list)
    for row in rows:
        by_year[row.get("year")].append(row)
    for own in by_year.values():
        _move_closing_midnights(own)
        _undo_summer_time(own if own[0].values[_KEY] <= own[-1].values[_KEY] else own[::-1], report)
        own.sort(key=lambda row: row.values[_KEY])
        _move_to_starts(_Run(own), in_stated_time, report)
        run = _Run(own)
        _refuse(
            [row for before, row in pairwise(run.rows) if before.values[_KEY] == row.values[_KEY]],
            report,
            "An earlier row has this time stamp.",
            "Remove one. If the clocks change here, give the whole year in one time, such as UTC.",
        )
        yield run


def _move_closing_midnights(rows: list[Row]) -> None:
    """Where each date runs from 01:00 to 00:00, that last hour is 24:00."""
    stamps = [row.values[_KEY] for row in rows]
    interval, midnights = _usual_interval(stamps), [at for at, stamp in enumerate(stamps) if stamp.time() == time.min]
    if interval < _DAY and all(at and stamps[at - 1] + interval == stamps[at] + _DAY for at in midnights):
        for at in midnights:
            rows[at].values[_KEY] += _DAY


def _move_to_starts(run: _Run, in_stated_time: bool, report: Report) -> None:
    """Months are often stamped with their last day, and hours with their end."""
    stamps, place = run.stamps, run.rows[0].at(_KEY)
    starts = [datetime(stamp.year, stamp.month, 1) for stamp in stamps]
    ends_days = not in_stated_time and (stamps[0] - run.interval).time() == stamps[-1].time() == time.min
    if 28 <= run.interval.days <= 31 and len(set(starts)) == len(starts) and starts != stamps:
        report.note(place, "Each of these rows is read as the whole of its month.")
    elif run.interval < _DAY and len(stamps) > 1 and names_ends(run.rows[0].table.stamp_header):
        starts = [stamp - (run.interval if run.is_regular else _MINUTE) for stamp in stamps]
        report.note(place, "As their header says, each stamp is read as the end of its step.")
    elif run.interval < _DAY and len(stamps) > 1 and ends_days:
        starts = [stamp - run.interval for stamp in stamps]
        report.warning(
            place,
            f"The stamps run from {stamps[0]:%H:%M} to a midnight, so each is read as the end of its step.",
            "If they are starts, move the last row to the top, with the date of the first.",
        )
    else:
        return
    for row, start in zip(run.rows, starts, strict=True):
        row.values[_KEY] = start


def _undo_summer_time(rows: list[Row], report: Report) -> None:
    """A clock that skips an hour on one night, and repeats one on another, has been on summer time."""
    stamps = [row.values[_KEY] for row in rows]
    interval = _usual_interval(stamps)
    jumps = {
        (later - earlier - interval) / _HOUR: at
        for at, (earlier, later) in enumerate(pairwise(stamps), start=1)
        if later - earlier != interval and (later.hour <= 4 or later.hour == 23)
    }
    if interval <= _HOUR and {1, -1} <= jumps.keys() and abs(stamps[jumps[1]] - stamps[jumps[-1]]).days > 90:
        skip, repeat = jumps[1], jumps[-1]
        for row in rows[skip:repeat] if skip < repeat else (*rows[:repeat], *rows[skip:]):
            row.values[_KEY] -= _HOUR
        report.warning(
            rows[skip].at(_KEY),
            "The clocks go forward here, so the rows of summer time are put an hour earlier.",
            "Check that the other sheets are in local time too.",
        )


def _place(stamp: datetime) -> tuple[int, ...]:
    """Within any year."""
    return stamp.month, stamp.day, stamp.hour, stamp.minute


def _is_a_year(run: _Run, report: Report) -> bool:
    """Or a part of one, with no step missing. A leap year may lack its 29 February."""
    faults: list[tuple[Row, str, str]] = []
    if _DAY % run.interval:
        message = f"The finest time stamps of the case are {run.interval / _HOUR:g} hours apart."
        faults.append(
            (run.rows[0], message, "Give a year in steps that divide a day; or name Season in place of these.")
        )
    for row, (earlier, later) in zip(run.rows[1:] if not faults else (), pairwise(run.stamps), strict=False):
        due = earlier + run.interval
        if later != due and not (_place(due)[:2] == (2, 29) and later == due + _DAY):
            message = f"{due:%Y-%m-%d %H:%M} is due after {earlier:%Y-%m-%d %H:%M}, but {later:%Y-%m-%d %H:%M} comes."
            faults.append((row, message, "Fill in what is missing, or mend the stamp."))
    seen: dict[tuple[int, ...], Row] = {}
    again = [row for row in run.rows if seen.setdefault(_place(row.values[_KEY]), row) is not row]
    if again and not faults:
        faults.append(
            (again[0], "A second year begins here.", "Keep one year, or give each its model year under Year.")
        )
    for row, message, remedy in faults:
        report.error(row.at(_KEY), message, remedy)
    return not faults


def _in_days(stamps: list[datetime]) -> list[datetime]:
    """A year that begins within a day ends within the same one. The smaller part joins the larger."""
    first, *_, last = [list(day) for _, day in groupby(stamps, datetime.date)] * 2
    if first is last or _place(first[0])[:2] != _place(last[0])[:2]:
        return stamps
    if len(first) < len(last):
        return [*stamps[len(first) :], *(stamp.replace(year=last[0].year) for stamp in first)]
    return [*(stamp.replace(year=first[0].year) for stamp in last), *stamps[: -len(last)]]


def _cover(run: _Run, steps: list[datetime], report: Report) -> None:
    """Rows meet steps by their date and time, whatever their year."""
    years = [year for year, _ in Counter(stamp.year for stamp in run.stamps).most_common()]
    covered: list[list[int]] = [[] for _ in run.rows]
    ends, is_moved = [run.end(stamp) for stamp in run.stamps], False
    for number, step in enumerate(steps):
        for moved in _in_years(step, (step.year, *years, years[0] + 1)):
            if (at := bisect_right(run.stamps, moved) - 1) >= 0 and moved < ends[at]:
                covered[at].append(number)
                is_moved |= abs(moved.year - step.year) > 0 and 24 < number < len(steps) - 24
                break
    in_order = sorted((_place(step), number) for number, step in enumerate(steps))
    for row, numbers in zip(run.rows, covered, strict=True):
        row.steps, place = numbers, _place(row.values[_KEY])
        if not numbers and row.table.sheet is OBSERVED_PRICES:  # it is finer than the steps
            begun, number = in_order[bisect_right(in_order, (place, len(steps))) - 1]
            row.steps = [number] * (begun[:2] == place[:2] and begun <= place)
    if is_moved and years[0] != steps[len(steps) // 2].year and "year" not in run.rows[0].values:
        report.warning(
            run.rows[0].at(_KEY),
            f"These rows are of {years[0]}, and the steps of {steps[len(steps) // 2].year}. They are matched by date.",
            "Check that this is meant: weather and weekdays differ.",
        )
    if idle := [row for row in run.rows if not row.steps]:
        more = f" So it is with {len(idle) - 1:,} more rows." * (len(idle) > 1)
        message = f"No step of the case begins within this row's time, and it is not read.{more}"
        report.warning(idle[0].at(_KEY), message, "Remove what is not needed.")


def _in_years(stamp: datetime, years: Iterable[int]) -> Iterator[datetime]:
    for year in years:
        with suppress(ValueError):  # 29 February
            yield stamp.replace(year=year)
