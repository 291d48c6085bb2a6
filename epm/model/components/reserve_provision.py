"""How much of the reserve products a plant or store can hold, and what that costs."""

import math
from collections import defaultdict

from epm.case.commitment import OUTPUT
from epm.case.costs import Cost
from epm.case.reserves import Offer
from epm.model.block import Block, Flow, in_step, summed
from epm.model.machines import Working, machines
from epm.model.part import Term
from epm.model.running import Running

_AT_ONCE = 1e3  # times its size: any faster ramp is as good as unlimited


def add_to_block(block: Block) -> None:
    offered: dict[tuple[Running, Offer], list[Flow]] = defaultdict(list)
    for work in (work for work in block.shared(machines) if work.spinning):
        _leave_room(block, work)
        _limit_stopping(block, work)
        for rising in (True, False):
            _limit_by_ramp(block, work, rising)
        for offer in work.plant.offers:
            for held, ledger in ((work.spinning, block.ledgers.spinning), (work.standby, block.ledgers.standby)):
                if series := held.get(offer.product):
                    ledger[offer.product.name, work.plant.zone].append(Flow(series))
                    offered[work.fleet, offer].append(Flow(series))
                    block.pay(Cost.PRODUCTS, work.plant.zone, block.energy([Flow(series, offer.cost)]))
    for (fleet, offer), flows in offered.items():
        for step in block.steps if offer.share < math.inf else ():
            key = fleet.plant.name, offer.product.name, step
            block.require("provider_share", key, in_step(flows, step) <= offer.share * fleet.capacity)


def _leave_room(block: Block, work: Working) -> None:
    """A cluster's room is in the units that are on."""
    least = work.plant.least_output(block.time)[block.period.index] * (work.machine.side == OUTPUT)
    rises, falls = (bool(work.moving(work.spinning, rising)) for rising in (True, False))
    stopping = work.standing_by(rising=False)

    @block.constraint(work.highest if rises and not work.units else (), work.key)
    def room_to_rise(step: int) -> Term:
        """Its power and the reserves that raise it fit within its size."""
        return work.highest[step] <= work.machine.top * work.size

    @block.constraint(work.lowest if falls and (least.any() or not work.units) else (), work.key)
    def room_to_fall(step: int) -> Term:
        """The reserves that lower its power leave its minimum output."""
        return work.lowest[step] - stopping.get(step, 0.0) >= float(least[step]) * work.size


def _limit_stopping(block: Block, work: Working) -> None:
    stopping = work.standing_by(rising=False)

    @block.constraint(stopping, work.key)
    def reserve_by_stopping(step: int) -> Term:
        """Stopping a unit frees its minimum. What it makes above that is spinning reserve."""
        return stopping[step] <= work.machine.minimum * work.halted[step]


def _limit_by_ramp(block: Block, work: Working, rising: bool) -> None:
    rate, units = work.machine.ramp_up if rising else work.machine.ramp_down, work.units
    held = work.moving(work.spinning, rising)
    for hours, name in {product.activation: product.name for product in held}.items():
        if rate is None or (not units and rate * hours >= work.machine.top):
            continue
        as_fast = summed(series for product, series in held.items() if product.activation <= hours)
        for step, reserve in as_fast.items():
            steady = work.size if not units else units.online[step] - units.next_stops.get(step, 0.0)
            steady = steady if rising else steady - work.halted.get(step, 0.0)
            block.require("reserve_in_time", (*work.key, name, step), reserve <= min(rate * hours, _AT_ONCE) * steady)
