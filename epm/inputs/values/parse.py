"""Parsing one cell, as people type it, into the value that its column takes."""

import math
import re
from numbers import Real
from typing import Any

from epm.inputs.base.grids import BadValue, Unreadable, shows_percent, spelt_error, to_label
from epm.inputs.base.numbers import LARGEST, to_number
from epm.inputs.base.stamps import Readings, read_stamp, to_year
from epm.language import tr, tr_name
from epm.schema.columns import Column, Kind, label_key
from epm.schema.units import tr_unit

# With the words in which Excel saves true and false to a CSV file, in the most used languages.
_YES = {"yes", "y", "true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "истина"}
_NO = {"no", "n", "false", "0", "falsch", "faux", "falso", "onwaar", "ложь"}
_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥", "CNY": "¥"}
_TIME_UNITS = ("seconds", "h", "years")  # a time is often typed in another unit, and with its name
_UNLIMITED_SHARE = 1e6  # as a ramp or a limit; nobody means a percentage by it


class ShareTooLarge(BadValue):
    """A share was typed as a percentage without its sign, or in another unit."""


def parse(cell: Any, column: Column, decimal: str | None, currency: str = "") -> Any:
    """Return the value of a cell that is not blank. Raises `BadValue` if the column cannot take it."""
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
    if column.words and isinstance(cell, str) and (word := column.find_word(cell)):
        return column.words[word]
    if column.kind is Kind.YEAR:
        return to_year(cell)
    in_percent = isinstance(cell, str) and cell.strip().endswith("%")
    if in_percent and column.unit and column.kind is not Kind.SHARE:
        raise BadValue(
            tr("{column} is '{cell}', but it is not a share.", column=column.label, cell=cell),
            tr("Type it in the unit of the header."),
        )
    try:
        value = to_number(without_sign(cell, currency) if "$" in column.unit else cell, decimal)
    except BadValue as bad:
        unit = [tr("The unit is {unit}.", unit=tr_unit(column.unit))] if column.unit in _TIME_UNITS else []
        if column.unit == "degrees":  # without its W or S, the number would be another place
            unit = [tr("South and west are negative.")]
        remedies = (bad.remedy, *unit, *(tr("Or type {word}.", word=tr_name(word)) for word in column.words))
        raise BadValue(
            tr("{column}: {problem}", column=column.label, problem=bad.message), " ".join(remedies)
        ) from None
    check_range(value, column, in_percent)
    return value


def without_sign(cell: Any, currency: str) -> Any:
    """Remove the currency sign, which a CSV file has if the cell was shown with it."""
    if not isinstance(cell, str):
        return cell
    for sign in ("$", _SIGNS.get(currency.upper(), "$")):
        cell = re.sub(rf"^(-?)\{sign} ?|\s?\{sign}$", r"\1", cell.strip()) if sign in cell else cell
    return cell


def _to_stamp(cell: Any) -> Readings:
    if readings := read_stamp(cell):
        return readings
    remedy = (
        tr("Give the column a date format.") if isinstance(cell, Real) else tr("Type one such as 2030-01-31 18:00.")
    )
    raise BadValue(tr("'{cell}' is not a date and time.", cell=to_label(cell)), remedy)


def _to_choice(text: str, column: Column) -> Any:
    if column.kind is Kind.FLAG and label_key(text) in _YES | _NO:
        return label_key(text) in _YES
    if choice := column.find_choice(text):
        return choice == "yes" if column.kind is Kind.FLAG else choice
    raise BadValue(
        tr("{column} cannot be '{text}'.", column=column.label, text=text),
        tr("Choose one of: {choices}.", choices=", ".join(map(tr_name, column.choices))),
    )


def _way_to_no_limit(column: Column) -> str:
    """Say how to lift the limit, if the column is an upper limit. A margin or a target is a lower one."""
    if column.blank.startswith("no limit"):
        return tr("For no limit, leave the cell blank.")
    return tr("For no limit, type none.") if "none" in column.words and column.name == "Share" else ""


def is_unlimited_share(value: float, column: Column) -> bool:
    """Whether the value means no limit on a ramp or another share: a huge number, or a run of nines."""
    is_huge = value >= _UNLIMITED_SHARE or value in (9999, 99_999, 999_999)
    return is_huge and column.kind is Kind.SHARE and bool(_way_to_no_limit(column))


def check_range(value: float, column: Column, in_percent: bool) -> None:
    if is_unlimited_share(value, column):
        return
    if column.kind is Kind.SHARE and not in_percent and value > (column.most or 1) and value >= 1:
        remedy = tr("For {value:g} %, type {value:g}% or {share:g}.", value=value, share=value / 100)
        remedy = f"{remedy} {_way_to_no_limit(column)}".strip()
        if column.most is None:
            remedy += " " + tr("If {percent:g} % is meant, type it as text: '{percent:g}%", percent=value * 100)
        raise ShareTooLarge(
            tr("{name} is {value:g}, which means {percent:g} %.", name=column.label, value=value, percent=value * 100),
            remedy,
        )
    if column.positive and value <= 0:
        remedy = tr("Type a number above 0, or leave the cell blank.")
    elif column.least is not None and value < column.least:
        remedy = tr("Type {least:g} or more.", least=column.least)
    elif column.most is not None and value > column.most:
        remedy = f"{tr('Type {most:g} or less.', most=column.most)} {_way_to_no_limit(column)}".strip()
    else:
        return
    raise BadValue(tr("{name} is {value:g}.", name=column.label, value=value), remedy)


def sure_range(column: Column) -> tuple[float, float]:
    """Return the least and the greatest number that the column takes as it is, with no error and no warning."""
    if column.kind not in (Kind.NUMBER, Kind.SHARE):
        return math.inf, -math.inf
    low, high = column.usual or (-LARGEST, LARGEST)
    lows = -LARGEST, low, column.least, math.ulp(0) if column.positive else None
    highs = LARGEST, high, column.most, (column.most or 1) if column.kind is Kind.SHARE else None
    return max(each for each in lows if each is not None), min(each for each in highs if each is not None)


def as_percent(cell: Any) -> Any:
    """Read a cell under a header that says %, where 90 is 90 %."""
    if isinstance(cell, str) and cell.strip()[-1].isdigit():
        return f"{cell.strip()}%"
    return cell / 100 if isinstance(cell, int | float) and not shows_percent(cell) and abs(cell) < 1e9 else cell
