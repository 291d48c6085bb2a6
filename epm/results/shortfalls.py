"""Lists everything that a plan pays a penalty for, by year and area, with its cause."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from epm import features
from epm.case import Case
from epm.case.costs import PENALTIES
from epm.case.time import Period
from epm.language import tr
from epm.results import causes
from epm.results.causes import firm_capacity
from epm.results.causes.evidence import Evidence
from epm.results.frames import Tables, decimals_for, frame, summed
from epm.results.operation import Operation

_AMOUNT = "Amount [as Unit]"


class ShortfallKind(NamedTuple):
    """Says which result table shows one kind of shortfall, and how to explain it."""

    name: str
    table: str
    column: str
    cause: Callable[[Evidence, Any, Period], Iterator[str]]
    warning: str  # its blanks are `amount` and the columns of the table
    after: str = ""  # for an optional feature: the kind that it follows


_CORE = (
    ShortfallKind(
        "Unserved energy",
        "Balance",
        "Unserved [GWh]",
        causes.unserved,
        "Demand is not served in full: {amount} for {Zone} in {Year}.",
    ),
    ShortfallKind(
        "Surplus", "Balance", "Surplus [GWh]", causes.surplus, "Surplus power is dumped: {amount} for {Zone} in {Year}."
    ),
    ShortfallKind(
        "Unmet carrier demand",
        "Carrier balance",
        "Unmet [GWh]",
        causes.carrier,
        "Demand for a carrier is not met: {amount} for {Carrier} in {Year}.",
    ),
    ShortfallKind(
        "Unmet planning reserve",
        "Planning reserve",
        "Shortfall [MW]",
        firm_capacity.planning_reserve,
        "The planning reserve is not met: {amount} for {Area} in {Year}.",
    ),
    ShortfallKind(
        "Unmet zonal reserve",
        "Zonal reserve",
        "Shortfall [MW]",
        firm_capacity.zonal_reserve,
        "The zonal reserve is not met: {amount} for {Zone} in {Year}.",
    ),
    ShortfallKind(
        "Unmet spinning reserve",
        "Spinning reserve",
        "Shortfall [GWh]",
        causes.spinning_reserve,
        "The spinning reserve is not met: {amount} for {Area} in {Year}.",
    ),
    ShortfallKind(
        "Unmet reserve product",
        "Reserve products",
        "Shortfall [GWh]",
        causes.product,
        "A reserve product is not met: {amount} for {Product} in {Year}.",
    ),
    ShortfallKind(
        "Missed limit",
        "Limits",
        "Missed by",
        causes.limit,
        "A limit on the sheet {Rule} is missed by {amount} for {Area} in {Year}.",
    ),
)
_CURTAILMENT = ShortfallKind("Curtailment", "Plants", "Curtailed [GWh]", causes.curtailment, warning="")


def shortfalls(operation: Operation, tables: Tables) -> pd.DataFrame:
    case, evidence, rows = operation.case, Evidence(operation), []
    periods = {period.year: period for period in case.periods}
    found = [(kind, tables[kind.table]) for kind in features.merged(_CORE, "results", "SHORTFALLS")]
    if case.settings.curtailment_penalty:
        found.append((_CURTAILMENT, summed(tables["Plants"], ["Year", "Zone"], [_CURTAILMENT.column])))
    for kind, table in found:
        for row in _short_rows(case, kind, table):
            area = next(row[key] for key in ("Area", "Pool", "Zone") if key in row)
            subject = " ".join(filter(None, map(row.get, ("Rule", "Subject", "Product", "Carrier", "Season"))))
            why = " ".join(kind.cause(evidence, row, periods[row["Year"]]))
            rows.append([row["Year"], kind.name, area, subject, row[kind.column], _unit(kind, row), why])
    table = frame(rows, ["Year", "Shortfall", "Area", "Subject", _AMOUNT, "Unit", "Cause"])
    return table.astype({"Year": int, _AMOUNT: float})


def _short_rows(case: Case, kind: ShortfallKind, table: pd.DataFrame) -> list[dict[str, Any]]:
    """Returns the rows of a table whose shortfall is large enough to report."""
    is_short = table[kind.column].to_numpy(dtype=float) > (1e-6 if "[GW" in kind.column else 1e-3)
    if "Rule" in table:  # a limit is kept if the difference is really paid for, as under take-or-pay
        paid_for = {total.sheet for total in case.totals if total.missed and total.missed not in PENALTIES}
        is_short &= ~table["Rule"].isin(paid_for).to_numpy()
    return table[is_short].to_dict("records") if is_short.any() else []


def _unit(kind: ShortfallKind, row: Any) -> str:
    return row.get("Unit") or kind.column.partition("[")[2][:-1]


def shortfall_warnings(case: Case, tables: Tables, within_gap: bool) -> Iterator[str]:
    """Yields a warning for the largest shortfall of each kind."""
    explained = tables["Shortfalls"]
    for kind in features.merged(_CORE, "results", "SHORTFALLS"):
        if short := _short_rows(case, kind, tables[kind.table]):
            pairs = zip(short, explained["Cause"][explained["Shortfall"] == kind.name], strict=True)
            worst, cause = max(pairs, key=lambda pair: pair[0][kind.column])
            amount = f"{worst[kind.column]:,.{decimals_for(worst[kind.column])}f} {_unit(kind, worst)}"
            sentences = [kind.warning.format(amount=amount, **worst), cause]
            if others := len(short) - 1:
                sentences.append(tr("The table Shortfalls has {others} more.", others=others))
            if within_gap:
                sentences.append(tr("A tighter gap may remove a small shortfall."))
            yield " ".join(sentences)
