"""The currency and the fuel unit of a case."""

import re
from dataclasses import dataclass

from epm.inputs.base.conversions import Conversion, Money, NotConverted, find_conversion
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place
from epm.language import tr
from epm.schema.columns import Column, Kind, label_key
from epm.schema.units import english_unit, tr_unit

_NO_UNIT = {Kind.YEAR: {"year"}, Kind.SHARE: {"fraction", "p.u.", "pu", "0-1"}, Kind.FLAG: {"yes/no"}}


@dataclass(frozen=True)
class Units:
    """The currency and the fuel unit of a case, to which the units in its headers are converted."""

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

    def is_own(self, written: str, column: Column) -> bool:
        """Whether a header states its column's unit, or none."""
        if written in ("", column.unit):
            return True
        return self._plain(written) in {"", "-", self._plain(column.unit_in(self.fuel)), *_NO_UNIT.get(column.kind, ())}

    def conversion(self, written: str, column: Column, place: Place, report: Report) -> Conversion | None:
        """Return how to convert from the unit that a header states, with a note. It may leave the unit out.

        Return None if there is nothing to convert, or if the unit is refused, which is then reported.
        """
        if self.is_own(written, column):
            return None
        money = Money(self.currency, _currency_key(self.currency))
        try:
            if column.kind is not Kind.NUMBER:
                raise NotConverted
            found = find_conversion(written.strip(), column.unit, self.fuel, money)
        except NotConverted as refusal:
            self.refuse(written, column, place, report, refusal.reason)
            return None
        name, written, expected = column.label, found.written, self._in_currency(tr_unit(found.expected))
        if found.is_efficiency:
            message = tr(
                "{name} is stated as an efficiency, and is read as {factor:.6g} {expected} divided by it.",
                name=name,
                factor=found.factor,
                expected=expected,
            )
        else:
            message = tr(
                "{name} is converted: 1 {written} is {factor:,.12g} {expected}.",
                name=name,
                written=written,
                factor=found.factor,
                expected=expected,
            )
        if self.is_same(written, column.unit_in(Units.fuel)):  # the template's header, which may have been overlooked
            remedy = tr(
                "If the values are in {expected}, correct the unit here. If not, set Fuel unit to {fuel}.",
                expected=expected,
                fuel=Units.fuel,
            )
            report.warning(place, f"{message} {tr('The Fuel unit is {fuel}.', fuel=self.fuel)}", remedy)
        elif "$" in written and "$" not in self.currency and not self.in_dollars:  # a unit that the user typed
            doubt = tr("The $ is taken for the currency of the case, {money}.", money=self.currency)
            remedy = tr("If the values are in dollars, convert them. Then write {money} for $.", money=self.currency)
            report.warning(place, f"{message} {doubt}", remedy)
        else:
            report.note(place, message)
        return found

    def refuse(self, written: str, column: Column, place: Place, report: Report, reason: str = "") -> None:
        """Report a unit that is not converted."""
        expected = self._in_currency(column.unit_label(self.fuel))
        remedy = (
            tr("Give the values in {expected}, and correct the unit here.", expected=expected)
            if expected
            else tr("Remove the unit.")
        )
        if column.kind is Kind.SHARE and "%" in written:
            remedy = tr("Remove the unit, and give each value with its sign, as 6%.")
        message = tr("{column} is stated in '{written}'.", column=column.label, written=written)
        report.error(place, f"{message} {reason}".strip(), remedy)

    def _in_currency(self, unit: str) -> str:
        """Name the currency in a message. Told to give values in $, a planner would convert them to dollars."""
        return unit if self.in_dollars else unit.replace("$", self.currency)

    def _plain(self, unit: str) -> str:
        unit = label_key(english_unit(unit)).replace(" per ", "/").replace(" ", "")
        unit = unit.replace("us$", "usd").replace("€", "eur")
        return re.sub(r"[-/.]?(years?|yr)", "/year", unit.replace(label_key(english_unit(self.currency)), "$")).lstrip(
            "/"
        )


def _currency_key(name: str) -> str:
    key = re.sub(r"[\d\s.,()_-]|real|constant", "", label_key(name)).replace("€", "eur")
    return "usd" if re.fullmatch(r"(us)?(\$|dollars?)|\$us", key) else key
