"""A planning reserve for each zone, with firm capacity that is lent over lines."""

from collections import defaultdict

from epm.case import constraints
from epm.case.assets import UNLIMITED_POWER
from epm.case.costs import Cost
from epm.case.policies import FirmTransfer, in_force
from epm.case.time import Period
from epm.model import variables
from epm.model.part import Limit, Penalty, Term
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        if in_force(plan.case.zonal_reserve, period):
            _keep_margins(plan, period)


def _keep_margins(plan: Plan, period: Period) -> None:
    case, at = plan.case, period.index
    margins = {margin.area.zone: margin for margin in in_force(case.zonal_reserve, period)}
    own: dict[str, Term] = defaultdict(float)
    for plant in case.plants:
        if credit := float(case.zonal_credit(plant)[at]):
            own[plant.zone] += credit * plan.capacity_in(plant.asset, period)

    lent, borrowed = defaultdict(list), defaultdict(list)
    for transfer in in_force(case.firm_transfers, period):
        loans = []
        for lender, borrower in transfer.ways:
            if borrower in margins:
                loans.append(loan := plan.variable(variables.LENT, (transfer.subject, lender, at)))
                borrowed[borrower].append(loan)
                if lender in margins or transfer.is_backed:
                    lent[lender].append(loan)
        if loans:
            _limit_loans(plan, transfer, period, sum(loans))

    for zone, loans in lent.items():
        plan.keep(Limit(constraints.LENDS_ITS_OWN, (zone, at), period, "<=", 0.0), sum(loans) - own[zone])
    for zone, margin in margins.items():
        needed = (1 + margin.value(period)) * float(case.peak_sent_out(margin.area)[at])
        penalty = Penalty(Cost.PLANNING_SHORTFALL, margin.area, case.settings.planning_reserve_penalty)
        firm = own[zone] - sum(lent[zone]) + sum(borrowed[zone])
        plan.keep(Limit(constraints.ZONAL_RESERVE, (margin.key, at), period, ">=", needed, penalty), firm)


def _limit_loans(plan: Plan, transfer: FirmTransfer, period: Period, loans: Term) -> None:
    """A candidate lends at most what is built. Any other line lends its limit, times the share of it that stands."""
    line, key, limit = plan.case.line_of(transfer), (transfer.key, period.index), transfer.value(period)
    standing = plan.capacity_in(line, period)
    if limit < UNLIMITED_POWER:
        plan.require(constraints.FIRM_TRANSFER, key, loans <= limit)
    per_megawatt = 1.0 if line.status == "candidate" or not line.ceiling else limit / line.ceiling
    if per_megawatt * line.bounds(period)[0] < limit * (1 - 1e-9):
        plan.require("lends_while_it_stands", key, loans <= per_megawatt * standing)
