"""A chronological year: its steps, from the time stamps of the sheets, and the steps that each stamped row covers."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby, pairwise

from epm.case.problems import sending_to
from epm.inputs.base.report import Report, with_more_rows
from epm.inputs.base.rows import Row, Table
from epm.inputs.base.stamps import DAY, DAY_FIRST, HOUR, MINUTE, ORDERS
from epm.inputs.time_series.stamp_runs import Run, in_any_year, is_leap_day, refuse, runs_on_one_clock
from epm.language import tr
from epm.schema.columns import STAMP
from epm.schema.observed import OBSERVED_PRICES
from epm.schema.system import FILES

_KEY = STAMP.key
_MOST_GAPS = 5  # that are each reported


@dataclass(frozen=True)
class Chronology:
    """The steps of a case that has time stamps."""

    stamps: tuple[datetime, ...]  # when each step begins, in order
    hours: float  # the length of each
    first: Row  # of the table that gives the steps

    def steps_at(self, others: Sequence[datetime]) -> list[int | None]:
        """Find the step that holds each of these times, by date. In a common year, 28 February is used for the 29th."""
        in_order = sorted((in_any_year(stamp), number) for number, stamp in enumerate(self.stamps))
        has_leap_day = any(map(is_leap_day, self.stamps))
        found: list[int | None] = []
        for other in others:
            place = in_any_year(other - DAY if is_leap_day(other) and not has_leap_day else other)
            begun, number = in_order[bisect_right(in_order, (place, len(in_order))) - 1]
            found.append(number if begun[:2] == place[:2] and begun <= place else None)
        return found


def make_chronology(tables: list[Table], demand: Collection[Table], report: Report) -> Chronology | None:
    """Make the steps from the finest stamps. A row of a coarser table, such as a month's price, covers several.

    `demand` are the tables that give or shape demand. They decide whether the year has a 29 February.
    """
    stamped = {table: rows for table in tables if (rows := [row for row in table.rows if _KEY in row.values])}
    for rows in stamped.values():
        _choose_reading(rows, report)
        _refuse_steps_named_too(rows, report)
        _refuse_footers(rows, report)
    if any(_KEY in row.refused for table in tables for row in table.rows):
        report.refuse_if_errors()  # nothing else can be checked without the steps
    runs = runs_on_one_clock(stamped, report)
    own = [run for run in runs if run.rows[0].table.sheet is not OBSERVED_PRICES]
    if not own:
        if runs:
            place = runs[0].rows[0].at(_KEY)
            report.error(place, tr("The case's own steps have no time stamps."), tr("Name Season, Day and Step."))
            report.refuse_if_errors()
        return None
    is_common = any(map(_skips_leap_day, [run for run in own if run.rows[0].table in demand] or own))

    def fitness(run: Run) -> tuple[object, ...]:
        length = sum(not is_leap_day(stamp) for stamp in run.stamps)
        is_undated = not run.rows[0].table.states_year
        return run.interval, run.spans_years, -length, _skips_leap_day(run) != is_common, is_undated, -len(run.rows)

    finest = min(own, key=fitness)
    if any(_KEY in row.refused for table in stamped for row in table.rows) or not _is_a_year(finest, report):
        report.refuse_if_errors()
    steps = [stamp for stamp in _in_days(finest.stamps) if not (is_common and is_leap_day(stamp))] or finest.stamps
    chronology = Chronology(tuple(steps), finest.interval / HOUR, finest.rows[0])
    for run in runs:
        is_scattered = run not in own and not run.is_regular  # such observations are each of one step
        _cover(replace(run, length=MINUTE) if is_scattered else run, chronology, report)
    return chronology


def _skips_leap_day(run: Run) -> bool:
    """Whether the rows go from 28 February straight to 1 March."""
    years = {stamp.year for stamp in (run.stamps[0], run.stamps[-1])}

    def holds(month: int, day: int) -> bool:
        return any(run.row_at(noon) is not None for noon in _in_years(datetime(2000, month, day, 12), years))

    return not run.spans_years and holds(2, 28) and holds(3, 1) and not holds(2, 29)


def _choose_reading(rows: list[Row], report: Report) -> None:
    """Decide for a whole table whether the day or the month is first, and keep that reading of each stamp."""
    readings = [row.values[_KEY] for row in rows]
    order = max(ORDERS, key=lambda order: sum(order in reading for reading in readings))
    remedy = tr("Write the dates as 2030-01-31.")
    message = (
        tr("The other dates have the day first.") if order == DAY_FIRST else tr("The other dates have the month first.")
    )
    refuse([row for row in rows if order not in row.values[_KEY]], report, message, remedy)
    if all(len(reading) == 2 for reading in readings):
        unsure = [row for row in rows if len(set(row.values[_KEY].values())) > 1]
        refuse(unsure, report, tr("Either the day or the month could be first."), remedy)
    for row, reading in zip(rows, readings, strict=True):
        row.values[_KEY] = reading.get(order) or next(iter(reading.values()))


def _refuse_steps_named_too(rows: list[Row], report: Report) -> None:
    refuse(
        [row for row in rows if row.values.keys() & {"season", "day", "step"}],
        report,
        tr("The row has a time stamp, and a Season, Day or Step too."),
        tr("Put both the date and the time in the stamp, and start the headers of the others with #."),
    )


def _refuse_footers(rows: list[Row], report: Report) -> None:
    """Refuse a row that has values but no time, such as a sum. It would be used for every step that has no value."""
    for row in rows[0].table.rows:
        is_timeless = not row.refused and not row.values.keys() & {_KEY, "season", "day", "step"}
        if is_timeless and any(name in other.spread for name in row.spread for other in rows):
            report.error(
                row.at(_KEY), tr("The row has values, but no time stamp."), tr("Fill that in, or remove the row.")
            )


def _is_a_year(run: Run, report: Report) -> bool:
    """Whether the rows are a year, or a part of one, with no step missing. A leap year may lack its 29 February."""
    if DAY % run.interval:
        message = tr("The finest time stamps of the case are {hours:g} hours apart.", hours=run.interval / HOUR)
        remedy = tr("Give a year in steps that divide a day; or name Season in place of these.")
        report.error(run.rows[0].at(_KEY), message, remedy)
        return False
    gaps = [
        (
            row,
            tr(
                "{due:%Y-%m-%d %H:%M} should follow {earlier:%Y-%m-%d %H:%M}, but the next is {later:%Y-%m-%d %H:%M}.",
                due=due,
                earlier=earlier,
                later=later,
            ),
        )
        for row, (earlier, later) in zip(run.rows[1:], pairwise(run.stamps), strict=True)
        if later != (due := earlier + run.interval) and not (is_leap_day(due) and later == due + DAY)
    ]
    more = tr("There are {count:,} more such gaps.", count=len(gaps) - 1) if len(gaps) > _MOST_GAPS else ""
    for row, message in gaps[:1] if more else gaps:
        report.error(row.at(_KEY), f"{message} {more}".strip(), tr("Fill in what is missing, or fix the stamp."))
    seen: dict[tuple[int, ...], Row] = {}
    again = [row for row in run.rows if seen.setdefault(in_any_year(row.values[_KEY]), row) is not row]
    if again and not gaps:
        remedy = sending_to(
            tr("Keep one year, or choose it under Data year on Files, or give each its model year under Year."), FILES
        )
        report.error(again[0].at(_KEY), tr("A second year begins here."), remedy)
    return not (gaps or again)


def _in_days(stamps: list[datetime]) -> list[datetime]:
    """Arrange the stamps in whole days. If the year begins and ends within one day, its smaller part joins the
    larger.
    """
    first, *_, last = [list(day) for _, day in groupby(stamps, datetime.date)] * 2
    if first is last or in_any_year(first[0])[:2] != in_any_year(last[0])[:2]:
        return stamps
    if len(first) < len(last):
        return [*stamps[len(first) :], *(stamp.replace(year=last[0].year) for stamp in first)]
    return [*(stamp.replace(year=first[0].year) for stamp in last), *stamps[: -len(last)]]


def _cover(run: Run, chronology: Chronology, report: Report) -> None:
    """Give each row the steps that it covers. They are matched by date and time, whatever their years."""
    steps, table, place = chronology.stamps, run.rows[0].table, run.rows[0].at(_KEY)
    years = [year for year, _ in Counter(stamp.year for stamp in run.stamps).most_common()]
    repeats_28_february = table.sheet is not OBSERVED_PRICES and _skips_leap_day(run) and any(map(is_leap_day, steps))
    covered: list[list[int]] = [[] for _ in run.rows]
    is_moved = False
    for number, step in enumerate(steps):
        if repeats_28_february and is_leap_day(step):
            step -= DAY
        for moved in _in_years(step, (step.year, *years, years[0] + 1)):
            if (at := run.row_at(moved)) is not None:
                covered[at].append(number)
                is_moved |= moved.year != step.year and 24 < number < len(steps) - 24
                break
    for row, numbers in zip(run.rows, covered, strict=True):
        row.steps = numbers
    if table.sheet is OBSERVED_PRICES:  # they may be finer than the steps
        has_leap_day = any(map(is_leap_day, steps))
        finer = [row for row in run.rows if not row.steps and (has_leap_day or not is_leap_day(row.values[_KEY]))]
        for row, held_by in zip(finer, chronology.steps_at([row.values[_KEY] for row in finer]), strict=True):
            row.steps = [] if held_by is None else [held_by]
    year, are_dated = steps[len(steps) // 2].year, table.states_year and chronology.first.table.states_year
    if is_moved and are_dated and years[0] != year and "year" not in run.rows[0].values:
        message = tr(
            "These rows are of {own_year}, and the steps of {year}. They are matched by date.",
            own_year=years[0],
            year=year,
        )
        report.warning(place, message, tr("Check that this is meant: weather and weekdays differ."))
    if repeats_28_february:
        report.note(place, tr("These rows have no 29 February, so their 28 February is used for it too."))
    _report_unused([row for row in run.rows if not row.steps], report)


def _report_unused(rows: list[Row], report: Report) -> None:
    """Report the rows that cover no step."""
    if rows and all(is_leap_day(row.values[_KEY]) for row in rows):
        report.note(rows[0].at(_KEY), tr("The steps have no 29 February, so its rows are not read."))
    elif rows:
        message = tr("No step of the case begins within this row's time, and it is not read.")
        report.warning(rows[0].at(_KEY), with_more_rows(message, len(rows) - 1), tr("Remove what is not needed."))


def _in_years(stamp: datetime, years: Iterable[int]) -> Iterator[datetime]:
    for year in years:
        if year == stamp.year:
            yield stamp
            continue
        with suppress(ValueError):  # 29 February
            yield stamp.replace(year=year)
