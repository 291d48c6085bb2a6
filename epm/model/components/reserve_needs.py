r"""An area needs each reserve product in every step. Curtailing wind and sun may lower that need.

Each row $k$ is the need of one area for one product $q$. Nested areas count the same MW, but two products do not.

$r^{up}_{g,t}$: The upward products that a plant holds,
    $\sum_{q \in \mathcal Q^+_\mu} (r^{spin}_{\mu,q,t} + r^{standby}_{\mu,q,t})$.
$\hat M_{g,t}$: The most that the plant could make at any size,
    $\mathrm{avail}_{g,t} \mathrm{profile}_{g,t} (1 - \mathrm{outage}_g) M$.

Cost "Unmet reserve products": $\sum_{k,t} h_t \mathrm{price} \cdot m^q_{k,t}$ LUSYM (12)
"""

from epm.case.commitment import OUTPUT
from epm.case.costs import Cost
from epm.case.plants import Plant
from epm.case.policies import in_force
from epm.case.reserves import Need
from epm.model import variables
from epm.model.block import Block, Flow, in_step, scaled, summed
from epm.model.expressions import Series, Steps, Term
from epm.model.machines import Working, machines
from epm.model.part import Penalty


def close_block(block: Block) -> None:
    if needs := in_force(block.case.reserve_needs, block.period):
        fleets = {work.plant.name: work for work in block.shared(machines) if work.machine.side == OUTPUT}
        exposed = {name: _exposed(block, work) for name, work in fleets.items()}
        for need in needs:
            _cover(block, need, _needed(block, need, fleets, exposed))


def _exposed(block: Block, work: Working) -> Series:
    """Returns the output that upward reserve is needed for: all of it, unless curtailment lowers that."""
    plant, at = work.plant, block.period.index
    if plant.profile is None:
        return work.power
    share, of = float(block.case.uncertain_share(plant)[at]), (plant.name,)
    available = plant.possible(block.time, at)
    certain, held = (1 - share) * available, summed(series for _, series in work.called(rising=True))
    uncertain = block.within(variables.UNCERTAIN, of, share * available, work.fleet.capacity)

    @block.constraint(work.power.steps, of, when=share or held)
    def certain_output(step: Steps) -> Term:
        r"""A plant with a profile makes its certain output, and holds upward products, from what it is sure to have.

        $$p_{g,t} + r^{up}_{g,t} \le (1 - \alpha_g) \mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g + \tilde p_{g,t}$$

        LUSYM (72, 73, 75)
        Results: Providers by step
        """
        return work.power[step] + held[step] <= certain[step] * work.size + uncertain[step]

    @block.constraint(held.steps, of, when=work.fleet.reserve)
    def profile_headroom(step: Steps) -> Term:
        r"""A plant that holds upward products fits its output and all its upward reserve within its profile.

        $$P^{high}_{\mu,t} \le \mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g$$

        Results: Providers by step
        """
        return work.highest[step] <= available[step] * work.size

    @block.constraint(uncertain.steps, of, when=held)
    def uncertain_output(step: Steps) -> Term:
        r"""The uncertain output is a part of the output.

        $$\tilde p_{g,t} \le p_{g,t}$$

        LUSYM (72)
        Results: Plant dispatch
        """
        return uncertain[step] <= work.power[step]

    if held and share and block.options.integer_commitment:
        _hold_only_if_curtailed(block, plant, share, held, uncertain)
    return scaled(uncertain, 1 / share) if share else work.power


def _hold_only_if_curtailed(block: Block, plant: Plant, share: float, held: Series, uncertain: Series) -> None:
    of, largest = (plant.name,), block.largest(plant.asset, block.period, plant.asset.bounds(block.period)[1])
    most = plant.possible(block.time, block.period.index) * plant.in_service[block.period.index] * largest
    sure = block.series(variables.CURTAILED_ENOUGH, of, most=1, integer=True, steps=uncertain.steps)

    @block.constraint(sure.steps, of)
    def reserve_if_curtailed(step: Steps) -> Term:
        r"""In the variant `mip`, a plant with a profile holds upward products only while all its output is certain.

        $$r^{up}_{g,t} \le (1 - \alpha_g) \hat M_{g,t} \chi_{g,t}$$

        LUSYM (76)
        Results: Providers by step
        """
        return held[step] <= (1 - share) * most[step] * sure[step]

    @block.constraint(sure.steps, of)
    def certain_if_curtailed(step: Steps) -> Term:
        r"""While all of a plant's output counts as certain, it has no uncertain output.

        $$\tilde p_{g,t} \le \alpha_g \hat M_{g,t} (1 - \chi_{g,t})$$

        LUSYM (77, 78, 79)
        Results: Providers by step
        """
        return uncertain[step] <= share * most[step] * (1 - sure[step])


def _needed(block: Block, need: Need, fleets: dict[str, Working], exposed: dict[str, Series]) -> Series:
    at = block.period.index
    known = need.value(block.period) + need.of_demand[at] * block.case.demand_in(need.area)[at].clip(0)
    flows = []
    for name, work in fleets.items():  # identical plants have equal shares, so the one that names a fleet stands for it
        if name in need.of_output:
            flows.append(Flow(exposed[name] if need.product.is_up else work.power, float(need.of_output[name][at])))
        if name in need.of_capacity:
            flows.append(Flow(block.steady(work.fleet.installed), float(need.of_capacity[name][at])))
    floor = float(need.floor[at])
    if not flows:
        return block.known(known.clip(min=floor))
    needed = block.series(variables.RESERVE_NEEDED, (need.key,), least=floor)

    @block.constraint(block.steps, of=(need.key,))
    def reserve_need(step: Steps) -> Term:
        r"""The need for a product grows with demand, output and capacity, and is at least its floor.

        $$N_{k,t} - \sum_g (\zeta^p_{k,g} p_{g,t} + \zeta^C_{k,g} C_g)
        \ge L_k + \zeta^D_k \max(\sum_{z \in \mathcal Z_k} D_{z,t}, 0) \qquad N_{k,t} \ge \mathrm{floor}_k$$

        $\zeta^p_{k,g}$: The need for each MW of a plant's output.
        $\zeta^C_{k,g}$: The need for each MW of a plant's capacity.
        $\zeta^D_k$: The need for each MW of demand.
        $\mathrm{floor}_k$: The floor that the area's largest units set.

        For an upward product, $\tilde p_{g,t} / \alpha_g$ takes the place of the output wherever $\alpha_g$ is not 0.

        LUSYM (16)
        Results: Reserve products, Products by step
        """
        return needed[step] - in_step(flows, step) >= known[step]

    return needed


def _cover(block: Block, need: Need, needed: Series) -> None:
    of, share, price = (need.key,), need.product.spinning_share, need.product.shortfall_price
    spinning, standby = (
        [flow for zone in need.area.zones for flow in ledger[need.product.name, zone]]
        for ledger in (block.ledgers.spinning, block.ledgers.standby)
    )
    missed = block.slack(variables.RESERVE_MISSED, of, Penalty(Cost.PRODUCT_SHORTFALL, need.area, price))

    @block.constraint(block.steps, of, priced=True)
    def reserve_covered(step: Steps) -> Term:
        r"""The spinning and standby reserve in an area covers the need for the product, or the shortfall is paid for.

        $$\sum_\mu (r^{spin}_{\mu,q,t} + r^{standby}_{\mu,q,t}) + m^q_{k,t} - N_{k,t} \ge 0$$

        LUSYM (16)
        Results: Reserve products, Products by step
        """
        return in_step(spinning + standby, step) + missed[step] - needed[step] >= 0

    @block.constraint(block.steps, of, priced=True, when=standby and share)
    def spinning_share(step: Steps) -> Term:
        r"""Spinning reserve covers at least the product's spinning share of the need that is met.

        $$\sum_\mu r^{spin}_{\mu,q,t} - \mathrm{spinning}_q (N_{k,t} - m^q_{k,t}) \ge 0$$

        $\mathrm{spinning}_q$: The product's spinning share.

        LUSYM (17)
        Results: Reserve products, Products by step
        """
        return in_step(spinning, step) - share * (needed[step] - missed[step]) >= 0
