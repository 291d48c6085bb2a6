"""The currency and the fuel unit of a case."""

import re
from dataclasses import dataclass

from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place
from epm.schema.columns import Column, Kind, label_key

_NO_UNIT = {Kind.YEAR: {"year"}, Kind.SHARE: {"fraction", "p.u.", "pu", "0-1"}, Kind.FLAG: {"yes/no"}}


@dataclass(frozen=True)
class Units:
    """The currency and the fuel unit of a case, against which the units in its headers are checked."""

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
        """Report an error if a header states another unit than its column's. It may leave the unit out."""
        expected = column.unit_in(self.fuel)
        if self._plain(written) not in {"", "-", self._plain(expected), *_NO_UNIT.get(column.kind, ())}:
            remedy = f"Give the values in {expected}, and correct the unit here." if expected else "Remove the unit."
            if column.kind is Kind.SHARE and "%" in written:
                remedy = "Remove the unit, and give each value with its sign, as 6%."
            report.error(place, f"{column.name} is stated in '{written}'.", remedy)

    def _plain(self, unit: str) -> str:
        unit = label_key(unit).replace(" per ", "/").replace(" ", "").replace("us$", "usd").replace("€", "eur")
        return re.sub(r"[-/.]?(years?|yr)", "/year", unit.replace(label_key(self.currency), "$")).lstrip("/")


def _currency_key(name: str) -> str:
    key = re.sub(r"[\d\s.,()_-]|real|constant", "", label_key(name)).replace("€", "eur")
    return "usd" if re.fullmatch(r"(us)?(\$|dollars?)|\$us", key) else key
