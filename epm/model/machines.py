"""The variables of each machine in a block: its committed units, and the reserve products that it holds."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epm.case.commitment import OUTPUT, Commitment, Machine
from epm.case.names import Variable
from epm.case.plants import Plant
from epm.case.policies import in_force
from epm.case.reserves import Product
from epm.model import variables
from epm.model.block import Block, scaled, summed
from epm.model.expressions import NOTHING, Series, Term
from epm.model.part import Key
from epm.model.running import Running, running


@dataclass(frozen=True, eq=False)
class Units:
    """The commitment of a machine, in MW. Starts and stops happen as their step begins."""

    online: Series
    before: Series  # online one step earlier, where there is such a step
    starts: Series
    stops: Series
    next_starts: Series
    next_stops: Series


@dataclass(frozen=True, eq=False)
class Working:
    """The variables of one machine in a block."""

    fleet: Running
    machine: Machine
    units: Units | None
    spinning: Mapping[Product, Series]
    standby: Mapping[Product, Series]  # held by starting or stopping units
    halted: Series  # the MW of the units that stand by to stop

    @property
    def plant(self) -> Plant:
        return self.fleet.plant

    @property
    def key(self) -> Key:
        return self.machine.side, self.plant.name

    @property
    def power(self) -> Series:
        return self.fleet.output if self.machine.side == OUTPUT else self.fleet.charge

    @cached_property
    def size(self) -> Term:
        return self.fleet.capacity if self.machine.ratio == 1 else self.machine.ratio * self.fleet.capacity

    def committable(self, block: Block) -> Term:
        """Returns the capacity in service whose units may be on. Maintenance derates integer units, and leaves them."""
        if self.plant.maintenance and block.options.integer_commitment and self.plant.unit_in(block.period):
            return self.plant.in_service.item(block.period.index) * self.fleet.installed
        return self.fleet.capacity

    def moving(self, held: Mapping[Product, Series], rising: bool) -> dict[Product, Series]:
        """Picks the reserves that raise the machine's power when called, or else those that lower it."""
        return {product: series for product, series in held.items() if self.machine.rises_for(product.is_up) == rising}

    def standing_by(self, rising: bool) -> Series:
        """Returns the reserve that the machine holds by starting units, or else by stopping them."""
        return summed(self.moving(self.standby, rising).values())

    def called(self, rising: bool) -> Iterable[tuple[Product, Series]]:
        return (*self.moving(self.spinning, rising).items(), *self.moving(self.standby, rising).items())

    @cached_property
    def highest(self) -> Series:
        """The power of the committed units, if every reserve that raises it is called."""
        reserve = self.fleet.reserve if self.machine.side == OUTPUT else NOTHING
        return summed([self.power, reserve, *self.moving(self.spinning, True).values()])

    @cached_property
    def lowest(self) -> Series:
        return summed([self.power, *(scaled(series, -1) for series in self.moving(self.spinning, False).values())])


def machines(block: Block) -> list[Working]:
    """Makes the variables of every machine. Ask for it through `block.shared`."""
    needs = in_force(block.case.reserve_needs, block.period)
    needed = {(need.product, zone) for need in needs for zone in need.area.zones}
    return [
        _work(block, fleet, machine, [o.product for o in fleet.plant.offers if (o.product, fleet.plant.zone) in needed])
        for fleet in block.shared(running)
        for machine in fleet.plant.machines
    ]


def _work(block: Block, fleet: Running, machine: Machine, products: list[Product]) -> Working:
    key = machine.side, fleet.plant.name
    unit = fleet.plant.unit_in(block.period) if block.options.integer_commitment else None
    unit = unit and unit * fleet.plant.in_service.item(block.period.index) * machine.ratio
    units = _units(block, key, machine.commitment, unit) if machine.commitment else None
    if not products:
        return Working(fleet, machine, units, {}, {}, NOTHING)
    can_run = fleet.top * fleet.plant.availability[block.period.index, block.time.season_of] > 0
    most = np.where(can_run, math.inf, 0) if machine.side == OUTPUT else math.inf
    spinning = {product: block.series(variables.SPINNING, (*key, product.name), most) for product in products}
    in_time = (p for p in products if machine.switches_within(p.activation, machine.rises_for(p.is_up)))
    slow = [product for product in in_time if product.spinning_share < 1]
    standby = {product: block.series(variables.STANDBY, (*key, product.name), most) for product in slow}
    halts = any(not machine.rises_for(product.is_up) for product in slow)
    halted = scaled(block.series(variables.HALTED, key, integer=bool(unit)), unit or 1) if halts else NOTHING
    return Working(fleet, machine, units, spinning, standby, halted)


def _units(block: Block, key: Key, commitment: Commitment, unit: float | None) -> Units:
    """Makes the commitment variables. They count units if they are integer, and else MW."""
    integer, earlier, later = unit is not None, block.earlier(), block.later()
    online = block.series(variables.ONLINE, key, integer=integer)

    def events(name: Variable, hours: float) -> Series:
        series = block.series(name, key, integer=integer, steps=earlier.steps)
        return scaled(block.across(name, key, series, (later, block.recent(hours)), 0, integer), unit or 1)

    starts, stops = events(variables.STARTS, commitment.up_time), events(variables.STOPS, commitment.down_time)
    reached = scaled(block.across(variables.ONLINE, key, online, [earlier], 0, integer), unit or 1)
    on, before = scaled(online, unit or 1), block.beside(reached, earlier)
    return Units(on, before, starts, stops, block.beside(starts, later), block.beside(stops, later))
