"""Checks unit commitment: the units online, their ramps, and the fuel for starts and part load."""

import numpy as np

from epm.audit.books import Books
from epm.audit.machines import MachineState, beside, state_of
from epm.case.commitment import Commitment
from epm.case.plants import Plant, equal_units
from epm.case.time import Array


def check_machines(books: Books, integer: bool) -> None:
    for plant in books.case.units:
        sides = [state_of(books, plant, machine) for machine in plant.machines]
        committable = _committable(books, plant, integer)
        for state in sides:
            _check_ramps(books, state)
            if commitment := state.machine.commitment:
                _check_switching(books, state, commitment, committable * state.machine.ratio)
                _check_power(books, state, commitment)
                if integer and plant.unit_size:
                    _check_integer(books, state, plant.unit_size)
                if integer and plant.unit_size and plant.maintenance:
                    held, most = state.highest + state.ready, state.machine.top * state.size
                    books.at_most("Power and reserve fit beside maintenance", "MW", plant.name, held, most, committable)
        if plant.storage and plant.storage.reversible and plant.commitment:
            taken = sum((state.online + state.ready) / state.machine.ratio for state in sides)
            books.at_most("A reversible unit runs one way at a time", "MW", plant.name, taken, committable)
        if plant.commitment and len(plant.burns) > 1:
            _check_fuel_mix(books, plant, sides[0], plant.commitment)


def _committable(books: Books, plant: Plant, integer: bool) -> Array:
    """Returns the MW whose units may be on. Maintenance derates integer units, and does not take them away."""
    if not (plant.maintenance and integer):
        return books.in_service(plant)
    is_whole = np.array([[bool(plant.unit_in(period))] for period in books.case.periods])
    return np.where(is_whole, (plant.in_service * books.capacity_of(plant.asset))[:, None], books.in_service(plant))


def _check_ramps(books: Books, state: MachineState) -> None:
    machine, length = state.machine, books.case.time.length
    highest, lowest = (state.highest, state.lowest) if machine.commitment else (state.power, state.power)
    for rate, rising in ((machine.ramp_up, True), (machine.ramp_down, False)):
        if rate is not None:
            change = highest - beside(books, lowest, -1) if rising else beside(books, highest, -1) - lowest
            most = rate * length * (state.online - state.starts) + state.switched(rising)
            books.at_least("Ramps are within their limits", "MW", state.plant.name, most, change, state.size)


def _recent(books: Books, events: Array, hours: float) -> Array:
    """Sums the events of the steps that began less than so many hours before the end of each step."""
    time, total = books.case.time, np.zeros_like(events)
    for steps, wraps in time.stretches:
        passed, place = np.zeros(len(steps)), np.arange(len(steps))
        for back in range(len(steps) - wraps):
            passed += np.roll(time.length[steps], back)
            if not (counts := (passed < hours * (1 - 1e-9)) & (wraps | (place >= back))).any():
                break
            total[:, steps] += np.roll(events[:, steps], back, axis=1) * counts
    return total


def _check_switching(books: Books, state: MachineState, commitment: Commitment, size: Array) -> None:
    name = state.plant.name
    before = beside(books, state.online, -1)
    change = np.nan_to_num(state.online - before)
    books.equal("Units on follow starts and stops", "MW", name, state.starts - state.stops, change, size)
    books.at_most("Units on follow starts and stops", "MW", name, -np.minimum(state.starts, state.stops), 0, size)
    held_on = state.next_stops + state.halted + _recent(books, state.starts, commitment.up_time)
    books.at_most("Units keep their minimum up time", "MW", name, held_on, state.online, size)
    next_starts = np.nan_to_num(beside(books, state.starts, 1))
    taken = state.online + next_starts + state.ready + _recent(books, state.stops, commitment.down_time)
    books.at_most("Units keep their minimum down time", "MW", name, taken, size)


def _check_power(books: Books, state: MachineState, commitment: Commitment) -> None:
    machine, name = state.machine, state.plant.name
    starting, stopping = machine.top - machine.start_power, machine.top - machine.stop_power
    may_be_brief = _recent(books, np.ones_like(state.online), commitment.up_time) == 0
    both = np.minimum(state.starts, state.next_stops) * may_be_brief
    most = (
        machine.top * state.online
        - starting * state.starts
        - stopping * state.next_stops
        + min(starting, stopping) * both
    )
    books.at_most("Power and reserve fit in the units on", "MW", name, state.highest, most, state.size)
    books.at_most("Units on keep their minimum", "MW", name, machine.minimum * state.online, state.lowest, state.size)


def _check_integer(books: Books, state: MachineState, unit_size: float) -> None:
    """Checks that whole units are online. They have the given size, or are equal parts of the capacity."""
    plant, check = state.plant, "Whole units are committed"
    stated = books.figures("Commitment", "Unit size", "Plant", "Side")[plant.name, state.machine.side]
    capacity = books.capacity_of(plant.asset)
    for period in books.case.periods:
        at, given = period.index, plant.unit_in(period)
        if not given or not capacity[at]:
            continue
        sizes = given, equal_units(capacity[at], unit_size)
        books.equal(check, "units", plant.name, min(abs(stated[at] / size - 1) for size in sizes), 0)
        for megawatts in (state.online, state.starts):
            units = megawatts[at] / (stated[at] * plant.in_service[at] * state.machine.ratio)
            books.equal(check, "units", plant.name, units, units.round())


def _check_fuel_mix(books: Books, plant: Plant, state: MachineState, commitment: Commitment) -> None:
    check, fired, slope = "Starts and part load burn their fuel", books.fired_by(plant), 1 - commitment.idle_fuel
    more = commitment.idle_fuel * state.online + commitment.start_fuel * state.starts / books.case.time.length
    books.equal(check, "MW", plant.name, sum(fired.values()), slope * state.power + more)
    for burn, output in books.on_fuel(plant).items():
        books.at_most(check, "MW", plant.name, commitment.fuel_at(state.machine.top) * output, fired[burn])
