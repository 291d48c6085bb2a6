r"""A combined heat and power (CHP) plant runs at any blend of the corners of its operating region, and of being idle.

Its heat is $\sum_j \mathrm{heat}_{g,j} \lambda_{g,j,t}$, and its fuel $\phi$ is that of the same blend.
"""

from epm.case.costs import Cost
from epm.case.plants import Corner
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Series, Steps, Term
from epm.model.running import Running, corners


def add_to_block(block: Block) -> None:
    for fleet, blend in block.shared(corners).items():
        _blend(block, fleet, blend)
        for corner, series in blend.items():
            block.ledgers.balance[corner.carrier, fleet.plant.zone].append(Flow(series, corner.heat))
            paid = Flow(series, corner.heat * corner.heat_om.item(block.period.index))
            block.pay(Cost.VARIABLE_OM, fleet.plant.zone, block.energy([paid]))


def _blend(block: Block, fleet: Running, blend: dict[Corner, Series]) -> None:
    of, power = (fleet.plant.name,), [Flow(series, corner.power) for corner, series in blend.items()]
    working = block.steady(fleet.working)

    @block.constraint(block.steps, of)
    def corners_within_capacity(step: Steps) -> Term:
        r"""The capacity that runs at the corners is at most the capacity in service.

        $$\sum_j \lambda_{g,j,t} \le K_g$$

        medea (16)
        Results: CHP dispatch
        """
        return in_step(map(Flow, blend.values()), step) <= working[step]

    @block.constraint(block.steps, of)
    def power_of_corners(step: Steps) -> Term:
        r"""The output of a CHP plant is that of its blend of corners.

        $$\sum_j \mathrm{power}_{g,j} \lambda_{g,j,t} = p_{g,t}$$

        $\mathrm{power}_{g,j}$: The power that one MW of the plant makes at a corner.

        medea (17, 18)
        Results: CHP dispatch
        """
        return in_step(power, step) == fleet.output[step]
