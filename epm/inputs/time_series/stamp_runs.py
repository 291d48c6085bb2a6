"""The stamped rows of each table, in order and on one clock: each stamp becomes the start of its step."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from itertools import groupby, pairwise

from dateutil import tz

from epm.inputs.base.report import Report, with_more_rows
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.stamps import COMMON_YEAR, DAY, HOUR, LEAP_YEAR, MINUTE, names_ends, zone_named_in
from epm.language import tr
from epm.schema.columns import STAMP
from epm.schema.observed import OBSERVED_PRICES

_KEY = STAMP.key
_STRETCH = 20  # rows; fewer that are further apart than the others have gaps between them


@dataclass(frozen=True, eq=False)
class Run:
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
        """Whether each row begins where the one before ends, but for a few gaps."""
        met = sum(self.end(earlier) == later for earlier, later in pairwise(self.stamps))
        return met >= max(0.8 * (len(self.rows) - 1), 1)

    @property
    def spans_years(self) -> bool:
        return self.stamps[-1] - self.stamps[0] >= 366 * DAY

    def row_at(self, stamp: datetime) -> int | None:
        """Return the number of the row whose time span holds the stamp."""
        at = bisect_right(self.stamps, stamp) - 1
        return at if at >= 0 and stamp < self.end(self.stamps[at]) else None

    def end(self, stamp: datetime) -> datetime:
        is_monthly = 28 <= self.interval.days <= 31 and stamp.day == 1
        return (stamp + 32 * DAY).replace(day=1) if is_monthly else stamp + self.interval


def _usual_interval(stamps: list[datetime]) -> timedelta:
    intervals = Counter(later - earlier for earlier, later in pairwise(stamps) if later > earlier)
    return min(intervals, key=lambda interval: (-intervals[interval], interval), default=HOUR)


def in_any_year(stamp: datetime) -> tuple[int, ...]:
    return stamp.month, stamp.day, stamp.hour, stamp.minute


def is_leap_day(stamp: datetime) -> bool:
    return (stamp.month, stamp.day) == (2, 29)


def refuse(rows: list[Row], report: Report, message: str, remedy: str) -> None:
    """Refuse the stamps of these rows, in one message."""
    if rows:
        report.error(rows[0].at(_KEY), with_more_rows(message, len(rows) - 1), remedy)
    for row in rows:
        row.refused.add(_KEY)


def runs_on_one_clock(stamped: dict[Table, list[Row]], report: Report) -> list[Run]:
    """Put the stamps of all the tables in order and in one time zone.

    A table whose stamps state no offset is put in order by its own clock, and is then given the offset in its
    header.
    """
    zones = {table: zone_named_in(table.stamp_header) for table in stamped}
    for table, rows in stamped.items():
        for own in _by_model_year(rows):
            _join_typical_year(own, report)
            _move_to_whole_steps(own, zones[table], report)
        if isinstance(zone := zones[table], tz.tzstr) and not rows[0].values[_KEY].tzinfo:
            rows[:] = _with_summer_time(rows, zone)
    local = {
        table: list(_runs(rows, False, report))
        for table, rows in stamped.items()
        if not any(row.values[_KEY].tzinfo for row in rows)
    }
    for table, runs in local.items():
        zone, stamped[table][:] = zones[table], [row for run in runs for row in run.rows]
        winter = zone and timezone(zone.utcoffset(datetime(COMMON_YEAR, 1, 1)) or timedelta())
        for row in (row for run in runs if winter and run.interval < DAY for row in run.rows):
            row.values[_KEY] = row.values[_KEY].replace(tzinfo=winter)
    _drop_offsets(list(stamped.values()), report)
    return [Run(run.rows) for table, rows in stamped.items() for run in local.get(table) or _runs(rows, True, report)]


def _by_model_year(rows: list[Row]) -> list[list[Row]]:
    by_year: dict[int | None, list[Row]] = defaultdict(list)
    for row in rows:
        by_year[row.get("year")].append(row)
    return list(by_year.values())


def _clock_times(rows: list[Row]) -> list[datetime]:
    stamps = (row.values[_KEY] for row in rows)
    return [stamp.replace(tzinfo=None) if stamp.tzinfo else stamp for stamp in stamps]


def _join_typical_year(rows: list[Row], report: Report) -> None:
    """Put the months of a typical weather year, each of which is taken from another year, in one year."""
    stamps = _clock_times(rows)
    months = {(stamp.month, stamp.year) for stamp in stamps}
    is_typical = max(stamps) - min(stamps) > 366 * DAY and len(months) == len(dict(months))
    if is_typical and _usual_interval(stamps) <= DAY and rows[0].table.sheet is not OBSERVED_PRICES:
        year = LEAP_YEAR if any(map(is_leap_day, stamps)) else COMMON_YEAR
        for row in rows:
            row.values[_KEY] = row.values[_KEY].replace(year=year)
        rows[0].table.states_year = False
        report.note(rows[0].at(_KEY), tr("The months are of different years, and are read as one typical year."))


def _move_to_whole_steps(rows: list[Row], zone: tzinfo | None, report: Report) -> None:
    """Let a row that is stamped within an hour serve that hour, and likewise for half hours and quarters."""
    stamps = _clock_times(rows)
    interval = _usual_interval(sorted(stamps))
    unit = min(interval, HOUR)
    if interval >= DAY or HOUR % unit or names_ends(rows[0].table.stamp_header):
        return
    late = [stamp.minute * MINUTE % unit for stamp in stamps]
    offset = stamps[0].replace(tzinfo=rows[0].values[_KEY].tzinfo or zone).utcoffset() or timedelta()
    # Hours of UTC begin at half past in India. And one stray stamp among whole hours is a mistake.
    if 2 * sum(map(bool, late)) > len(rows) > 1 and set(late) != {offset % unit}:
        for row, by in zip(rows, late, strict=True):
            row.values[_KEY] -= by
        message = tr("Each row is used for the {minutes:g} minutes in which it is stamped.", minutes=unit / MINUTE)
        report.note(
            rows[0].at(_KEY),
            tr(
                "{message} So {stamp:%H:%M} is read as {start:%H:%M}.",
                message=message,
                stamp=stamps[0],
                start=stamps[0] - late[0],
            ),
        )


def _with_summer_time(rows: list[Row], zone: tzinfo) -> list[Row]:
    """Give each stamp its offset in a zone that has summer time, unless the rows ignore the changes of the clocks."""
    stamps = _clock_times(rows)
    interval, seen = _usual_interval(sorted(stamps)), set()
    offsets: dict[Row, timedelta] = {}
    for row, stamp in list(zip(rows, stamps, strict=True))[:: 1 if stamps[0] <= stamps[-1] else -1]:
        local = stamp.replace(tzinfo=zone, fold=(row.get("year"), stamp) in seen)
        seen.add((row.get("year"), stamp))
        if row.spread or row.refused or tz.datetime_exists(local):  # the hour that is skipped may have empty rows
            offsets[row] = local.utcoffset() or timedelta()
    in_utc = {(row.get("year"), row.values[_KEY] - offset) for row, offset in offsets.items()}
    is_even = len(seen) == len(rows) == len(offsets) == (max(stamps) - min(stamps)) // interval + 1
    ignores_changes = len(in_utc) < len(offsets) or (is_even and len(set(offsets.values())) > 1)
    if interval > HOUR or ignores_changes or not offsets or names_ends(rows[0].table.stamp_header):
        return rows
    for row, offset in offsets.items():
        row.values[_KEY] = row.values[_KEY].replace(tzinfo=timezone(offset))
    _remove([row for row in rows if row not in offsets])
    return [row for row in rows if row in offsets]


def _remove(rows: list[Row]) -> None:
    for row in rows:
        row.table.rows.remove(row)


def _drop_offsets(tables: list[list[Row]], report: Report) -> None:
    """Put all stamps that state their offset from UTC in the first table's winter time."""
    aware = [own for rows in tables if (own := [row for row in rows if row.values[_KEY].tzinfo])]
    if not aware:
        return
    offset = min(row.values[_KEY].utcoffset() for row in aware[0])
    for rows in aware:
        has_leap_day = any(is_leap_day(row.values[_KEY]) for row in rows)
        steps_over = not has_leap_day and {2, 3} <= {row.values[_KEY].month for row in rows}
        for row in rows:
            shift = offset - row.values[_KEY].utcoffset()
            stamp = row.values[_KEY].replace(tzinfo=None) + shift
            if steps_over and is_leap_day(stamp):
                stamp += DAY if shift > timedelta() else -DAY
            row.values[_KEY] = stamp
    place, message = (
        aware[0][0].at(_KEY),
        tr("Every time stamp is read as a time in UTC{offset:+g}.", offset=offset / HOUR),
    )
    if sum(map(len, aware)) == sum(map(len, tables)):
        report.note(place, message)
    else:
        report.warning(place, message, tr("If a sheet is in another time, say so in its header, as in Time (UTC+3)."))


def _runs(rows: list[Row], in_stated_time: bool, report: Report) -> Iterator[Run]:
    for own in _by_model_year(rows):
        _move_closing_midnights(own)
        in_order = own if own[0].values[_KEY] <= own[-1].values[_KEY] else own[::-1]
        skipped = _undo_summer_time(in_order, report)
        _remove(skipped)
        own = sorted((row for row in own if row not in skipped), key=lambda row: row.values[_KEY])
        _move_to_starts(Run(own), in_stated_time, report)
        run = Run(_in_finest_steps(own, report))
        refuse(
            [row for before, row in pairwise(run.rows) if before.values[_KEY] == row.values[_KEY]],
            report,
            tr("An earlier row has this time stamp."),
            tr("Remove one. If the clocks change here, give the whole year in one time, such as UTC."),
        )
        yield run


def _in_finest_steps(rows: list[Row], report: Report) -> list[Row]:
    """Where a table changes from hours to half hours or quarters, repeat each longer row for its shorter steps."""
    stretches = [(length, len(list(own))) for length, own in groupby(b - a for a, b in pairwise(_clock_times(rows)))]
    lengths = {length for length, count in stretches if count >= _STRETCH and timedelta() < length <= HOUR}
    finest, table = min(lengths, default=HOUR), rows[0].table
    if len(lengths) < 2 or any(length % finest for length in lengths) or table.sheet is OBSERVED_PRICES:
        return rows
    by_row = [length if count >= _STRETCH else finest for length, count in stretches for _ in range(count)]
    every = []
    for row, length in zip(rows, [*by_row, by_row[-1]], strict=True):
        copies = [row.copy(table) for _ in range(length // finest - 1 if length in lengths else 0)]
        for number, copy in enumerate(copies, start=1):
            copy.values[_KEY] += number * finest
        every += [row, *copies]
        table.rows += copies
    message = tr(
        "The rows differ in length. Each is used for all its steps of {minutes:g} minutes.", minutes=finest / MINUTE
    )
    report.note(rows[0].at(_KEY), message)
    return every


def _move_closing_midnights(rows: list[Row]) -> None:
    """Read 00:00 as 24:00, where each date runs from 01:00 to 00:00."""
    stamps = [row.values[_KEY] for row in rows]
    interval, midnights = _usual_interval(stamps), [at for at, stamp in enumerate(stamps) if stamp.time() == time.min]
    if interval < DAY and all(at and stamps[at - 1] + interval == stamps[at] + DAY for at in midnights):
        for at in midnights:
            rows[at].values[_KEY] += DAY


def _move_to_starts(run: Run, in_stated_time: bool, report: Report) -> None:
    """Move each stamp to the start of its step. Months are often stamped with their last day, and hours with their
    end.
    """
    stamps, place = run.stamps, run.rows[0].at(_KEY)
    starts = [datetime(stamp.year, stamp.month, 1) for stamp in stamps]
    ends_days = not in_stated_time and (stamps[0] - run.interval).time() == stamps[-1].time() == time.min
    if 28 <= run.interval.days <= 31 and len(set(starts)) == len(starts) and starts != stamps:
        report.note(place, tr("Each of these rows is read as the whole of its month."))
    elif run.interval < DAY and len(stamps) > 1 and names_ends(run.rows[0].table.stamp_header):
        starts = [stamp - (run.interval if run.is_regular else MINUTE) for stamp in stamps]
        report.note(place, tr("As their header says, each stamp is read as the end of its step."))
    elif run.interval < DAY and len(stamps) > 1 and ends_days:
        starts = [stamp - run.interval for stamp in stamps]
        report.warning(
            place,
            tr(
                "The stamps run from {first:%H:%M} to a midnight, so each is read as the end of its step.",
                first=stamps[0],
            ),
            tr("If they are starts, move the last row to the top, with the date of the first."),
        )
    else:
        return
    for row, start in zip(run.rows, starts, strict=True):
        row.values[_KEY] = start


def _undo_summer_time(every: list[Row], report: Report) -> list[Row]:
    """Undo summer time on a clock that skips an hour on one night and repeats one on another.

    Return the empty rows that stand for the skipped hour, if it has any.
    """
    for rows in (every, [row for row in every if row.spread or row.refused]):
        if changes := _clock_changes([row.values[_KEY] for row in rows]):
            break
    else:
        return []
    skip, repeat = changes
    first, last = every.index(rows[skip]), every.index(rows[repeat])
    skipped = every[every.index(rows[skip - 1]) + 1 : first]
    for row in every[first:last] if first < last else (*every[:last], *every[first:]):
        row.values[_KEY] -= HOUR
    report.warning(
        rows[skip].at(_KEY),
        tr("The clocks go forward here, so the rows of summer time are put an hour earlier."),
        tr("Check that the other sheets are in local time too."),
    )
    return skipped


def _clock_changes(stamps: list[datetime]) -> tuple[int, int] | None:
    """Find the stamps before which an hour is skipped and an hour is repeated, months apart. Return their numbers."""
    interval = _usual_interval(stamps)
    jumps: dict[float, list[int]] = defaultdict(list)
    for at, (earlier, later) in enumerate(pairwise(stamps), start=1):
        if later - earlier != interval and (later.hour <= 4 or later.hour == 23):
            jumps[(later - earlier - interval) / HOUR].append(at)
    if interval > HOUR or not jumps[-1]:
        return None
    repeat = jumps[-1][-1]
    skips = [at for at in jumps[1] if abs(stamps[at] - stamps[repeat]).days > 90]
    # A missing value at night skips an hour too. The clocks change in spring and autumn, most often on a Sunday.
    likeliest = sorted(skips, key=lambda at: (stamps[at].month in (3, 4, 9, 10), stamps[at].weekday() == 6))
    return (likeliest[-1], repeat) if skips else None
