r"""Every limit on a year, or on many years, is a bound on a weighted sum of quantities.

A limit with a penalty is soft: the slack $m_k$ lets it be missed. A penalty of `firm` makes it hard.

A model that operates only some of a budget's years has the same share of the budget as of those years.

Cost "CO2 backstop": $\sum_k \mathrm{price} \cdot m_k$ EPM (9)
Cost "Unmet renewable target": $\sum_k \mathrm{price} \cdot m_k$
Cost "Missed limit on new capacity": $\sum_k \mathrm{price} \cdot m_k$
"""

from epm.case.policies import in_force
from epm.case.time import Array, Period, Window
from epm.case.totals import Total
from epm.model.block import Block, Flow, times
from epm.model.expressions import added
from epm.model.part import Key, Limit, Part, Penalty
from epm.model.plan import Plan
from epm.model.quantities import decided, operated


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        for total in (total for total in in_force(plan.case.totals, period) if total.is_planned):
            limit, factors = _limit(plan, total, period, (total.key, period.index, 0)), total.factors(period)
            reached = added(factor * decided(plan, quantity, period) for quantity, factor in factors.items())
            if not plan.is_out_of_reach(limit, reached):
                plan.keep(limit, reached)


def add_to_block(block: Block) -> None:
    for total in in_force(block.case.totals, block.period):
        if total.is_planned:
            continue
        terms, per_mwh = [], 0.0
        for quantity, factor in total.factors(block.period).items():
            if quantity.measure.is_planned:
                spread = decided(block, quantity, block.period) / float(block.time.weight.sum())
                terms.append(Flow(block.steady(spread), factor))
            else:
                terms += times(block.shared(operated).get(quantity, ()), factor)
                per_mwh = max(per_mwh, abs(factor))
        per_mwh = min(per_mwh or 1.0, 1.0)
        if total.years is None:
            window, only = (Window.YEAR, None) if total.season is None else (Window.SEASON, [total.season])
            block.total(_limit(block, total, block.period, (total.key,)), terms, window, only, per_mwh)
        else:
            years = float(total.years[block.period.index])
            block.count_towards(_over_periods(block, total, total.years), terms, years, per_mwh)


def _over_periods(part: Part, total: Total, years: Array) -> Limit:
    """Makes the one limit of a total that spans periods. It belongs to the last of them."""
    periods = [period for period in part.case.periods[part.options.first_period :] if total.holds(period)]
    limits = [_limit(part, total, period, (total.key, period.index, 0)) for period in periods]
    counted = years[[period.index for period in periods]]
    return limits[-1]._replace(
        bound=limits[-1].bound * float(counted.sum() / years.sum()),
        per_megawatt=float(counted @ [limit.per_megawatt for limit in limits]),
    )


def _limit(part: Part, total: Total, period: Period, key: Key) -> Limit:
    hours, penalty = float(part.case.time.weight.sum()), None
    if total.missed and total.price is not None:
        penalty = Penalty(total.missed, total.area, float(total.price[period.index]))
    adds = (abs(factor) * (1 if each.measure.is_planned else hours) for each, factor in total.factors(period).items())
    return Limit(total.constraint, key, period, total.sense, total.value(period), penalty, max(adds, default=1.0))
