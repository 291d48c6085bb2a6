"""Plants that make heat with their power run at any blend of their corners, and of standing idle."""

from epm.case.costs import Cost
from epm.case.plants import Corner
from epm.model.block import Block, Flow, Series, in_step
from epm.model.corners import corners
from epm.model.part import Term
from epm.model.running import Running


def add_to_block(block: Block) -> None:
    for fleet, blend in block.shared(corners).items():
        _blend(block, fleet, blend)
        for corner, series in blend.items():
            block.ledgers.balance[corner.carrier, fleet.plant.zone].append(Flow(series, corner.heat))
            block.pay(Cost.VARIABLE_OM, fleet.plant.zone, block.energy([Flow(series, corner.heat * corner.heat_om)]))


def _blend(block: Block, fleet: Running, blend: dict[Corner, Series]) -> None:
    of, power = (fleet.plant.name,), [Flow(series, corner.power) for corner, series in blend.items()]
    working = block.steady(fleet.working)

    @block.constraint(block.steps, of)
    def corners_within_capacity(step: int) -> Term:
        """The rest of its capacity is idle."""
        return in_step(map(Flow, blend.values()), step) <= working[step]

    @block.constraint(block.steps, of)
    def power_of_corners(step: int) -> Term:
        """Its output is that of the blend."""
        return in_step(power, step) == fleet.output.get(step, 0.0)
