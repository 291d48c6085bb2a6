r"""In every step, an area keeps a least synchronous power, a least inertia and a greatest non-synchronous share.

$\mathrm{sync}_g$: It is 1 for a synchronous plant, and otherwise 0.

Cost "Unmet must-run": $\sum_{k,t} h_t \mathrm{price} \cdot m^r_{k,t}$
Cost "Unmet inertia": $\sum_{k,t} h_t \mathrm{price} \cdot m^H_{k,t}$
Cost "Non-synchronous excess": $\sum_{k,t} h_t \mathrm{price} \cdot m^{ns}_{k,t}$
"""

from collections import defaultdict

from epm.case.policies import in_force
from epm.features.must_run.inputs import (
    EXCESS,
    EXCESS_COST,
    INERTIA_COST,
    INERTIA_MISSED,
    MISSED,
    ROTATING,
    SHORTFALL_COST,
    LeastInertia,
    MustRun,
    NonSynchronousLimit,
)
from epm.model.block import Block, Flow, in_step, times
from epm.model.expressions import Steps, Term
from epm.model.machines import Working, machines
from epm.model.part import Penalty
from epm.model.quantities import operated
from epm.model.running import Running, running


def add_to_block(block: Block) -> None:
    for need in in_force(block.case.records(MustRun), block.period):
        _keep_running(block, need)
    for inertia in in_force(block.case.records(LeastInertia), block.period):
        _keep_inertia(block, inertia)
    for limit in in_force(block.case.records(NonSynchronousLimit), block.period):
        _limit_share(block, limit)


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

        $\mathrm{share}_{k,g}$: The requirement for each MW of the plant, from Of capacity and Of peak output.
        $L_k$: The fixed part of the requirement, plus its share of the area's peak demand.

        medea (35)
        Results: Must run, Must run by step
        """
        return in_step([*power, Flow(missed)], step) - more >= need.value(block.period)


def _keep_inertia(block: Block, need: LeastInertia) -> None:
    missed = block.slack(INERTIA_MISSED, (need.key,), Penalty(INERTIA_COST, need.area, need.penalty))
    providers: dict[Running, list[Working]] = defaultdict(list)
    for work in (work for work in block.shared(machines) if work.plant.name in need.constants):
        providers[work.fleet].append(work)
    inertia = [Flow(missed)]
    for fleet, works in providers.items():
        inertia += times(_online(block, need, fleet, works), need.constants[fleet.plant.name])

    @block.constraint(block.steps, of=(need.key,), priced=True)
    def least_inertia(step: Steps) -> Term:
        r"""The machines that are online give an area at least its least inertia.

        $$\sum_{g \in \mathcal G_k} \mathrm{inertia}_g \mathrm{online}_{g,t} + m^H_{k,t} \ge L_k$$

        $\mathrm{inertia}_g$: The plant's inertia constant.
        $\mathrm{online}_{g,t}$: It is $u_{g,t}$ with unit commitment. Without, it is $p_{g,t} / \max(\bar p_g, 1)$, the
            least capacity that can make the output. It is $K_g$ for a plant that has inertia when idle, and otherwise
            $u^H_{g,k,t}$ for storage that charges and for a unit group with planned maintenance.

        Results: Inertia, Inertia by step
        """
        return in_step(inertia, step) >= need.value(block.period)


def _online(block: Block, need: LeastInertia, fleet: Running, works: list[Working]) -> list[Flow]:
    """Returns the MW of a fleet that give inertia."""
    if fleet.plant.name not in need.plants:
        return [Flow(block.steady(fleet.working))]
    sides = [Flow(w.units.online) if w.units else Flow(w.power, 1 / max(w.machine.top, 1)) for w in works]
    if len(sides) == 1 and not (fleet.plant.maintenance and works[0].units):  # it cannot exceed its capacity
        return sides
    key, size = (need.key, fleet.plant.name), max(work.machine.ratio for work in works)
    online = block.within(ROTATING, key, size, fleet.working)

    @block.constraint(online.steps, of=key)
    def rotating_online(step: Steps) -> Term:
        r"""A plant gives inertia only with the machines that generate or pump.

        $$u^H_{g,k,t} \le p_{g,t} / \max(\bar p_g, 1) + c_{g,t}$$

        For a side with unit commitment, the MW online take the place of its power.

        Results: Inertia by step
        """
        return online[step] <= in_step(sides, step)

    return [Flow(online)]


def _limit_share(block: Block, limit: NonSynchronousLimit) -> None:
    excess = block.slack(EXCESS, (limit.key,), Penalty(EXCESS_COST, limit.area, limit.penalty))
    fleets, at = block.shared(running), block.period.index
    synchronous = [Flow(fleet.output) for fleet in fleets if fleet.plant.name in limit.plants]
    inverters = [Flow(fleet.output) for fleet in fleets if fleet.plant.name in limit.inverters]
    over_dc, over_ties = (
        [flow for quantity, factors in terms.items() for flow in times(block.shared(operated)[quantity], factors[at])]
        for terms in (limit.dc_imports, limit.ties)
    )
    allowed = [*times([*synchronous, *inverters, *over_ties], limit.value(block.period)), Flow(excess)]

    @block.constraint(block.steps, of=(limit.key,), priced=True)
    def non_synchronous_share(step: Steps) -> Term:
        r"""Non-synchronous output and DC imports are at most a share of an area's load plus its exports (SNSP).

        $$L_k (\sum_{g \in \mathcal G_k} p_{g,t} + \mathrm{imports}_{k,t} - \mathrm{back}_{k,t}) + m^{ns}_{k,t}
        \ge \sum_{g \in \mathcal G_k} (1 - \mathrm{sync}_g) p_{g,t} + \mathrm{dc}_{k,t}$$

        $\mathrm{imports}_{k,t}$: All that arrives in the area over lines and from outside markets.
        $\mathrm{dc}_{k,t}$: The part of that which comes over DC links.
        $\mathrm{back}_{k,t}$: The exports over AC ties that can also import. If they counted, power that is sent to and
            fro would raise the limit.

        By the power balance, the bracket is the demand served plus charging, losses, any surplus and the other exports.

        Results: Non-synchronous share, Non-synchronous by step
        """
        return in_step([*allowed, *times([*inverters, *over_dc], -1)], step) >= 0
