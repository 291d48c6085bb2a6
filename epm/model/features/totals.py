"""Yearly limits: caps, targets, contracts, budgets, retrofits and the planner's own."""

from epm.case.rules import in_force
from epm.case.time import Period, Window
from epm.case.totals import Measure, Quantity, Total, planned
from epm.model.block import Block, Flow, times
from epm.model.firing import firing
from epm.model.network import flows, trades
from epm.model.part import Limit, Part, Penalty, Term
from epm.model.plan import Plan
from epm.model.running import running


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        for total in (total for total in in_force(plan.case.totals, period) if total.is_planned):
            limit = Limit(
                total.rule,
                (total.key, period.index, 0),
                period,
                total.sense,
                total.value(period),
                _penalty(total, period),
            )
            plan.keep(
                limit,
                sum(factor * _planned(plan, quantity, period) for quantity, factor in total.factors(period).items()),
            )


def add_to_block(block: Block) -> None:
    # Twins have equal factors, so the member that names a fleet stands for all of it.
    operated = {
        Quantity(Measure.OUTPUT, (fleet.plant.name, burn.fuel)): [Flow(series)]
        for fleet in block.shared(running)
        for burn, series in fleet.on_fuel.items()
    }
    for name, burns in block.shared(firing).items():
        operated |= {Quantity(Measure.FIRED, (name, burn.fuel)): fired for burn, fired in burns.items()}
    for measure, network in ((Measure.FLOW, flows), (Measure.TRADE, trades)):
        operated |= {Quantity(measure, key): [Flow(series)] for key, series in block.shared(network).items()}
    for total in in_force(block.case.totals, block.period):
        if total.is_planned:
            continue
        terms = []
        for quantity, factor in total.factors(block.period).items():
            if quantity.measure.is_planned:
                spread = _planned(block, quantity, block.period) / float(block.time.weight.sum())
                terms.append(Flow(dict.fromkeys(block.steps, spread), factor))
            else:
                terms += times((flow for flow in operated.get(quantity, ()) if flow.series), factor)
        window, only = (Window.YEAR, None) if total.season is None else (Window.SEASON, [total.season])
        block.total(
            total.rule,
            (total.key,),
            terms,
            total.sense,
            total.value(block.period),
            window,
            _penalty(total, block.period),
            only,
        )


def _planned(part: Part, quantity: Quantity, period: Period) -> Term:
    asset = part.case.assets[quantity.key[:2]]
    return planned(quantity, asset, period, lambda period: part.capacity_in(asset, period), part.sizes(asset))


def _penalty(total: Total, period: Period) -> Penalty | None:
    return (
        Penalty(total.missed, total.area, float(total.price[period.index]))
        if total.missed and total.price is not None
        else None
    )
