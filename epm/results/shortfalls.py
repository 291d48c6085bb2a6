"""Everything that a plan pays a penalty for, by year and area, with its cause."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from epm.case.costs import Cost
from epm.case.time import Period
from epm.results import causes
from epm.results.causes.evidence import Evidence
from epm.results.frames import Tables, decimals_for, frame, summed
from epm.results.operation import Operation
from epm.schema.contracts import FUEL_CONTRACTS, POWER_CONTRACTS

_AMOUNT = "Amount [as Unit]"
_TAKE_OR_PAY = (FUEL_CONTRACTS.name, POWER_CONTRACTS.name)  # paying for what is not taken keeps such a contract
_MUCH_UNTAKEN = 0.25  # of all that is paid


class _Kind(NamedTuple):
    name: str
    table: str
    column: str
    who: str  # the column that a warning names it by
    least: float  # that is worth telling
    warning: str
    cause: Callable[[Evidence, Any, Period], Iterator[str]]


_KINDS = (
    _Kind(
        "Unserved energy", "Balance", "Unserved [GWh]", "Zone", 1e-6, "Demand is not served in full", causes.unserved
    ),
    _Kind("Surplus", "Balance", "Surplus [GWh]", "Zone", 1e-6, "Surplus power is dumped", causes.surplus),
    _Kind(
        "Unmet carrier demand",
        "Carrier balance",
        "Unmet [GWh]",
        "Carrier",
        1e-6,
        "Demand for a carrier is not met",
        causes.carrier,
    ),
    _Kind(
        "Unmet planning reserve",
        "Planning reserve",
        "Shortfall [MW]",
        "Area",
        1e-3,
        "The planning reserve is not met",
        causes.planning_reserve,
    ),
    _Kind(
        "Unmet zonal reserve",
        "Zonal reserve",
        "Shortfall [MW]",
        "Zone",
        1e-3,
        "The zonal reserve is not met",
        causes.zonal_reserve,
    ),
    _Kind(
        "Unmet spinning reserve",
        "Spinning reserve",
        "Shortfall [GWh]",
        "Area",
        1e-6,
        "The spinning reserve is not met",
        causes.spinning_reserve,
    ),
    _Kind(
        "Unmet must-run", "Must run", "Shortfall [GWh]", "Area", 1e-6, "The must-run rule is not met", causes.must_run
    ),
    _Kind(
        "Unmet reserve product",
        "Reserve products",
        "Shortfall [GWh]",
        "Product",
        1e-6,
        "A reserve product is not met",
        causes.product,
    ),
    _Kind("Missed limit", "Limits", "Missed by", "Given at", 1e-3, "A cap or target is missed", causes.limit),
)
_CURTAILMENT = _Kind("Curtailment", "Plants", "Curtailed [GWh]", "Zone", 1e-6, "", causes.curtailment)


def shortfalls(operation: Operation, tables: Tables) -> pd.DataFrame:
    periods, rows = {period.year: period for period in operation.case.periods}, []
    evidence, found = Evidence(operation), [(kind, tables[kind.table]) for kind in _KINDS]
    if operation.case.settings.curtailment_penalty:
        found.append((_CURTAILMENT, summed(tables["Plants"], ["Year", "Zone"], [_CURTAILMENT.column])))
    for kind, table in found:
        for row in _short(kind, table):
            area = next(row[key] for key in ("Area", "Pool", "Zone") if key in row)
            subject = " ".join(
                filter(None, (row.get(key) for key in ("Rule", "Subject", "Product", "Carrier", "Season")))
            )
            why = " ".join(kind.cause(evidence, row, periods[row["Year"]]))
            rows.append([row["Year"], kind.name, area, subject, row[kind.column], _unit(kind, row), why])
    table = frame(rows, ["Year", "Shortfall", "Area", "Subject", _AMOUNT, "Unit", "Cause"])
    return table.astype({"Year": int, _AMOUNT: float})


def _short(kind: _Kind, table: pd.DataFrame) -> list[dict[str, Any]]:
    is_short = table[kind.column].to_numpy(dtype=float) > kind.least
    if "Rule" in table:
        is_short &= ~table["Rule"].isin(_TAKE_OR_PAY).to_numpy()
    return table[is_short].to_dict("records") if is_short.any() else []


def _unit(kind: _Kind, row: Any) -> str:
    return row.get("Unit") or kind.column.partition("[")[2][:-1]


def shortfall_warnings(tables: Tables, within_gap: bool) -> Iterator[str]:
    """The worst of each kind, and take-or-pay that is so dear as to be a likely slip."""
    caveat = " A small one may go with a tighter gap." * within_gap
    for kind in _KINDS:
        if short := _short(kind, tables[kind.table]):
            told = tables["Shortfalls"]
            pairs = zip(short, told["Cause"][told["Shortfall"] == kind.name], strict=True)
            worst, cause = max(pairs, key=lambda pair: pair[0][kind.column])
            amount = f"{worst[kind.column]:,.{decimals_for(worst[kind.column])}f} {_unit(kind, worst)}"
            others = f" The table Shortfalls has {len(short) - 1} more." * (len(short) > 1)
            yield f"{kind.warning}: {amount} for {worst[kind.who]} in {worst['Year']}. {cause}{others}{caveat}"
    yield from _much_untaken(tables)


def _much_untaken(tables: Tables) -> Iterator[str]:
    costs, limits = tables["Costs"], tables["Limits"]
    contracts = limits[limits["Rule"].isin(_TAKE_OR_PAY) & (limits["Missed by"] > 0)]
    if contracts.empty:
        return
    paid = costs[costs["Kind"] == "cost"].set_index("Component").filter(like="Discounted").iloc[:, 0].clip(lower=0)
    untaken = paid[paid.index == Cost.TAKE_OR_PAY].sum()
    if untaken > _MUCH_UNTAKEN * paid.sum():
        worst = max(contracts.to_dict("records"), key=lambda row: row["Missed by"] * row["Shadow price"])
        yield (
            f"What is not taken under take-or-pay is {untaken / paid.sum():.0%} of all that is paid. "
            f"In {worst['Year']}, {worst['Reached']:,.0f} of the {worst['Limit']:,.0f} {worst['Unit']} under "
            f"{worst['Given at']} are taken. Check the contract's quantity and price."
        )
