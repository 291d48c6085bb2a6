"""Lists everything that a plan pays a penalty for, by year and area, with its cause."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from epm import features
from epm.case import Case
from epm.case.costs import PENALTIES
from epm.case.time import Period
from epm.language import number_text, tr, tr_name, tr_name_noop, tr_noop, tr_plural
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
    warning: str  # marked with `tr_noop`; its blanks are `amount` and the columns of the table
    after: str = ""  # for an optional feature: the kind that it follows


_CORE = (
    ShortfallKind(
        tr_name_noop("Unserved energy"),
        "Balance",
        "Unserved [GWh]",
        causes.unserved,
        tr_noop("Demand is not served in full: {amount} for {Zone} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Surplus"),
        "Balance",
        "Surplus [GWh]",
        causes.surplus,
        tr_noop("Surplus power is dumped: {amount} for {Zone} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Unmet carrier demand"),
        "Carrier balance",
        "Unmet [GWh]",
        causes.carrier,
        tr_noop("Demand for a carrier is not met: {amount} for {Carrier} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Unmet planning reserve"),
        "Planning reserve",
        "Shortfall [MW]",
        firm_capacity.planning_reserve,
        tr_noop("The planning reserve is not met: {amount} for {Area} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Unmet zonal reserve"),
        "Zonal reserve",
        "Shortfall [MW]",
        firm_capacity.zonal_reserve,
        tr_noop("The zonal reserve is not met: {amount} for {Zone} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Unmet spinning reserve"),
        "Spinning reserve",
        "Shortfall [GWh]",
        causes.spinning_reserve,
        tr_noop("The spinning reserve is not met: {amount} for {Area} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Unmet reserve product"),
        "Reserve products",
        "Shortfall [GWh]",
        causes.product,
        tr_noop("A reserve product is not met: {amount} for {Product} in {Year}."),
    ),
    ShortfallKind(
        tr_name_noop("Missed limit"),
        "Limits",
        "Missed by",
        causes.limit,
        tr_noop("A limit on the sheet {Rule} is missed by {amount} for {Area} in {Year}."),
    ),
)
_CURTAILMENT = ShortfallKind(tr_name_noop("Curtailment"), "Plants", "Curtailed [GWh]", causes.curtailment, warning="")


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
            sentences = [_warning(case, kind, worst), cause]
            if others := len(short) - 1:
                sentences.append(
                    tr_plural(
                        "The table Shortfalls has {count} more.", "The table Shortfalls has {count} more.", others
                    )
                )
            if within_gap:
                sentences.append(tr("A tighter gap may remove a small shortfall."))
            yield " ".join(sentences)


def _warning(case: Case, kind: ShortfallKind, row: dict[str, Any]) -> str:
    amount = number_text(row[kind.column], f",.{decimals_for(row[kind.column])}f")
    blanks = row | {"amount": f"{amount} {_unit(kind, row)}"}
    if "Rule" in row:
        blanks["Rule"] = tr_name(row["Rule"])
    if "Area" in row and not any(row["Area"] in (area.zone, area.country) for area in case.zones.values()):
        blanks["Area"] = tr_name(row["Area"])  # the whole system, and not a name of the user's
    return tr(kind.warning, **blanks)
