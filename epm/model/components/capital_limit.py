"""The whole plan may have a limit on what it pays for new plants and storage."""

from epm.case.costs import Cost
from epm.model.part import Comparison
from epm.model.plan import Plan

MILLION = 1e6  # the limit is stated in millions, to keep its numbers near those of the other constraints


def close_plan(plan: Plan) -> None:
    if (limit := plan.case.settings.capital_limit) is None:
        return
    periods, capital = plan.case.periods, (key for key in plan.costs if key.component == Cost.CAPITAL)
    annuity = max((v.annuity for asset in plan.case.assets.values() for v in asset.vintages), default=0.0)

    @plan.limit(periods[-1], (), per_megawatt=sum(period.own_worth for period in periods) * annuity / MILLION)
    def capital_limit() -> Comparison:
        r"""The discounted annuities of all assets other than lines are at most the capital limit.

        $$\sum_y \omega_y \mathrm{DF}_y \mathrm{capital}_y \le L$$

        $\mathrm{DF}_y$: The discount factor.
        $\mathrm{capital}_y$: The component Capital of the period's yearly cost.

        EPM (64)
        Results: Limits
        """
        paid = sum(periods[key.period].own_worth / MILLION * sum(plan.costs[key]) for key in capital)
        return paid, "<=", limit / MILLION
