"""Reports the debt and the capacity payments, and warns of take-or-pay that is so large as to be a likely mistake."""

from collections.abc import Iterator

from epm.case.time import Array
from epm.case.totals import Measure, Quantity
from epm.features.contracts import FUEL_CONTRACTS, POWER_CONTRACTS
from epm.features.contracts.inputs import TAKE_OR_PAY, CapacityPayment, Debt
from epm.language import tr
from epm.results.frames import Tables
from epm.results.operation import Operation
from epm.schema.trade import IMPORT_CONTRACTS

_MUCH_UNTAKEN = 0.25  # as a share of all that is paid


def sunk_costs(operation: Operation) -> list[tuple[str, Array]]:
    return [(debt.country, debt.payment) for debt in operation.case.records(Debt)]


def earnings(operation: Operation) -> list[tuple[Quantity, Array]]:
    return [(Quantity(Measure.CAPACITY, each.asset), -each.price) for each in operation.case.records(CapacityPayment)]


def warnings(tables: Tables) -> Iterator[str]:
    costs, limits = tables["Costs"], tables["Limits"]
    sheets = [FUEL_CONTRACTS.name, POWER_CONTRACTS.name, IMPORT_CONTRACTS.name]
    contracts = limits[limits["Rule"].isin(sheets) & (limits["Missed by"] > 0)]
    if contracts.empty:
        return
    paid = costs[costs["Kind"] == "cost"].set_index("Component").filter(like="Discounted").iloc[:, 0].clip(lower=0)
    untaken = paid[paid.index == TAKE_OR_PAY].sum()
    if untaken > _MUCH_UNTAKEN * paid.sum():
        worst = max(contracts.to_dict("records"), key=lambda row: row["Missed by"] * row["Shadow price"])
        yield (
            tr(
                "What is not taken under take-or-pay is {untaken:.0%} of all that is paid. In {year}, {reached:,.0f} "
                "of the {limit:,.0f} {unit} under {given_at} are taken. Check the contract's quantity and price.",
                untaken=untaken / paid.sum(),
                year=worst["Year"],
                reached=worst["Reached"],
                limit=worst["Limit"],
                unit=worst["Unit"],
                given_at=worst["Given at"],
            )
        )
