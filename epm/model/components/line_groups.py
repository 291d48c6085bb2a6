r"""A group of lines, such as an interface or a corridor, has a limit on its net flow, and on its firm capacity.

$\mathcal L_k$: The lines of a group, each with the zone $z$ that sends in the limit's direction.
$\bar F_{k,t}$: The group's limit in the step's season.
$\bar F_{k,y}$: The group's limit in the season of the receiving area's peak.
"""

from collections.abc import Mapping

import numpy as np

from epm.case.assets import Asset
from epm.case.firm_lines import FirmCap, firm_caps, loan_limit
from epm.case.line_groups import LineGroup
from epm.case.policies import Policy
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term, added
from epm.model.network import flows
from epm.model.plan import Plan


def add_to_block(block: Block) -> None:
    for group in block.case.line_groups:
        _limit_flow(block, group)


def _limit_flow(block: Block, group: LineGroup) -> None:
    net = [Flow(block.shared(flows)[way], sign) for way, sign in group.signs.items()]
    limit = group.limit[block.period.index, block.time.season_of]

    @block.constraint(block.where(np.isfinite(limit)), of=group.key, priced=True)
    def line_group_limit(step: Steps) -> Term:
        r"""What a group's lines send in one direction, less what they send in the other, is at most its limit.

        $$\sum_{l \in \mathcal L_k} (F_{l,z,t} - F_{l,z',t}) \le \bar F_{k,t}$$

        Results: Line groups, Line group flows
        """
        return in_step(net, step) <= limit[step]


def not_let_through(plan: Plan, period: Period, margin: Policy) -> Term:
    """Returns the firm capacity of an area's inbound lines that does not count, because of their groups' limits."""
    caps = firm_caps(plan.case, margin.area, period)
    firm = {line: share * plan.capacity_in(line, period) for cap in caps for line, share in cap.shares.items()}
    counted = {line: _counted(plan, period, margin, line, credited) for line, credited in firm.items()}
    for cap in caps:
        _cap_firm(plan, period, margin, cap, counted)
    return added(firm[line] - counted[line] for line in firm)


def _counted(plan: Plan, period: Period, margin: Policy, line: Asset, credited: Term) -> Term:
    counted = plan.variable(variables.LINE_FIRM, (margin.key, line.name, period.index))

    @plan.constraint([period], of=(margin.key, line.name))
    def grouped_line_credit(_: Period) -> Term:
        r"""A line in a group counts towards a planning reserve for at most its capacity credit.

        $$n_{k,l,y} \le \mathrm{credit}_{l,y} C_{l,y}$$

        $\mathrm{credit}_{l,y}$: The line's capacity credit, as in the planning reserve.

        For such a line, $n_{k,l,y}$ takes the place of the right-hand side in the planning reserve.

        Results: Planning reserve
        """
        return counted <= credited

    return counted


def _cap_firm(plan: Plan, period: Period, margin: Policy, cap: FirmCap, counted: Mapping[Asset, Term]) -> None:
    area = margin.area

    @plan.constraint([period], of=(*cap.group.key, area.country, area.zone), priced=True)
    def line_group_firm_capacity(_: Period) -> Term:
        r"""The lines of a group together bring no more firm capacity into an area than the group's limit.

        $$\sum_{l \in \mathcal L_k \cap \mathcal L^{in}_{k'}} n_{k',l,y} \le \bar F_{k,y}$$

        $k'$: The area's planning reserve.

        Results: Planning reserve
        """
        return added(counted[line] for line in cap.shares) <= cap.limit


def limit_loans(plan: Plan, period: Period, group: LineGroup, loans: Mapping[tuple[str, str], Term]) -> None:
    """Keeps the firm transfers through a group within its limit. `loans` go by line and lender."""
    own = [loan for way, loan in loans.items() if group.signs.get(way, 0) > 0]
    limit = float(loan_limit(plan.case, group)[period.index])

    @plan.constraint([period], of=group.key, when=own and np.isfinite(limit))
    def line_group_loans(_: Period) -> Term:
        r"""The firm capacity that is lent over a group's lines in one direction is at most its limit.

        $$\sum_{l \in \mathcal L_k} \ell_{l,z,y} \le \bar F_{k,y}$$

        Results: Firm transfers
        """
        return added(own) <= limit
