"""Time stamps, as spreadsheets and data portals write them. dateutil parses them."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import Any

from dateutil import parser, tz

from epm.inputs.base.grids import BadValue, to_label
from epm.language import tr, tr_name_noop

_EXCEL_DAY_0 = dt.date(1899, 12, 30)

# A day and a month in figures may be in either order. Only the whole column can tell which.
ORDERS = DAY_FIRST, MONTH_FIRST = "day first", "month first"
MINUTE, HOUR, DAY = dt.timedelta(minutes=1), dt.timedelta(hours=1), dt.timedelta(days=1)
Readings = dict[str, dt.datetime]
MONTHS = (
    tr_name_noop("January"),
    tr_name_noop("February"),
    tr_name_noop("March"),
    tr_name_noop("April"),
    tr_name_noop("May"),
    tr_name_noop("June"),
    tr_name_noop("July"),
    tr_name_noop("August"),
    tr_name_noop("September"),
    tr_name_noop("October"),
    tr_name_noop("November"),
    tr_name_noop("December"),
)
SEASONS = tuple(month[:3] for month in MONTHS)
COMMON_YEAR, LEAP_YEAR = 2025, 2024  # given to dates that state no year

# How the months begin in English, French, Spanish, Portuguese, German, Italian, Dutch and Russian, without accents.
_MONTH_STEMS = (
    *("jan|ene|gen|янв", "feb|fev|фев", "mar|mrz|maa|mrt|мар", "apr|avr|abr|апр", "may|mai|mag|mei|маи|мая"),
    *("jun|juin|giu|июн", "jul|juil|lug|июл", "aug|aou|ago|авг", "sep|set|сен", "oct|out|okt|ott|окт"),
    *("nov|ноя", "dec|dic|dez|дек"),
)
# Spellings that dateutil does not know, each with one that it does.
_RESPELT = tuple(
    (re.compile(written), known)
    for written, known in (
        (r"^(\d{4})(\d\d)(\d\d)[t: ](\d\d):?(\d\d)(:?00)?", r"\1-\2-\3 \4:\5"),  # 20300131:1800
        (r"^((lun|mar|mercre|jeu|vendre|same)di|dimanche)\s+", ""),  # as Excel writes a long date in French
        (r"(?<=[ t])(\d\d?) h(?: (?=\d\d$)|$)", r"\1h"),  # 18 h 30
        (r"^[^\W\d]{2,}(-feira)?\.?,\s+|\s?\(?(?<![a-z])[cew]es?t(/[cew]est)?\)?$|\s?uhr$", ""),  # a weekday; a zone
        (r"(?<=\d[:.]\d\d) ?h(rs?)?\b", ""),  # 18:00 h
        (r"\s?\(?(utc|gmt)\)?$", "z"),
        (r"\s?(utc|gmt)(?=[+-])", ""),  # dateutil would turn the sign round, as POSIX does
        (r"(?<=\d) ?([ap])\.? ?m\b\.?", r"\1m"),
        (r"(?<=[ t])(\d\d?)\.(\d\d)(?:\.(\d\d))?(?=$|[apz+])", lambda time: ":".join(filter(None, time.groups()))),
        ("[年月]", "/"),
    )
)
_USUAL = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d(:00)?", re.ASCII)
_TIME_BEGINS = re.compile(r"(?:(?<![a-z])t|[\s,]+(?:(?:a|at|um)\s)?)(?=\d\d?(?::\d\d|h|[ap]m))")
_IN_FIGURES = re.compile(r"\D*(\d+\.\s*\d+\.\s*\d+|\d+[-/ ]+\d+[-/ ]+\d+|\d{4}[-/ ]\d\d?)\D*")  # so not 1,234.5
_LONGEST = 80  # characters
# What a column's header may say of its stamps.
_END = re.compile(r"(?<![a-z])(end|ending|he|(?-i:[Ff]in))(?![a-z])", re.IGNORECASE)
_OFFSET = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?: ?([+-]) ?(\d\d?)(?:[:.,]?(00|30|45)|[.,](0|5|75))?)?(?![a-z]| ?[+-] ?\d|[:.,]?\d)"
)
_EUROPE = {"WE": 0, "CE": 1, "EE": 2}  # hours ahead of UTC in winter


class _Languages(parser.parserinfo):  # type: ignore[misc]
    JUMP = (*parser.parserinfo.JUMP, "de", "er", "г", "日")  # noqa: RUF001

    def month(self, name: str) -> int | None:
        return read_month(name) or None if name.isalpha() else None


_PARSER = parser.parser(_Languages())


def read_stamp(cell: Any) -> Readings:
    """Read a cell as a time stamp, both day first and month first. The result is empty if it is no stamp."""
    if isinstance(cell, dict):  # it has been read, and joined with its time of day
        return cell
    if isinstance(cell, dt.date):
        stamp = dt.datetime.fromisoformat(cell.isoformat())  # plain, be it a date or a pandas Timestamp
        return dict.fromkeys(ORDERS, _to_minute(stamp)) if 1800 <= stamp.year < 9999 else {}
    return dict(_from_text(cell)) if isinstance(cell, str) else {}


@lru_cache(maxsize=1 << 16)  # every table of a year has the same stamps
def _from_text(text: str) -> Readings:
    # Dates and times of day are parsed apart, since a year of hours has few of each.
    date, *time = text.split() if _USUAL.fullmatch(text) else _TIME_BEGINS.split(_respelt(text), maxsplit=1)
    if not (days := _days(date)) or not (clock := _clock(time[0] if time else "0:00")):
        return {}
    since, zone = clock
    return {order: _to_minute((day.replace(tzinfo=zone) if zone else day) + since) for order, day in days.items()}


def read_clock(cell: Any) -> dt.timedelta | None:
    """Return the time since midnight, if the cell is a time of day with no date. 13.00 alone is a number."""
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, dt.timedelta):
        return dt.timedelta(minutes=round(cell.total_seconds() / 60)) if cell.days in (0, 1) else None
    if not isinstance(cell, str) or re.fullmatch(r"[\d.\s]+", cell):
        return None
    text = re.sub(r"(?<=:\d\d) ?[-\u2013] ?\d\d?:\d\d$", "", _respelt(f"t{cell.strip()}")[1:])
    clock = _clock(text) if _TIME_BEGINS.match(f" {text}") else None
    return clock[0] if clock and not clock[1] else None


def names_ends(header: str) -> bool:
    """Whether a header says that each stamp is the end of its step, and does not mention the start too."""
    return bool(_END.search(header)) and not re.search("start|begin|d[eé]but", header, re.IGNORECASE)


def zone_named_in(header: str) -> dt.tzinfo | None:
    """Return the time zone in a header such as Time (UTC+3). It has summer time only if that is named: CET/CEST."""
    if found := _OFFSET.search(re.sub("[\u2010-\u2015\u2212]", "-", header.lower())):
        sign, hours, minutes, fraction = found.groups("0")
        offset = dt.timedelta(hours=int(hours) + float(f".{fraction}"), minutes=int(minutes))
        return dt.timezone(-offset if sign == "-" else offset) if not offset.days else None
    if found := re.search(r"(?<![A-Z])(WE|CE|EE)T(/\1ST)?(?![A-Z])", header):
        ahead = _EUROPE[found[1]]
        summer = f"WINTER{-ahead:+}SUMMER,M3.5.0/{1 + ahead},M10.5.0/{2 + ahead}"
        return tz.tzstr(summer) if found[2] else dt.timezone(dt.timedelta(hours=ahead))
    return None


@lru_cache
def read_month(text: str) -> int:
    """Return the month that a number or a name stands for, or 0 if it is no month."""
    text = _plain(text)
    found = (number for number, stems in enumerate(_MONTH_STEMS, 1) if re.match(f"0?{number}$|{stems}", text))
    return next(found, 0)


def _plain(text: str) -> str:
    """Return the text in lower case, with Western digits and no accents."""
    if not text.isascii():
        text = "".join(
            str(unicodedata.decimal(letter, letter))
            for letter in unicodedata.normalize("NFKD", text)
            if unicodedata.category(letter) not in ("Mn", "Cf")
        )
    return text.strip().lower()


def _respelt(text: str) -> str:
    """Rewrite a stamp in a form that dateutil knows. Of a span, such as "00:00 - 01:00", only the start is kept."""
    text = re.split(" [-\u2013] ", _plain(text))[0] if len(text) <= _LONGEST else ""
    for written, known in _RESPELT:
        text = written.sub(known, text)
    return text


def _parsed(text: str, default: dt.datetime, day_first: bool = False) -> dt.datetime | None:
    try:
        return _PARSER.parse(text, default, dayfirst=day_first)
    except (ValueError, ArithmeticError):
        return None


@lru_cache(maxsize=1024)
def _days(text: str) -> Readings:
    """Read a date, or a month with its year, in each order that fits."""
    figures, is_named = re.findall(r"\d+", text), any(map(read_month, re.findall(r"[^\W\d]+", text)))
    if not figures or not (re.fullmatch(r"\w[\w\s,./-]*", text) if is_named else _IN_FIGURES.fullmatch(text)):
        return {}
    is_year_first, is_one_way = len(figures[0]) == 4, is_named or "." in text
    readings = {}
    for order in ORDERS:
        day_first = not is_year_first and (order == DAY_FIRST or is_one_way)
        day = _parsed(re.sub(r"\W+", " ", text), dt.datetime.min, day_first)
        if not day or not 1800 <= day.year < 9999 or day.time() != dt.time.min:
            continue
        # dateutil makes a date of nearly anything, in any order. So each figure must be what its place says.
        parts = [day.day] if is_named else [day.day, day.month] if day_first else [day.month, day.day]
        parts = parts[: len(figures) - 1]
        year = day.year if is_year_first or len(figures[-1]) != 2 or not parts else day.year % 100
        if list(map(int, figures)) == ([year, *parts] if is_year_first else [*parts, year]):
            readings[order] = day
    return readings


@lru_cache(maxsize=1024)
def _clock(text: str) -> tuple[dt.timedelta, dt.tzinfo | None] | None:
    """Read the time since midnight, and the offset from UTC if one is stated. 24:00 is the end of the day."""
    midnight, is_end = dt.datetime(2000, 1, 1), bool(re.match(r"24(:00(?!:(?!00))|h(00)?$)", text))
    if not {"am", "pm", "z"}.issuperset(re.findall(r"[^\W\d]+", re.sub(r"^\d\d?h", "", text))):
        return None  # dateutil would take a word for the name of a zone, and pass over it
    stamp = _parsed(f"{midnight:%Y-%m-%d}T{'00' + text[2:] if is_end else text}".upper(), midnight)
    if not stamp or stamp.date() != midnight.date():
        return None
    try:
        zone = None if (offset := stamp.utcoffset()) is None else dt.timezone(offset)
    except ValueError:  # an offset of a day or more
        return None
    return stamp.replace(tzinfo=None) - midnight + dt.timedelta(days=is_end), zone


def _to_minute(stamp: dt.datetime) -> dt.datetime:
    """Round a stamp to the minute, since a column that was filled by adding 1/24 drifts off the hour."""
    if not (stamp.second or stamp.microsecond):
        return stamp
    return (stamp + dt.timedelta(seconds=30)).replace(second=0, microsecond=0)


def is_date(cell: Any) -> bool:
    return isinstance(cell, dt.date) or (isinstance(cell, str) and len(cell) > 6 and bool(read_stamp(cell)))


def to_year(cell: Any) -> int:
    """Read a cell as a year. Of a date, only the year is read."""
    text = unicodedata.normalize("NFKC", to_label(cell))
    if found := re.fullmatch(r"(\d)[,. ']?(\d{3})([.,]0+)?", text):
        if (year := int(found[1] + found[2])) >= 1800:
            return year
    elif is_date(cell) and len(years := {stamp.year for stamp in read_stamp(cell).values()}) == 1:
        day = next(iter(read_stamp(cell).values())).date()
        if 1900 <= (typed := (day - _EXCEL_DAY_0).days) <= 2200:
            raise BadValue(
                tr("The cell holds the date {day}.", day=day),
                tr("If {typed} was typed, give the cell a number format.", typed=typed),
            )
        return years.pop()
    raise BadValue(tr("'{text}' is not a year.", text=text), tr("Type a year such as 2030."))
