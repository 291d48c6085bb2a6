"""The sheets Futures, Weather years and Uncertainties: scenarios with probabilities, and changes drawn at random."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from epm.inputs.base.grids import BadValue
from epm.inputs.base.numbers import to_number
from epm.inputs.base.probabilities import shared_out
from epm.inputs.base.report import Report, nearest
from epm.inputs.base.rows import Row, Table
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.variations import Variation, change_of, grouped_rows
from epm.inputs.tables import Tables
from epm.inputs.values.parse import parse
from epm.language import tr
from epm.schema.columns import Sheet, label_key
from epm.schema.scenarios import FUTURES, UNCERTAINTIES

_ENDS = NormalDist().inv_cdf(0.95)


def read_probabilities(
    tables: Tables, sheet: Sheet, variations: Mapping[str, Variation], report: Report
) -> dict[Variation, float]:
    """Read the scenarios on Futures or on Weather years. Blank probabilities share what the others leave."""
    return _with_probabilities(grouped_rows(tables, sheet, report), variations, report)


def given_probabilities(
    given: Sequence[tuple[str, object]], variations: Mapping[str, Variation], report: Report
) -> dict[Variation, float]:
    """Read the scenarios that an option names in place of Futures, each with its probability or None."""
    table, groups = Table(FUTURES, "future", origins=dict.fromkeys(range(len(given)), "future")), {}
    for number, (name, chance) in enumerate(given):
        row = Row(table, number, {"scenario": name})
        try:
            row.values |= {} if chance is None else {"probability": parse(chance, FUTURES.by_key["probability"], None)}
        except BadValue as bad:
            report.error(row.at(), tr("For {name}: {message}", name=name, message=bad.message), bad.remedy)
            row.refused.add("probability")
        if label_key(name) in groups:
            report.error(row.at(), tr("{name} is named twice.", name=name), tr("Name it once."))
        groups[label_key(name)] = [row]
    return _with_probabilities(groups, variations, report)


def _with_probabilities(
    groups: Mapping[str, list[Row]], variations: Mapping[str, Variation], report: Report
) -> dict[Variation, float]:
    known = {label_key(name): variation for name, variation in variations.items()}
    found: dict[Variation, Row] = {}
    for key, (row, *again) in groups.items():
        for other in again:
            report.error(
                other.at(),
                tr("Row {number} names this scenario already.", number=row.number + 1),
                tr("Remove one of the two."),
            )
        if key not in known:
            name = row.values["scenario"]
            report.error(
                row.at(),
                tr("There is no scenario '{name}'.", name=name),
                tr("Did you mean '{close}'?", close=nearest(name, variations)),
            )
        elif not row.refused:
            found[known[key]] = row
    if not found or len(found) < len(groups):
        return {}
    return dict(zip(found, shared_out(list(found.values()), report), strict=False))


@dataclass(frozen=True)
class Uncertain:
    """A change whose value is drawn from a distribution."""

    change: Change
    distribution: str
    low: float
    likeliest: float
    high: float

    def at(self, quantile: float) -> Change:
        """Return the change with the value below which the share `quantile` of the draws lie."""
        low, peak, high = self.low, self.likeliest, self.high
        if self.distribution == "normal":
            value = (low + high) / 2 + (high - low) / 2 * NormalDist().inv_cdf(quantile) / _ENDS
        elif self.distribution == "uniform":
            value = low + quantile * (high - low)
        elif quantile * (high - low) < peak - low:
            value = low + (quantile * (high - low) * (peak - low)) ** 0.5
        else:
            value = high - ((1 - quantile) * (high - low) * (high - peak)) ** 0.5
        return replace(self.change, value=round(value) if self.change.kind == "delay" else value)


def read_uncertainties(tables: Tables, report: Report) -> dict[str, list[Uncertain]]:
    return {
        rows[0].values["uncertainty"]: [found for row in rows if (found := _uncertain(row, tables.decimal, report))]
        for rows in grouped_rows(tables, UNCERTAINTIES, report).values()
    }


def _uncertain(row: Row, decimal: str | None, report: Report) -> Uncertain | None:
    ends = {}
    for key in (key for key in ("low", "likeliest", "high") if key in row.values):
        try:
            ends[key] = to_number(row.values[key], decimal)
            if row.get("change") == "scale" and ends[key] < 0:
                raise BadValue(
                    tr("A factor of {factor:g} is below 0.", factor=ends[key]),
                    tr("Scale it by {factor:g}.", factor=1 + ends[key]),
                )
        except BadValue as bad:
            report.error(row.at(key), bad.message, bad.remedy)
            row.refused.add(key)
    if not (change := change_of(row, report)):
        return None
    distribution = row.get("distribution", "triangular" if "likeliest" in ends else "uniform")
    if (distribution == "triangular") != ("likeliest" in ends):
        remedy = tr("Fill it in.") if distribution == "triangular" else tr("Clear it.")
        report.error(
            row.at("likeliest"), tr("A triangular distribution needs a Likeliest, and the others take none."), remedy
        )
    elif sorted(ends.values()) != list(ends.values()):
        report.error(
            row.at("low"), tr("Low, Likeliest and High are not in rising order."), tr("Put them in that order.")
        )
    else:
        return Uncertain(change, distribution, ends["low"], ends.get("likeliest", 0.0), ends["high"])
    return None
