"""The table of import contracts: what each delivers, and what is paid for it."""

import pandas as pd

from epm.case import constraints
from epm.case.policies import ImportContract
from epm.results.frames import MILLION, Entry, by_year, ratio
from epm.results.limits import by_period, shortfall
from epm.results.operation import Operation


def contracts(operation: Operation) -> pd.DataFrame:
    columns = ["Capacity [MW]", "Firm [MW]", "Taken [GWh]", "Paid for and not taken [GWh]", "Use [share]"]
    columns += (f"{name} [$ million]" for name in ("Energy cost", "Capacity payments", "Take-or-pay", "Total"))
    entries = (_entry(operation, contract) for contract in operation.case.import_contracts)
    labels = ["Contract", "Country", "Zone", "Status"]
    return by_year(operation.case, labels, [*columns, "Cost per MWh taken [$/MWh]"], entries)


def _entry(operation: Operation, contract: ImportContract) -> Entry:
    case, capacity, power = operation.case, operation.capacity[contract.asset], operation.trade[contract.key]
    taken, in_full = operation.yearly(power), capacity * case.time.weight.sum()
    untaken = (contract.take_or_pay * in_full - taken).clip(min=0)
    for total in case.totals:
        if total.constraint == constraints.IMPORT_CONTRACT and total.subject == contract.name:
            missed = by_period(operation, operation.solution.values(total.constraint.slack), total, 0)
            untaken = shortfall(missed, untaken, contract.untaken_price)
    vintages = operation.vintages(contract.asset)
    due = [sum(size * vintage.share_due(period) for vintage, size in vintages) for period in case.periods]
    costs = [
        operation.yearly(power * contract.price),
        contract.capacity_charge * due,
        contract.untaken_price * untaken,
    ]
    amounts = [capacity, contract.firm_share * capacity, taken / 1000, untaken / 1000, ratio(taken, in_full)]
    paid = sum(costs[1:], costs[0])
    labels = contract.name, case.zones[contract.zone].country, contract.zone, contract.asset.status
    return labels, [*amounts, *(cost / MILLION for cost in (*costs, paid)), ratio(paid, taken)]
