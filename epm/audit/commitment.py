"""Clusters: their units on and off, their ramps, and the fuel that starts and part load take."""

import numpy as np

from epm.audit.books import Books
from epm.audit.machines import Worked, beside, worked
from epm.audit.quantities import capacity_of, fired_by, on_fuel
from epm.case.commitment import Commitment
from epm.case.plants import Plant, equal_units
from epm.case.time import Array


def check_machines(books: Books, whole_units: bool) -> None:
    for plant in books.case.units:
        sides = [worked(books, plant, machine) for machine in plant.machines]
        for work in sides:
            _check_ramps(books, work)
            if commitment := work.machine.commitment:
                _check_switching(books, work, commitment)
                _check_power(books, work, commitment)
                if whole_units and plant.unit_size:
                    _check_whole(books, work, plant.unit_size)
        if plant.storage and plant.storage.reversible and plant.commitment:
            taken = sum((work.online + work.ready) / work.machine.ratio for work in sides)
            books.at_most("A reversible unit runs one way at a time", "MW", plant.name, taken, sides[0].size)
        if plant.commitment and len(plant.burns) > 1:
            _check_fuel_mix(books, plant, sides[0], plant.commitment)


def _check_ramps(books: Books, work: Worked) -> None:
    machine, length = work.machine, books.case.time.length
    highest, lowest = (work.highest, work.lowest) if machine.commitment else (work.power, work.power)
    for rate, rising in ((machine.ramp_up, True), (machine.ramp_down, False)):
        if rate is not None:
            change = highest - beside(books, lowest, -1) if rising else beside(books, highest, -1) - lowest
            most = rate * length * (work.online - work.starts) + work.switched(rising)
            books.at_most("Ramps are within their limits", "MW", work.plant.name, -most, -change, work.size)


def _lately(books: Books, events: Array, hours: float) -> Array:
    """The events of the steps that began less than so many hours before each one ends."""
    time, total = books.case.time, np.zeros_like(events)
    for steps, wraps in time.stretches:
        passed, place = np.zeros(len(steps)), np.arange(len(steps))
        for back in range(len(steps) - wraps):
            passed += np.roll(time.length[steps], back)
            if not (counts := (passed < hours * (1 - 1e-9)) & (wraps | (place >= back))).any():
                break
            total[:, steps] += np.roll(events[:, steps], back, axis=1) * counts
    return total


def _check_switching(books: Books, work: Worked, commitment: Commitment) -> None:
    name, size = work.plant.name, work.size
    before = beside(books, work.online, -1)
    change = np.nan_to_num(work.online - before)
    books.equal("Units on follow starts and stops", "MW", name, work.starts - work.stops, change, size)
    books.at_most("Units on follow starts and stops", "MW", name, -np.minimum(work.starts, work.stops), 0, size)
    held_on = work.next_stops + work.halted + _lately(books, work.starts, commitment.up_time)
    books.at_most("Units keep their minimum up time", "MW", name, held_on, work.online, size)
    next_starts = np.nan_to_num(beside(books, work.starts, 1))
    taken = work.online + next_starts + work.ready + _lately(books, work.stops, commitment.down_time)
    books.at_most("Units keep their minimum down time", "MW", name, taken, size)


def _check_power(books: Books, work: Worked, commitment: Commitment) -> None:
    machine, name = work.machine, work.plant.name
    starting, stopping = machine.top - machine.start_power, machine.top - machine.stop_power
    may_be_brief = _lately(books, np.ones_like(work.online), commitment.up_time) == 0
    both = np.minimum(work.starts, work.next_stops) * may_be_brief
    most = (
        machine.top * work.online - starting * work.starts - stopping * work.next_stops + min(starting, stopping) * both
    )
    books.at_most("Power and reserve fit in the units on", "MW", name, work.highest, most, work.size)
    books.at_most("Units on keep their minimum", "MW", name, machine.minimum * work.online, work.lowest, work.size)


def _check_whole(books: Books, work: Worked, unit_size: float) -> None:
    """The units are of the size given, or else equal parts of a capacity that is no multiple of it."""
    plant, check = work.plant, "Whole units are committed"
    stated = books.figures("Commitment", "Unit size", "Plant", "Side")[plant.name, work.machine.side]
    capacity = capacity_of(books, plant.asset)
    for period in books.case.periods:
        at, given = period.index, plant.unit_in(period)
        if not given or not capacity[at]:
            continue
        sizes = given, equal_units(capacity[at], unit_size)
        books.equal(check, "units", plant.name, min(abs(stated[at] / size - 1) for size in sizes), 0)
        for megawatts in (work.online, work.starts):
            units = megawatts[at] / (stated[at] * plant.in_service * work.machine.ratio)
            books.equal(check, "units", plant.name, units, units.round())


def _check_fuel_mix(books: Books, plant: Plant, work: Worked, commitment: Commitment) -> None:
    check, fired, slope = "Starts and part load burn their fuel", fired_by(books, plant), 1 - commitment.idle_fuel
    more = commitment.idle_fuel * work.online + commitment.start_fuel * work.starts / books.case.time.length
    books.equal(check, "MW", plant.name, sum(fired.values()), slope * work.power + more)
    for burn, output in on_fuel(books, plant).items():
        books.at_most(check, "MW", plant.name, commitment.fuel_at(work.machine.top) * output, fired[burn])
