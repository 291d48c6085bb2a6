"""Output: what it supplies, burns and costs, and its limits over a season and in each step."""

import numpy as np

from epm.case import constraints
from epm.case.costs import Cost
from epm.case.time import Window
from epm.model.block import Block, Flow, times
from epm.model.corners import corners
from epm.model.firing import firing
from epm.model.part import Term
from epm.model.plan import Firm, Plan
from epm.model.running import Running, running
from epm.schema.columns import POWER


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        for plant in plan.case.plants:
            if credit := float(plant.capacity_credit[period.index]):
                plan.firm[period.index].append(Firm(plant.zone, credit * plan.capacity_in(plant.asset, period)))


def add_to_block(block: Block) -> None:
    for fleet in block.shared(running):
        plant, ledgers = fleet.plant, block.ledgers
        ledgers.balance[plant.carrier, plant.zone].append(Flow(fleet.output, plant.efficiency))
        ledgers.reserve[plant.zone].append(Flow(fleet.reserve))
        if plant.forecast_error:
            ledgers.reserve[plant.zone].append(Flow(fleet.output, -plant.forecast_error))
        for burn, fired in block.shared(firing)[plant.name].items():
            for carrier, drawn in burn.draws:
                ledgers.load[carrier, plant.zone] += times(fired, drawn)
            if burn.fuel and burn.heat_rate:
                ledgers.fuel[plant.zone, burn.fuel] += times(fired, burn.heat_rate)
                ledgers.emissions[plant.zone] += times(fired, burn.emitted())
                block.pay(Cost.CAPTURE, plant.zone, block.energy(times(fired, burn.capture_cost)))
            if burn.renewable and plant.support is not None:
                earned = Flow(fleet.on_fuel[burn], -float(plant.support[block.period.index]))
                block.pay(Cost.SUPPORT, plant.zone, block.energy([earned]))
        block.pay(Cost.VARIABLE_OM, plant.zone, block.energy([Flow(fleet.output, plant.variable_om)]))
        block.pay(Cost.RESERVE, plant.zone, block.energy([Flow(fleet.reserve, plant.reserve_cost)]))
        _limit_season(block, fleet)
        _keep_minimum(block, fleet)
        _price_curtailment(block, fleet)


def _limit_season(block: Block, fleet: Running) -> None:
    """Output over a season stays within availability x capacity x the season's hours."""
    time, availability = block.time, fleet.plant.availability[block.period.index]
    excess = np.bincount(time.season_of, (fleet.top - availability[time.season_of]) * time.weight)
    if (excess > 1e-9).any():
        shares, working = block.by_step(availability[time.season_of]), block.steady(fleet.working)
        allowed = Flow({step: shares[step] * working[step] for step in block.steps}, -1)
        # A plant that makes heat is running even where it makes little power.
        used = block.shared(corners)[fleet].values() if fleet.plant.corners else [fleet.output]
        block.total(
            constraints.AVAILABILITY,
            (fleet.plant.name,),
            [*map(Flow, used), allowed],
            "<=",
            0,
            Window.SEASON,
            only=np.flatnonzero(excess > 1e-9).tolist(),
        )


def _keep_minimum(block: Block, fleet: Running) -> None:
    if not fleet.plant.minimum_output:
        return
    least, working = fleet.plant.least_output(block.time)[block.period.index].tolist(), block.steady(fleet.working)

    @block.constraint((step for step in block.steps if least[step]), of=(fleet.plant.name,))
    def minimum_output(step: int) -> Term:
        """Output never falls below its share of capacity."""
        return fleet.output.get(step, 0.0) >= least[step] * working[step]


def _price_curtailment(block: Block, fleet: Running) -> None:
    plant, at, price = fleet.plant, block.period.index, block.case.settings.curtailment_penalty
    if price and plant.profile is not None and plant.carrier == POWER:
        shares, working = block.by_step(plant.possible(block.time, at)), block.steady(fleet.working)
        available = Flow({step: shares[step] * working[step] for step in block.steps}, price)
        block.pay(Cost.CURTAILMENT, plant.zone, block.energy([available, Flow(fleet.output, -price)]))
