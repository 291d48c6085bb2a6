"""One cell's content, as people type it, to the value that its column takes."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from epm.inputs.files.grids import BadValue as BadValue
from epm.inputs.files.grids import Percent, Unreadable, spelt_error
from epm.inputs.values.numbers import to_number as to_number
from epm.inputs.values.stamps import Readings, read_stamp
from epm.schema.columns import Column, Kind, header_key, label_key

# With the words in which Excel saves true and false to a CSV file, in the most used languages.
_YES = {"yes", "y", "true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "истина"}
_NO = {"no", "n", "false", "0", "falsch", "faux", "falso", "onwaar", "ложь"}
_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥", "CNY": "¥"}
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\ufeff\u00ad\u2060\u202a\u202b\u202c"))
_UNLIMITED_SHARE = 1e6  # as a ramp or a limit; nobody means a percentage by it
_EXCEL_DAY_0 = datetime.date(1899, 12, 30)


def parse(cell: Any, column: Column, decimal: str | None, currency: str = "") -> Any:
    """The value of a cell that is not blank."""
    if isinstance(error := spelt_error(cell) or cell, Unreadable):
        raise BadValue(error.message, error.remedy)
    if column.kind is Kind.ANY:
        return cell
    if column.kind is Kind.TEXT:
        return to_label(cell)
    if column.kind is Kind.STAMP:
        return _to_stamp(cell)
    if column.kind in (Kind.FLAG, Kind.CHOICE):
        return _to_choice(to_label(cell), column)
    if isinstance(cell, str) and label_key(cell) in column.words:
        return column.words[label_key(cell)]
    if column.kind is Kind.YEAR:
        return to_year(cell)
    in_percent = isinstance(cell, str) and cell.strip().endswith("%")
    if in_percent and column.unit and column.kind is not Kind.SHARE:
        raise BadValue(f"{column.name} is '{cell}', but it is not a share.", "Type it in the unit of the header.")
    try:
        value = to_number(_without_sign(cell, currency) if "$" in column.unit else cell, decimal)
    except BadValue as bad:
        raise BadValue(
            f"{column.name}: {bad.message}", bad.remedy + "".join(f" Or type {w}." for w in column.words)
        ) from None
    check_range(value, column, in_percent)
    return value


def _without_sign(cell: Any, currency: str) -> Any:
    """A CSV file has the sign that a cell of money was shown with."""
    if not isinstance(cell, str):
        return cell
    for sign in ("$", _SIGNS.get(currency.upper(), "$")):
        cell = re.sub(rf"^(-?)\{sign} ?|\s?\{sign}$", r"\1", cell.strip()) if sign in cell else cell
    return cell


def to_label(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = " ".join(unicodedata.normalize("NFC", str(cell)).translate(_UNSEEN).split())
    if re.fullmatch(r"\d(\.\d+)?E\+0\d", text) and float(text).is_integer():  # a numbered step, as Excel may show it
        return str(int(float(text)))
    return re.sub(r"^(\d+)\.0$", r"\1", text)  # as a program writes a step or day that is numbered


def is_date(cell: Any) -> bool:
    return isinstance(cell, datetime.date) or (isinstance(cell, str) and len(cell) > 6 and bool(read_stamp(cell)))


def to_year(cell: Any) -> int:
    text = unicodedata.normalize("NFKC", to_label(cell))
    if found := re.fullmatch(r"(\d)[,. ']?(\d{3})([.,]0+)?", text):
        if (year := int(found[1] + found[2])) >= 1800:
            return year
    elif is_date(cell) and len(years := {stamp.year for stamp in read_stamp(cell).values()}) == 1:
        day = next(iter(read_stamp(cell).values())).date()
        if 1900 <= (typed := (day - _EXCEL_DAY_0).days) <= 2200:
            raise BadValue(f"The cell holds the date {day}.", f"If {typed} was typed, give the cell a number format.")
        return years.pop()
    raise BadValue(f"'{text}' is not a year.", "Type a year such as 2030.")


def _to_stamp(cell: Any) -> Readings:
    if readings := read_stamp(cell):
        return readings
    is_number = isinstance(cell, numbers.Real)
    raise BadValue(
        f"'{to_label(cell)}' is not a date and time.",
        "Give the column a date format." if is_number else "Type one such as 2030-01-31 18:00.",
    )


def _to_choice(text: str, column: Column) -> Any:
    if column.kind is Kind.FLAG and label_key(text) in _YES | _NO:
        return label_key(text) in _YES
    for choice in column.choices:
        if header_key(choice) == header_key(text):
            return choice
    raise BadValue(f"{column.name} cannot be '{text}'.", f"Choose one of: {', '.join(column.choices)}.")


def _way_to_no_limit(column: Column) -> str:
    """Empty unless the column is a ceiling. A margin or a target may be none too, but is a floor."""
    if column.blank.startswith("no limit"):
        return " For no limit, leave the cell blank."
    return " For no limit, type none." * ("none" in column.words and column.name == "Share")


def is_unlimited_share(value: float, column: Column) -> bool:
    """Whether it is a ramp or another ceiling, typed as a huge number or as a run of nines."""
    is_huge = value >= _UNLIMITED_SHARE or value in (9999, 99_999, 999_999)
    return is_huge and column.kind is Kind.SHARE and bool(_way_to_no_limit(column))


def check_range(value: float, column: Column, in_percent: bool) -> None:
    name, no_limit = column.name, _way_to_no_limit(column)
    if is_unlimited_share(value, column):
        return
    if column.kind is Kind.SHARE and not in_percent and value > (column.most or 1) and value >= 1:
        remedy = f"For {value:g} %, type {value:g}% or {value / 100:g}.{no_limit}"
        if column.most is None:
            remedy += f" If {value * 100:g} % is meant, type it as text: '{value * 100:g}%"
        raise BadValue(f"{name} is {value:g}, which means {value * 100:g} %.", remedy)
    if column.positive and value <= 0:
        raise BadValue(f"{name} is {value:g}.", "Type a number above 0, or leave the cell blank.")
    if column.least is not None and value < column.least:
        raise BadValue(f"{name} is {value:g}.", f"Type {column.least:g} or more.")
    if column.most is not None and value > column.most:
        raise BadValue(f"{name} is {value:g}.", f"Type {column.most:g} or less.{no_limit}")


def shows_percent(cell: Any) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.strip().endswith("%"))


def as_percent(cell: Any) -> Any:
    """Under a header that says %, 90 is 90 %."""
    if isinstance(cell, str) and cell.strip()[-1].isdigit():
        return f"{cell.strip()}%"
    return cell / 100 if isinstance(cell, int | float) and not shows_percent(cell) and abs(cell) < 1e9 else cell


def nearest(text: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    by_key = {label_key(name): name for name in known}
    found = get_close_matches(label_key(text)[:100], by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None
