"""The Years, Time and Calendar sheets, or the time stamps that replace the last two."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from epm.case import Settings
from epm.case.time import Day, Period, PeriodIndex, Spell, Time
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row
from epm.inputs.base.stamps import SEASONS
from epm.inputs.tables import Tables
from epm.inputs.time_series.chronology import Chronology
from epm.language import tr, tr_name
from epm.schema.columns import STAMP
from epm.schema.system import CALENDAR, TIME, YEARS


def resolve_periods(tables: Tables, settings: Settings) -> tuple[Period, ...]:
    """Make a period of each model year, with its span, weight and discount factor."""
    report = tables.report
    periods: list[Period] = []
    for row in sorted(tables[YEARS].usable, key=lambda row: row.values["year"]):
        year, parent = row.values["year"], periods[-1] if periods else None
        first = row.get("first_year", parent.last_year + 1 if parent else year)
        last = row.get("last_year", year)
        if not first <= year <= last or (parent and first <= parent.last_year):
            message = tr("{year} would stand for {first} to {last}.", year=year, first=first, last=last)
            report.error(row.at(), message, tr("Give each year a span that holds it and overlaps no other."))
            first = last = year
        elif parent and first > parent.last_year + 1:
            message = tr("No model year stands for {first} to {last}.", first=parent.last_year + 1, last=first - 1)
            report.warning(row.at("first_year"), message, tr("Their costs are left out."))
        weight = row.get("weight", float(last - first + 1))
        discount = row.get("discount_factor") or _discount(periods, first, last, weight, settings)
        if "weight" not in row.values:
            report.applied(row, tr("Weight is blank. The length of its span is used: {weight:g}.", weight=weight))
        if "discount_factor" not in row.values:
            report.applied(
                row,
                tr(
                    "Discount factor is blank. By {discounting} discounting, it is {discount:.6g}.",
                    discounting=tr_name(settings.discounting),
                    discount=discount,
                ),
            )
        periods.append(Period(PeriodIndex(len(periods)), year, first, last, weight, discount, parent))
    return tuple(periods)


def _discount(earlier: list[Period], first: int, last: int, weight: float, settings: Settings) -> float:
    growth = 1 + settings.discount_rate
    if settings.discounting == "exact":
        base = earlier[0].first_year if earlier else first
        return float(np.mean([growth ** (base - year) for year in range(first, last + 1)]))
    return growth ** -(sum(period.weight for period in earlier) - 1 + weight / 2) if earlier else 1.0


def resolve_time(tables: Tables, settings: Settings) -> Time:
    """Make the seasons, days and steps, from Time or from time stamps."""
    report, table = tables.report, tables[TIME]
    if tables.chronology:
        return _stamped_time(tables.chronology, settings, report)
    first_seen: dict[tuple[str, str], int] = {}
    rows = sorted(table.usable, key=lambda row: first_seen.setdefault(_day_of(row), len(first_seen)))
    seasons = tuple(dict.fromkeys(row.values["season"] for row in rows))
    days: list[Day] = []
    for (season, name), group in groupby(rows, key=_day_of):
        steps, start = list(group), days[-1].steps.stop if days else 0
        _warn_if_out_of_order(steps, report)
        wraps = _flag_of_day(steps, "wraps", settings.days_wrap, report)
        has_minimum = _flag_of_day(steps, "minimum_output", True, report)
        days.append(Day(seasons.index(season), name, range(start, start + len(steps)), wraps, has_minimum))
    for row in rows:
        if "length" not in row.values:
            report.applied(row, tr("Length is blank. The default is used: 1."))
    weight = np.array([row.values["weight"] for row in rows], dtype=float)
    if rows and len(rows) == len(table.rows):
        if not weight.any():
            message = tr("Every weight is 0.")
            report.error(rows[0].at("weight"), message, tr("Give the hours of the year that each step stands for."))
        elif min(abs(weight.sum() - hours) for hours in (8760, 8766, 8784)) > 1:
            message = tr("The weights add up to {hours:,.6g} hours, not to a year.", hours=weight.sum())
            report.warning(table.header_at("weight"), message, tr("Yearly figures cover only those hours."))
    length = np.array([row.get("length", 1) for row in rows], dtype=float)
    time = Time(
        seasons, tuple(days), tuple(row.values["step"] for row in rows), weight, length, settings.days_follow_on
    )
    if not rows or len(rows) < len(table.rows):
        return time
    if time.days_follow_on:
        _check_real_days(time, rows, report)
    return replace(time, calendar=_calendar(tables, time))


def _stamped_time(chronology: Chronology, settings: Settings, report: Report) -> Time:
    """Make the steps from time stamps, with months as seasons. A part of a year is scaled up to a whole one."""
    stamps, place = chronology.stamps, chronology.first.at(STAMP.key)
    months, length = list(dict.fromkeys(stamp.month for stamp in stamps)), np.full(len(stamps), chronology.hours)
    days = []
    for date, numbers in groupby(range(len(stamps)), lambda step: stamps[step].date()):
        steps = list(numbers)
        days.append(Day(months.index(date.month), str(date.day), range(steps[0], steps[-1] + 1), settings.days_wrap))
    report.note(
        place,
        tr(
            "The time stamps make {count:,} steps of {hours:g} h from {first:%Y-%m-%d %H:%M}. Each stamp is the "
            "start of its step, the days follow on, and they serve for every model year.",
            count=len(stamps),
            hours=chronology.hours,
            first=stamps[0],
        ),
    )
    repeats = max(8760 / length.sum(), 1.0)
    if repeats > 1 + 1e-9:
        report.warning(
            place,
            tr(
                "The time stamps cover {hours:,g} hours, so each counts {repeats:.4g} times to make a year.",
                hours=length.sum(),
                repeats=repeats,
            ),
            tr("Give a whole year, unless these hours are meant to stand for one."),
        )
    seasons, names = tuple(SEASONS[month - 1] for month in months), tuple(f"{stamp:%H:%M}" for stamp in stamps)
    return Time(seasons, tuple(days), names, repeats * length, length, days_follow_on=True, stamps=stamps)


def _check_real_days(time: Time, rows: list[Row], report: Report) -> None:
    for day in time.days:
        if not np.isclose(time.repeats(day), time.repeats(time.days[0]), rtol=1e-3):
            report.warning(
                rows[day.steps[0]].at("weight"),
                tr("The days follow on from one another, but this one stands for more or fewer days than the first."),
                tr("For representative days, set Days follow on to no."),
            )
            break
    for row in [row for row in rows[: time.days[-1].steps[0]] if "wraps" in row.values][:1]:
        report.warning(
            row.at("wraps"), tr("The days follow on, so only the last can wrap."), tr("Clear the other cells.")
        )


def _calendar(tables: Tables, time: Time) -> tuple[Spell, ...]:
    report, table = tables.report, tables[CALENDAR]
    numbers = {(time.seasons[day.season], day.name): number for number, day in enumerate(time.days)}
    spells: list[Spell] = []
    first_rows: dict[int, Row] = {}
    for row in sorted(table.usable, key=lambda row: row.values["order"]):
        if (number := numbers.get(_day_of(row))) is None:
            report.error(
                row.at("day"),
                tr("Time has no day {day}.", day=" ".join(_day_of(row))),
                tr("Fix its season or its day."),
            )
            continue
        if "repeats" not in row.values:
            report.applied(row, tr("Repeats is blank. The default is used: 1."))
        spells.append(Spell(number, row.get("repeats", 1.0)))
        first_rows.setdefault(number, row)
    if not spells or len(spells) < len(table.rows) or any(row.refused for row in table.rows):
        return ()
    counts = np.bincount([spell.day for spell in spells], [spell.repeats for spell in spells], len(time.days))
    repeats = np.array([time.repeats(day) for day in time.days])
    for name, number in numbers.items():
        if not np.isclose(counts[number], repeats[number], rtol=1e-3):
            report.error(
                first_rows[number].at("repeats") if number in first_rows else (table.title, ""),
                tr(
                    "{name} comes {count:g} times here, but its weights on Time make it {repeats:g}.",
                    name=" ".join(name),
                    count=counts[number],
                    repeats=repeats[number],
                ),
                tr("Make the two agree, or storage could give more than it took."),
            )
    # What is left between the two is the rounding of typed figures, which must not make energy either.
    return tuple(Spell(day, float(count * repeats[day] / counts[day])) for day, count in spells)


def _day_of(row: Row) -> tuple[str, str]:
    return row.values["season"], row.values["day"]


def _flag_of_day(steps: list[Row], key: str, blank: bool, report: Report) -> bool:
    given = [row for row in steps if key in row.values]
    if len({row.values[key] for row in given}) > 1:
        message = tr("The steps of this day disagree on {column}.", column=TIME.by_key[key].label)
        report.error(given[-1].at(key), message, tr("Fill it in once for the day."))
    return given[0].values[key] if given else blank


def _warn_if_out_of_order(steps: list[Row], report: Report) -> None:
    """Warn of a day whose numbered steps are out of order, as they are after sorting them as text."""
    numbers = [int(row.values["step"]) for row in steps if row.values["step"].isdecimal()]
    if len(numbers) == len(steps) and numbers != sorted(numbers):
        message = tr("This day's steps are not in rising order, and run in the order of their rows.")
        report.warning(steps[0].at("step"), message, tr("Sort them if that is not meant."))
