r"""Demand is shed, or shifted within its day, at a price.

Cost "Demand response": $\sum_{k,t} h_t \mathrm{price} \cdot \pi^-_{k,t}$
"""

from collections import defaultdict

from epm.case.costs import Cost
from epm.case.time import Window
from epm.features.demand_response.inputs import LOAD_LOWERED, LOAD_RAISED, Response
from epm.model.block import Block, Flow, in_step, times
from epm.model.components.balance import unserved
from epm.model.expressions import Steps, Term
from epm.model.part import Comparison
from epm.schema.columns import POWER


def add_to_block(block: Block) -> None:
    reductions: dict[str, list[Flow]] = defaultdict(list)
    for response in block.case.records(Response):
        reductions[response.zone] += _respond(block, response)
    for zone, flows in reductions.items():
        block.ledgers.load[POWER, zone] += times(flows, -1)
        _keep_within_demand(block, zone, flows)


def _respond(block: Block, response: Response) -> list[Flow]:
    """Makes a programme's variables, and returns the load that it takes off."""
    key, limit = (response.name,), response.limit[block.period.index]
    lowered = block.series(LOAD_LOWERED, key, limit)
    block.pay(Cost.RESPONSE, response.zone, block.energy([Flow(lowered, response.price.item(block.period.index))]))
    if not response.shifts:
        return [Flow(lowered)]
    raised = block.series(LOAD_RAISED, key, limit)

    @block.limit(Window.DAY, of=key)
    def load_comes_back() -> Comparison:
        r"""Shifted load is lowered and raised by the same energy within its day.

        $$\sum_{t \in \mathcal T_w} h_t \pi^-_{k,t} = \sum_{t \in \mathcal T_w} h_t \pi^+_{k,t}$$

        Results: Demand response
        """
        return [Flow(lowered)], "==", [Flow(raised)]

    return [Flow(lowered), Flow(raised, -1)]


def _keep_within_demand(block: Block, zone: str, reductions: list[Flow]) -> None:
    not_served = [*reductions, Flow(block.shared(unserved)[zone])]
    owed = block.case.owed(zone)[block.period.index]

    @block.constraint(block.steps, of=(zone,))
    def response_within_demand(step: Steps) -> Term:
        r"""The load that a zone sheds, shifts away and leaves unserved is at most what it must supply.

        $$\sum_{k \text{ in } z} (\pi^-_{k,t} - \pi^+_{k,t}) + d^-_{z,t} \le \mathrm{owed}_{z,t}$$

        $\mathrm{owed}_{z,t}$: The zone's demand, where that is positive, plus its minimum flows.

        Results: Demand response, Dispatch
        """
        return in_step(not_served, step) <= owed[step]
