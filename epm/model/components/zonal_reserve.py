r"""Each zone may have a planning reserve of its own, and zones lend one another firm capacity over lines.

Loans are made in each period, with no losses, and only to a zone that has a margin. A line counts only through Firm
transfers, and not by its Capacity credit. A zone with a margin, none of whose lines is on that sheet, gets a warning.
The results show only the loans that a margin needs. A shortfall is paid for as Unmet planning reserve.

A plant's credit on Zonal credits replaces its capacity credit, with any limit or curve.

$\mathrm{imports}_{z,y}$: The zone's firm imports from outside the study, which count as its own.
"""

from collections import defaultdict

from epm.case.assets import UNLIMITED_POWER
from epm.case.costs import Cost
from epm.case.firm_capacity import Credits
from epm.case.policies import FirmTransfer, Policy, in_force
from epm.case.time import Period
from epm.model import variables
from epm.model.components.firm_capacity import firm_in
from epm.model.components.line_groups import limit_loans
from epm.model.expressions import Term
from epm.model.part import Comparison, Penalty
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        if in_force(plan.case.zonal_reserve, period):
            _keep_margins(plan, period)


def _keep_margins(plan: Plan, period: Period) -> None:
    case, at = plan.case, period.index
    margins = {margin.area.zone: margin for margin in in_force(case.zonal_reserve, period)}
    own = {zone: firm_in(plan, period, Credits(case, area, is_zonal=True)) for zone, area in case.zones.items()}

    lent, borrowed = defaultdict(list), defaultdict(list)
    by_way: dict[tuple[str, str], Term] = {}
    for transfer in in_force(case.firm_transfers, period):
        loans = []
        for lender, borrower in transfer.ways:
            if borrower in margins:
                loans.append(loan := plan.variable(variables.LENT, (transfer.subject, lender, at)))
                borrowed[borrower].append(loan)
                by_way[transfer.subject, lender] = loan
                if lender in margins or transfer.is_backed:
                    lent[lender].append(loan)
        if loans:
            _limit_loans(plan, transfer, period, sum(loans))
    for group in case.line_groups:
        limit_loans(plan, period, group, by_way)

    for zone, loans in lent.items():
        _lend_own(plan, period, zone, sum(loans), own[zone])
    for zone, margin in margins.items():
        _keep_margin(plan, period, margin, own[zone] - sum(lent[zone]) + sum(borrowed[zone]))


def _keep_margin(plan: Plan, period: Period, margin: Policy, firm: Term) -> None:
    penalty = Penalty(Cost.PLANNING_SHORTFALL, margin.area, plan.case.settings.planning_reserve_penalty)

    @plan.limit(period, (margin.key, period.index), penalty)
    def zonal_reserve() -> Comparison:
        r"""A zone's firm capacity, less what it lends and plus what it borrows, exceeds its peak by its margin.

        $$\sum_{g \in \mathcal G_z} C^{firm}_{g,y} + \mathrm{imports}_{z,y}
        + \sum_{l \in \mathcal L_z} (\ell_{l,z',y} - \ell_{l,z,y}) + m_k \ge (1 + L_k) \max_t (1 + \gamma_z) D_{z,t}$$

        Results: Zonal reserve
        """
        return firm, ">=", (1 + margin.value(period)) * float(plan.case.peak_sent_out(margin.area)[period.index])


def _lend_own(plan: Plan, period: Period, zone: str, lent: Term, own: Term) -> None:
    @plan.limit(period, (zone, period.index))
    def lends_its_own() -> Comparison:
        r"""A zone lends at most its own firm capacity, so it cannot pass on what it borrows.

        $$\sum_{l \in \mathcal L_z} \ell_{l,z,y} \le \sum_{g \in \mathcal G_z} C^{firm}_{g,y} + \mathrm{imports}_{z,y}$$

        What a zone with no margin lends over a line that is not Backed does not count.

        Results: Zonal reserve, Firm transfers
        """
        return lent - own, "<=", 0.0


def _limit_loans(plan: Plan, transfer: FirmTransfer, period: Period, loans: Term) -> None:
    line, limit = plan.case.line_of(transfer), transfer.value(period)
    installed = plan.capacity_in(line, period)
    per_megawatt = 1.0 if line.status == "candidate" or not line.ceiling else limit / line.ceiling

    @plan.constraint([period], of=(transfer.key,), when=limit < UNLIMITED_POWER)
    def firm_transfer(_: Period) -> Term:
        r"""What is lent over a line, in both directions together, is at most its limit.

        $$\ell_{l,z,y} + \ell_{l,z',y} \le L_k$$

        Results: Firm transfers
        """
        return loans <= limit

    @plan.constraint([period], of=(transfer.key,), when=per_megawatt * line.bounds(period)[0] < limit * (1 - 1e-9))
    def lends_while_installed(_: Period) -> Term:
        r"""A line lends firm capacity only as far as it is installed.

        $$\ell_{l,z,y} + \ell_{l,z',y} \le \mathrm{firm}_l C_{l,y}$$

        $\mathrm{firm}_l$: 1 for a candidate. For any other line it is the limit divided by the line's full capacity.

        Results: Firm transfers
        """
        return loans <= per_megawatt * installed
