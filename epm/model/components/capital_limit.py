"""A limit on what the whole plan pays for new plants and stores."""

from epm.case import constraints
from epm.case.costs import Cost
from epm.model.part import Limit
from epm.model.plan import Plan

MILLION = 1e6  # the rule is stated in millions, to keep its numbers near those of the other rules


def close_plan(plan: Plan) -> None:
    """Their discounted annuities stay within the limit."""
    if (limit := plan.case.settings.capital_limit) is not None:
        periods = plan.case.periods
        paid = sum(
            periods[key.period].worth / MILLION * sum(terms)
            for key, terms in plan.costs.items()
            if key.component == Cost.CAPITAL
        )
        annuity = max((v.annuity for asset in plan.case.assets.values() for v in asset.vintages), default=0.0)
        kept = Limit(constraints.CAPITAL_LIMIT, (), periods[-1], "<=", limit / MILLION)
        if not plan.is_out_of_reach(kept, paid, sum(period.worth for period in periods) * annuity / MILLION):
            plan.keep(kept, paid)
