"""What a header means, and whether the unit that it states is the right one."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from epm.inputs.rows import Place, Report
from epm.inputs.values.parse import BadValue, to_label, to_year
from epm.schema.columns import ALL_YEARS, STAMP, Column, Kind, Sheet, header_key, label_key

_NO_UNIT = {Kind.YEAR: {"year"}, Kind.SHARE: {"fraction", "p.u.", "pu", "0-1"}, Kind.FLAG: {"yes/no"}}
_LONGEST = 200  # characters; a longer text is no header


@dataclass(frozen=True)
class Units:
    currency: str = "USD"
    fuel: str = "MMBtu"

    @property
    def in_dollars(self) -> bool:
        return self.is_currency("USD")

    def is_currency(self, name: str) -> bool:
        """Whether this names the case's currency, whatever the year of its prices."""
        return _currency_key(name) == _currency_key(self.currency)

    def is_same(self, written: str, expected: str) -> bool:
        return self._plain(written) == self._plain(expected)

    def check(self, written: str, column: Column, place: Place, report: Report) -> None:
        """A header may leave its unit out, but never state another."""
        expected = column.unit_in(self.fuel)
        if self._plain(written) not in {"", "-", self._plain(expected), *_NO_UNIT.get(column.kind, ())}:
            remedy = f"Give the values in {expected}, and say so." if expected else "Remove the unit."
            if column.kind is Kind.SHARE and "%" in written:
                remedy = "Remove the unit, and give each value with its sign, as 6%."
            report.error(place, f"{column.name} is stated in '{written}'.", remedy)

    def _plain(self, unit: str) -> str:
        unit = label_key(unit).replace(" per ", "/").replace(" ", "").replace("us$", "usd").replace("€", "eur")
        return re.sub(r"[-/.]?(years?|yr)", "/year", unit.replace(label_key(self.currency), "$")).lstrip("/")


def _currency_key(name: str) -> str:
    key = re.sub(r"[\d\s.,()_-]|real|constant", "", label_key(name)).replace("€", "eur")
    return "usd" if re.fullmatch(r"(us)?(\$|dollars?)|\$us", key) else key


class Meaning(NamedTuple):
    key: Any  # a column's, a year, None for all years, or ("name", name)
    column: Column | None  # that its cells follow; None if it is not known
    name: str
    unit: str


@lru_cache
def _by_name(columns: tuple[Column, ...]) -> dict[str, Column]:
    return {header_key(name): column for column in reversed(columns) for name in (column.name, *column.aliases)}


def find_column(columns: tuple[Column, ...], name: str) -> Column | None:
    return _by_name(columns).get(header_key(name))


def year_or_zero(cell: Any) -> int:
    try:
        return to_year(cell)
    except BadValue:
        return 0


def meaning(sheet: Sheet, cell: Any, names: bool = True) -> Meaning:
    """Without `names`, a header that could only be the name of a zone or a profile is not known."""
    text = to_label(cell)
    found = re.fullmatch(r"(.+?)\s*(?:\[([^\[]*)\]|\(([^(]*)\))", text) if len(text) < _LONGEST else None
    name, unit = (found[1], found[2] or found[3] or "") if found else (text, "")
    # A season or a zone may be called Year or Day. Only a value column has a unit.
    is_value = sheet.across is not None and text.endswith("]") and find_column(sheet.columns, name) is not STAMP
    if not is_value and (column := find_column(sheet.columns, name)):
        return Meaning(column.key, column, name, unit)
    if sheet.value and sheet.across_years:
        if year := year_or_zero(name if unit else cell):
            return Meaning(year, sheet.value, name, unit)
        if header_key(name) in map(header_key, (ALL_YEARS, "Value", sheet.value.name)):
            return Meaning(None, sheet.value, name, unit)
    elif sheet.value and names:
        name, unit = (name, unit) if text.endswith("]") else (text, "")
        return Meaning(("name", name), sheet.value, name, unit)
    return Meaning(None, None, name, unit)
