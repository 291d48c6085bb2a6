r"""Capacity payments go by the capacity as built. The contracts on fuel, power and trade are yearly limits.

$\mathrm{due}_{a,v,y}$: The share of the period in which a vintage would run, had it not been retired early.

Cost "Capacity payments": $\sum_{a,v} \mathrm{price} \cdot \mathrm{due}_{a,v,y} B_{a,v}$
Cost "Take-or-pay": $\sum_k \mathrm{price} \cdot m_k$
"""

from epm.features.contracts.inputs import CAPACITY_PAYMENTS, CapacityPayment
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for payment in plan.case.records(CapacityPayment):
        asset = plan.case.assets[payment.asset]
        vintages, area = list(zip(asset.vintages, plan.sizes(asset), strict=True)), plan.case.zones[asset.zones[0]]
        for period in plan.case.periods:
            due = sum(vintage.share_due(period) * size for vintage, size in vintages if vintage.is_due(period))
            plan.pay_in(period, CAPACITY_PAYMENTS, area, float(payment.price[period.index]) * due)
