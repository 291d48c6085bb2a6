r"""An area holds spinning reserve in every step, and firm capacity above its peak in every period.

Cost "Unmet spinning reserve": $\sum_{k,t} h_t \mathrm{price} \cdot m^s_{k,t}$ EPM (7)
Cost "Unmet planning reserve": $\sum_k \mathrm{price} \cdot m_k$ EPM (7)
"""

from epm.case.costs import Cost
from epm.case.firm_capacity import Credits
from epm.case.policies import Policy, in_force
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, in_step
from epm.model.components.firm_capacity import firm_in
from epm.model.components.line_groups import not_let_through
from epm.model.components.maintenance import firm_lost
from epm.model.expressions import Steps, Term, added
from epm.model.part import Comparison, Penalty
from epm.model.plan import Plan


def close_block(block: Block) -> None:
    for need in in_force(block.case.spinning_reserve, block.period):
        _hold_spinning(block, need)


def _hold_spinning(block: Block, need: Policy) -> None:
    held = [flow for zone in need.area.zones for flow in block.ledgers.reserve[zone]]
    for (sender, receiver), spare in block.ledgers.spare_lines.items():
        if receiver in need.area.zones and sender not in need.area.zones:
            held += spare
    penalty = Penalty(Cost.SPINNING_SHORTFALL, need.area, block.case.settings.spinning_reserve_penalty)
    missed = block.slack(variables.SPINNING_RESERVE_MISSED, (need.key,), penalty)

    @block.constraint(block.steps, of=(need.key,), priced=True)
    def spinning_reserve(step: Steps) -> Term:
        r"""The reserve of plants and of unused inbound lines covers the requirement and the forecast error.

        $$\sum_{g \in \mathcal G_k} (r_{g,t} - \mathrm{error}_g p_{g,t})
        + \mathrm{share} \sum_{l \in \mathcal L^{in}_k} (\mathrm{credit}_l \mathrm{rating}_{l,z',t} C_l - F_{l,z',t})
        + m^s_{k,t} \ge L_k$$

        $\mathrm{error}_g$: The forecast error, as a share of output.
        $\mathrm{share}$: The setting Line reserve share.
        $\mathrm{credit}_l$: The line's reserve credit.

        EPM (19)
        Results: Spinning reserve, Reserve by step
        """
        return in_step(held, step) + missed[step] >= need.value(block.period)


def close_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        for margin in in_force(plan.case.planning_reserve, period):
            _keep_margin(plan, period, margin)


def _keep_margin(plan: Plan, period: Period, margin: Policy) -> None:
    zones, peak = margin.area.zones, float(plan.case.peak_sent_out(margin.area)[period.index])
    firm = added(each.capacity for each in plan.firm[period.index] if each.zone in zones and each.sender not in zones)
    firm = firm + firm_in(plan, period, Credits(plan.case, margin.area)) - not_let_through(plan, period, margin)
    penalty = Penalty(Cost.PLANNING_SHORTFALL, margin.area, plan.case.settings.planning_reserve_penalty)

    @plan.limit(period, (margin.key, period.index), penalty)
    def planning_reserve() -> Comparison:
        r"""The firm capacity of plants, storage, imports and inbound lines exceeds the area's peak by its margin.

        $$\sum_{g \in \mathcal G_k} C^{firm}_{g,y} + \mathrm{imports}_{k,y}
        + \sum_{l \in \mathcal L^{in}_k} \mathrm{credit}_{l,y} C_{l,y} - C^{lost}_{k,y} + m_k
        \ge (1 + L_k) \max_t \sum_{z \in \mathcal Z_k} (1 + \gamma_z) D_{z,t}$$

        $\mathrm{imports}_{k,y}$: The firm imports from outside the study: the capacity of each, times its credit.
        $\mathrm{credit}_{a,y}$: The capacity credit. That of a line is multiplied by the plain mean of its inbound
            rating over the seasons, before outages.

        EPM (21); LUSYM (15)
        Results: Planning reserve, Firm capacity
        """
        return firm - firm_lost(plan, period, margin), ">=", (1 + margin.value(period)) * peak
