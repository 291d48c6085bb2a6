"""Time stamps, as spreadsheets and data portals write them."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any

# A day and a month in figures may stand either way round. Only the whole column can tell which.
DAY_FIRST, MONTH_FIRST = "day first", "month first"
Readings = dict[str, dt.datetime]
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SEASONS = tuple(month[:3] for month in MONTHS)

_CLOCK = re.compile(
    r"(?P<date>.+?)(?:[T\s,]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[AP]M)?"
    r"\s*(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_EITHER_WAY = {DAY_FIRST: ("%d/%m/%Y", "%d/%m/%y"), MONTH_FIRST: ("%m/%d/%Y", "%m/%d/%y")}
_ONE_WAY = ("%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%d/%b/%Y", "%d/%b/%y", "%b/%d/%Y", "%Y/%m")


def read_stamp(cell: Any) -> Readings:
    """What it means with the day first, and with the month first, to the nearest minute. Empty if it is no stamp."""
    if isinstance(cell, dt.date):
        stamp = dt.datetime.fromisoformat(cell.isoformat())  # plain, be it a date or a pandas Timestamp
        return dict.fromkeys(_EITHER_WAY, _to_minute(stamp))
    # A span such as "01.01.2019 00:00 - 01.01.2019 01:00" stands for its start.
    found = _CLOCK.fullmatch(cell.strip().partition(" - ")[0]) if isinstance(cell, str) else None
    if not found:
        return {}
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if (hour, minute, second) > (12, 59, 59) if found["half"] else (hour, minute, second) > (24, 0, 0):
        return {}
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    zone = _zone(found["zone"].upper()) if found["zone"] else None
    clock = dt.timedelta(hours=hour, minutes=minute, seconds=second)
    days = _days(found["date"]).items() if max(minute, second) < 60 and (zone or not found["zone"]) else ()
    return {order: _to_minute(day.replace(tzinfo=zone) + clock) for order, day in days}


def _to_minute(stamp: dt.datetime) -> dt.datetime:
    """A column that a spreadsheet has filled by adding 1/24 drifts off the hour."""
    return (stamp + dt.timedelta(seconds=30)).replace(second=0, microsecond=0)


@lru_cache
def _zone(text: str) -> dt.tzinfo | None:
    try:
        return dt.datetime.fromisoformat(f"2000-01-01T00:00{text if text[0] in '+-' else 'Z'}").tzinfo
    except ValueError:
        return None


@lru_cache(maxsize=1024)
def _days(text: str) -> Readings:
    text = re.sub(r"[-\s,]+", "/", text)
    readings = ((order, _day(text, (*_ONE_WAY, *forms))) for order, forms in _EITHER_WAY.items())
    return {order: day for order, day in readings if day}


def _day(text: str, forms: tuple[str, ...]) -> dt.datetime | None:
    for form in forms:
        try:
            day = dt.datetime.strptime(text, form)
        except ValueError:
            continue
        return day if 1800 <= day.year < 9999 else None
    return None
