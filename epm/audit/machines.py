"""Reads each machine's power, units online and reserve products from the result tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epm.audit.books import Books
from epm.case.commitment import OUTPUT, Machine
from epm.case.plants import Plant
from epm.case.reserves import Product
from epm.case.time import Array


def beside(books: Books, values: Array, by: int) -> Array:
    """Shifts the values one step earlier (-1) or later (1). They are NaN where there is no such step."""
    moved = np.roll(values, -by, axis=1)
    firsts, lasts = ([steps[end] for steps, _ in books.case.time.stretches] for end in (0, -1))
    ends, others = (firsts, lasts) if by < 0 else (lasts, firsts)
    moved[:, ends] = np.where([wraps for _, wraps in books.case.time.stretches], values[:, others], np.nan)
    return moved


@dataclass(frozen=True, eq=False)
class MachineState:
    """The operation of one machine in MW, by period and step. Without unit commitment, all of it is online."""

    books: Books
    plant: Plant
    machine: Machine
    size: Array
    power: Array
    online: Array
    starts: Array
    stops: Array

    def held(self, kind: str, rising: bool | None = None) -> dict[Product, Array]:
        """Returns its Spinning or Standby reserves: all of them, or those that raise or lower its power."""
        table = self.books.figures("Providers by step", kind, "Product", "Plant", "Side")
        products = (offer.product for offer in self.plant.offers)
        return {
            product: table[product.name, self.plant.name, self.machine.side]
            for product in products
            if rising in (None, self.machine.rises_for(product.is_up))
        }

    def total(self, kind: str, rising: bool) -> Array:
        return sum(self.held(kind, rising).values(), np.zeros_like(self.power))

    @property
    def highest(self) -> Array:
        reserve = self.books.reserve_of(self.plant) * (self.machine.side == OUTPUT)
        return self.power + reserve + self.total("Spinning", rising=True)

    @property
    def lowest(self) -> Array:
        return self.power - self.total("Spinning", rising=False)

    @property
    def ready(self) -> Array:
        return self.total("Standby", rising=True)

    @property
    def halted(self) -> Array:
        """The least capacity that must be ready to shut down."""
        return self.total("Standby", rising=False) / (self.machine.minimum or 1)

    @cached_property
    def next_stops(self) -> Array:
        return np.nan_to_num(beside(self.books, self.stops, 1))

    def switched(self, rising: bool) -> Array:
        """Returns the most by which starts and stops alone can raise or lower its power."""
        machine = self.machine
        if rising:
            return machine.start_power * self.starts - machine.minimum * self.stops
        return machine.stop_power * self.stops - machine.minimum * self.starts

    @property
    def ramped(self) -> Array:
        rise = self.power - beside(self.books, self.power, -1)
        return np.nan_to_num(np.maximum(rise - self.switched(True), -rise - self.switched(False))).clip(min=0)


def state_of(books: Books, plant: Plant, machine: Machine) -> MachineState:
    size = books.in_service(plant) * machine.ratio
    power = books.output_of(plant) if machine.side == OUTPUT else books.charge_of(plant)
    switching = books.switching_of(plant, machine.side) if machine.commitment else [size, np.zeros(1), np.zeros(1)]
    return MachineState(books, plant, machine, size, power, *switching)
