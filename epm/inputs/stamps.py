"""Time stamps, as spreadsheets and data portals write them."""

import datetime as dt
import re
import unicodedata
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

# How the months begin in English, French, Spanish, Portuguese, German, Italian, Dutch and Russian, without accents.
_MONTH_STEMS = (
    *("jan|ene|gen|янв", "feb|fev|фев", "mar|mrz|maa|mrt|мар", "apr|avr|abr|апр", "may|mai|mag|mei|маи|мая"),
    *("jun|juin|giu|июн", "jul|juil|lug|июл", "aug|aou|ago|авг", "sep|set|сен", "oct|out|okt|ott|окт"),
    *("nov|ноя", "dec|dic|dez|дек"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|^[^\W\d]{2,}(-feira)?\.?,\s+")
_TIME = (
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|h|(?=\s?[ap]\.?\s?m))"
    r"\s?(?:(?P<half>[ap])\.?\s?m\.?|uhr)?"
)
_CLOCK = re.compile(_TIME)
_STAMP = re.compile(
    rf"(?P<date>.+?)(?:(?:t|[\s,]+(?:(?:a|at|um)\s)?){_TIME}\s?(?:utc|gmt)??(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?)?"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t: ](\d\d):?(\d\d)(?::?00)?")  # figures alone could be a number
_EITHER_WAY = {DAY_FIRST: ("%d/%m/%Y", "%d/%m/%y"), MONTH_FIRST: ("%m/%d/%Y", "%m/%d/%y")}
_ONE_WAY = ("%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%Y/%m")
_NAMED = ("%d/m%m/%Y", "%d/m%m/%y", "m%m/%d/%Y", "%Y/m%m/%d", "m%m/%Y")  # a month's name is m and its number by then
_LONGEST = 80  # characters
# What a column's header may say of its stamps.
_END = re.compile(r"(?<![a-z])(end|ending|he)(?![a-z])", re.IGNORECASE)
_ZONE = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?: ?([+-]) ?(\d\d?)(?:[:.,]?(00|30|45)|[.,](0|5|75))?)?(?![a-z]| ?[+-] ?\d|[:.,]?\d)"
)


def read_stamp(cell: Any) -> Readings:
    """What it means with the day first, and with the month first, to the nearest minute. Empty if it is no stamp."""
    if isinstance(cell, dict):  # it has been read, and joined with its time of day
        return cell
    if isinstance(cell, dt.date):
        stamp = dt.datetime.fromisoformat(cell.isoformat())  # plain, be it a date or a pandas Timestamp
        return dict.fromkeys(_EITHER_WAY, _to_minute(stamp)) if 1800 <= stamp.year < 9999 else {}
    text = _COMPACT.sub(r"\1-\2-\3 \4:\5", _start_of(cell))
    if not (found := _STAMP.fullmatch(text)) or (clock := _since_midnight(found)) is None:
        return {}
    zone = _zone(found["zone"].upper()) if found["zone"] else None
    days = _days(found["date"]).items() if zone or not found["zone"] else ()
    return {order: _to_minute(day.replace(tzinfo=zone) + clock) for order, day in days}


def read_clock(cell: Any) -> dt.timedelta | None:
    """A time of day with no date. 13.00 alone is a number."""
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, dt.timedelta):
        return dt.timedelta(minutes=round(cell.total_seconds() / 60)) if cell.days in (0, 1) else None
    found = _CLOCK.fullmatch(text := re.sub(r"(?<=:\d\d) ?[-\u2013] ?\d\d?:\d\d$", "", _start_of(cell)))
    return _since_midnight(found) if found and not re.fullmatch(r"[\d.]+", text) else None


def names_ends(header: str) -> bool:
    """Whether it says that each stamp is the end of its step. One that names both is of spans."""
    return bool(_END.search(header)) and not re.search("start|begin", header, re.IGNORECASE)


def zone_named_in(header: str) -> dt.tzinfo | None:
    if not (found := _ZONE.search(re.sub("[\u2010-\u2015\u2212]", "-", header.lower()))):
        return None
    sign, hours, minutes, fraction = found.groups("0")
    return _zone(f"{sign}{hours:0>2}:{int(minutes) + 60 * float('.' + fraction):02.0f}" if found[1] else "Z")


@lru_cache
def read_month(text: str) -> int:
    """From its number or its name; 0 if it is neither."""
    text = _start_of(text)
    found = (number for number, stems in enumerate(_MONTH_STEMS, 1) if re.match(f"0?{number}$|{stems}", text))
    return next(found, 0)


def _start_of(cell: Any) -> str:
    """A span such as "01.01.2019 00:00 - 01.01.2019 01:00" stands for its start."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return ""
    if not cell.isascii():
        cell = "".join(
            str(unicodedata.decimal(letter, letter))
            for letter in unicodedata.normalize("NFKD", cell)
            if unicodedata.category(letter) not in ("Mn", "Cf")
        )
    return cell.strip().lower().partition(" - ")[0]


def _since_midnight(found: re.Match[str]) -> dt.timedelta | None:
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if max(minute, second) > 59 or (hour, minute, second) > ((12, 59, 59) if found["half"] else (24, 0, 0)):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)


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
    text = re.sub(r"\b(de|of)\b|(?<=\d)(st|nd|rd|th|er)\b|[日]|г\.?$", "", re.sub("[年月]", "/", text))  # noqa: RUF001
    text = _WEEKDAY.sub("", text)
    named = re.sub(r"[^\W\d]{3,}", _numbered_month, text)
    if named != text:
        day = _day(re.sub(r"[-\s,./]+", "/", named).strip("/"), _NAMED)
        return dict.fromkeys(_EITHER_WAY, day) if day else {}
    text = re.sub(r"[-\s,]+", "/", re.sub(r"\.\s+", ".", text.strip(". ")))
    readings = ((order, _day(text, (*_ONE_WAY, *forms))) for order, forms in _EITHER_WAY.items())
    return {order: day for order, day in readings if day}


def _numbered_month(word: re.Match[str]) -> str:
    return f"/m{read_month(word[0])}/"


def _day(text: str, forms: tuple[str, ...]) -> dt.datetime | None:
    for form in forms:
        try:
            day = dt.datetime.strptime(text, form)
        except ValueError:
            continue
        return day if 1800 <= day.year < 9999 else None
    return None
