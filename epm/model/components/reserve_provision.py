r"""A plant or storage unit holds reserve products as far as its headroom and its ramp rate allow, and at a cost.

Spinning reserve comes from units that are on. Standby reserve comes from units that can start, or stop, within the
product's activation time.

Cost "Reserve products": $\sum_{\mu,q,t} h_t \mathrm{price} \cdot (r^{spin}_{\mu,q,t} + r^{standby}_{\mu,q,t})$
"""

import math
from collections import defaultdict

from epm.case.commitment import OUTPUT
from epm.case.costs import Cost
from epm.case.reserves import Offer, Product
from epm.model.block import Block, Flow, in_step, summed
from epm.model.expressions import NOTHING, Steps, Term
from epm.model.machines import Working, machines
from epm.model.running import Running

_AT_ONCE = 1e3  # times its size: any faster ramp is as good as unlimited


def add_to_block(block: Block) -> None:
    offered: dict[tuple[Running, Offer], list[Flow]] = defaultdict(list)
    for work in (work for work in block.shared(machines) if work.spinning):
        _leave_room(block, work)
        for rising in (True, False):
            for product in {p.activation: p for p in work.moving(work.spinning, rising)}.values():
                _limit_by_ramp(block, work, product, rising)
        for offer in work.plant.offers:
            for held, ledger in ((work.spinning, block.ledgers.spinning), (work.standby, block.ledgers.standby)):
                if series := held.get(offer.product):
                    ledger[offer.product.name, work.plant.zone].append(Flow(series))
                    offered[work.fleet, offer].append(Flow(series))
                    paid = Flow(series, offer.cost.item(block.period.index))
                    block.pay(Cost.PRODUCTS, work.plant.zone, block.energy([paid]))
    for (fleet, offer), flows in offered.items():
        _limit_share(block, fleet, offer, flows)


def _limit_share(block: Block, fleet: Running, offer: Offer, held: list[Flow]) -> None:
    @block.constraint(block.steps, (fleet.plant.name, offer.product.name), when=offer.share < math.inf)
    def provider_share(step: Steps) -> Term:
        r"""A plant holds at most the share of its capacity that it offers for a product.

        $$\sum_\mu (r^{spin}_{\mu,q,t} + r^{standby}_{\mu,q,t}) \le \mathrm{offer}_{g,q} K_g$$

        $\mathrm{offer}_{g,q}$: The share that the plant offers.

        Results: Reserve providers, Providers by step
        """
        return in_step(held, step) <= offer.share * fleet.capacity


def _leave_room(block: Block, work: Working) -> None:
    least = work.plant.least_output(block.time)[block.period.index] * (work.machine.side == OUTPUT)
    rises, falls = (bool(work.moving(work.spinning, rising)) for rising in (True, False))
    stopping = work.standing_by(rising=False)

    @block.constraint(work.highest.steps, work.key, when=rises and not work.units)
    def upward_headroom(step: Steps) -> Term:
        r"""Without unit commitment, a machine's power and the reserves that raise it fit within its capacity.

        $$P^{high}_{\mu,t} \le \bar p_\mu K_\mu$$

        LUSYM (52)
        Results: Providers by step
        """
        return work.highest[step] <= work.machine.top * work.size

    @block.constraint(work.lowest.steps, work.key, when=falls and (least.any() or not work.units))
    def downward_headroom(step: Steps) -> Term:
        r"""The reserves that lower a machine's power leave at least its minimum output, which is 0 for charging.

        $$P^{low}_{\mu,t} - \sum_{q \in \mathcal Q^-_\mu} r^{standby}_{\mu,q,t} \ge \mathrm{minimum}_{g,t} K_\mu$$

        LUSYM (53)
        Results: Providers by step
        """
        return work.lowest[step] - stopping[step] >= least[step] * work.size

    @block.constraint(stopping.steps, work.key)
    def reserve_by_stopping(step: Steps) -> Term:
        r"""Stopping a unit gives its minimum stable output as standby reserve.

        $$\sum_{q \in \mathcal Q^-_\mu} r^{standby}_{\mu,q,t} \le \underline p_\mu u^{halt}_{\mu,t}$$

        What the unit makes above that minimum counts as spinning reserve.

        LUSYM (70)
        Results: Providers by step
        """
        return stopping[step] <= work.machine.minimum * work.halted[step]


def _limit_by_ramp(block: Block, work: Working, product: Product, rising: bool) -> None:
    rate, units, hours = work.machine.ramp_up if rising else work.machine.ramp_down, work.units, product.activation
    if rate is None or (not units and rate * hours >= work.machine.top):
        return
    as_fast = summed(series for p, series in work.moving(work.spinning, rising).items() if p.activation <= hours)
    halted = NOTHING if rising else work.halted

    @block.constraint(as_fast.steps, (*work.key, product.name))
    def reserve_ramp_limit(step: Steps) -> Term:
        r"""A product and all faster ones in its direction are at most what the units that stay on can ramp in time.

        $$\sum_{q' : \tau_{q'} \le \tau_q} r^{spin}_{\mu,q',t}
        \le \mathrm{ramp}^+_\mu \tau_q (u_{\mu,t} - u^-_{\mu,t+1}) \quad \forall q \in \mathcal Q^+_\mu$$
        $$\sum_{q' : \tau_{q'} \le \tau_q} r^{spin}_{\mu,q',t} \le \mathrm{ramp}^-_\mu \tau_q
        (u_{\mu,t} - u^-_{\mu,t+1} - u^{halt}_{\mu,t}) \quad \forall q \in \mathcal Q^-_\mu$$

        $\tau_q$: The product's activation time, in hours.

        Without unit commitment, $K_\mu$ takes the place of the units that stay on.

        LUSYM (32, 65, 66)
        Results: Providers by step
        """
        staying = units.online[step] - units.next_stops[step] - halted[step] if units else work.size
        return as_fast[step] <= min(rate * hours, _AT_ONCE) * staying
