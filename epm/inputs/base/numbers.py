"""Numbers that are typed as text, with any decimal mark and grouping."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any

from epm.inputs.base.grids import OWN_COLUMNS, BadValue, Grid, shows_percent, to_label
from epm.language import tr

UNSURE = "?"  # a decimal mark under which even 1.234 is ambiguous
LARGEST = 1e19  # HiGHS takes 1e20 for infinity
_LONGEST = 60  # characters
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_NUMERIC = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?%?", re.IGNORECASE)
_MARKS = str.maketrans("\u2212\u066b\u066c\u066a", "-.,%", "\u200e\u200f\u061c")  # a true minus, and Arabic ones


def to_number(cell: Any, decimal: str | None = None) -> float:
    """Read a cell as a number. `decimal` is the file's decimal mark; if it is None, 1,234 is refused as ambiguous."""
    if isinstance(cell, str):
        value = _from_text(cell, decimal)
    elif isinstance(cell, (float, int, Real)) and not isinstance(cell, bool):  # Real alone is slow to test
        value = math.inf if abs(cell) > LARGEST else float(cell)  # type: ignore[operator]
    else:
        raise BadValue(
            tr("'{cell}' is not a number.", cell=cell), tr("Type a number, and give the cell a number format.")
        )
    if not math.isfinite(value) or abs(value) > LARGEST:
        raise BadValue(tr("'{cell}' is too large.", cell=cell), tr("Leave a limit blank to lift it."))
    return value


def plain_number(cell: Any, takes_text: bool) -> float:
    """Read a number that needs no care, or return NaN. With `takes_text`, it may be text with a decimal point."""
    kind = type(cell)
    if kind is float or kind is int or (takes_text and kind is str and "_" not in cell):
        try:
            return float(cell)
        except (ValueError, OverflowError):
            pass
    return math.nan


def are_percent(cells: list[Any]) -> bool:
    """Whether the cells are surely percentages. A bare 0.9 could be 90 % that has lost its format."""
    bare = [re.match(r"\d*", to_label(cell)[:9]) for cell in cells if not shows_percent(cell) and cell not in (0, "0")]
    return not bare or any(int(found[0] or 0) >= 2 for found in bare if found)


def _ungrouped(text: str) -> str:
    """Remove the spaces and apostrophes that group digits."""
    text = unicodedata.normalize("NFKC", text).translate(_MARKS).strip()
    return re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))|\s(?=%)", "", text)


def _from_text(cell: str, decimal: str | None) -> float:
    if decimal in (None, ".") and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _ungrouped(cell)
    readings = _readings(text.removesuffix("%")) if len(text) < _LONGEST else {}
    if not readings:
        raise BadValue(tr("'{cell}' is not a number.", cell=cell.strip()), tr("Type a plain number, without its unit."))
    if len(set(readings.values())) > 1 and (decimal == UNSURE or (decimal is None and "," in text)):
        low, high = sorted(readings.values(), key=abs)
        raise BadValue(
            tr("'{text}' could be {low:g} or {high:g}.", text=text, low=low, high=high),
            tr("Type it with no thousands separator, and with more or fewer than three decimals.")
            if decimal
            else tr("Type it with a decimal point and no thousands separator."),
        )
    value = readings.get(decimal or ".", next(iter(readings.values())))
    return value / 100 if text.endswith("%") else value


def _readings(text: str) -> dict[str, float]:
    """Return the value of the text under each decimal mark that fits it."""
    readings = {}
    for mark, group in (".,", ",."):
        whole, _, fraction = text.partition(mark)
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}}", whole):
            whole = whole.replace(group, "")
        plain = f"{whole}.{fraction}" if mark in text else whole
        if group not in whole + fraction and _PLAIN.fullmatch(plain):
            readings[mark] = float(plain)
    return readings


class DecimalMarks:
    """Finds the decimal mark of each grid, from its numbers that can be read in only one way.

    A grid that has no such number follows the other grids with the same separator.
    """

    def __init__(self, grids: Iterable[Grid]) -> None:
        self._found = [(grid, _marks_in(grid)) for grid in grids]

    def of(self, grid: Grid) -> str | None:
        own = next(marks for other, marks in self._found if other is grid)
        marks = own or {mark for other, marks in self._found if other.separator == grid.separator for mark in marks}
        if len(marks) == 1:
            return next(iter(marks))
        return UNSURE if marks or grid.separator == ";" else None  # semicolons go with decimal commas

    def common(self) -> str | None:
        """Return the decimal mark that all the grids agree on, if there is one."""
        marks = {mark for _, marks in self._found for mark in marks}
        return marks.pop() if len(marks) == 1 else None


def _marks_in(grid: Grid) -> set[str]:
    marks: set[str] = set()
    heads = ((at, cell.strip()) for row in grid.rows[:5] for at, cell in enumerate(row) if isinstance(cell, str))
    own = {at for at, text in heads if at and (text.startswith("#") or text.lower() in OWN_COLUMNS)}
    cells = (cell for row in grid.rows for at, cell in enumerate(row) if at not in own)
    for text in {cell for cell in cells if isinstance(cell, str) and len(cell) < _LONGEST}:
        if not ("," in text or ("." in text and ("." not in marks or text.count(".") > 1))):
            continue
        if _NUMERIC.fullmatch(text := _ungrouped(text).strip("$€£ ")):
            readings = _readings(text.removesuffix("%"))
            if len(readings) == 1:
                marks.update(readings)
    return marks
