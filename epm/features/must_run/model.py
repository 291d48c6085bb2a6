r"""An area's synchronous plants and storage run at a minimum power in every step, to give ancillary services.

Cost "Unmet must-run": $\sum_{k,t} h_t \mathrm{price} \cdot m^r_{k,t}$
"""

from epm.case.policies import in_force
from epm.features.must_run.inputs import MISSED, SHORTFALL_COST, MustRun
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term
from epm.model.part import Penalty
from epm.model.running import running


def add_to_block(block: Block) -> None:
    for need in in_force(block.case.records(MustRun), block.period):
        _keep_running(block, need)


def _keep_running(block: Block, need: MustRun) -> None:
    missed = block.slack(MISSED, (need.key,), Penalty(SHORTFALL_COST, need.area, need.penalty))
    fleets = (fleet for fleet in block.shared(running) if fleet.plant.name in need.plants)
    power = [Flow(series) for fleet in fleets for series in (fleet.output, fleet.charge)]
    counted = (plant for plant in block.case.plants if plant.name in need.of_capacity)
    more = sum(float(need.of_capacity[each.name][block.period.index]) * block.capacity(each.asset) for each in counted)

    @block.constraint(block.steps, of=(need.key,), priced=True)
    def must_run(step: Steps) -> Term:
        r"""Synchronous output and charging cover a requirement that grows with the capacity of wind and solar.

        $$\sum_{g \in \mathcal G_k} \mathrm{sync}_g (p_{g,t} + c_{g,t}) + m^r_{k,t}
        - \sum_{g \in \mathcal G_k} \mathrm{share}_{k,g} C_{g,y} \ge L_k$$

        $\mathrm{sync}_g$: It is 1 for a synchronous plant, and otherwise 0.
        $\mathrm{share}_{k,g}$: The requirement for each MW of the plant, from Of capacity and Of peak output.
        $L_k$: The fixed part of the requirement, plus its share of the area's peak demand.

        medea (35)
        Results: Must run, Must run by step
        """
        return in_step([*power, Flow(missed)], step) - more >= need.value(block.period)
