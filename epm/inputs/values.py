"""One cell's content, as people type it, to the value that its column takes."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from epm.inputs.grids import Grid, Unreadable
from epm.inputs.stamps import Readings, read_stamp
from epm.schema.columns import Column, Kind, header_key, label_key

UNSURE = "?"  # a decimal mark under which even 1.234 is ambiguous
_YES = {"yes", "y", "true", "1"}
_NO = {"no", "n", "false", "0"}
_LARGEST = 1e19  # HiGHS takes 1e20 for infinity
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_NUMERIC = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?%?", re.IGNORECASE)


class BadValue(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.message = message
        self.remedy = remedy


def parse(cell: Any, column: Column, decimal: str | None) -> Any:
    """The value of a cell that is not blank."""
    if isinstance(cell, Unreadable):
        raise BadValue(cell.message, cell.remedy)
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
        value = to_number(cell, decimal)
    except BadValue as bad:
        raise BadValue(
            f"{column.name}: {bad.message}", bad.remedy + "".join(f" Or type {w}." for w in column.words)
        ) from None
    check_range(value, column, in_percent)
    return value


def to_label(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = " ".join(unicodedata.normalize("NFC", str(cell)).replace("\u200b", "").split())
    return re.sub(r"^(\d+)\.0$", r"\1", text)  # as a program writes a step or day that is numbered


def to_year(cell: Any) -> int:
    if isinstance(cell, datetime.date):
        return cell.year
    if found := re.fullmatch(r"(\d)[,. ]?(\d{3})([.,]0+)?", to_label(cell)):
        year = int(found[1] + found[2])
        if year >= 1800:
            return year
    raise BadValue(f"'{to_label(cell)}' is not a year.", "Type a year such as 2030.")


def _to_stamp(cell: Any) -> Readings:
    if readings := read_stamp(cell):
        return readings
    is_number = isinstance(cell, numbers.Real)
    raise BadValue(
        f"'{to_label(cell)}' is not a date and time.",
        "Give the column a date format." if is_number else "Type one such as 2030-01-31 18:00.",
    )


def to_number(cell: Any, decimal: str | None = None) -> float:
    """`decimal` is the file's decimal mark, if known. Without it, 1,234 is refused as ambiguous."""
    if isinstance(cell, str):
        value = _from_text(cell, decimal)
    elif isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        value = float(cell)
    else:
        raise BadValue(f"'{cell}' is not a number.", "Type a number, and give the cell a number format.")
    if not math.isfinite(value) or abs(value) > _LARGEST:
        raise BadValue(f"'{cell}' is too large.", "Leave a limit blank to lift it.")
    return value


def _squeezed(text: str) -> str:
    """Without the spaces and apostrophes that group digits."""
    text = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    return re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))|\s(?=%)", "", text)


def _from_text(cell: str, decimal: str | None) -> float:
    if decimal in (None, ".") and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _squeezed(cell)
    readings = _readings(text.removesuffix("%"))
    if not readings:
        raise BadValue(f"'{cell.strip()}' is not a number.", "Type a plain number, without its unit.")
    if len(set(readings.values())) > 1 and (decimal == UNSURE or (decimal is None and "," in text)):
        low, high = sorted(readings.values(), key=abs)
        raise BadValue(
            f"'{text}' could be {low:g} or {high:g}.",
            "Give it with no thousands separator, and other than three decimals."
            if decimal
            else "Type it with a decimal point and no thousands separator.",
        )
    value = readings.get(decimal or ".", next(iter(readings.values())))
    return value / 100 if text.endswith("%") else value


def _readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that fits it."""
    readings = {}
    for mark, group in (".,", ",."):
        whole, _, fraction = text.partition(mark)
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}}", whole):
            whole = whole.replace(group, "")
        plain = f"{whole}.{fraction}" if mark in text else whole
        if group not in whole + fraction and _PLAIN.fullmatch(plain):
            readings[mark] = float(plain)
    return readings


def decimal_mark(grids: Iterable[Grid]) -> str | None:
    """The decimal mark that the numbers typed as text agree on, where any can be read only one way."""
    marks: set[str] = set()
    texts = {cell for grid in grids for row in grid.rows for cell in row if isinstance(cell, str)}
    for text in texts:
        if ("." in text or "," in text) and _NUMERIC.fullmatch(text := _squeezed(text)):
            readings = _readings(text.removesuffix("%"))
            if len(readings) == 1:
                marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def _to_choice(text: str, column: Column) -> Any:
    if column.kind is Kind.FLAG and label_key(text) in _YES | _NO:
        return label_key(text) in _YES
    for choice in column.choices:
        if header_key(choice) == header_key(text):
            return choice
    raise BadValue(f"{column.name} cannot be '{text}'.", f"Choose one of: {', '.join(column.choices)}.")


def check_range(value: float, column: Column, in_percent: bool) -> None:
    name = column.name
    if column.kind is Kind.SHARE and not in_percent and value > (column.most or 1) and value >= 1:
        remedy = f"For {value:g} %, type {value:g}% or {value / 100:g}."
        if column.most is None:
            remedy += f" If {value * 100:g} % is meant, type it as text: '{value * 100:g}%"
        raise BadValue(f"{name} is {value:g}, which means {value * 100:g} %.", remedy)
    if column.positive and value <= 0:
        raise BadValue(f"{name} is {value:g}.", "Type a number above 0, or leave the cell blank.")
    if column.least is not None and value < column.least:
        raise BadValue(f"{name} is {value:g}.", f"Type {column.least:g} or more.")
    if column.most is not None and value > column.most:
        raise BadValue(f"{name} is {value:g}.", f"Type {column.most:g} or less.")


def nearest(text: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    by_key = {label_key(name): name for name in known}
    found = get_close_matches(label_key(text), by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None
