r"""An external cost that counts in the NPV is a price on output, on fuel burnt or on installed capacity.

Cost "External costs": $\sum_{g,f,t} h_t (\mathrm{price} \cdot p^{fuel}_{g,f,t} + \mathrm{price} \cdot \phi_{g,f,t})
    + \sum_g \mathrm{price} \cdot C_{g,y}$
"""

from epm.case.costs import Cost
from epm.features.external_costs.inputs import in_npv
from epm.model.block import Block, times
from epm.model.plan import Plan
from epm.model.quantities import decided, operated


def add_to_plan(plan: Plan) -> None:
    for cost in in_npv(plan.case):
        for quantity, rates in cost.terms.items():
            if not quantity.measure.is_planned:
                continue
            for period in plan.case.periods:
                amount = float(rates[period.index]) * decided(plan, quantity, period)
                plan.pay_in(period, Cost.EXTERNAL, plan.case.zones[cost.zone], amount)


def add_to_block(block: Block) -> None:
    for cost in in_npv(block.case):
        for quantity, rates in cost.terms.items():
            flows = times(block.shared(operated).get(quantity, ()), float(rates[block.period.index]))
            block.pay(Cost.EXTERNAL, cost.zone, block.energy(flows))
