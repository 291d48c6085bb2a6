r"""Output supplies its zone, burns fuel and has costs. It is limited over each season, and may have a minimum.

Carbon capture takes its share of the CO2, at its cost for each tonne. Support is paid only on renewable fuels, and
curtailment only on power plants with a profile.

Cost "Variable O&M": $\sum_{g,t} h_t (\mathrm{price} \cdot p_{g,t}
    + \sum_j \mathrm{price} \cdot \mathrm{heat}_{g,j} \lambda_{g,j,t})$ EPM (4); LUSYM (8); medea (5, 6)
Cost "Spinning reserve": $\sum_{g,t} h_t \mathrm{price} \cdot r_{g,t}$ EPM (5)
Cost "Renewable support": $- \sum_{g,f,t} h_t \mathrm{price} \cdot p^{fuel}_{g,f,t}$ LUSYM (13)
Cost "Carbon capture": $\sum_{g,f,t} h_t \mathrm{price} \cdot \mathrm{captured}_{g,f} \phi_{g,f,t}$
Cost "Curtailment": $\sum_{g,t} h_t \mathrm{price} \cdot (\mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g - p_{g,t})$
    EPM (11)

$\mathrm{captured}_{g,f}$: The tonnes of CO2 that are captured for one MWh at full load.
"""

import numpy as np

from epm.case.costs import Cost
from epm.case.time import Window
from epm.model.block import Block, Flow, times
from epm.model.expressions import Steps, Term
from epm.model.firing import firing
from epm.model.part import Comparison
from epm.model.running import Running, corners, running
from epm.schema.columns import POWER


def add_to_block(block: Block) -> None:
    at = block.period.index
    for fleet in block.shared(running):
        plant, ledgers = fleet.plant, block.ledgers
        ledgers.balance[plant.carrier, plant.zone].append(Flow(fleet.output, plant.efficiency.item(at)))
        ledgers.reserve[plant.zone].append(Flow(fleet.reserve))
        if plant.forecast_error:
            ledgers.reserve[plant.zone].append(Flow(fleet.output, -plant.forecast_error))
        for burn, fired in block.shared(firing)[plant.name].items():
            for carrier, drawn in burn.draws:
                ledgers.load[carrier, plant.zone] += times(fired, drawn.item(at))
            if burn.takes_fuel:
                ledgers.fuel[plant.zone, burn.fuel] += times(fired, burn.heat_rate.item(at))
                ledgers.emissions[plant.zone] += times(fired, burn.emitted().item(at))
                if capture_cost := burn.capture_cost.item(at):
                    block.pay(Cost.CAPTURE, plant.zone, block.energy(times(fired, capture_cost)))
            if burn.renewable and plant.support is not None:
                earned = Flow(fleet.on_fuel[burn], -plant.support.item(at))
                block.pay(Cost.SUPPORT, plant.zone, block.energy([earned]))
        block.pay(Cost.VARIABLE_OM, plant.zone, block.energy([Flow(fleet.output, plant.variable_om.item(at))]))
        block.pay(Cost.RESERVE, plant.zone, block.energy([Flow(fleet.reserve, plant.reserve_cost.item(at))]))
        _limit_season(block, fleet)
        _keep_minimum(block, fleet)
        _price_curtailment(block, fleet)


def _limit_season(block: Block, fleet: Running) -> None:
    time, available = block.time, fleet.plant.availability[block.period.index]
    if not isinstance(fleet.top, np.ndarray) and fleet.top <= min(available.tolist()):
        return
    shares = available[time.season_of]
    beyond = np.bincount(time.season_of, (fleet.top - shares) * time.weight).tolist()
    if not (can_exceed := [season for season, hours in enumerate(beyond) if hours > 1e-9]):
        return
    used = block.shared(corners)[fleet].values() if fleet.plant.corners else [fleet.output]

    @block.limit(Window.SEASON, of=(fleet.plant.name,), only=can_exceed)
    def availability() -> Comparison:
        r"""The output over a season is at most the available share of what the capacity could make.

        $$\sum_{t \in \mathcal T_w} h_t p_{g,t} \le \sum_{t \in \mathcal T_w} h_t \mathrm{avail}_{g,t} K_g$$

        A CHP plant is running even when it makes little power, so $\sum_j \lambda_{g,j,t}$ counts as its output.

        EPM (27, 77)
        Results: Plants, Carrier assets
        """
        return [*map(Flow, used)], "<=", [Flow(block.share_of(fleet.working, shares))]


def _keep_minimum(block: Block, fleet: Running) -> None:
    if not fleet.plant.minimum_output:
        return
    least, working = fleet.plant.least_output(block.time)[block.period.index], block.steady(fleet.working)

    @block.constraint(block.where(least != 0), of=(fleet.plant.name,))
    def minimum_output(step: Steps) -> Term:
        r"""On the days that Time marks, output never falls below its minimum share of the capacity in service.

        $$p_{g,t} \ge \mathrm{minimum}_{g,t} K_g$$

        EPM (26); Grimsel (3.2)
        Results: Plant dispatch
        """
        return fleet.output[step] >= least[step] * working[step]


def _price_curtailment(block: Block, fleet: Running) -> None:
    plant, at, price = fleet.plant, block.period.index, block.case.settings.curtailment_penalty
    if price and plant.profile is not None and plant.carrier == POWER:
        available = Flow(block.share_of(fleet.working, plant.possible(block.time, at)), price)
        block.pay(Cost.CURTAILMENT, plant.zone, block.energy([available, Flow(fleet.output, -price)]))
